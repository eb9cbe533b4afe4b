"""The HEGY regression on given columns, for the tests that fit other terms beside it."""

from typing import NamedTuple

import numpy as np

from mcsim.estimation import least_squares
from mcsim.seasonal import frequencies as freq


class Fitted(NamedTuple):
    statistics: list[float]
    solution: least_squares.Solution


def coefficient_names(roots: freq.Frequencies, lags: tuple[int, ...]) -> list[str]:
    kinds = {1: ["level"], 2: ["cos", "sin"]}
    levels = [f"{kind}_{freq.name(f)}" for f in roots for kind in kinds[freq.root_count(f)]]
    return levels + [f"lag{k}" for k in lags]


def fitted(columns: np.ndarray, period: int, freedom: int, x: np.ndarray) -> Fitted:
    """HEGY's statistics from the levels, the lags and the regressand, all made from ``x``."""
    solution = least_squares.solve(columns[:, :-1], columns[:, -1], x)
    variance = solution.rss / freedom
    b, covariance = solution.coefficients, solution.covariance * variance
    values, start = [], 0
    for width in map(freq.root_count, freq.of_period(period)):
        own = slice(start, start + width)
        wald = b[own] @ np.linalg.solve(covariance[own, own], b[own])
        values.append(np.sign(b[start]) * np.sqrt(wald) if width == 1 else wald / 2)
        start += width
    # With the lags first, the levels' shares of the explained sum of squares add up to each F.
    lags_first = np.roll(columns[:, :-1], -period, axis=1)
    explained = least_squares.solve(lags_first, columns[:, -1], x).explained[-period:]
    if period > 1:
        values.append(explained[1:].mean() / variance)
    return Fitted([*values, explained.mean() / variance], solution)
