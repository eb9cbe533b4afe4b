"""Monte Carlo and critical values for seasonal unit-root and stationarity tests."""
