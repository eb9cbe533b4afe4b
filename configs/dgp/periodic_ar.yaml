# y(t) = φ(1, s)·y(t−1) + ... + φ(order, s)·y(t−order) + u(t) in season s, where u is the process of arma.yaml.
defaults: [arma, _self_]
name: periodic_ar
coefficients: []  # such as [2, 0.5, 1, 1]; the first belongs to the first observation. By default all are 1
order: 1          # with more lags, each season's coefficient of lag 2 follows those of lag 1, and so on
