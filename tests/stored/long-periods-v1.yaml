# Cells whose last digits moved with the faster kernels. Each was stopped within its first chunk.
reps: 20
null_reps: 20
keep_draws: true
cases:
  - {period: 52, nobs: 300, dgp: seasonal_ar, test: {name: hegy, lags: bic, max_lags: 3}}
  - {period: 168, nobs: 900, dgp: {name: seasonal_ar, ar: [0.5]}, test: {name: kunst, lags: [1, 24]}}
  - {period: 52, nobs: 300, dgp: seasonal_walk, test: {name: seasonal_kpss, frequencies: [0, pi/26]}}
  - {period: 4, nobs: 30, dgp: {name: factor_panel, units: 40}, test: {name: seasonal_panic, max_factors: 2, null_reps: 100}}
