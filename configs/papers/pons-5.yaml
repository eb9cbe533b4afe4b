# Tables 5 to 9 use logs, dummies and a trend, and the printed lags.
paper:
  name: Pons Rotger
  title: Beaulieu–Miron test of US industrial production
  computed_by: production_roots
  data:
    files: [us_industrial_production, IPB50001N]
    source: >-
      US industrial production, monthly and not seasonally adjusted: series IPB50001N at
      fred.stlouisfed.org
    status: revised data
    start: 1950-01
    end: 2003-11
  options:
    case: A
    lags: [1, 2, 4, 5, 6, 9, 12, 13, 15, 16, 19, 21, 24, 25, 26, 28, 29, 31]
  rows: []
  columns: [statistic]
