"""The few numbers of a distribution that a saved result still needs."""

from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from mcsim.distributions.base import Distribution, Estimate, Tail, sides


@dataclass(frozen=True, eq=False)
class Excerpt(Distribution):
    """Critical values at some levels, in place of a histogram or a curve of many kilobytes."""

    points: dict[tuple[float, Tail], tuple[float, float]]  # by tail probability and side: value, se
    smallest: float  # the resolution of the whole distribution
    worth: float  # and its precision

    @property
    def resolution(self) -> float:
        return self.smallest

    def precision(self) -> float:
        return self.worth

    def critical_value(self, level: Any, tail: Tail) -> Estimate:
        found = np.array([self.points[share, tail] for share in np.ravel(level)])
        values, errors = found.T
        return values.reshape(np.shape(level)), errors.reshape(np.shape(level))

    def quantile(self, probability: Any) -> Estimate:
        raise NotImplementedError("A copy of a result keeps only its critical values.")

    def probability(self, x: Any, tail: Tail) -> Estimate:
        raise NotImplementedError("A copy of a result keeps only its critical values.")


# Results that share a distribution, as a panel's units do, share its excerpt in a pickle too.
_made: WeakKeyDictionary[Distribution, dict[tuple[Any, ...], Excerpt]] = WeakKeyDictionary()


def excerpt(distribution: Distribution, levels: np.ndarray, tail: Tail) -> Excerpt:
    """What gives the same ``critical_values(levels, tail)``, bit for bit."""
    known = _made.setdefault(distribution, {})
    key = (tail, *levels)
    if key not in known:
        shares = (levels / len(sides(tail))).tolist()
        points = {}
        for side, (values, errors) in distribution.critical_values(levels, tail).items():
            for share, value, se in zip(shares, values, errors, strict=True):
                points[share, side] = (float(value), float(se))
        known[key] = Excerpt(points, distribution.resolution, distribution.precision())
    return known[key]
