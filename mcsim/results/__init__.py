"""Summaries of a run, and their rendering as tables."""
