defaults: [arma, _self_]
