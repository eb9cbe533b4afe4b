name: hegy
deterministic: dummies
lags: 0          # an order, a list, or aic, bic, hqc, maic, t, subset
max_lags: null   # for a rule; by default 12·(nobs/100)^¼, if the sample allows
frequencies: null  # all of the period's, or the roots of a restricted regression
case: null       # Pons Rotger's A to G, in place of frequencies
detrend: ols     # or gls
