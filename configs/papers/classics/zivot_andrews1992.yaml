# The least t ratio settles too slowly to be extrapolated, so each source's own length is simulated.
period: 1
nobs: [1000, 2000]
reps: 50000
test: {name: hegy_break, deterministic: const+trend, impulses: 0, model: [level, slope, both]}
paper:
  name: Zivot and Andrews (1992)
  title: Critical values of the least t ratio, with a break in level, slope or both at an unknown date
  via: the R package urca, and from arch's own simulation
  reps:
    source: {Zivot-Andrews 1992 via urca: 5000, arch simulation: 100000}
  match: {source: nobs}
  aliases: {Zivot-Andrews 1992 via urca: 1000, arch simulation: 2000}
  statistic: t_0
  decimals: 2
  findings:
    - >-
      These figures are used as limits, but come from simulations of finite length, and are compared
      as such: arch's at its 2,000 observations, and the paper's at a nominal 1,000.
  known:
    - where: {source: arch simulation, model: level, probability: 0.5}
      within: [0.04, 0.075]
      finding: &trimming >-
        arch's median, −3.77, simulates at −3.71, and its 10% point is near the limit of agreement.
        The centre depends on how much of each end the search leaves out: the median is −3.71 at 15%,
        −3.77 at 10% and −3.79 at 5%. So arch's table probably had less than its test's default of
        15%, though no one share gives all of its points. Its median for a break in slope, −3.25, is
        likewise that of 10%; at 15% it is −3.23.
    - where: {source: arch simulation, model: slope, probability: 0.5}
      within: [0.01, 0.045]
      finding: *trimming
    - where: {source: arch simulation, model: [level, slope], probability: 0.1}
      within: [0, 0.05]
      finding: *trimming
    - where: {source: arch simulation, model: slope, probability: 0.01}
      within: [0.08, 0.19]
      finding: >-
        arch's 1% point for a break in slope, −5.03, simulates at −4.90; the paper has −4.93. Its
        table goes on to −13.9 at 0.1%, so about 0.4% of its draws seem to have failed numerically.
        Without them its 1% point would be the 0.6% point, which simulates at −5.02.
