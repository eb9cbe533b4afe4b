# HEGY's size with a known outlier of ten standard deviations, by how it is modelled.
period: 4
nobs: 100
reps: 20000
dgp:
  _target_: outlier_regressors.py:walk_with_outlier
  vectorized: true
test: hegy
cases:
  - {dgp.lags: 0, test.exog: false, test.detrend: ols}
  - {dgp.lags: 0, test.exog: true, test.detrend: ols}
  - {dgp.lags: 4, test.exog: true, test.detrend: ols}
  - {dgp.lags: 0, test.exog: true, test.detrend: gls}
