# Each printed surface is evaluated at three lengths. N counts the years in the regression's rows.
# One surface serves all complex pairs; it is held against pi/2.
period: [4, 12]
vars: {N: [15, 40, 100]}
nobs: ${calc:'${period} * (${vars.N} + 1)'}
reps: 100000
test: hegy
cases:
  - test.detrend: ols
    test.deterministic: none
  - test.detrend: [ols, gls]
    test.deterministic: [const, const+trend, dummies, dummies+trend, dummies+seasonal_trends]
paper:
  name: Del Barrio Castro, Bodnar and Sansó (2017)
  title: Critical values of HEGY with OLS and GLS detrending, from its response surfaces
  via: the Stata package arimaauto
  reps: 1000000
  formula: b0 + b1/N + b2/N**2 + b3/N**3
  at: {N: [15, 40, 100]}
  statistic: "{statistic}"
  measure: critical value
  aliases: {F_pair: F_pi/2}
  rows: [detrend, period, deterministic, statistic]
  columns: [N, level]
