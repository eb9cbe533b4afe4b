# Seasonal PANIC: unit roots in common factors and idiosyncratic errors.
name: seasonal_panic
deterministic: dummies      # none, const, const+trend, dummies, dummies+trend or
                            # dummies+seasonal_trends
lags: 0                     # an order, a list, or a rule: aic, bic, hqc, maic, t, subset (on data,
                            # by default bic)
max_lags: null              # for a rule; by default 12·(nobs/100)^¼, if the sample allows
factors: null               # a fixed number; by default the criterion chooses
max_factors: 6              # the most that the criterion chooses; on data, no more than units/3
criterion: 4                # Hsu's Γ1 to Γ4
level: 0.05                 # of each decision
outputs: [factors, errors]  # what to record for each HEGY statistic s. factors: nonstationary_s,
                            # their number, and reject_factor_s, 1 if that is none. errors:
                            # Z_errors_s, the standardised pooled statistic, and reject_errors_s, by
                            # χ²; observed and true_errors likewise. criteria: factors_by_1 to
                            # factors_by_4. trace_r2: trace_r2_1 up to max_factors (in simulations
                            # only)
null_reps: 200000           # replications of each null that it decides by (in simulations only)
null_burn_in: 0             # of the null that it decides by (in simulations only)
zero_pvalues: false         # p = count/B, which can be 0, in place of (count + 1)/(B + 1) (in
                            # simulations only)
