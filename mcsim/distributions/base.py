"""What every distribution offers, and the critical values and p-values that follow from it."""

from abc import ABC, abstractmethod
from typing import Any, Literal

import numpy as np

# The side on which a statistic rejects. A "decision" is 1 for a rejection and 0 otherwise.
Tail = Literal["left", "right", "decision", "none"]
TESTED: tuple[Tail, ...] = ("left", "right")

# Values, and their Monte Carlo standard errors.
Estimate = tuple[np.ndarray, np.ndarray]


class Distribution(ABC):
    @property
    @abstractmethod
    def resolution(self) -> float:
        """The smallest tail probability that it can tell from zero."""

    @abstractmethod
    def quantile(self, probability: Any) -> Estimate:
        """NaN beyond the resolution."""

    @abstractmethod
    def probability(self, x: Any, tail: Tail) -> Estimate:
        """The probability of ``x`` or beyond, on the side of ``tail``."""

    def precision(self) -> float:
        """The number of replications that would be as precise."""
        return np.inf

    def critical_value(self, level: Any, tail: Tail) -> Estimate:
        return self.quantile(level if tail == "left" else 1 - np.asarray(level))

    def pvalue(self, x: Any, tail: Tail) -> Estimate:
        """Never 0: a value equal to the resolution is an upper bound."""
        value, se = self.probability(x, tail)
        return np.maximum(value, self.resolution), se

    def is_bound(self, pvalue: Any) -> np.ndarray:
        return np.asarray(pvalue) <= self.resolution * (1 + 1e-9)


def normal_density(z: Any) -> np.ndarray:
    return np.exp(-0.5 * np.square(z)) / np.sqrt(2 * np.pi)
