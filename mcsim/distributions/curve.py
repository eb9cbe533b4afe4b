"""A smooth distribution through a table of quantiles: what a surface gives for one design."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from mcsim.distributions.base import Distribution, Estimate, Tail

_REFINEMENT = 32


@dataclass(frozen=True, eq=False)
class Curve(Distribution):
    scores: np.ndarray  # Φ⁻¹ of the probabilities, symmetric about zero
    quantiles: np.ndarray  # rising
    worth: float  # the number of replications that would be as precise

    @cached_property
    def _fine(self) -> tuple[np.ndarray, np.ndarray]:
        """One fine table serves both ways, so each function is the other's exact inverse."""
        from scipy.interpolate import PchipInterpolator

        scores = np.linspace(
            self.scores[0], self.scores[-1], _REFINEMENT * (len(self.scores) - 1) + 1
        )
        return scores, PchipInterpolator(self.scores, self.quantiles)(scores)

    @property
    def resolution(self) -> float:
        return float(ndtr(self.scores[0]))

    def precision(self) -> float:
        return self.worth

    def _error(self, p: np.ndarray) -> np.ndarray:
        return np.sqrt(p * (1 - p) / self.worth)

    def quantile(self, probability: Any) -> Estimate:
        p = np.asarray(probability, dtype=float)
        scores, quantiles = self._fine
        value = np.interp(ndtri(p), scores, quantiles)
        slope = np.interp(ndtri(p), self.scores, np.gradient(self.quantiles, ndtr(self.scores)))
        resolved = np.minimum(p, 1 - p) >= self.resolution * (1 - 1e-9)
        return np.where(resolved, value, np.nan), np.where(resolved, slope * self._error(p), np.nan)

    def probability(self, x: Any, tail: Tail) -> Estimate:
        scores, quantiles = self._fine
        z = np.interp(x, quantiles, scores)
        p = np.asarray(ndtr(z if tail == "left" else -z))
        return p, self._error(p)
