"""Replication packages: a run, with all that a reader needs to simulate it again."""
