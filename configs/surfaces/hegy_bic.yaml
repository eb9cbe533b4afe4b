# The periods that bic.yaml lacks.
suffix: bic
variants:
  - {period: 1, lengths: {shortest: 14, every_to: 49, longest: 500, spread: 22}}
  - {period: 7, lengths: {shortest: 42, every_to: 76, longest: 600, spread: 20}}
candidates: short lag rule
tabulated_reps: 4000000
check_reps: 2000000
design:
  test: {name: hegy, lags: bic}
  reps: 1000000
  sweep:
    test.deterministic: [dummies, dummies+trend]
