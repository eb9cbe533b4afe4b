# Below the 8 cycles at which seasonal_kpss.yaml starts. Lengths are those left after any prefilter.
suffix: short
variants:
  - {period: 12, lengths: {shortest: 36, every_to: 95}}
  - {period: 4, reps: 3000000, lengths: {shortest: 12, tabulate_to: 19, every_to: 55}}
candidates: short bandwidth
tabulated_reps: 3000000
check_reps: 2000000
design:
  dgp: white_noise
  test: {name: seasonal_kpss, prefilter: false}
  reps: 1000000
  sweep:
    test.deterministic: [dummies, dummies+trend]
