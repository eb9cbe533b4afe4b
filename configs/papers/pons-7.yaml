defaults: [pons-5, _self_]
paper:
  title: SE1 test of US industrial production
  options:
    case: C
    lags: [1, 2, 4, 6, 7, 8, 10, 11, 12, 13, 15, 18, 19, 21, 23, 24, 25, 26, 27, 30, 31, 32, 34]
