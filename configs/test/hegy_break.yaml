# HEGY seasonal unit-root test with a break in the seasonal means.
name: hegy_break
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default bic)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
break_after: null       # the last observation of the old regime: its number, a share such as 0.5,
                        # or on data a date; by default it is searched for
impulses: null          # observations after the break that get a dummy each; by default period +
                        # lags
trim: 0.15              # the share at each end that a search leaves out
model: level            # what breaks: level for the means, slope for the trends, or both
