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
# A series is all but constant if it leaves its commonest value in no more than half the seasons
# or this many observations, and in less than this share of them all.
_FEW_EXCEPTIONS = 2
_SMALL_SHARE = 0.25


def screen(y: np.ndarray, period: int, subject: str = "The series") -> None:
    if len(y) > limits.MAX_NOBS:
        raise DataError(f"{subject} has {len(y):,} observations; the limit is {limits.MAX_NOBS:,}.")
    _refuse_exact_fit(y, period, subject)
    _refuse_nearly_constant(y, period, subject)


def _refuse_exact_fit(y: np.ndarray, period: int, subject: str) -> None:
    x, _ = scaled(y)
    # Two seasonal differences remove all these terms, and are much quicker than a regression.
    # Their weights 1, −2 and 1 can make the noise four times as large.
    remainder = x[2 * period :] - 2 * x[period:-period] + x[: -2 * period]
    if np.abs(remainder).max(initial=0) > 4 * _NOISE:
        return
    for terms, description in _EXACT_FITS.items():
        can_be_fitted = len(x) >= det.fewest_rows(terms, period)
        if can_be_fitted and np.abs(det.remove(terms, period, x)).max() <= _NOISE:
            raise DegenerateSeriesError(f"{subject} {description}, so nothing is left to test.")


def _refuse_nearly_constant(y: np.ndarray, period: int, subject: str) -> None:
    values, counts = np.unique(y, return_counts=True)
    others = len(y) - counts.max()
    if others <= max(_FEW_EXCEPTIONS, period // 2) and others < _SMALL_SHARE * len(y):
        raise DegenerateSeriesError(
            f"{subject} is {values[counts.argmax()]:g} in all but {others} of its {len(y)} "
            "observations. Most seasons never vary, so any test's regression is singular or rests "
            "on those few values. Use a longer span, or aggregate to a coarser period."
        )
