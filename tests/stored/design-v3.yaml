period: 1
nobs: [30, inf]
reps: 200
common_draws: true
keep_draws: false
critical_values: none
dgp: {name: unit_roots, c: [0, 10]}
tests:
  OLS: dhf
  UR: {name: union, of: [OLS, {name: dhf, lags: 1}], null_reps: 200}
