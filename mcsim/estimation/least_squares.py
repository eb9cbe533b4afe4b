"""Least squares for one observed series, by QR, with singularity explained in its terms."""

from typing import NamedTuple

import numpy as np

from mcsim.core.errors import DegenerateSeriesError
from mcsim.seasonal import deterministic as det

# A column with less than this share of its length left is rounding error.
ROUNDING = 1e-12
_FEW_DISTINCT = 0.25  # with a smaller share of distinct values, a message blames their pattern


class Solution(NamedTuple):
    coefficients: np.ndarray
    covariance: np.ndarray  # per unit of error variance
    residuals: np.ndarray
    explained: np.ndarray  # the sum of squares that each column adds to those before it

    @property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)


def solve(x: np.ndarray, z: np.ndarray, y: np.ndarray) -> Solution:
    """Regress z on the columns of x. All are made from the series ``y``, which sets the scale."""
    r = np.asarray(np.linalg.qr(np.column_stack([x, z]), mode="r"))
    if np.abs(np.diag(r)).min() <= ROUNDING * np.linalg.norm(y):
        raise singular(y)
    inverse = np.linalg.inv(r[:-1, :-1])
    coefficients = inverse @ r[:-1, -1]
    return Solution(coefficients, inverse @ inverse.T, z - x @ coefficients, r[:-1, -1] ** 2)


def scaled(y: np.ndarray) -> tuple[np.ndarray, float]:
    """``y`` over a power of two, and that power. It is exact, and keeps every square in range."""
    _, exponent = np.frexp(np.abs(y).max())
    scale = 2.0 ** int(exponent - 1)
    return y / scale, scale


def residuals(deterministic: str, period: int, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """``x``, which is made from ``y``, net of deterministic terms; refused if nothing is left."""
    left = det.remove(deterministic, period, x)
    if np.linalg.norm(left) <= ROUNDING * np.linalg.norm(y):
        raise singular(y)
    return left


def lagged(x: np.ndarray, lags: tuple[int, ...] | range, rows: int) -> np.ndarray:
    """A column for each lag of ``x``, on its last ``rows`` observations."""
    times = np.arange(len(x) - rows, len(x))
    return x[times[:, None] - np.array(lags, dtype=int)]


def singular(y: np.ndarray) -> DegenerateSeriesError:
    """The error for a singular regression, with its likeliest cause in ``y``."""
    values, counts = np.unique(y, return_counts=True)
    if 2 * counts.max() > len(y):
        cause = f"{counts.max()} of its {len(y)} values are the same"
    elif len(values) < _FEW_DISTINCT * len(y):
        cause = f"it takes only {len(values)} distinct values, in too regular a pattern"
    else:
        cause = "part of it, or one of its seasons, follows an exact rule with no noise"
    return DegenerateSeriesError(
        f"The test's regression is singular on this series, because {cause}. "
        "Try a longer span, a coarser period, or fewer lags or deterministic terms."
    )
