"""Regressors that act on the level of a series."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mcsim.estimation.least_squares import ROUNDING


class Regressor(NamedTuple):
    name: str
    data: bytes  # unlike an array, they can be part of a cache's key

    @property
    def values(self) -> np.ndarray:
        return np.frombuffer(self.data)

    def after(self, change: Callable[[np.ndarray], np.ndarray]) -> "Regressor":
        return self._replace(data=change(self.values).tobytes())

    def differences(self, period: int) -> tuple[np.ndarray, float]:
        """Its seasonal differences, scaled as a step's are; and what they were divided by."""
        differences = self.values[period:] - self.values[:-period]
        size = float(np.abs(differences).max())
        if size <= ROUNDING * np.abs(self.values).max():  # it is a fixed pattern
            return np.zeros(len(differences)), 1.0
        return differences / size, size


class Regressors(NamedTuple):
    given: tuple[Regressor, ...] = ()  # every model has them
    suspected: tuple[Regressor, ...] = ()  # the search adds those that matter

    def path(self, effects: Mapping[str, float]) -> np.ndarray | float:
        """What these coefficients add to each observation, less its mean."""
        known = [x for x in (*self.given, *self.suspected) if x.name in effects]
        return sum((effects[x.name] * (x.values - x.values.mean()) for x in known), 0.0)


NO_REGRESSORS = Regressors()


def of_columns(exog: np.ndarray | None, names: Sequence[str] = ()) -> tuple[Regressor, ...]:
    """Without ``names`` they are numbered."""
    columns = [] if exog is None else list(exog.T)
    names = names or [f"x{number}" for number in range(1, len(columns) + 1)]
    return tuple(Regressor(name, x.tobytes()) for name, x in zip(names, columns, strict=True))


def rough_effects(given: tuple[Regressor, ...], y: np.ndarray, period: int) -> dict[str, float]:
    """Their coefficients by least squares after both differences, which needs no model."""
    exog = np.column_stack([x.values for x in given])
    columns = np.column_stack([y, exog])
    differences = np.diff(columns[period:] - columns[:-period], axis=0)
    lengths = np.linalg.norm(differences[:, 1:], axis=0)
    # The differences leave nothing of a trend or a seasonal dummy, which thus gets no effect.
    lengths[lengths <= ROUNDING * np.linalg.norm(exog, axis=0)] = np.inf
    effects = np.linalg.lstsq(differences[:, 1:] / lengths, differences[:, 0])[0] / lengths
    return {x.name: effect for x, effect in zip(given, effects.tolist(), strict=True)}
