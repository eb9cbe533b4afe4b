# Sequential HEGY test.
name: sequential_hegy
strategy: SE1           # SE1 removes a root if all sampled series reject it, SE2 if any does
step: null              # a divisor of the period; by default 3, or else its smallest
level: 0.05             # of the whole procedure
deterministic: dummies  # none, const, const+trend, dummies, dummies+trend or
                        # dummies+seasonal_trends
lags: 0                 # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data, by
                        # default bic)
max_lags: null          # for a rule; by default 12·(nobs/100)^¼, if the sample allows
first_lags: null        # for the sampled series; by default the same rule, or lags/step
first_max_lags: null    # for the sampled series; by default max_lags/step
same_rows: false        # restricted regressions use only the rows of the full one
null_reps: 200000       # replications of each null that it decides by (in simulations only)
