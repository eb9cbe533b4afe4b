# The recursion's starting zeros are among the T observations. No prefilter, and the limit's 5%
# values (Table 1). Without those zeros, the l12 rates at pi/2 and T = 80 are up to 0.05 higher.
# Alpha is ±0.9, as in the table, not ±0.8, as in the text. Bandwidths are rounded down.
period: 4
nobs: [80, 200, 500]
reps: 20000
vars:
  alpha: [-1, -0.9, -0.2, 0, 0.2, 0.9]
  frequency: [pi, pi/2]
dgp:
  name: seasonal_ar
  rho: ${vars.alpha}
  lag: ${calc:'pi / (${vars.frequency})'}
  leading_zeros: ${dgp.lag}
test:
  name: seasonal_kpss
  deterministic: const+trend
  frequencies: ["${vars.frequency}"]
  bandwidth: [l0, l4, l12]
  prefilter: false
critical_values: limit
fit:
  show: rejections
  # The first term is the log of the spectrum at the tested frequency, bounded as the sample is.
  terms:
    - log((1 + alpha)**2 + 10/nobs)
    - alpha
    - 1/nobs
  candidates:
    - log((1 + alpha)**2 + 10/nobs)**2
    - log((1 + alpha)**2 + 10/nobs)**3
    - log((1 + alpha)**2 + 10/nobs)*log(nobs)
    - (alpha == -1)
    - (alpha == -1)*log(nobs)
    - (alpha == -1)/nobs
    - alpha**2
    - alpha**3
    - alpha/nobs
    - alpha**2/nobs
    - alpha*bandwidth/nobs
paper:
  name: El Montasser (2015)
  title: Size and power of the quarterly seasonal KPSS test with a trend, at 5%
  reps: 20000
  measure: rejection
  level: 0.05
  statistic: eta_{frequency}
  match: {alpha: alpha, nobs: nobs, frequency: frequency, bandwidth: test.bandwidth}
  rows: [alpha, nobs]
  columns: [frequency, bandwidth]
  figures: {x: alpha, lines: {test.bandwidth: [l0, l12]}, fit: {test.bandwidth: l4}}
  known:
    - where: {alpha: [-0.9], nobs: [200], frequency: [pi], bandwidth: [l4]}
      within: [-0.3, -0.1]
      finding: >-
        The printed 0.5981 simulates at 0.39. The same 0.5981 stands at alpha = −1, l12, so it is
        most likely a copying slip.
