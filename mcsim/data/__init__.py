"""Observed data: reading series and panels from files, and checking them before a test."""
