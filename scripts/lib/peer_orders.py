"""The orders that other packages choose, as their automatic ARIMA searches do: D, and then d.

``bench_verdicts.py`` finds each function by its package's name. d and D are the true orders.
"""

import warnings

import numpy as np


def pmdarima(y: np.ndarray, period: int, d: int, D: int) -> dict[str, bool]:
    return _judged(orders_of("pmdarima", y, period), (d, D))


def statsforecast(y: np.ndarray, period: int, d: int, D: int) -> dict[str, bool]:
    return _judged(orders_of("statsforecast", y, period), (d, D))


def orders_of(package: str, y: np.ndarray, period: int) -> tuple[int, int]:
    if package == "pmdarima":
        from pmdarima.arima import ndiffs, nsdiffs
    else:
        from statsforecast.arima import ndiffs, nsdiffs
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        seasonal = nsdiffs(y, max_D=1, **{"m" if package == "pmdarima" else "period": period})
        return int(ndiffs(y[period:] - y[:-period] if seasonal else y, max_d=1)), int(seasonal)


def _judged(found: tuple[int, int], truth: tuple[int, int]) -> dict[str, bool]:
    return {"right_D": found[1] == truth[1], "right_orders": found == truth}
