# The length of 40 years is inferred.
period: [4, 12]
nobs: ${calc:'40 * ${period}'}
reps: 200000
test:
  name: hegy
  deterministic: [none, const, dummies, const+trend, dummies+trend]
paper:
  name: Franses and Hobijn (1997)
  title: Critical values of the HEGY statistics for 40 years
  via: JMulTi
  ignore: [paper_T, options]
  rows: [period, statistic]
  columns: [deterministic, level]
  known:
    - where: {period: 12, statistic: t_0, deterministic: dummies, level: 0.1}
      within: [0.97, 1.02]
      finding: >-
        The monthly 10% point of t_0 with dummies, −3.51, is a slip for −2.51. It lies beyond the 1%
        point, −3.40.
    - where: {period: 12, statistic: F_pi/6, deterministic: [dummies, dummies+trend], level: 0.1}
      within: [0.05, 0.16]
      finding: >-
        The monthly 10% points of F_pi/6 with dummies, 5.32 and 5.33, simulate at 5.42, which is near
        the limit of agreement. The five pairs have almost one distribution, and three of the others
        are printed as 5.45 to 5.47, so this is probably the paper's own simulation error.
    - where: {period: 12, statistic: F_all, deterministic: dummies+trend, level: 0.05}
      within: [0.04, 0.09]
      finding: &joint >-
        Two monthly 5% points of F_all are near the limit of agreement: 4.58 with dummies and a trend
        simulates at 4.64, and 1.88 with no terms at 1.85. Their 1% and 10% points agree. The cause is
        unknown.
    - where: {period: 12, statistic: F_all, deterministic: none, level: 0.05}
      within: [-0.05, -0.02]
      finding: *joint
