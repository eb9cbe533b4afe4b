# The KPSS model: a random walk at a set of frequencies, plus the process of arma.yaml.
defaults: [arma, _self_]
name: seasonal_walk
frequencies: null    # all of the period's
variance_ratio: 1.0  # of the walk's steps to the innovations
