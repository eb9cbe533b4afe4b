name: sequential_hegy
strategy: SE1    # or SE2
step: null       # a divisor of the period; by default 3, or else its smallest
level: 0.05
deterministic: dummies
lags: 0          # an order, a list, or aic, bic, hqc, maic, t, subset
max_lags: null   # for a rule; by default 12·(nobs/100)^¼, if the sample allows
first_lags: null # for the sampled series; by default the same rule, or lags/step
first_max_lags: null
same_rows: false # restricted regressions use only the rows of the full one
null_reps: 200000
