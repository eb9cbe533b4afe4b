"""Building blocks for a statistic of one's own, on arrays with a row for each replication.

A series is an array (reps, nobs): one row for each of ``reps`` Monte Carlo replications, and a
column for each of ``nobs`` observations. Several series are (reps, nobs, units). That is what a
statistic with ``vectorized=True`` is given.

The functions run on compiled code. A replication that is singular or not finite gives NaN, and no
replication's result depends on any other. docs/batch.md has a table of them, and examples.
"""

from mcsim.batch.canonical import CanonicalCorrelations, canonical_correlations
from mcsim.batch.detrending import detrend
from mcsim.batch.filters import (
    Frequency,
    difference,
    frequencies,
    lag_polynomial,
    lags,
    levels,
    prefilter,
)
from mcsim.batch.periodic import PeriodicAutoregression, periodic_ar
from mcsim.batch.registered import statistics
from mcsim.batch.regression import Regression, ols
from mcsim.batch.unit_root import unit_root_regression
from mcsim.batch.variances import long_run_variance, partial_sum_variance
from mcsim.batch.windows import bandwidth

__module__ = __name__  # for programs that ask each name in mcsim.__all__ where it is from
__all__ = [
    "CanonicalCorrelations",
    "Frequency",
    "PeriodicAutoregression",
    "Regression",
    "bandwidth",
    "canonical_correlations",
    "detrend",
    "difference",
    "frequencies",
    "lag_polynomial",
    "lags",
    "levels",
    "long_run_variance",
    "ols",
    "partial_sum_variance",
    "periodic_ar",
    "prefilter",
    "statistics",
    "unit_root_regression",
]
