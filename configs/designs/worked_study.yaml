# A paper's Monte Carlo section, from this file alone:
#   mcsim run worked_study out=study.h5 && mcsim report study.h5 out=study.tex && pdflatex study
period: 4
nobs: [40, 60, 100, 160, 240]
reps: 10000
common_draws: true
dgp:
  name: seasonal_ar
  rho: [1, 0.9, 0.8, 0.7, 0.6, 0.5]
tests:
  HEGY: hegy
  HEGY-BIC: {name: hegy, lags: bic, max_lags: 4}
  variance ratio: seasonal_variance_ratio
  OLS: {_target_: worked_study.py:least_squares, tail: none, vectorized: true}

report:
  title: Three tests for seasonal unit roots against $y_t = \rho y_{t-4} + e_t$
  labels: {variance ratio: Variance ratio}
  truth: {rho_hat: dgp.rho}
  tables:
    - caption: Size at the 5% level
      where: {dgp.rho: 1}
      statistics: [t_0, F_all, VR_0, VR_all]
      rows: nobs
      columns: [test, statistic]
      digits: 3
    - caption: Power of the joint tests
      where: {nobs: [60, 100, 240]}
      statistics: [F_all, VR_all]
      rows: dgp.rho
      columns: [test, statistic, nobs]
      digits: 3
      se: false
    - over: nobs
      power: 0.8
      where: {dgp.rho: [0.9, 0.8, 0.7, 0.6, 0.5]}
      statistics: [F_all, VR_all]
      rows: dgp.rho
      columns: [test, statistic]
      digits: 1
    - caption: The estimator of $\rho$, and its nominal 95% interval
      show: performance
      where: {nobs: [60, 240]}
      rows: [nobs, dgp.rho]
  figures:
    - caption: Power at $T = 100$, with 95% Monte Carlo bands.
      overlay: true
      where: {nobs: 100}
      statistics: [t_0, F_all, VR_all]
    - caption: Power of the joint tests.
      kind: heatmap
      x: dgp.rho
      y: nobs
      where: {test: [HEGY, variance ratio]}
      statistics: [F_all, VR_all]
