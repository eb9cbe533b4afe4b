# Lengths count the observations left after any prefilter.
always_serves: true
variants: [{period: 4}, {period: 12, reps: 2000000}]
lengths: {shortest: 8*period, longest: 50*period+900, spread: 40}
design:
  dgp: white_noise
  test: {name: seasonal_kpss, prefilter: false}
  reps: 3000000
  sweep:
    test.deterministic: [none, const, const+trend, dummies, dummies+trend]
    test.bandwidth: [l0, l4, l12]
