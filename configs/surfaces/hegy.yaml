# Read by scripts/build-surfaces, which runs `design` for each variant at a ladder of lengths.
always_serves: true
variants: [{period: 4}, {period: 7}, {period: 12}]
lengths: {shortest: 8*period, longest: 80*period+160, spread: 20}
design:
  test: hegy
  reps: 3500000
  sweep:
    test.deterministic: [none, const, const+trend, dummies, dummies+trend]
