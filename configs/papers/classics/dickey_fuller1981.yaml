period: 1
nobs: [25, 50, 100, 250, 500, inf]
reps: 100000
tests:
  phi1: {name: hegy_lr, deterministic: const}
  phi2: {name: hegy_lr, deterministic: const+trend, all_terms: true}
  phi3: {name: hegy_lr, deterministic: const+trend}
paper:
  name: Dickey and Fuller (1981)
  title: Critical values of Φ₁, Φ₂ and Φ₃
  via: the R package urca
  reps: 50000
  statistic: Phi_0
  match: {statistic: test}
  decimals: 2
  known:
    - where: {statistic: phi3, nobs: 250, probability: 0.95}
      within: [-0.23, -0.07]
      finding: &repeated >-
        At 250 observations the 90% and 95% points of Φ₃, 5.47 and 6.49, repeat those for 100: a
        slip. They simulate at 5.39 and 6.34, between their neighbours.
    - where: {statistic: phi3, nobs: 250, probability: 0.9}
      within: [-0.14, -0.03]
      finding: *repeated
