defaults: [pons-5, _self_]
paper:
  title: HEGY tests of the three quarterly series of US industrial production
  computed_by: quarterly_production_roots
  options: {lags: [8, 4, 0]}  # the order for each month of the quarter
  rows: [month_of_quarter]
