variants:
  # The joint statistic of 11 scores shows an incomplete cycle for longer than any other.
  - period: 12
    lengths: {shortest: 48, every_to: 143, overlap: 36, spread_from: 110, longest: 800, spread: 32,
              also_check: [145, 152, 175, 190]}
  - {period: 4, reps: 2000000, lengths: {shortest: 16, every_to: 63, longest: 500, spread: 28}}
candidates: short bandwidth
check_reps: 2000000
design:
  test: canova_hansen
  reps: 1000000
