"""The algebra of frequencies, lag polynomials, deterministic terms and aggregation."""
