# Pons Rotger's restricted regressions.
always_serves: true
variants:
  - {period: 12, test.case: B}
  - {period: 12, test.case: C}
  - {period: 12, test.case: D}
  - {period: 12, test.case: E}
  - {period: 12, test.case: F}
  - {period: 12, test.case: G}
lengths: {shortest: 8*period, longest: 70*period, spread: 16}
design:
  test: hegy
  reps: 3000000
  sweep:
    test.deterministic: [dummies, dummies+trend]
