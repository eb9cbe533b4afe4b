# The period gives the degrees of freedom, which are one more.
period: [12, 13, 14, 15, 16, 17, 18, 19]
nobs: inf
test: hansen_instability
paper:
  name: Hansen (1992)
  title: Critical values of the joint statistic, with period + 1 degrees of freedom
  via: the R package rugarch
  ignore: [paper_T, deterministic, lags, options]
