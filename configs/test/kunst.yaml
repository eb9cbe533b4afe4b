# Kunst's test for cyclical non-stationarity.
name: kunst
deterministic: const  # none, const, const+trend, dummies, dummies+trend or dummies+seasonal_trends
lags: 0               # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                      # default bic)
max_lags: null        # for a rule; by default 12·(nobs/100)^¼, if the sample allows
form: estimated       # estimated is F_n of (3.4); or known_variance, circulant (in simulations
                      # only)
