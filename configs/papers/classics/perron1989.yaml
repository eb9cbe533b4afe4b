period: 1
nobs: inf
reps: 30000
test:
  name: hegy_break
  deterministic: const+trend
  break_after: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
paper:
  name: Perron (1989)
  title: Limits of the t ratio with a shift in level at a known date
  via: R. Romero's lecture notes
  reps: 5000
  match: {fraction: break_after}
  statistic: t_0
  decimals: 2
  left_out:
    - where: {model: both}
      reason: mcsim has no model 'both', in which the slope breaks too.
