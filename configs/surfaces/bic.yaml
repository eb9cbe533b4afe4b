# HEGY and DHF as they are run on data. They have the same null, so they share their draws.
suffix: bic
variants:
  - {period: 12, lengths: {shortest: 48, every_to: 107, longest: 1000, spread: 24}}
  - {period: 4, lengths: {shortest: 16, tabulate_to: 27, every_to: 63, longest: 600, spread: 28}}
candidates: short lag rule
tabulated_reps: 4000000
check_reps: 2000000
design:
  tests:
    hegy: {name: hegy, lags: bic, deterministic: dummies}
    hegy with a trend: {name: hegy, lags: bic, deterministic: dummies+trend}
    dhf: {name: dhf, lags: bic}
  reps: 1000000
