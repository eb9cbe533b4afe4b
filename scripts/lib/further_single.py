"""HEGY with a break, its likelihood ratios, the variance ratios and the tests for seasonality."""

from collections.abc import Callable
from functools import partial
from typing import Any

import batched_numpy as batched
import numpy as np
from benchmark_further import Statistics, Work, fast_path, null_simulation
from numpy.lib.stride_tricks import sliding_window_view

import mcsim
from mcsim.seasonal import frequencies as freq

PERIOD, NOBS, BREAK_AFTER = 12, 240, 120
TRIMMED = 36  # observations at each end where the search tries no break: the default 15%
HALF, ROWS, CYCLES = PERIOD // 2, NOBS - PERIOD, NOBS // PERIOD
MONTHLY = {"period": PERIOD, "nobs": NOBS}
RNG = np.random.default_rng(0)
FREQUENCIES = [freq.name(frequency) for frequency in freq.of_period(PERIOD)]
BREAK_NAMES = ["t_0", "t_pi", *(f"F_{name}" for name in FREQUENCIES[1:-1]), "F_seasonal", "F_all"]
REAL, COSINES, SINES = np.array([0, HALF]), np.arange(1, HALF), np.arange(HALF + 1, PERIOD)


def _variables() -> np.ndarray:
    """HEGY's levels and its regressand, as weights on y(t), y(t − 1), ..."""
    weights = np.zeros((PERIOD + 1, PERIOD + 1))
    weights[:PERIOD, 1:] = batched.waves(PERIOD, PERIOD)
    weights[PERIOD, [0, PERIOD]] = 1, -1
    return weights


VARIABLES = _variables()


def noise(reps: int) -> np.ndarray:
    return RNG.standard_normal((reps, NOBS))


def walks(reps: int) -> np.ndarray:
    return batched.walks(noise(reps), PERIOD)


def lags_of(y: np.ndarray) -> np.ndarray:
    """(replication, lag, row), for the lags 0 to the period."""
    return np.ascontiguousarray(sliding_window_view(y, y.shape[1] - PERIOD, axis=1)[:, ::-1])


def break_statistics(inverse: np.ndarray, small: np.ndarray) -> np.ndarray:
    """From the inverse moments, and the moments of the level at zero and the regressand.

    The replications are on the last axis. The t ratios are negated, so that all reject if large.
    """
    rss = 1 / inverse[-1, -1]
    variance = rss / (ROWS - 4 * PERIOD)  # levels, dummies, steps and impulses
    b = -inverse[-1, :-1] * rss
    v = np.einsum("iir->ir", inverse)[:-1] + b * inverse[-1, :-1]
    t = -b[REAL] / np.sqrt(v[REAL] * variance)
    bc, bs, vc, vs = b[COSINES], b[SINES], v[COSINES], v[SINES]
    cross = inverse[COSINES, SINES] + bc * inverse[-1, SINES]
    pairs = (bc**2 * vs - 2 * bc * bs * cross + bs**2 * vc) / (2 * variance * (vc * vs - cross**2))
    seasonal = (small[1, 1] - small[0, 1] ** 2 / small[0, 0] - rss) / (PERIOD - 1) / variance
    return np.vstack([t, pairs, seasonal, (small[1, 1] - rss) / PERIOD / variance])


def by_break_name(values: np.ndarray) -> dict[str, np.ndarray]:
    values[: len(REAL)] *= -1
    return dict(zip(BREAK_NAMES, values, strict=True))


def moments_at(y: np.ndarray, after: int) -> tuple[np.ndarray, np.ndarray]:
    """The arguments of ``break_statistics``. The impulses leave two separate samples."""
    moments = batched.moments(y[:, :after], PERIOD, 0, True)[0]
    moments += batched.moments(y[:, after:], PERIOD, 0, True)[0]
    inverse, small = np.linalg.inv(moments), moments[:, ::PERIOD, ::PERIOD]
    return inverse.transpose(1, 2, 0).copy(), small.transpose(1, 2, 0).copy()


def known_break(y: np.ndarray) -> dict[str, np.ndarray]:
    return by_break_name(break_statistics(*moments_at(y, BREAK_AFTER)))


def recursive_residuals(z: np.ndarray) -> np.ndarray:
    """Of z (row, ...), from the mean of each season so far."""
    cycles = z.reshape(-1, PERIOD, *z.shape[1:])
    out, total = np.zeros(cycles.shape), cycles[0].copy()
    for count in range(1, len(cycles)):
        out[count] = (cycles[count] - total / count) * np.sqrt(count / (count + 1))
        total += cycles[count]
    return out.reshape(z.shape)


def searched_break(y: np.ndarray) -> dict[str, np.ndarray]:
    """The kernel's method: two rank-one updates of the inverse from each date to the next."""
    windows = sliding_window_view(y.T.copy(), PERIOD + 1, axis=0).swapaxes(1, 2)
    z = VARIABLES[:, ::-1].copy() @ windows  # (row, variable, replication)
    forward, backward = recursive_residuals(z), recursive_residuals(z[::-1])[::-1]
    inverse, small = moments_at(y, TRIMMED + 1)
    best = break_statistics(inverse, small)
    for row in range(TRIMMED + 1 - PERIOD, NOBS - TRIMMED - PERIOD):
        for sign, x in ((1, forward[row]), (-1, backward[row + PERIOD])):
            u = np.einsum("ijr,jr->ir", inverse, x)
            inverse -= u[:, None] * (u / (sign + np.einsum("ir,ir->r", u, x)))
            small += sign * x[::PERIOD, None] * x[::PERIOD]
        np.maximum(best, break_statistics(inverse, small), out=best)
    return by_break_name(best)


