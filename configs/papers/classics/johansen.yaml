# Among 12 series, the statistics of rank r have the limit for 12 − r unit roots.
period: 1
nobs: inf
reps: 20000
tests:
  none: {name: seasonal_johansen, deterministic: none}
  restricted_const: {name: seasonal_johansen, deterministic: const, restricted: true}
  const_without_drift: {name: seasonal_johansen, deterministic: const}
  const_with_drift: {name: seasonal_johansen, deterministic: const, drift: true}
  restricted_trend: {name: seasonal_johansen, deterministic: const+trend, restricted: true}
  trend_with_quadratic_drift: {name: seasonal_johansen, deterministic: const+trend, drift: true}
test.units: 12
paper:
  name: Osterwald-Lenum (1992); MacKinnon, Haug and Michelis (1999)
  title: Limits of Johansen's statistics
  via: the R package urca and from statsmodels
  reps:
    source:
      Osterwald-Lenum via urca: 6000
      MacKinnon-Haug-Michelis via statsmodels: 1000000
  statistic: "{statistic}{12 - unit_roots}_0"
  match: {case: test}
  decimals: 2
  rows: [source, case, unit_roots]
  columns: [statistic, probability]
  known:
    - where: {case: const_without_drift, statistic: trace, unit_roots: 6, probability: [0.9, 0.95]}
      within: [0.07, 0.1]
      relative: true
      finding: >-
        urca's 90% and 95% points of the trace for 6 unit roots without drift, 85.18 and 90.39, are
        out of sequence. Even 400 steps give 91 and 95, and the limits are 93 and 98.
    - where: {source: Osterwald-Lenum via urca, unit_roots: [2, 3, 4, 5]}
      within: [0, 0.06]
      relative: true
      finding: &short >-
        Osterwald-Lenum's limits come from a short simulation. Random walks of 400 steps in place of
        Brownian motion give 196 of his 198 figures, and the true limits lie 1% to 5% higher. Those of
        MacKinnon, Haug and Michelis, which are extrapolated, agree.
    - where: {source: Osterwald-Lenum via urca, unit_roots: [6, 7, 8, 9, 10, 11], statistic: max}
      within: [0.01, 0.06]
      relative: true
      finding: *short
    - where: {source: Osterwald-Lenum via urca, unit_roots: [6, 7, 8, 9, 10, 11], statistic: trace}
      within: [0.015, 0.048]
      relative: true
      finding: *short
