"""The public functions on data and nulls: their typed options, and their documentation."""
