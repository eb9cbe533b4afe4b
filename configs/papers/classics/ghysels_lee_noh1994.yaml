# T regression rows after four presample values.
period: 4
nobs: [52, 104, 164, 204, 404]
reps: 100000
test:
  name: hegy
  deterministic: [none, const, dummies, const+trend, dummies+trend]
paper:
  name: Ghysels, Lee and Noh (1994)
  title: Critical values of the joint quarterly F statistics
  via: the jplv7 toolbox
  ignore: [paper_T, options]
  rows: [deterministic, paper_T]
  columns: [statistic, level]
  known:
    - where: {statistic: F_seasonal, deterministic: dummies, paper_T: 48, level: 0.05}
      within: [-0.56, -0.36]
      finding: >-
        The 5% point of F_seasonal with dummies at T = 48 is 6.14, not 6.60; with a trend too it is
        printed as 6.09. HEGY's table has 6.60 for F_pi/2 in this very design: most likely a copying
        slip.
