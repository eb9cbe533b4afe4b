"""Distributions of statistics: simulated, tabulated and exact."""
