# Engle–Granger–Hylleberg–Lee test of cointegration at each frequency.
name: eghl
units: null             # the number of series, where no data or DGP show it (in simulations only)
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default bic)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
frequencies: null       # those to test, by default all; the others keep their unit roots
