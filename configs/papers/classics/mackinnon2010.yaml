# Each printed surface is evaluated at three lengths. T counts the rows of the unit-root regression.
period: 1
vars: {T: [25, 100, 500]}
nobs: ${calc:'${vars.T} + 1'}
reps: 100000
cases:
  - {vars.series: 1, test: hegy}
  - {vars.series: [2, 3, 4, 5, 6], test: {name: eghl, units: "${vars.series}"}}
test.deterministic: [const, const+trend]
paper:
  name: MacKinnon (2010)
  title: Critical values of the Engle–Granger t ratio, from its response surfaces
  via: statsmodels
  reps: 10000000
  statistic: t_0
  formula: b0 + b1/T + b2/T**2 + b3/T**3
  at: {T: [25, 100, 500]}
  rows: [deterministic, series]
  columns: [T, probability]
