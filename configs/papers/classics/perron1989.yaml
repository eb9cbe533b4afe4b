period: 1
nobs: inf
reps: 30000
test:
  name: hegy_break
  deterministic: const+trend
  model: [level, both]
  break_after: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
paper:
  name: Perron (1989)
  title: Limits of the t ratio with a break in level, or in slope too, at a known date
  via: R. Romero's lecture notes
  reps: 5000
  match: {fraction: break_after}
  statistic: t_0
  decimals: 2
  known:
    - where: {model: both}
      within: [0, 0.25]
      finding: >-
        With a break in slope too, the printed points lie beyond the limits: for a break in the middle
        the 5% point is −4.24, where 1,000 observations give −4.18, here and by a separate program.
        No length from 100 on closes the gap, which on average is 0.06 at 10% and 0.14 at 1%. If one
        set of 5,000 draws served all nine dates, their errors are shared; but the cause is not known.
