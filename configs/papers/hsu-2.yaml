# Tables 2 to 4 share their draws. Conventions are as in Table 1; Table 4 takes three factors.
period: 4
nobs: 100
reps: 5000
dgp:
  name: factor_panel
  factor_variance: [1, 10]
  rho: [1, 0.5]
  integrated_factors: [0, 1, 2, 3]
  units: [40, 100, 200]
  factors: 3
  alpha: 0.5
  burn_in: 100
test:
  name: seasonal_panic
  deterministic: none
  factors: 3
  max_factors: 6
  outputs: [criteria, trace_r2, factors]
  null_reps: 50000
  null_burn_in: 100
  zero_pvalues: true
paper:
  name: Hsu (2019)
  title: Probability of choosing the right number of factors
  reps: 5000
  critical_value_reps: 50000
  measure: share of 3
  statistic: factors_by_{criterion}
  match:
    factor_variance: dgp.factor_variance
    rho: dgp.rho
    integrated_factors: dgp.integrated_factors
    units: dgp.units
  rows: [factor_variance, rho, integrated_factors]
  columns: [units, criterion]
