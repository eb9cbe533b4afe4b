# Canova–Hansen test of seasonal stability.
name: canova_hansen
basis: trigonometric  # trigonometric (by frequency) or dummy (by season)
lagged: false         # whether y(t−1) is a regressor
first_season: 1       # the season of the first observation; dates set it
exog: null            # true adds the regressors that the DGP returns; on data, their columns
bandwidth: null       # a number, l0, l4, l12, andrews or newey_west; by default
                      # period·(nobs/100)^¼, rounded
window: bartlett      # of the long-run variance: bartlett, parzen or qs
