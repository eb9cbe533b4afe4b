# Hansen's parameter instability test.
name: hansen_instability
basis: trigonometric  # trigonometric (by frequency) or dummy (by season)
lagged: false         # whether y(t−1) is a regressor
first_season: 1       # the season of the first observation; dates set it
