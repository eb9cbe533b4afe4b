# Every complex frequency has this limit, and period 3 is the cheapest that has one. Among 12
# series, the statistic of rank r has the limit for 12 − r unit roots. 95% is inferred.
period: 3
nobs: inf
reps: 10000
tests:
  none: {name: seasonal_johansen, deterministic: none, frequencies: [2pi/3], units: 12}
paper:
  name: Johansen and Schaumburg (1999)
  table: 1
  title: Limit of the trace statistic at a complex frequency
  via: SPECM
  reps: 10000
  statistic: "{statistic}{12 - unit_roots}_2pi/3"
  match: {case: test}
  known:
    - where: {unit_roots: [4, 5, 6]}
      within: [0, 0.03]
      relative: true
      finding: &short >-
        These limits come from a short simulation. Complex random walks of 400 steps in place of
        Brownian motion give all twelve, such as 585 for the printed 584; 1,000 steps give 595, and
        the limit is 602.
    - where: {unit_roots: [7, 8, 9, 10, 11, 12]}
      within: [0.01, 0.037]
      relative: true
      finding: *short
