"""What is measured on a run: rates, quantiles and moments, each with its standard error."""
