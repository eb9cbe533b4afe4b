# The null distribution of a statistic of one's own, ready for `mcsim fit`.
period: 4
nobs: [24, 32, 40, 48, 60, 80, 100, 140, 200, 400]
reps: 50000
dgp: unit_roots
test:
  _target_: variance_ratio.py:variance_ratio
  tail: left
