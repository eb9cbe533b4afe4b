# Cells with fixed lags, from 0 to Schwert's bound plus the period. Each length has its own number of lags.
# Few cells lie near the shortest, so those below serve_from only steady the fit.
suffix: lags
variants:
  # With more than 13 lags these cells are too few to meet the bounds.
  - period: 12
    lengths: {shortest: 84, serve_from: 104, serve_lags_to: 13, every_to: 143, longest: 700,
              spread: 44}
  - {period: 4, lengths: {shortest: 32, serve_from: 51, every_to: 111, longest: 600, spread: 50}}
vary_lags: true
candidates: fixed lags
check_reps: 2000000
design:
  test: hegy
  reps: 1000000
  sweep:
    test.deterministic: [dummies, dummies+trend]
