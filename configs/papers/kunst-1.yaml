# n zeros before the sample, T regression rows, and a variance known to be 1. Kurtosis is in
# excess of 3. The circulant matrix is built on the last row of H, which biases Table I upward for
# large n.
period: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
vars: {T: 1000}
nobs: ${calc:'${vars.T} + ${period}'}
reps: 10000
dgp:
  name: unit_roots
  leading_zeros: ${period}
test: {name: kunst, deterministic: none, form: circulant}
critical_values: none
paper:
  name: Kunst (1997)
  table: I
  title: Characteristics of the circular χ² distribution
  reps: 10000
  measure: "{measure}"
  statistic: F
  match: {period: period}
  rows: [period]
  columns: [measure]
