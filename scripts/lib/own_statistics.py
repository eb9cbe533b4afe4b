"""Statistics as a user would write them, for the benchmark. A release must be able to load this."""

import numba
import numpy as np

from mcsim import batch


def hegy(y: np.ndarray, period: int) -> dict[str, np.ndarray]:
    fit = batch.ols(batch.difference(y, period), batch.levels(y, period), "dummies", period)
    return ratios(fit, period)


def hegy_in_one_block(y: np.ndarray, period: int) -> dict[str, np.ndarray]:
    return ratios(batch.unit_root_regression(y, period, "dummies"), period)


def ratios(fit: batch.Regression, period: int) -> dict[str, np.ndarray]:
    out = {}
    for w in batch.frequencies(period):
        if w.is_real:
            out[f"t_{w}"] = fit.t[:, w.columns[0]]
        else:
            out[f"F_{w}"] = fit.f(w.columns)
    return out | {"F_seasonal": fit.f(range(1, period)), "F_all": fit.f(range(period))}


@numba.njit
def one_pass(y: np.ndarray, period: int) -> float:
    """The Dickey–Hasza–Fuller coefficient, without deterministic terms."""
    products = squares = 0.0
    for t in range(period, len(y)):
        products += (y[t] - y[t - period]) * y[t - period]
        squares += y[t - period] ** 2
    return len(y) * products / squares


def in_python(y: np.ndarray, period: int) -> float:
    """The same, not compiled."""
    return one_pass.py_func(y, period)


HEGY = {"_target_": hegy, "vectorized": True}
IN_ONE_BLOCK = {"_target_": hegy_in_one_block, "vectorized": True}
