"""Statistics as a user would write them, and what they cost beside the built-in HEGY."""

import time
from typing import Any

import numba
import numpy as np

import mcsim
from mcsim import batch
from mcsim.formatting.tables import Table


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


def costs(reps: int = 300_000, rounds: int = 5) -> list[list[str]]:
    """Each one's time through ``simulate`` on one core, over built-in HEGY's on the same draws."""
    tests: dict[str, Any] = {
        "built in": "hegy",
        "HEGY on mcsim.batch": {"_target_": hegy, "vectorized": True},
        "HEGY on batch.unit_root_regression": {"_target_": hegy_in_one_block, "vectorized": True},
        "A jitted one-pass statistic": one_pass,
    }
    how = {"dgp": "unit_roots", "critical_values": "none", "keep_draws": False, "jobs": 1}
    relative: dict[str, list[str]] = {title: [] for title in tests if title != "built in"}
    for period, nobs in ((4, 100), (12, 240)):
        seconds = dict.fromkeys(tests, np.inf)
        for _ in range(rounds):  # in turn, so that a slow spell of the machine hits them alike
            for title, test in tests.items():
                started = time.process_time()
                mcsim.simulate(test=test, period=period, nobs=nobs, reps=reps, **how)
                seconds[title] = min(seconds[title], time.process_time() - started)
        for title, found in relative.items():
            found.append(f"{seconds[title] / seconds['built in']:.1f}")
    return [[title, *found] for title, found in relative.items()]


def table() -> Table:
    return Table([["Times built-in HEGY", "Period 4, 100 obs.", "Period 12, 240 obs."]], costs())


if __name__ == "__main__":
    print(table().md())
