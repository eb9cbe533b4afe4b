# T regression rows after four presample values. The t ratios divide RSS by T, and F does not.
# The burn-in is inferred. It matters only without dummies; 200 to 500 fit about equally well.
period: 4
nobs: [52, 104, 140, 204]
reps: 100000
dgp: {name: unit_roots, burn_in: 400}
test:
  name: hegy
  deterministic: [none, const, dummies, const+trend, dummies+trend]
  pairs: true
  t_divisor: rows
paper:
  name: Hylleberg, Engle, Granger and Yoo (1990)
  title: Critical values of the quarterly HEGY statistics
  via: the R package uroot 1.4
  ignore: [paper_T, options]
  rows: [statistic, deterministic, paper_T]
  columns: [level]
  findings:
    - >-
      The t ratios are reproduced only with RSS divided by T, and not by the degrees of freedom
      (t_divisor=rows). At T = 48 with dummies and a trend, the printed 5% point of −3.71 rejects 2%
      of true nulls if it is used with the usual t ratio.
    - >-
      The rows without dummies are reproduced only with series that start far from zero, as after a
      burn-in of some 400 observations. From a start at zero, about 30 figures differ.
  known:
    - where: {statistic: tsin_pi/2, deterministic: dummies+trend, paper_T: 136, level: 0.025}
      within: [0.42, 0.53]
      finding: >-
        The 2.5% point of tsin with dummies and a trend at T = 136 is −2.30, not −2.78: a slip. The
        other lengths have −2.26 to −2.32, and the 97.5% point of this symmetric statistic is 2.31.
