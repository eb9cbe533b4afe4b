# GLS-detrended HEGY with MAIC, its lags chosen on GLS- or on OLS-detrended data.
# rho = 1 gives the size, and the others the power.
reps: 20000
cases:
  - {period: 4, nobs: 100}
  - {period: 12, nobs: 240}
vars:
  theta: [0, -0.5]
dgp:
  name: seasonal_ar
  ma: ["${vars.theta}"]
test:
  name: hegy
  detrend: gls
  lags: maic
sweep:
  dgp.rho: [1, 0.8, 0.5, 0]
  test.perron_qu: [false, true]
