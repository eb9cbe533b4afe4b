# T regression rows, whatever the lags.
period: 1
nobs: ${calc:'${vars.paper_T} + ${vars.lags} + 1'}
reps: 100000
cases:
  - {vars.paper_T: [10, 15], vars.lags: [0, 1, 2, 3, 4]}
  - {vars.paper_T: 20, vars.lags: [0, 1, 2, 3, 4, 5]}
  - {vars.paper_T: [25, 30, 40, 50, 60, 70, 100], vars.lags: [0, 1, 2, 3, 4, 5, 6, 7, 8]}
test:
  name: hegy
  deterministic: [const, const+trend]
  lags: ${vars.lags}
paper:
  name: Im, Pesaran and Shin (2003)
  title: Mean and variance of the ADF t ratio
  via: gretl
  ignore: [options]
  rows: [deterministic, lags, measure]
  columns: [paper_T]
