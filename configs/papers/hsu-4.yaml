defaults: [hsu-2, _self_]
paper:
  title: Probability of choosing the right number of common stochastic trends
  draws_of: hsu-2
  measure: share of {integrated_factors}
  statistic: nonstationary_{statistic}
  columns: [units, statistic]
