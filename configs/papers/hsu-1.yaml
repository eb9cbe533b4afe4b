# A burn-in of 100, no deterministic terms, no lags. The HEGY null has the same burn-in, and
# p = count/50,000, which can be 0. Cumulation starts from the initial levels, and the penalties
# for the number of factors use T = 100.
period: 4
nobs: 100
reps: 5000
cases:
  - {dgp.rho: 1, dgp.alpha: 0}
  - {dgp.rho: 1, dgp.alpha: 0.5}
  - {dgp.rho: 0, dgp.alpha: 1}
  - {dgp.rho: 0.5, dgp.alpha: 1}
  - {dgp.rho: 1, dgp.alpha: 1}
  - {dgp.rho: 0.5, dgp.alpha: 0.5}
dgp:
  name: factor_panel
  units: [40, 100, 200]
  factors: 1
  burn_in: 100
test:
  name: seasonal_panic
  deterministic: none
  factors: 1
  outputs: [observed, factors, errors, true_errors]
  null_reps: 50000
  null_burn_in: 100
  zero_pvalues: true
paper:
  name: Hsu (2019)
  title: Rejection rates with one common factor
  reps: 5000
  critical_value_reps: 50000
  measure: rejection
  statistic: "{series}_{statistic}"
  aliases: {estimated_errors: errors}
  pooled: [observed, estimated_errors, true_errors]
  match: {rho: dgp.rho, alpha: dgp.alpha, units: dgp.units}
  rows: [rho, alpha, series]
  columns: [units, statistic]
  known:
    - where: {rho: [0, 0.5], alpha: [1], series: [observed]}
      within: [-0.1, 0.1]
      rerun: true  # first try ten fresh null distributions
      finding: >-
        With an integrated factor and stationary errors, the pooled test of the observed series
        often rejects only because one p-value is exactly 0. Those rates hang on the largest of the
        50,000 null draws, and move by up to 0.06 from seed to seed.
