defaults: [kunst-1, _self_]
period: [1, 2, 3, 4, 6, 12]
vars: {T: [1000, 100]}
test: {form: known_variance}
paper:
  title: Characteristics of the finite-sample distribution
  match: {nobs: T}
  rows: [nobs, period]
