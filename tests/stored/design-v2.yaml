# The design behind the version 2 fixtures, which hold a two-sided statistic.
period: 4
nobs: [40, 60, 80, 100]
reps: 500
critical_values: none
keep_draws: false
test: {name: hegy, pairs: true}
