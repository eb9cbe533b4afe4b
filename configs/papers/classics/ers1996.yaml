period: 1
nobs: [50, 100, 200, inf]
reps: 100000
test: {name: hegy, deterministic: const+trend, detrend: gls}
paper:
  name: Elliott, Rothenberg and Stock (1996)
  title: Critical values of the DF-GLS t ratio with a trend
  via: the R package uroot 1.4 or gretl
  ignore: [paper_T, options]
  rows: [nobs]
  known:
    - where: {nobs: inf, level: [0.05, 0.025, 0.01]}
      within: [0.02, 0.12]
      finding: >-
        The printed limits are about what 500 observations give. The true ones lie up to 0.08 nearer
        to zero, which is near the limit of agreement: the 5% point is −2.85, not −2.89.
