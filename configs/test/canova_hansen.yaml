name: canova_hansen
basis: trigonometric  # or dummy
lagged: false         # whether y(t−1) is a regressor
bandwidth: null       # by default period·(nobs/100)^¼, rounded
first_season: 1       # the season of the first observation
