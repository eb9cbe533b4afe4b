# The bench for conclusions on real series: each process has known orders (d, D), and gets a trend
# and a fixed seasonal pattern. A "rejection" of right_D is a right choice of D, and so on.
# docs/real-series.md has the results, which scripts/bench-verdicts sets beside other tools'.
period: [4, 12]
vars:
  long: [0, 1]
# 100 and 120 quarters; 144 and 240 months.
nobs: ${calc:'100 + 20*${vars.long} + (${period} - 4)//8 * (44 + 76*${vars.long})'}
reps: 400
dgp:
  name: arma
  burn_in: 60
  trend: 0.05
  cycles: {cos_pi/2: 3, sin_pi/2: 1, cos_pi: 2}
tests:
  default: {_target_: "real_series.py:default", tail: decision, d: "${vars.d}", D: "${vars.D}"}
  robust: {_target_: "real_series.py:robust", tail: decision}
cases:
  - vars: {process: white noise, d: 0, D: 0}
  - vars: {process: AR 0.5, d: 0, D: 0}
    dgp.ar: [0.5]
  - vars: {process: AR 0.8, d: 0, D: 0}
    dgp.ar: [0.8]
  - vars: {process: seasonal AR 0.3, d: 0, D: 0}
    dgp.seasonal_ar: [0.3]
  - vars: {process: seasonal AR 0.6, d: 0, D: 0}
    dgp.seasonal_ar: [0.6]
  - vars: {process: AR 0.5 with t(3) shocks, d: 0, D: 0}
    dgp.ar: [0.5]
    dgp.innovations: student_t
    dgp.df: 3
  - vars: {process: AR 0.5 with a level shift, d: 0, D: 0}
    dgp.ar: [0.5]
    dgp.breaks: [{at: 0.4, mean: 6}]
  - vars: {process: AR 0.5 with a new pattern, d: 0, D: 0}
    dgp.ar: [0.5]
    dgp.breaks: [{at: 0.55, cycles: {cos_pi/2: 3, sin_pi/2: -2, cos_pi: 2}}]
  - vars: {process: AR 0.5 with a rise in variance, d: 0, D: 0}
    dgp.ar: [0.5]
    dgp.variance_breaks: [{at: 0.6, scale: 3}]
  - vars: {process: random walk, d: 1, D: 0}
    dgp.ar: [1]
  - vars: {process: random walk with MA 0.5, d: 1, D: 0}
    dgp.ar: [1]
    dgp.ma: [-0.5]
  - vars: {process: random walk with seasonal AR 0.5, d: 1, D: 0}
    dgp.ar: [1]
    dgp.seasonal_ar: [0.5]
  - vars: {process: random walk with an outlier, d: 1, D: 0}
    dgp.ar: [1]
    dgp.outliers: {size: 10, at: [0.45]}
  - vars: {process: random walk with a new pattern, d: 1, D: 0}
    dgp.ar: [1]
    dgp.breaks: [{at: 0.55, cycles: {cos_pi/2: 3, sin_pi/2: -2, cos_pi: 2}}]
  - vars: {process: random walk with a fall in variance, d: 1, D: 0}
    dgp.ar: [1]
    dgp.variance_breaks: [{at: 0.3, scale: 0.25}]
  - vars: {process: seasonal walk, d: 0, D: 1}
    dgp.seasonal_ar: [1]
  - vars: {process: seasonal walk with AR 0.5, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [0.5]
  - vars: {process: seasonal MA 0.3, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.seasonal_ma: [-0.3]
  - vars: {process: seasonal MA 0.65, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.seasonal_ma: [-0.65]
  - vars: {process: seasonal walk with t(3) shocks, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.innovations: student_t
    dgp.df: 3
  - vars: {process: seasonal walk with an outlier, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.outliers: {size: 10, at: [0.45]}
  - vars: {process: seasonal walk with a level shift, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.breaks: [{at: 0.4, mean: 6}]
  - vars: {process: seasonal walk with a new pattern, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.breaks: [{at: 0.55, cycles: {cos_pi/2: 3, sin_pi/2: -2, cos_pi: 2}}]
  - vars: {process: seasonal walk with a fall in variance, d: 0, D: 1}
    dgp.seasonal_ar: [1]
    dgp.variance_breaks: [{at: 0.3, scale: 0.25}]
  - vars: {process: both differences, d: 1, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [1]
  - vars: {process: airline 0.4 and 0.6, d: 1, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [1]
    dgp.ma: [-0.4]
    dgp.seasonal_ma: [-0.6]
  - vars: {process: airline 0.6 and 0.65, d: 1, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [1]
    dgp.ma: [-0.6]
    dgp.seasonal_ma: [-0.65]
  - vars: {process: airline with t(5) shocks, d: 1, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [1]
    dgp.ma: [-0.4]
    dgp.seasonal_ma: [-0.6]
    dgp.innovations: student_t
  - vars: {process: airline with an outlier, d: 1, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [1]
    dgp.ma: [-0.4]
    dgp.seasonal_ma: [-0.6]
    dgp.outliers: {size: 10, at: [0.45]}
  - vars: {process: airline with a rise in variance, d: 1, D: 1}
    dgp.seasonal_ar: [1]
    dgp.ar: [1]
    dgp.ma: [-0.4]
    dgp.seasonal_ma: [-0.6]
    dgp.variance_breaks: [{at: 0.6, scale: 3}]
