# Hsu's (11): common factors and idiosyncratic errors, each a seasonal AR(1).
name: factor_panel
units: 40
factors: 1
integrated_factors: 0  # this many factors have the coefficient 1
alpha: 1.0             # the coefficient of the other factors
rho: 1.0               # the coefficient of the errors
factor_variance: 1.0
burn_in: 0
initial: null          # as in arma, for the errors and factors that have no unit root
loading_mean: 0.0
