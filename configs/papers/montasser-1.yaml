paper:
  title: Critical values of the seasonal KPSS test with a constant and a trend
  computed_by: kpss_limits
  rows: [frequency]
  columns: [level]
