# The design behind the version 1 fixtures: a little of every kernel, and of each kind of null.
period: 4
nobs: 41
reps: 64
null_reps: 64
cases:
  - {dgp: seasonal_ar, test: hegy}
  - {dgp: {name: arma, ma: [0.3], innovations: student_t, garch: [0.1, 0.5]}, test: {name: hegy, lags: subset, detrend: gls}}
  - {dgp: {name: unit_roots, c: 5, innovations: skewed}, test: {name: kunst, form: circulant}}
  - {dgp: {name: seasonal_walk, outliers: {size: 3, probability: 0.1}}, test: canova_hansen}
  - {dgp: white_noise, test: {name: seasonal_kpss, bandwidth: 2}}
  - {dgp: white_noise, test: {name: ocsb, lags: maic}}
  - {dgp: white_noise, test: {name: hansen_instability, lagged: true}}
  - {dgp: seasonal_ar, test: {name: sequential_hegy, step: 2, null_reps: 500}}
  - {dgp: {name: factor_panel, units: 8, burn_in: 9}, test: {name: seasonal_panic, max_factors: 2, null_reps: 500}}
