"""HEGY and Canova–Hansen with regressors, HEGY's pairs, and Perron and Qu's lags."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

import batched_numpy as batched
import numpy as np
from benchmark_further import Statistics, Work, fast_path, null_simulation
from numpy.lib.stride_tricks import sliding_window_view

import mcsim
from mcsim.core.components import build
from mcsim.dgps.base import Draws, repeated
from mcsim.estimation import gls
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import to_blocks

PERIOD, NOBS, BANDWIDTH, MOST_LAGS = 12, 240, 15, 12
MONTHLY = {"period": PERIOD, "nobs": NOBS}
RNG = np.random.default_rng(0)
TIME = np.arange(NOBS)
EXOG = np.column_stack([TIME >= 120, TIME == 60, RNG.standard_normal(NOBS)])
DUMMIES = np.eye(PERIOD)[TIME % PERIOD]
SEASONAL = [freq.name(frequency) for frequency in freq.of_period(PERIOD)[1:]]
HEGY_NAMES = ["t_0", *(f"F_{name}" for name in SEASONAL[:-1]), "t_pi", "F_seasonal", "F_all"]
PERRON_QU = {"detrend": "gls", "lags": "maic", "max_lags": MOST_LAGS, "perron_qu": True}


def noise(reps: int) -> np.ndarray:
    return RNG.standard_normal((reps, NOBS))


def walks(reps: int) -> np.ndarray:
    return batched.walks(noise(reps), PERIOD)


@cache
def basis(rows: int) -> np.ndarray:
    """For the regressors net of the dummies, on the last rows."""
    return np.linalg.qr(np.hstack([DUMMIES, EXOG])[-rows:])[0][:, PERIOD:].copy()


def hegy_with_regressors(y: np.ndarray) -> dict[str, np.ndarray]:
    moments, freedom = batched.moments(y, PERIOD, 0, True)
    past = sliding_window_view(y, NOBS - PERIOD, axis=1)[:, ::-1]
    products = past @ basis(NOBS - PERIOD)
    levels = batched.waves(PERIOD, PERIOD) @ products[:, 1:]
    coordinates = np.hstack([levels, products[:, :1] - products[:, -1:]])
    moments -= coordinates @ coordinates.transpose(0, 2, 1)
    values = batched.hegy_from(moments, PERIOD, freedom - EXOG.shape[1])
    return dict(zip(HEGY_NAMES, values.T, strict=True))


def canova_hansen_with_regressors(y: np.ndarray) -> dict[str, np.ndarray]:
    values = batched.canova_hansen(y - y @ basis(NOBS) @ basis(NOBS).T, PERIOD, BANDWIDTH)
    return {f"L_{name}": row for name, row in zip([*SEASONAL, "joint"], values.T, strict=True)}


def pairs(y: np.ndarray) -> dict[str, np.ndarray]:
    """Only the t ratios, which is less than mcsim computes."""
    moments, freedom = batched.moments(y, PERIOD, 0, True)
    inverse, products = np.linalg.inv(moments[:, :-1, :-1]), moments[:, :-1, -1]
    coefficients = np.einsum("rij,rj->ri", inverse, products)
    variance = (moments[:, -1, -1] - np.sum(coefficients * products, axis=1)) / freedom
    t = (coefficients / np.sqrt(variance[:, None] * np.einsum("rii->ri", inverse))).T
    found = {}
    for harmonic, name in enumerate(SEASONAL[:-1], 1):
        found[f"tcos_{name}"], found[f"tsin_{name}"] = t[harmonic], -t[PERIOD // 2 + harmonic]
    return found


@cache
def gls_estimator() -> np.ndarray:
    """From a series to the GLS estimates of its seasonal means."""
    roots = freq.of_period(PERIOD)
    fits = [unit - gls.detrend(unit, roots, "dummies", PERIOD) for unit in np.eye(NOBS)]
    return np.array(fits)[:, :PERIOD].copy()


def maic_orders(x: np.ndarray, most: int) -> np.ndarray:
    """For detrended series."""
    moments, _ = batched.moments(x, PERIOD, most, False)
    root, rows = np.linalg.cholesky(moments), NOBS - PERIOD - most
    rss = np.cumsum(root[:, -1, : PERIOD - 1 : -1] ** 2, axis=1)[:, ::-1]
    steps = np.linalg.inv(root[:, :-1, :-1])[:, :, :PERIOD] * root[:, -1, :-1, None]
    coefficients = np.cumsum(steps, axis=1)[:, PERIOD - 1 :]  # the levels', at each order
    drift = np.einsum("rki,rii->rk", coefficients**2, moments[:, :PERIOD, :PERIOD])
    penalty = 2 * (np.arange(most + 1) + rows * drift / rss)
    return np.argmin(rows * np.log(rss) + penalty, axis=1)


def perron_qu(y: np.ndarray) -> dict[str, np.ndarray]:
    orders = maic_orders(batched.demeaned(y, PERIOD), MOST_LAGS)
    detrended = y - np.tile(y @ gls_estimator(), NOBS // PERIOD)
    values = np.empty((len(y), len(HEGY_NAMES)))
    for order in np.unique(orders):
        values[orders == order] = batched.hegy(detrended[orders == order], PERIOD, order, False)
    return dict(zip(HEGY_NAMES, values.T, strict=True))


def with_regressors(
    label: str, name: str, draw: Callable[[int], np.ndarray], numpy: Statistics, **options: Any
) -> Work:
    """Only a call on data simulates a null with given regressors."""
    on_data = partial(getattr(mcsim, name), draw(1)[0], period=PERIOD, exog=EXOG)

    def ours(y: np.ndarray) -> dict[str, np.ndarray]:
        test, blocks = build("test", {"name": name, **MONTHLY, "exog": True}), to_blocks(y)
        values = test.evaluate(Draws(blocks, exog=repeated(EXOG, len(blocks))), {})
        return dict(zip(test.tails(), values, strict=True))

    def simulate(reps: int) -> Any:
        return on_data(**options, reps=reps, jobs=1, cache=False)

    return Work(label, simulate, draw, numpy, ours, on_data)


def with_options(label: str, numpy: Statistics, **options: Any) -> Work:
    return Work(
        label,
        null_simulation("hegy", **MONTHLY, **options),
        walks,
        numpy,
        fast_path("hegy", **MONTHLY, **options),
        partial(mcsim.hegy, walks(1)[0], period=PERIOD, **options),
    )


WORKS = [
    with_regressors("HEGY, 3 regressors", "hegy", walks, hegy_with_regressors, lags=0),
    with_regressors(
        "Canova–Hansen, 3 regressors", "canova_hansen", noise, canova_hansen_with_regressors
    ),
    with_options("HEGY, pairs", pairs, pairs=True),
    with_options("HEGY, GLS with Perron and Qu's MAIC", perron_qu, **PERRON_QU),
]
