"""Refusing a KPSS-type design in which a statistic has the same value for every series.

If the scores sum to zero, a window that reaches across the sample makes their long-run variance a
multiple of their squared partial sums. So do some narrower windows in very short samples. Those
follow no simple rule, so a design that may be one is tried on noise.
"""

from bisect import bisect_left
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from mcsim.core.errors import SampleSizeError
from mcsim.core.text import listed
from mcsim.statistics.base import BaseTest

_TRIALS = 3
_TRIED_IN_TURN = 4
_MOST_NAMED = 4  # statistics in a message
_ROUNDING = 1e-11  # relative; a constant statistic's values differ by 1e-13 or so
_MARGIN = 2  # degrees of freedom beyond the bandwidth, above which every statistic varies


def check_bandwidth(test: BaseTest, lags: int, rows: int, freedom: int, series: int = 1) -> None:
    """``freedom`` is the least that the fitted terms leave of the rows behind any statistic."""

    def constant_at(bandwidth: int) -> list[str]:
        if freedom - series - bandwidth > _MARGIN:
            return []
        other = test if bandwidth == lags else test.model_copy(update={"bandwidth": bandwidth})
        return _constant_statistics(other, series)

    widest = rows - 2
    if lags <= widest and not constant_at(lags):
        return
    usable = _last(range(min(lags, widest + 1)), lambda bandwidth: not constant_at(bandwidth))
    if lags > widest and usable is not None:
        raise SampleSizeError(
            f"A bandwidth of {lags} is too large for the {rows} observations tested: "
            f"the maximum is {usable}."
        )
    window = f" and a bandwidth of {lags}" if lags else ""
    names = listed(constant_at(min(lags, widest))[:_MOST_NAMED])
    remedy = "a longer series" if usable is None else f"bandwidth={usable}, or a longer series"
    raise SampleSizeError(
        f"With {rows} observations tested{window}, every series gives the same {names}, so there "
        f"is nothing to test. Use {remedy}."
    )


def _last(bandwidths: range, is_usable: Callable[[int], bool]) -> int | None:
    """The widest that is usable. Below the last few, a long run that is not is cut by bisection."""
    for bandwidth in reversed(bandwidths[-_TRIED_IN_TURN:]):
        if is_usable(bandwidth):
            return bandwidth
    count = bisect_left(bandwidths, True, key=lambda bandwidth: not is_usable(bandwidth))
    return count - 1 if count else None


@lru_cache(maxsize=64)
def _constant_statistics(test: BaseTest, series: int) -> list[str]:
    noise = np.random.default_rng(0).standard_normal((_TRIALS, test.nobs, series))
    values = np.array([list(test.fit(y.squeeze()).statistic.values()) for y in noise])
    is_constant = np.ptp(values, axis=0) <= _ROUNDING * values.max(axis=0)
    return [name for name, constant in zip(test.tails(), is_constant, strict=True) if constant]
