defaults: [pons-5, _self_]
paper:
  title: SE2 test of US industrial production
  options:
    case: E
    lags: [1, 3, 4, 6, 7, 9, 10, 12, 14, 16, 18, 19, 21, 22, 27, 29, 30, 31, 33, 34, 36]
