# Inverse roots of modulus (modulus − c/nobs) at a set of frequencies.
defaults: [arma, _self_]
name: unit_roots
frequencies: null  # all of the period's, or a list such as [0, pi/2]
modulus: 1.0
c: 0.0
