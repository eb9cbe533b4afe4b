always_serves: true
variants: [{period: 1}, {period: 2}, {period: 3}, {period: 4}, {period: 5}, {period: 6},
           {period: 7}, {period: 8}, {period: 9}, {period: 10}, {period: 11}, {period: 12}]
lengths: {shortest: 7*period+12, longest: 50*period+250, spread: 16}
design:
  test: kunst
  reps: 3000000
  sweep:
    test.deterministic: [none, const]
