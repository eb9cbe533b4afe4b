# Zeros before the sample, so that the regression has 4N rows; no lags.
# Tables 10 and 11 list the overall level of the sequential test.
period: 4
vars:
  years: [10, 20, 30, 40, 50]
nobs: ${calc:'4 * ${vars.years} + 4'}
reps: 30000
dgp: {name: unit_roots, leading_zeros: 4}
test:
  name: hegy
  deterministic: [dummies, dummies+trend]
critical_values: none
paper:
  name: Pons Rotger
  title: Critical values of the quarterly statistics of SE1, by overall level
  reps: 30000
  measure: critical value
  first_stage: SE1
  statistic: "{statistic}"
  match: {deterministic: test.deterministic, years: years}
  rows: [statistic, level]
  columns: [deterministic, years]
