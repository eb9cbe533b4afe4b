"""Critical values, p-values and tests of observed data."""
