# SE2 against Beaulieu–Miron when the sine at pi/3 breaks in mid-sample. The series has no unit
# root, so every rejection is right. Months 3, 6, 9 and 12 do not see this break.
period: 12
nobs: 360
reps: 10000
common_draws: true
dgp:
  name: seasonal_ar
  rho: 0.5
  burn_in: 120
  breaks:
    - {at: 0.5, size: 0, cycles: {sin_pi/3: 1}}
tests:
  BM: hegy
  SE1: {name: sequential_hegy, strategy: SE1}
  SE2: {name: sequential_hegy, strategy: SE2}
sweep:
  dgp.breaks.0.size: [0, 1, 2, 3, 4, 6]
