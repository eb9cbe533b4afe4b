"""A smooth distribution through a table of quantiles: what a surface gives for one design."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from mcsim.distributions.base import ROUNDING_SLACK, Distribution, Estimate, Tail

_REFINEMENT = 32  # steps of the fine table to each of the given one; it is then read linearly


@dataclass(frozen=True, eq=False)
class Curve(Distribution):
    scores: np.ndarray  # Φ⁻¹ of the probabilities, symmetric about zero
    quantiles: np.ndarray  # rising
    worth: float  # the number of replications that would be as precise

    @cached_property
    def _fine(self) -> tuple[np.ndarray, np.ndarray]:
        """One fine table serves both ways, so each function is the other's exact inverse."""
        steps = _REFINEMENT * (len(self.scores) - 1)
        scores = np.linspace(self.scores[0], self.scores[-1], steps + 1)
        return scores, monotone_cubic(self.scores, self.quantiles, scores)

    @property
    def resolution(self) -> float:
        return float(ndtr(self.scores[0]))

    def precision(self) -> float:
        return self.worth

    def _binomial_se(self, p: np.ndarray) -> np.ndarray:
        return np.sqrt(p * (1 - p) / self.worth)

    def quantile(self, probability: Any) -> Estimate:
        p = np.asarray(probability, dtype=float)
        scores, quantiles = self._fine
        value = np.interp(ndtri(p), scores, quantiles)
        slope = np.interp(ndtri(p), self.scores, np.gradient(self.quantiles, ndtr(self.scores)))
        resolved = np.minimum(p, 1 - p) >= self.resolution * (1 - ROUNDING_SLACK)
        se = slope * self._binomial_se(p)
        return np.where(resolved, value, np.nan), np.where(resolved, se, np.nan)

    def probability(self, x: Any, tail: Tail) -> Estimate:
        scores, quantiles = self._fine
        z = np.interp(x, quantiles, scores)
        p = np.asarray(ndtr(z if tail == "left" else -z))
        return p, self._binomial_se(p)


def monotone_cubic(x: np.ndarray, y: np.ndarray, at: np.ndarray) -> np.ndarray:
    """SciPy's PCHIP for y that never falls. Importing that would take a fifth of a command."""
    h = np.diff(x)
    d = np.diff(y) / h
    if len(d) == 1:
        return np.interp(at, x, y)
    a, b = 2 * h[1:] + h[:-1], h[1:] + 2 * h[:-1]
    with np.errstate(divide="ignore"):  # a flat step makes the slope 0
        inner = (a + b) / (a / d[:-1] + b / d[1:])
    outer, next_in = [0, -1], [1, -2]
    ends = d[outer] + h[outer] * (d[outer] - d[next_in]) / (h[outer] + h[next_in])
    slopes = np.concatenate([ends[:1], inner, ends[1:]]).clip(min=0)
    i = np.clip(x.searchsorted(at, "right") - 1, 0, len(h) - 1)
    t = (at - x[i]) / h[i]
    bend = (1 - t) * (slopes[i] - d[i]) - t * (slopes[i + 1] - d[i])
    return y[i] + h[i] * t * (d[i] + (1 - t) * bend)
