"""The parts of the HEGY regression that its variants share: names, and statistics."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq


class Fitted(NamedTuple):
    statistics: list[float]
    solution: least_squares.Solution


def fewest_observations(levels: int, deterministic: str, period: int) -> int:
    """For the regression on so many ``levels`` and no lags."""
    terms = det.count(deterministic, period)
    rows = max(levels + terms + 1, det.fewest_rows(deterministic, period))
    return max(levels + rows, 2 * period)


def coefficient_names(roots: freq.Frequencies, lags: tuple[int, ...]) -> list[str]:
    names = []
    for frequency in roots:
        kinds = ["level"] if freq.root_count(frequency) == 1 else ["cos", "sin"]
        names += [f"{kind}_{freq.name(frequency)}" for kind in kinds]
    return names + [f"lag{k}" for k in lags]


def level_slices(roots: freq.Frequencies, start: int = 0) -> Iterator[slice]:
    """The columns of each frequency's one or two level regressors, which begin at ``start``."""
    for frequency in roots:
        stop = start + freq.root_count(frequency)
        yield slice(start, stop)
        start = stop


def by_frequency(
    solution: least_squares.Solution, variance: float, period: int, start: int = 0
) -> list[float]:
    """A t ratio for each real root and an F for each pair, if the levels begin at ``start``."""
    values = []
    for own in level_slices(freq.of_period(period), start):
        b = solution.coefficients[own]
        wald = b @ np.linalg.solve(solution.covariance[own, own] * variance, b)
        values.append(np.sign(b[0]) * np.sqrt(wald) if len(b) == 1 else wald / 2)
    return values


def joint(levels_last: least_squares.Solution, variance: float, period: int) -> list[float]:
    """F_seasonal, if the period has one, and F_all, from a fit that ends with the levels.

    In that order, what the levels add to the explained sum of squares is each F's numerator.
    """
    explained = levels_last.explained[-period:]
    seasonal = [explained[1:].mean() / variance] if period > 1 else []
    return [*seasonal, explained.mean() / variance]


def fitted(columns: np.ndarray, period: int, freedom: int, x: np.ndarray) -> Fitted:
    """HEGY's statistics from the levels, the lags and the regressand, all made from ``x``."""
    regressors, regressand = columns[:, :-1], columns[:, -1]
    solution = least_squares.solve(regressors, regressand, x)
    variance = solution.rss / freedom
    levels_last = least_squares.solve(np.roll(regressors, -period, axis=1), regressand, x)
    statistics = by_frequency(solution, variance, period) + joint(levels_last, variance, period)
    return Fitted(statistics, solution)
