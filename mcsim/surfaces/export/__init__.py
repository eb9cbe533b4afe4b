"""Surfaces as one file of R, MATLAB or Python, or as a table of all their coefficients."""
