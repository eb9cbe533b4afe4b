# y(t) = (rho − c·lag/nobs)·y(t−lag) + u(t), where u is the process of arma.yaml.
defaults: [arma, _self_]
name: seasonal_ar
rho: 1.0
c: 0.0
lag: null  # the period
