# The general univariate process. The other univariate DGPs take all of these options too.
name: arma
ar: []                 # y(t) = ar[0]·y(t−1) + ...
ma: []                 # e(t) + ma[0]·e(t−1) + ...
seasonal_ar: []        # the same, in steps of one period
seasonal_ma: []
roots: []              # such as [{frequency: pi/6, modulus: 0.9}, {frequency: 0, c: 7}]
innovations: gaussian  # or student_t, skewed; each has unit variance
df: 5.0                # of student_t
skewness: 1.0          # of skewed, a centred gamma
garch: []              # [alpha, beta]; if integrated, also the constant: [0.1, 0.9, 0.01]
season_scales: []      # a standard deviation for each season
scale: 1.0
mean: 0.0
trend: 0.0
seasonal_means: []
seasonal_trends: []
cycles: {}             # trigonometric seasonality, such as {cos_pi/3: 1, sin_pi/3: 0.5}
breaks: []             # such as [{at: 0.5, mean: 2}]; a break takes the five keys above, and size
variance_breaks: []    # such as [{at: 0.5, scale: 3}], which triples the later shocks. The scale
                       # may be a list by season; until: 0.8 or speed: 20 makes the change smooth
outliers: null         # such as {size: 5, probability: 0.02} or {size: 5, at: [0.5]}
burn_in: 0             # observations drawn and dropped
leading_zeros: 0       # zeros at the start of the series, counted in nobs
initial: null          # a zero start; or stationary, or so many deviations out: 3, {pi: 3}
sampling: {step: 1, offset: 0, summed: false}
units: null            # one series; or this many independent ones, as a panel
