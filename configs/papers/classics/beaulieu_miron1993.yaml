# One printed column serves all five complex pairs; it is held against pi/2.
period: 12
nobs: [240, 480, inf]
reps: 24000
test:
  name: hegy
  deterministic: [none, const, dummies, const+trend, dummies+trend]
  pairs: true
paper:
  name: Beaulieu and Miron (1993)
  title: Critical values of the monthly HEGY statistics
  via: the R package uroot 1.4, with its reversed level labels put right
  ignore: [paper_T, options]
  rows: [statistic, deterministic, paper_T]
  columns: [level]
