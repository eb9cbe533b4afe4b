# Printed cells that a correct computation does not give. A cell is excused only if it matches
# `where` and computed − published lies `within` the two bounds. docs/reproduction.md has the evidence.
- table: montasser-1
  where: {frequency: [pi/2], level: ["0.01"]}
  within: [-0.0003, 0]
  finding: The exact 1% point of ½CvM₀(2) is 1.96431, so the printed 1.9645 is off in its last digit.
- table: montasser-2
  where: {alpha: ["-0.9"], nobs: ["200"], frequency: [pi], bandwidth: [l4]}
  within: [-0.3, -0.1]
  finding: >-
    The printed 0.5981 simulates at 0.39. The same 0.5981 stands at alpha = −1, l12, so it is most
    likely a copying slip.
- table: montasser-5
  where: {frequency: [5pi/6]}
  within: [1.6, 3.2]
  finding: >-
    The paper's error. Values of the printed size arise when the prefilter wrongly contains the
    5pi/6 factor. The right ones reject stationarity at 1%, which reverses its conclusion there.
- table: pons-4
  where: {years: ["10"], test: [SE2]}
  within: [0, 0.1]
  finding: >-
    At N = 10, SE2 simulates 0.01 to 0.05 above the printed rates; its size is 0.06, not 0.05. The
    cause is unknown.
- table: pons-4
  where: {years: ["10"], test: [SE1], r: ["0.9", "0.85"]}
  within: [-0.06, 0]
  finding: >-
    At N = 10 and r ≤ 0.9, SE1 simulates up to 0.03 below print. The gap closes if the restricted
    regressions use every row they can, not only 12N.
- table: pons-4
  where: {years: ["20"], test: [BM], r: ["0.95"], statistic: [F_5pi/6]}
  within: [0, 0.06]
  finding: >-
    At N = 20 and r = 0.95, BM's power at 5pi/6 is 0.647, not 0.62, which is at the very limit of
    agreement. The cause is unknown.
- table: hsu-1
  where: {rho: ["0", "0.5"], alpha: ["1"], series: [observed]}
  within: [-0.1, 0.1]
  rerun: true  # first try ten fresh null distributions
  finding: >-
    With an integrated factor and stationary errors, the pooled test of the observed series often
    rejects only because one p-value is exactly 0. Those rates hang on the largest of the 50,000
    null draws, and move by up to 0.06 from seed to seed.
