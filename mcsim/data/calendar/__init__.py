"""Dates: how they are written, how they are spaced, and keeping seasons in step with them."""
