period: 4
nobs: 12
reps: 200
dgp: {_target_: functions_v1.py:walk, scale: 1.25}
tests:
  plain: {_target_: functions_v1.py:plain, tail: left}
  holding: functions_v1.py:holding
