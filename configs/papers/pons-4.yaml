# Dummies and trend, a burn-in of 120, and 12N monthly and 4N quarterly regression rows.
# A root is rejected if either stage rejects it.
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
  name: Pons Rotger
  title: Size (r = 1) and power of the Beaulieu–Miron and sequential tests
  reps: 15000
  critical_value_reps: {test: {SE1: 30000, SE2: 30000}}  # BM's are from other papers
  measure: rejection
  level: 0.05
  statistic: "{statistic}"
  match: {years: years, r: r, test: test}
  rows: [years, r, test]
  columns: [statistic]
  figures: {x: r, fit: {test: [BM, SE2]}, statistics: [t_0, F_pi/2]}
  known:
    - where: {years: [10], test: [SE2]}
      within: [0, 0.1]
      finding: >-
        At N = 10, SE2 simulates 0.01 to 0.05 above the printed rates; its size is 0.06, not 0.05.
        All 20 cells agree if a root is removed when all three quarterly series reject it at 5%,
        as in the design pons_se2. That the author's program did so is an inference.
    - where: {years: [10], test: [SE1], r: [0.9, 0.85]}
      within: [-0.06, 0]
      finding: >-
        At N = 10 and r ≤ 0.9, SE1 simulates up to 0.03 below print. The gap closes if the
        restricted regressions use every row they can (same_rows=false), not only 12N.
    - where: {years: [20], test: [BM], r: [0.95], statistic: [F_5pi/6]}
      within: [0, 0.06]
      finding: >-
        At N = 20 and r = 0.95, BM's power at 5pi/6 is 0.647, not 0.62, which is at the very limit
        of agreement. The cause is unknown.
