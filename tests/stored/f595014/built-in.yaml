period: 4
nobs: 40
reps: 200
null_reps: 400
keep_draws: false
critical_values: simulate
dgp: {name: seasonal_ar, rho: [1, 0.9, 0.8, 0.7, 0.6]}
tests:
  DHF: dhf
  pairs: {name: hegy, pairs: true}
