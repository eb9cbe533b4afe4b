name: kunst
deterministic: const
lags: 0          # an order, a list, or aic, bic, hqc, maic, t, subset
max_lags: null   # for a rule; by default 12·(nobs/100)^¼, if the sample allows
form: estimated  # F_n of (3.4); or known_variance, circulant
