# Panel HEGY, plain and with the cross-section mean, against seasonal PANIC under common factors.
# With rho = 1 every unit's error has all the unit roots, so a rejection is false for each test.
period: 4
nobs: 100
reps: 10000
dgp:
  name: factor_panel
  units: 20
  rho: [1, 0.9]
cases:
  - {vars.factors: none, dgp.factor_variance: 1.0e-12}
  - {vars.factors: one walk, dgp.loading_mean: 1}
  - {vars.factors: one walk with mean loading 0}
  - {vars.factors: three walks, dgp.factors: 3, dgp.loading_mean: 1}
  - {vars.factors: one stationary, dgp.alpha: 0.5, dgp.loading_mean: 1}
tests:
  plain: panel_hegy
  augmented: {name: panel_hegy, cross_section: true}
  PANIC: {name: seasonal_panic, outputs: [errors]}
