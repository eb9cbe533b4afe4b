# The paper's Theorem 1 and Appendix 2 have misprints (case C gives one regressor twice), so
# coefficients and regressors are computed from their definitions.
paper:
  name: Pons Rotger
  title: Squared gains of the filters, at the frequency that each keeps
  computed_by: filter_gains
  rows: [case]
  columns: [frequency]
