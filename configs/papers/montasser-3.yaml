# Zero start, no prefilter, twelve dummies, and the limit's 5% values.
period: 12
nobs: [240, 600]
reps: 20000
dgp: {name: white_noise}
test:
  name: seasonal_kpss
  deterministic: dummies
  bandwidth: [l0, l4, l12]
  prefilter: false
critical_values: limit
paper:
  name: El Montasser (2015)
  title: Size of the monthly seasonal KPSS test, at 5%
  reps: 20000
  measure: rejection
  level: 0.05
  statistic: eta_{frequency}
  match: {nobs: nobs, bandwidth: test.bandwidth}
  rows: [frequency, bandwidth]
  columns: [nobs]
