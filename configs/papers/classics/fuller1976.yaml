period: 1
nobs: [25, 50, 100, 250, 500, inf]
reps: 100000
test:
  name: hegy
  deterministic: [none, const, const+trend]
paper:
  name: Fuller (1976)
  title: Critical values of the Dickey–Fuller t ratio
  via: the R package uroot 1.4 or gretl
  ignore: [paper_T, options]
  rows: [deterministic, nobs]
