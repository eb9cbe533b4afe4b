"""The orders that other packages choose, as their automatic ARIMA searches do: D, and then d.

``bench_verdicts.py`` finds each function by its package's name. d and D are the true orders.
"""

import warnings
from collections.abc import Callable

import numpy as np


def pmdarima(y: np.ndarray, period: int, d: int, D: int) -> dict[str, bool]:
    from pmdarima.arima import ndiffs, nsdiffs

    return _judged(y, period, (d, D), lambda: nsdiffs(y, period, max_D=1), ndiffs)


def statsforecast(y: np.ndarray, period: int, d: int, D: int) -> dict[str, bool]:
    from statsforecast.arima import ndiffs, nsdiffs

    return _judged(y, period, (d, D), lambda: nsdiffs(y, period=period), ndiffs)


def _judged(
    y: np.ndarray, period: int, truth: tuple[int, int], nsdiffs: Callable, ndiffs: Callable
) -> dict[str, bool]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seasonal = nsdiffs()
        regular = ndiffs(y[period:] - y[:-period] if seasonal else y, max_d=1)
    return {"right_D": seasonal == truth[1], "right_orders": (regular, seasonal) == truth}
