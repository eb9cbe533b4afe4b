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
        from scipy.interpolate import PchipInterpolator

        steps = _REFINEMENT * (len(self.scores) - 1)
        scores = np.linspace(self.scores[0], self.scores[-1], steps + 1)
        return scores, PchipInterpolator(self.scores, self.quantiles)(scores)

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
