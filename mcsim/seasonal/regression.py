"""The unit-root regression over a set of frequencies, as the arrays that kernels take."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.seasonal import deterministic as det
from mcsim.seasonal import polynomials
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.frequencies import Frequencies, degree, root_count


class Regression(NamedTuple):
    """α(L)y(t) on the lagged levels, its own lags and the terms; α(L) has the roots under test."""

    powers: np.ndarray  # of L in α(L), where its coefficient is not zero
    alpha: np.ndarray  # those coefficients
    lags: np.ndarray  # of α(L)y among the regressors
    reach: int  # the longest lag of y in any regressor
    freedom: int  # rows, less deterministic terms, levels and a user's regressors
    filters: np.ndarray  # the level regressors, as weights on y(t−1), y(t−2), ...
    contrasts: np.ndarray  # their coefficients, as weights on those of y(t−1), y(t−2), ...
    turns: np.ndarray  # each frequency's cosine and sine; the sine of a real root is exactly 0
    inflation: float  # 1 if the filters are orthogonal; it is huge where the roots crowd together
    whole: det.Terms  # on all observations
    window: det.Terms  # on the regression's rows
    exog: np.ndarray  # a basis for a user's regressors on those rows, as in ``kernels.regressors``


@lru_cache(maxsize=16)
def _contrasts(frequencies: Frequencies) -> np.ndarray:
    return np.ascontiguousarray(np.linalg.inv(polynomials.level_filters(frequencies)).T)


@lru_cache(maxsize=256)
def inflation(frequencies: Frequencies) -> float:
    """The largest variance inflation among the level regressors, for white noise."""
    with np.errstate(all="ignore"):
        filters = polynomials.level_filters(frequencies)
        try:
            found = np.sum(filters**2, axis=1) * np.sum(_contrasts(frequencies) ** 2, axis=1)
        except np.linalg.LinAlgError:
            return np.inf
    return float(np.max(found)) if np.isfinite(found).all() else np.inf


def _turns(frequencies: Frequencies) -> np.ndarray:
    angles = np.pi * np.array(frequencies, dtype=float)
    is_pair = [root_count(frequency) == 2 for frequency in frequencies]
    return np.column_stack([np.cos(angles), np.where(is_pair, np.sin(angles), 0.0)])


@lru_cache(maxsize=128)
def regression(
    frequencies: Frequencies, deterministic: str, period: int, nobs: int, lags: tuple[int, ...]
) -> Regression:
    reach = degree(frequencies) + max(lags, default=0)
    filters, contrasts = polynomials.level_filters(frequencies), _contrasts(frequencies)
    return Regression(
        *polynomials.taps(polynomials.unit_roots(frequencies)),
        lags=np.array(lags, dtype=np.int64),
        reach=reach,
        freedom=nobs - reach - det.count(deterministic, period) - degree(frequencies),
        filters=filters,
        contrasts=contrasts,
        turns=_turns(frequencies),
        inflation=inflation(frequencies),
        whole=det.terms(deterministic, period, nobs),
        window=det.terms(deterministic, period, nobs - reach),
        exog=no_regressors(),
    )


def no_regressors() -> np.ndarray:
    """A basis with no columns, as (block, column, row, lane)."""
    return np.empty((1, 0, 0, LANES))
