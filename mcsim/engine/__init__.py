"""Cells, chunks, workers and the results file."""
