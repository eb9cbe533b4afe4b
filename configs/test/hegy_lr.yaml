# HEGY likelihood-ratio test of a unit root and its deterministic term.
name: hegy_lr
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default bic)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
all_terms: false        # whether a frequency's mean is tested together with its trend, as in Φ₂
