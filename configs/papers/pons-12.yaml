# Zeros before the sample, so that the regression has 12N rows; no lags.
period: 12
vars:
  years: [10, 20, 30, 40, 50]
  degree: 9
nobs: ${calc:'12 * ${vars.years} + ${vars.degree}'}
reps: 30000
dgp:
  name: unit_roots
  frequencies: [0, pi/6, pi/2, 2pi/3, 5pi/6]
  leading_zeros: ${vars.degree}
test:
  name: hegy
  case: B
  deterministic: [dummies, dummies+trend]
critical_values: none
paper:
  name: Pons Rotger
  title: Critical values of the restricted case B
  reps: 30000
  measure: critical value
  statistic: "{statistic}"
  match: {deterministic: test.deterministic, years: years}
  rows: [statistic, level]
  columns: [deterministic, years]
