suffix: bic
variants:
  - {period: 12, lengths: {shortest: 48, every_to: 107, longest: 800, spread: 22}}
  - {period: 4, lengths: {shortest: 16, tabulate_to: 27, every_to: 63, longest: 500, spread: 24}}
candidates: short lag rule
tabulated_reps: 4000000
check_reps: 2000000
design:
  test: {name: ocsb, lags: bic}
  reps: 1000000
