# Seasonal variance-ratio unit-root test.
name: seasonal_variance_ratio
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
