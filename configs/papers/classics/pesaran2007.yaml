# T observations from a start at zero, so T − 1 regression rows. With T rows, 27 figures at T = 10
# differ.
period: 1
nobs: [10, 15, 20, 30, 50, 70, 100, 200]
reps: 10000
test:
  name: panel_hegy
  cross_section: true
  deterministic: [none, const, const+trend]
  units: [10, 15, 20, 30, 50, 70, 100, 200]
paper:
  name: Pesaran (2007)
  table: II
  title: Critical values of CIPS, not truncated
  via: the R package plm
  reps: 10000
  statistic: t_0
  decimals: 2
  rows: [deterministic, probability, nobs]
  columns: [units]
