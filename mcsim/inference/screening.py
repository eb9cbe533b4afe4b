"""Refusing series in which there is nothing to test, whichever test was asked for."""

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import DataError, DegenerateSeriesError
from mcsim.estimation.least_squares import scaled
from mcsim.seasonal import deterministic as det

_NOISE = 1e-11  # relative to the largest value; a computed sine is exact to about 1e-13
_EXACT_FITS = {
    "const": "is constant",
    "const+trend": "is a pure linear trend",
    "dummies": "repeats the same cycle exactly",
    "dummies+trend": "is an exactly repeating cycle around a linear trend",
    "dummies+seasonal_trends": "is an exact linear trend in each season",
}


def screen(y: np.ndarray, period: int, subject: str = "The series") -> None:
    if len(y) > limits.MAX_NOBS:
        raise DataError(f"{subject} has {len(y):,} observations; the limit is {limits.MAX_NOBS:,}.")
    x = scaled(y)[0]
    # Two seasonal differences remove all these terms, and are much quicker to take.
    left = x[2 * period :] - 2 * x[period:-period] + x[: -2 * period]
    may_be_exact = np.abs(left).max(initial=0) <= 4 * _NOISE
    for terms, description in _EXACT_FITS.items():
        if not may_be_exact or len(x) < det.fewest_rows(terms, period):
            continue
        if np.abs(det.remove(terms, period, x)).max() <= _NOISE:
            raise DegenerateSeriesError(f"{subject} {description}, so nothing is left to test.")
    values, counts = np.unique(y, return_counts=True)
    others = len(y) - counts.max()
    if others <= max(2, period // 2) and 4 * others < len(y):
        raise DegenerateSeriesError(
            f"{subject} is {values[counts.argmax()]:g} in all but {others} of its {len(y)} "
            "observations. Most seasons never vary, so any test's regression is singular or rests "
            "on those few values. Use a longer span, or aggregate to a coarser period."
        )
