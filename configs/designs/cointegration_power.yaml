# Size and power of the cointegration tests: two quarterly series, with a relation at pi/2 only.
period: 4
nobs: [100, 200]
reps: 20000
dgp:
  name: cointegrated
  ranks: {pi/2: 1}
  adjustment: [0, 0.1, 0.2, 0.5]
  correlation: 0.5
tests:
  Johansen: seasonal_johansen
  EGHL: eghl
test.lags: bic