def likelihood_ratios(y: np.ndarray) -> dict[str, np.ndarray]:
    """One inverse of the moments of the levels and the waves gives every Wald statistic."""
    past, waves = lags_of(y), batched.waves(PERIOD, ROWS)
    waves /= np.linalg.norm(waves, axis=1, keepdims=True)
    on_waves = VARIABLES @ (past.reshape(-1, ROWS) @ waves.T).reshape(len(y), -1, PERIOD)
    moments = VARIABLES @ (past @ past.transpose(0, 2, 1)) @ VARIABLES.T
    moments -= on_waves @ on_waves.transpose(0, 2, 1)
    v = np.linalg.inv(moments[:, :-1, :-1])
    b = np.einsum("rij,rj->ri", v, moments[:, :-1, -1])
    variance = (moments[:, -1, -1] - np.sum(b * moments[:, :-1, -1], axis=1)) / (ROWS - 2 * PERIOD)
    slopes = v @ on_waves[:, :-1]
    own = np.eye(PERIOD) + on_waves[:, :-1].transpose(0, 2, 1) @ slopes
    covariance = np.block([[v, -slopes], [-slopes.transpose(0, 2, 1), own]])
    estimates = np.hstack([b, on_waves[:, -1] - np.einsum("ri,rij->rj", b, on_waves[:, :-1])])
    found = {}
    for harmonic, name in enumerate(FREQUENCIES):
        levels = np.array([harmonic] if harmonic in REAL else [harmonic, HALF + harmonic])
        tested = np.r_[levels, PERIOD + levels]
        solved = np.linalg.solve(covariance[:, tested[:, None], tested], estimates[:, tested, None])
        wald = np.einsum("ri,ri->r", solved[..., 0], estimates[:, tested])
        found[f"Phi_{name}"] = wald / len(tested) / variance
    return found


def variance_ratios(y: np.ndarray) -> dict[str, np.ndarray]:
    rows, found = ROWS + 1, {}
    seasons = np.eye(PERIOD)[np.arange(rows) % PERIOD]
    means = seasons / seasons.sum(axis=0)
    differences = y.copy()
    differences[:, PERIOD:] -= y[:, :-PERIOD]
    for harmonic, name in enumerate(FREQUENCIES):
        wave = np.exp(-2j * np.pi * harmonic / PERIOD * np.arange(NOBS))
        turned = differences * (wave.real if harmonic in REAL else wave)
        v = np.cumsum(turned, axis=1)[:, -rows:]
        v -= np.tile(v @ means, CYCLES)[:, :rows]
        sums, v = np.cumsum(v, axis=1).view(float), v.view(float)
        ratio = np.einsum("rt,rt->r", sums, sums) / np.einsum("rt,rt->r", v, v)
        found[f"VR_{name}"] = ratio / rows**2
    return found


def seasonality(y: np.ndarray) -> dict[str, np.ndarray]:
    """For series with no ties, which is less than mcsim allows for."""
    x = y - y.mean(axis=1, keepdims=True)
    products = [np.einsum("rt,rt->r", x[:, k:], x[:, : NOBS - k]) for k in (0, PERIOD, 2 * PERIOD)]
    first, second = products[1] / products[0], products[2] / products[0]
    qs = NOBS * (NOBS + 2) * (first**2 / (NOBS - PERIOD) + second**2 / (NOBS - 2 * PERIOD))

    def squared_rank_sums(groups: np.ndarray) -> np.ndarray:
        order, count = np.argsort(groups, axis=2), groups.shape[2]
        cells = order % PERIOD + PERIOD * np.arange(len(y))[:, None, None]
        ranks = np.broadcast_to(np.arange(count) - (count - 1) / 2, order.shape)
        sums = np.bincount(cells.ravel(), ranks.ravel()).reshape(len(y), PERIOD)
        return np.einsum("rs,rs->r", sums, sums)

    within = squared_rank_sums(y.reshape(-1, CYCLES, PERIOD))
    overall = squared_rank_sums(y[:, None])
    return {
        "QS": qs * ((first > 0) & (second > 0)),
        "friedman": 12 * within / (NOBS * (PERIOD + 1)),
        "kruskal_wallis": 12 * overall / (NOBS * (NOBS + 1) * CYCLES),
    }


def work(
    label: str, test: str, draw: Callable[[int], np.ndarray], numpy: Statistics, **options: Any
) -> Work:
    on_data = partial(getattr(mcsim, test), draw(1)[0], period=PERIOD, **options)
    design = {**MONTHLY, **options}
    return Work(
        label, null_simulation(test, **design), draw, numpy, fast_path(test, **design), on_data
    )


WORKS = [
    work("HEGY with a known break", "hegy_break", walks, known_break, break_after=BREAK_AFTER),
    work("HEGY with a search for the break", "hegy_break", walks, searched_break),
    work("HEGY likelihood ratios", "hegy_lr", walks, likelihood_ratios),
    work("Variance ratios", "seasonal_variance_ratio", walks, variance_ratios),
    work("Seasonality", "seasonality", noise, seasonality),
]
