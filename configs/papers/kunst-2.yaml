defaults: [kunst-1, _self_]
period: [1, 2, 3, 4, 6, 12]
vars: {T: [1000, 100]}
test: {form: known_variance}
paper:
  table: II
  title: Characteristics of the finite-sample distribution
  match: {nobs: T}
  rows: [nobs, period]
  findings:
    - >-
      The tables are reproduced only with the error variance taken as known, so they are not the
      distribution of the F_n that users compute. At T = 100 and n = 12 the printed 5% point, 20.8,
      rejects 6.9% of true nulls; the right value is 22.0.
