"""Exact Cramér–von Mises distributions, by numerical inversion of the characteristic function.

CvM(level, df) is the integral of the squared norm of a df-dimensional Brownian motion (level 0),
bridge (1) or second-level bridge (2). It equals Σ χ²(df)/λ over the zeros λ of a function D, and
its moment generating function is D(2s)^(−df/2).
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq, minimize_scalar

from mcsim.distributions.base import Distribution, Estimate, Tail

# By level: the smallest zero of D, and the mean for one degree of freedom.
_FIRST_ZERO = (np.pi**2 / 4, np.pi**2, 4 * np.pi**2)
_MEAN = (1 / 2, 1 / 6, 1 / 15)
_RESOLUTION = 1e-12  # a left tail is 1 less the right one, so smaller ones are mostly rounding


@dataclass(frozen=True)
class CramerVonMises(Distribution):
    """CvM(level, df) divided by ``divisor``."""

    level: int
    df: int
    divisor: float = 1.0

    @property
    def resolution(self) -> float:
        return _RESOLUTION

    def probability(self, x: Any, tail: Tail) -> Estimate:
        scaled = np.asarray(x, dtype=float) * self.divisor
        tails = [_upper_tail(self.level, self.df, value) for value in scaled.flat]
        upper = np.reshape(tails, scaled.shape)
        return np.asarray(1 - upper if tail == "left" else upper), np.zeros(scaled.shape)

    def quantile(self, probability: Any) -> Estimate:
        p = np.asarray(probability, dtype=float)
        resolved = np.minimum(p, 1 - p) >= self.resolution
        values = [
            _quantile(self.level, self.df, v) if inside else np.nan
            for v, inside in zip(p.flat, resolved.flat, strict=True)
        ]
        return np.reshape(values, p.shape) / self.divisor, np.zeros(p.shape)


def _log_d(level: int, s: complex) -> complex:
    """log D(2s) for Im s ≥ 0, on the branch that is continuous from s = 0."""
    u = -1j * np.sqrt(2 * complex(s))  # Re u ≥ 0, so exp(−u) cannot wind around zero
    if level == 0:
        return u + np.log((1 + np.exp(-2 * u)) / 2)
    if level == 1:
        return u + np.log(1 - np.exp(-2 * u)) - np.log(2 * u)
    v, decay = u / 2, np.exp(-u)
    return (
        u + np.log(1 - decay) + np.log(v * (1 + decay) - (1 - decay)) + np.log(0.75) - 4 * np.log(v)
    )


def _upper_tail(level: int, df: int, x: float) -> float:
    """P(X > x), integrating from the saddle point, which keeps far tails accurate."""
    mean = df * _MEAN[level]
    if np.isnan(x):
        return np.nan
    # This far from the mean, either tail is below the resolution.
    if x <= 1e-4 * mean:
        return 1.0
    if x >= 1e4 * mean:
        return 0.0

    def exponent(s: complex) -> complex:
        return -df / 2 * _log_d(level, s) - s * x - np.log(complex(s))

    # The integrand has poles at 0 and here. The saddle is between them for x above the mean, and
    # left of 0 otherwise.
    pole = _FIRST_ZERO[level] / 2
    right_of_zero = (1e-3 * pole, pole * (1 - 1e-9))
    left_of_zero = (-((df / x) ** 2) - pole, -0.01)
    bounds = right_of_zero if x > mean else left_of_zero
    start = minimize_scalar(lambda s: exponent(s).real, bounds=bounds, method="bounded").x
    peak = exponent(start).real
    # Tilting the path to the right makes exp(−s·x) damp the oscillation.
    direction = (0.25 + 1j) * min(abs(start), pole - start)

    def integrand(t: float) -> float:
        return (np.exp(exponent(start + t * direction) - peak) * direction).imag

    area = quad(integrand, 0, np.inf, epsabs=0, epsrel=1e-10, limit=400, full_output=True)[0]
    residue = 1.0 if start < 0 else 0.0  # of the pole at 0, if the path passes to its left
    return float(np.clip(np.exp(peak) * area / np.pi + residue, 0, 1))


@lru_cache(maxsize=1024)
def _quantile(level: int, df: int, p: float) -> float:
    mean = df * _MEAN[level]
    # The right tail falls as exp(−x·λ/2) for the first zero λ, so by exp(−40) within this bracket.
    low = 1e-3 * mean
    high = 2 * mean + 80 / _FIRST_ZERO[level]
    return brentq(lambda x: _upper_tail(level, df, x) - (1 - p), low, high, xtol=1e-12)
