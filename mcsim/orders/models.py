"""The models that are compared, and their weights before the data are seen.

A model is a regular part and a seasonal part, around a trend and a mean for each season:

    φ(L) (1 − L)^d · (1 − Φ L^S) (1 − L^S)^D · x = (1 − θ L) · (1 − Θ L^S) · e

Neighbours differ by about two standard errors of a sample of 200. Parts that could pass for the
other order, such as Φ = 0.85 or Θ = 0.9, have little weight, and win only in long samples. The
seasonal weights were set by simulation, so that Θ = 0.65 and Φ from 0.3 to 0.6, which are the
hardest to tell apart in twelve cycles, are each found about equally often.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from mcsim.seasonal import polynomials

# The inverse of a regular part is cut after this many weights, where the slowest is below 1e-4.
MEMORY = 48


class Part(NamedTuple):
    """An ARIMA model, in steps of one observation or of one cycle."""

    order: int  # of differencing
    ar: tuple[float, ...]
    ma: float  # θ in 1 − θL, so a positive one works against the difference
    weight: float  # before the data are seen, relative to the other parts of its list


def _autoregressions(order: int, weights: dict[float, float]) -> list[Part]:
    return [Part(order, (ar,), 0.0, weight) for ar, weight in weights.items()]


def _moving_averages(order: int, weights: dict[float, float]) -> list[Part]:
    return [Part(order, (), ma, weight) for ma, weight in weights.items()]


def _richer(order: int, weight: float) -> list[Part]:
    """A few models with two coefficients, for series that one does not describe."""
    # (φ, θ) of ARMA(1, 1) models, and then (φ₁, φ₂) of AR(2) models.
    mixed = [(0.4, -0.4), (0.7, -0.4), (0.6, 0.3), (0.8, 0.5), (-0.4, 0.4)]
    cycles = [(0, -0.35), (0, -0.65), (-0.5, -0.3), (0.5, -0.3), (0.8, -0.6), (1.3, -0.6)]
    smooth = [(0.9, -0.3), (1.2, -0.4), (0.2, 0.3), (0.5, 0.25)]
    return [
        *(Part(order, (ar,), ma, weight) for ar, ma in mixed),
        *(Part(order, ar, 0.0, weight) for ar in cycles + smooth),
    ]


# In both lists, a dict gives the weight of each coefficient.
REGULAR = [
    Part(0, (), 0.0, 20),
    *_autoregressions(0, {-0.8: 1, -0.6: 3, -0.4: 4, -0.2: 4, 0.15: 7, 0.3: 7, 0.45: 7, 0.6: 7}),
    *_autoregressions(0, {0.7: 7, 0.8: 6, 0.88: 2, 0.94: 1}),
    *_moving_averages(0, {-0.8: 1, -0.55: 2, -0.3: 2, 0.3: 2, 0.55: 2, 0.8: 1}),
    *_richer(0, 1),
    Part(1, (), 0.0, 30),
    *_autoregressions(1, {-0.5: 2, -0.25: 2, 0.2: 4, 0.4: 4, 0.6: 4, 0.8: 2, 0.92: 1}),
    *_moving_averages(1, {-0.6: 2, -0.3: 3, 0.15: 8, 0.3: 8, 0.45: 8, 0.6: 8, 0.72: 4, 0.82: 2}),
    *_richer(1, 0.5),
]
REGULAR_ORDERS = np.array([part.order for part in REGULAR])

FIXED_PATTERN = Part(0, (), 0.0, 35)
SEASONAL = [
    FIXED_PATTERN,
    *_autoregressions(0, {-0.5: 1, -0.25: 2, 0.15: 2, 0.3: 17, 0.42: 11, 0.53: 10, 0.63: 7}),
    *_autoregressions(0, {0.73: 3.5, 0.85: 0.5}),
    *_moving_averages(0, {-0.6: 2, -0.3: 2, 0.4: 1}),
    Part(1, (), 0.0, 25),
    *_autoregressions(1, {-0.4: 2, 0.25: 4, 0.5: 4, 0.75: 1}),
    *_moving_averages(1, {-0.4: 2, 0.15: 8, 0.3: 9, 0.42: 7, 0.53: 8, 0.62: 22, 0.7: 26}),
    *_moving_averages(1, {0.8: 1.5, 0.9: 0.5}),
]
# The odds that the pattern shifts once. They are high for a pattern that is otherwise fixed: if
# one shift accounts for all its change, differencing is the wrong remedy.
FIXED_SHIFT_ODDS, SHIFT_ODDS = 3.0, 0.15


def seasonal_parts(period: int) -> list[Part]:
    return SEASONAL if period > 1 else [FIXED_PATTERN]


@cache
def _seasonal_coefficients(period: int) -> np.ndarray:
    """Three rows, D, Φ and Θ, with a column for each seasonal part."""
    return np.array([(part.order, sum(part.ar), part.ma) for part in seasonal_parts(period)]).T


def seasonal_orders(period: int) -> np.ndarray:
    return _seasonal_coefficients(period)[0]


def is_fixed(period: int) -> np.ndarray:
    """Which seasonal part is the fixed pattern."""
    return np.count_nonzero(_seasonal_coefficients(period), axis=0) == 0


@cache
def log_priors(period: int, pattern_shifts: bool) -> np.ndarray:
    """By regular and seasonal part, up to a constant."""
    seasonal = np.array([part.weight for part in seasonal_parts(period)], dtype=float)
    if pattern_shifts:
        seasonal *= np.where(is_fixed(period), FIXED_SHIFT_ODDS, SHIFT_ODDS)
    return np.log(np.outer([part.weight for part in REGULAR], seasonal))


def seasonal_spectra(period: int, gains: np.ndarray) -> np.ndarray:
    """Each seasonal part's spectrum of (1 − L^S)x, where 1 − L^S has these squared ``gains``."""
    order, ar, ma = _seasonal_coefficients(period)
    gains = gains[..., None]
    arma = ((1 - ma) ** 2 + ma * gains) / ((1 - ar) ** 2 + ar * gains)
    return np.where(order == 1, arma, arma * gains)


def missed_at_break(period: int) -> np.ndarray:
    """The share of a rise in variance that those spectra miss in the first cycle after it.

    Adding it makes a seasonal walk and its moving averages exact; the other parts go without.
    """
    order, ar, ma = _seasonal_coefficients(period)
    return np.where((order == 1) & (ar == 0), (1 - ma**2) / 2, 0.0)


@cache
def whitening_filters() -> np.ndarray:
    """For each regular part, the weights on x(t), x(t−1), ... that undo it."""
    rows = []
    for part in REGULAR:
        ar = polynomials.autoregressive(part.ar)
        with_difference = np.convolve(ar, [1, -1]) if part.order else ar
        rows.append(np.convolve(with_difference, part.ma ** np.arange(MEMORY))[:MEMORY])
    return np.array(rows)


@cache
def start_up_effects() -> np.ndarray:
    """For each regular part, the effect of the unseen past on the whitened series.

    It is that of one standard deviation, and dies out as the powers of θ do.
    """
    rows = []
    for part in REGULAR:
        responses = [1.0, -part.ma] + [0.0] * (MEMORY - 2)  # to a shock
        for lag in range(1, MEMORY):
            coefficients = enumerate(part.ar[:lag], start=1)
            responses[lag] += sum(phi * responses[lag - k] for k, phi in coefficients)
        rows.append(np.linalg.norm(responses[1:]) * part.ma ** np.arange(MEMORY))
    return np.array(rows)
