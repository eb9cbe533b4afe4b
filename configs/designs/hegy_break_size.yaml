# The break tests' size when seasonal random walks also have a sudden shift in their seasonal
# means, of so many error standard deviations (after Harvey, Leybourne and Newbold, 2002). Every
# unit root is present, so every rejection is wrong.
period: 4
nobs: [100, 200]
reps: 20000
dgp:
  name: unit_roots
  breaks:
    - {at: 0.5, size: 0, seasonal_means: [1, -1, 1, 1]}  # as large at every frequency
tests:
  known: {name: hegy_break, break_after: 0.5}
  search: hegy_break
  no_impulses: {name: hegy_break, impulses: 0}
sweep:
  dgp.breaks.0.size: [0, 2, 5, 10]
