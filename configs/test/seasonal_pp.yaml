# Seasonal Phillips–Perron unit-root test.
name: seasonal_pp
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
bandwidth: l12          # a number, l0, l4, l12, andrews or newey_west
window: bartlett        # of the long-run variance: bartlett, parzen, qs or ar
