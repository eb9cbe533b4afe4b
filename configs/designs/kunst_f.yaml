# The table that Kunst's F_n needs: as his Tables II and III, but with the variance estimated.
vars:
  T: [50, 100, 250, 1000]
period: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
nobs: ${calc:'${vars.T} + ${period}'}
reps: 1000000
dgp:
  name: unit_roots
  leading_zeros: ${period}
test:
  name: kunst
  deterministic: [none, const]
levels: [0.1, 0.05, 0.025, 0.01]
critical_values: none
