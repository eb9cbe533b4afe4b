"""What every distribution offers, and the critical values and p-values that follow from it."""

from abc import ABC, abstractmethod
from typing import Any, Literal

import numpy as np

# The side on which a statistic rejects; "both" puts half the level on each. A "decision" is 1 for
# a rejection and 0 otherwise.
Tail = Literal["left", "right", "both", "decision", "none"]
TESTED: tuple[Tail, ...] = ("left", "right", "both")

# Values, and their Monte Carlo standard errors.
Estimate = tuple[np.ndarray, np.ndarray]

# A probability within this relative distance of a bound counts as equal to it.
ROUNDING_SLACK = 1e-9


def sides(tail: Tail) -> tuple[Tail, ...]:
    """The one or two sides on which a statistic rejects."""
    return ("left", "right") if tail == "both" else (tail,)


class Distribution(ABC):
    """The distribution of one statistic. Every figure comes with its Monte Carlo error."""

    @property
    @abstractmethod
    def resolution(self) -> float:
        """The smallest tail probability that it can tell from zero."""

    @abstractmethod
    def quantile(self, probability: Any) -> Estimate:
        """The value with this probability below it; NaN in a tail beyond the resolution."""

    @abstractmethod
    def probability(self, x: Any, tail: Tail) -> Estimate:
        """The probability of ``x`` or beyond, on the side of ``tail``."""

    def precision(self) -> float:
        """The number of replications that would be as precise."""
        return np.inf

    def critical_value(self, level: Any, tail: Tail) -> Estimate:
        return self.quantile(level if tail == "left" else 1 - np.asarray(level))

    def critical_values(self, level: Any, tail: Tail) -> dict[Tail, Estimate]:
        """The critical value on each side that rejects; two sides share the level."""
        share = np.asarray(level) / len(sides(tail))
        return {side: self.critical_value(share, side) for side in sides(tail)}

    def pvalue(self, x: Any, tail: Tail) -> Estimate:
        """A p-value, which is never 0. A two-sided one is twice the smaller one-sided one."""
        if tail != "both":
            return self._one_sided(x, tail)
        left, left_se = self._one_sided(x, "left")
        right, right_se = self._one_sided(x, "right")
        se = np.where(left < right, left_se, right_se)
        return np.minimum(2 * np.minimum(left, right), 1.0), 2 * se

    def _one_sided(self, x: Any, tail: Tail) -> Estimate:
        value, se = self.probability(x, tail)
        return np.maximum(value, self.resolution), se

    def is_bound(self, pvalue: Any, tail: Tail = "right") -> np.ndarray:
        """Whether a p-value is the smallest that it can give, and so an upper bound."""
        return np.asarray(pvalue) <= len(sides(tail)) * self.resolution * (1 + ROUNDING_SLACK)


def normal_density(z: Any) -> np.ndarray:
    return np.exp(-0.5 * np.square(z)) / np.sqrt(2 * np.pi)
