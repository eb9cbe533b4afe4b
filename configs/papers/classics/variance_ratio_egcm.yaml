period: 1
nobs: [25, 50, 100, 250, 500, 750, 1000, 1250]
reps: 100000
test:
  name: seasonal_variance_ratio
  deterministic: [const, const+trend]
paper:
  name: Breitung's (2002) variance ratio, as simulated by egcm
  title: Quantiles of the variance ratio
  via: the R package egcm, whose own simulation they are
  reps: 40000
  statistic: VR_0
