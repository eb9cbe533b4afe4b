paper:
  title: Seasonal KPSS statistics of the US consumer price index
  computed_by: cpi_stationarity
  data: {bundled: us_cpi.csv, start: 1913-01, end: 2014-12}
  options: {deterministic: dummies, prefilter: true}
  rows: [frequency]
  columns: [bandwidth]
