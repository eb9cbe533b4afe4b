# HEGY's size when the seasonal difference has MA errors, by lag rule.
period: 4
nobs: [100, 200]
reps: 20000
common_draws: true
vars:
  theta: [-0.8, -0.5, 0, 0.5]
dgp:
  name: seasonal_ar
  rho: 1
  ma: ["${vars.theta}"]
test:
  name: hegy
  deterministic: dummies
  max_lags: 8
sweep:
  test.lags: [0, bic, maic]
