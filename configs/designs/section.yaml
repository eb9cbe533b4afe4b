# A methods paper's Monte Carlo section. For another statistic, change the line of "New".
#   mcsim run section out=section.h5 && mcsim report section.h5 out=section.tex && pdflatex section
period: 4
reps: 10000
null_reps: 40000
common_draws: true
tests:
  New: {_target_: section.py:recursive_dhf, lags: 4, tail: left, null_dgp: unit_roots, vectorized: true}
  HEGY: {name: hegy, lags: 4}
  HEGY-GLS: {name: hegy, lags: 4, detrend: gls}
dgp:
  name: unit_roots
  c: [0, 1, 2, 3, 4, 6, 8, 10]
  ma: ["${vars.theta}"]
cases:
  - {nobs: [100, 200, 400], vars.theta: [-0.8, -0.5, 0, 0.5]}
  - {nobs: inf, vars.theta: 0}

report:
  title: A new test for seasonal unit roots, against HEGY and the power envelope
  tables:
    - caption: Critical values
      label: tab:critical
      show: quantiles
      statistics: [New, F_all]
      where: {dgp.c: 0, theta: 0}
      rows: [level, nobs]
      columns: test
    - caption: Size at the 5% level, with errors $e_t + \theta e_{t-1}$
      label: tab:size
      statistics: [New, F_all]
      where: {dgp.c: 0, nobs: [100, 200, 400]}
      rows: [theta, nobs]
      columns: test
      percent: true
      digits: 1
    - caption: Size-adjusted power, with roots of modulus $1 - c/T$
      label: tab:power
      adjust_to: {dgp.c: 0}
      statistics: [New, F_all]
      where: {dgp.c: [2, 4, 8], theta: [0, -0.5], nobs: [100, 200]}
      rows: [theta, nobs, dgp.c]
      columns: test
      envelope: {deterministic: dummies}
      percent: true
      digits: 1
    - caption: The gain in size-adjusted power over HEGY-GLS
      label: tab:gain
      compare: [{test: New}, {test: HEGY-GLS, statistic: F_all}]
      adjust_to: {dgp.c: 0}
      where: {dgp.c: [2, 4, 8], theta: [0, -0.5]}
      rows: [theta, nobs]
      columns: dgp.c
      percent: true
      digits: 1
  figures:
    - caption: Local power at the 5% level against the envelope, with 95% Monte Carlo bands.
      label: fig:local
      adjust_to: {dgp.c: 0}
      statistics: [New, F_all]
      where: {theta: 0, nobs: [100, inf]}
      x: dgp.c
      panels: nobs
      envelope: {deterministic: dummies}
