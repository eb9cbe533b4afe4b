# Several series with a chosen cointegrating rank at each frequency. At a frequency of rank r,
# y_j(t) − y_{j+1}(t − delay) has no unit root for j = 1, ..., r.
name: cointegrated
units: 2
ranks: 1          # at every frequency; or by frequency, such as {0: 1, pi/2: 2}, and 0 at the rest
adjustment: 0.2   # a relation's roots have the modulus 1 − adjustment; 0 is no cointegration
delay: 0          # above 0, the vectors at complex frequencies are complex
correlation: 0.0  # between the shocks of any two relations or common trends
ar: []            # short-run dynamics of those shocks, as in arma
ma: []
drift: 0.0        # the slope of a linear trend that all the series share
burn_in: 0
initial: null     # as in arma, for each relation that has no unit root
innovations: gaussian  # this and the rest are as in arma
df: 5.0
skewness: 1.0
garch: []
season_scales: []
scale: 1.0
