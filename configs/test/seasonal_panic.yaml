name: seasonal_panic
deterministic: dummies
lags: 0          # an order, a list, or aic, bic, hqc, maic, t, subset
max_lags: null   # for a rule; by default 12·(nobs/100)^¼, if the sample allows
factors: null    # a fixed number; by default the criterion chooses
max_factors: 6
criterion: 4     # Hsu's Γ1 to Γ4
level: 0.05
outputs: [factors, errors]  # also criteria, trace_r2, observed, true_errors
null_reps: 200000
null_burn_in: 0
zero_pvalues: false  # p = count/B, which can be 0, in place of (count + 1)/(B + 1)
