period: 1
nobs: 4
reps: 1000
null_reps: 2000
keep_draws: false
dgp: {_target_: stored_functions.py:shifted, mean: 0.75}
tests:
  t: {_target_: stored_functions.py:mean_t, null_dgp: white_noise}
  decided: {_target_: stored_functions.py:decided, tail: decision}
