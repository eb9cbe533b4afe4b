# Seasonal M unit-root tests.
name: seasonal_m
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default maic)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
detrend: gls            # gls or ols
cbar: null              # with gls, c̄ for all frequencies, or a dict by frequency
