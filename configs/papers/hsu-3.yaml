defaults: [hsu-2, _self_]
paper:
  title: Average trace-R² of the true factors on the estimated ones
  draws_of: hsu-2
  measure: mean
  statistic: trace_r2_{fitted_factors}
  columns: [units, fitted_factors]
