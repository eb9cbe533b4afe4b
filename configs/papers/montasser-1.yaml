# The quantiles of CvM₀(1) and ½CvM₀(2), computed exactly.
paper:
  name: El Montasser (2015)
  title: Critical values of the seasonal KPSS test with a constant and a trend
  computed_by: kpss_limits
  rows: [frequency]
  columns: [level]
  known:
    - where: {frequency: [pi/2], level: [0.01]}
      within: [-0.0003, 0]
      finding: >-
        The exact 1% point of ½CvM₀(2) is 1.96431, so the printed 1.9645 is off in its last digit.
