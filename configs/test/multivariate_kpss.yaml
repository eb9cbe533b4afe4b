# Multivariate KPSS test of stationarity or common roots.
name: multivariate_kpss
units: null             # the number of series, where no data or DGP show it (in simulations only)
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
bandwidth: l12          # a number, l0, l4, l12, andrews or newey_west
window: bartlett        # of the long-run variance: bartlett, parzen or qs
frequencies: null       # all of the period's, zero included
common_roots: 0         # the most unit roots at a frequency that the null allows
