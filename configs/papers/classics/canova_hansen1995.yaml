# The period gives the degrees of freedom, which are one fewer.
period: [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13]
nobs: inf
test: canova_hansen
paper:
  name: Canova and Hansen (1995)
  title: Critical values of the joint statistic, with period − 1 degrees of freedom
  via: the R package uroot
  ignore: [paper_T, deterministic, lags, options]
