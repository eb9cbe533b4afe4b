# Dummies and trend, a burn-in of 120, and 12N monthly and 4N quarterly regression rows.
period: 12
vars:
  years: [10, 20]
  r: [1, 0.95, 0.9, 0.85]
nobs: ${calc:'12 * ${vars.years} + 12'}
reps: 15000
dgp:
  name: unit_roots
  frequencies: [0, pi/6, pi/2, 2pi/3, 5pi/6]  # case B: 1 − r³L³ + r⁶L⁶ − r⁹L⁹
  modulus: ${vars.r}
  burn_in: 120
tests:
  BM: {name: hegy}
  SE1: {name: sequential_hegy, strategy: SE1, same_rows: true, null_reps: 400000}
  SE2: {name: sequential_hegy, strategy: SE2, same_rows: true, null_reps: 400000}
test.deterministic: dummies+trend
critical_values: simulate
null_reps: 400000
fit:
  show: rejections
  statistics: [t_0, F_pi/6, F_pi/2, F_2pi/3, F_5pi/6]
  # Power depends on the distance from the unit root in the local sense.
  terms: ["(1 - r)*nobs", "((1 - r)*nobs)**2"]
  candidates: ["((1 - r)*nobs)**3", "(1 - r)**2*nobs", "(1 - r)", "1/nobs"]
paper:
  title: Size (r = 1) and power of the Beaulieu–Miron and sequential tests
  measure: rejection
  statistic: "{statistic}"
  match: {years: years, r: r, test: test}
  rows: [years, r, test]
  columns: [statistic]
