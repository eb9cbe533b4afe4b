name: hansen_instability
basis: trigonometric  # or dummy
lagged: false         # whether y(t−1) is a regressor
first_season: 1       # the season of the first observation
