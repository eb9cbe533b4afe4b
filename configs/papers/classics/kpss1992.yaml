period: 1
nobs: inf
test:
  name: seasonal_kpss
  deterministic: [const, const+trend]
paper:
  name: Kwiatkowski, Phillips, Schmidt and Shin (1992)
  title: Critical values of the KPSS statistic
  via: the R package uroot 1.4 or gretl
  ignore: [paper_T, lags, options]
