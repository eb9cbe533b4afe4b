"""The option ``initial``: the values of an autoregression before the sample.

A recursion is linear, so its start adds a path to what it gives from zeros.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, NamedTuple

import numpy as np
from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError
from mcsim.dgps.base import normal
from mcsim.seasonal import frequencies as freq

START_STREAM = 3  # of a stationary start, beyond those of any process's shocks
INSIDE = 1 - 1e-6  # the largest inverse root that is no unit root
_MOST_WEIGHTS = 25_000_000  # of a stationary start on the observations, which take 200 MB


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def _checked(initial: Any) -> Any:
    sizes = initial.values() if isinstance(initial, Mapping) else [initial]
    are_numbers = all(_is_number(size) for size in sizes)
    if not (are_numbers or initial in (None, "stationary")):
        raise ValueError("give a number, stationary, or numbers by frequency such as {pi: 3}")
    return freq.with_canonical_keys(initial) or None  # a zero start has one spec


Initial = Annotated[
    float | Literal["stationary"] | dict[str, float] | None, BeforeValidator(_checked)
]


class Recursion(NamedTuple):
    """Σ ar[s][j]·x(t − j) = Σ ma[j]·e(t − j), where t is in season s and e has the sd scales[s].

    ``ar`` and ``scales`` have an item for each season from the first, or one for all of them.
    """

    ar: tuple[tuple[float, ...], ...]
    ma: tuple[float, ...] = (1.0,)
    scales: tuple[float, ...] = (1.0,)

    def feeding(self, coefficients: Sequence[Sequence[float]]) -> "Recursion":
        """That of y(t) = coefficients[s][0]·y(t − 1) + ... + x(t), with a row for each season."""
        outer = np.array([[1.0, *np.negative(row)] for row in coefficients])
        ar = np.zeros((len(outer), len(self.ar[0]) + outer.shape[1] - 1))
        for season, row in enumerate(ar):
            for lag, weight in enumerate(self.ar[season % len(self.ar)]):
                row[lag : lag + outer.shape[1]] += weight * outer[(season - lag) % len(outer)]
        return self._replace(ar=tuple(map(tuple, ar)))

    @property
    def order(self) -> int:
        return len(self.ar[0]) - 1

    @property
    def size(self) -> int:
        """That of its state: the latest ``order`` values of x, and then the latest shocks."""
        return self.order + len(self.ma) - 1

    def step(self, state: np.ndarray, time: int) -> tuple[np.ndarray, np.ndarray]:
        """x and the next state, without a new shock, for each column. Time 0 is in season 1."""
        x = np.concatenate([np.negative(self.ar[time % len(self.ar)][1:]), self.ma[1:]]) @ state
        state = np.roll(state, 1, axis=0)
        state[self.order : self.order + 1] = 0
        if self.order:
            state[0] = x
        return x, state


def check_start(initial: Initial, recursion: Recursion, length: int, **others: int) -> None:
    """``others`` are the options of the process that also say how it starts."""
    for key, value in others.items():
        if value:
            raise ConfigError(f"dgp.initial and dgp.{key} both set the start. Give one of them.")
    if initial == "stationary" and recursion.size * length > _MOST_WEIGHTS:
        raise ConfigError(
            f"dgp.initial=stationary is limited to {_MOST_WEIGHTS:,} for the length times the "
            f"lags, here {length:,} and {recursion.size:,}. Use dgp.burn_in in its place."
        )


def effect_of_start(
    initial: Initial, recursion: Recursion, length: int, rng: np.random.Generator, blocks: int
) -> np.ndarray:
    """What it adds to series from a zero start: (block, time, lane), or (time, 1) if it is fixed.

    Under a unit root there is no stationary law, and it adds nothing.
    """
    if not recursion.size or _covariance(recursion) is None:
        return np.zeros((length, 1))
    if initial == "stationary":
        return _weights_of_normals(recursion, length) @ normal(rng, blocks, recursion.size)
    sizes = initial if isinstance(initial, dict) else {"0": initial}
    return _fixed_path(recursion, length, tuple(sizes.items()))


@lru_cache(maxsize=8)
def _covariance(recursion: Recursion) -> np.ndarray | None:
    """That of the state before the first observation, if the process is stationary."""
    from scipy.linalg import solve_discrete_lyapunov

    seasons = max(len(recursion.ar), len(recursion.scales))
    is_newest = np.isin(np.arange(recursion.size), [0, recursion.order])  # a shock enters there
    transition, added = np.eye(recursion.size), np.zeros((recursion.size, recursion.size))
    for time in range(seasons):  # what one cycle does to the state, and what its shocks add
        _, transition = recursion.step(transition, time)
        _, added = recursion.step(recursion.step(added, time)[1].T, time)
        added += (
            np.outer(is_newest, is_newest) * recursion.scales[time % len(recursion.scales)] ** 2
        )
    if not np.isfinite(transition).all():
        return None
    if np.abs(np.linalg.eigvals(transition)).max() >= INSIDE**seasons:
        return None
    return solve_discrete_lyapunov(transition, added)


@lru_cache(maxsize=8)
def _weights_of_normals(recursion: Recursion, length: int) -> np.ndarray:
    # The symmetric root exists for a singular covariance too, and moves smoothly along a sweep.
    variances, axes = np.linalg.eigh(np.asarray(_covariance(recursion)))
    return _paths(recursion, axes * np.sqrt(np.maximum(variances, 0)) @ axes.T, length)


@lru_cache(maxsize=8)
def _fixed_path(
    recursion: Recursion, length: int, sizes: tuple[tuple[str, float], ...]
) -> np.ndarray:
    """x(t) is its deviation times Σ size·cos(wt) for t = 0, −1, ...; earlier shocks are zero."""
    back = np.arange(recursion.order)
    shape = sum(size * np.cos(np.pi * float(freq.parse(name)) * back) for name, size in sizes)
    state = np.zeros((recursion.size, 1))
    state[back, 0] = shape * np.sqrt(np.abs(np.asarray(_covariance(recursion))[back, back]))
    return _paths(recursion, state, length)


def _paths(recursion: Recursion, states: np.ndarray, length: int) -> np.ndarray:
    """(time, state): how x goes on from each of these states, with no more shocks."""
    paths = np.empty((length, states.shape[1]))
    for time in range(length):
        paths[time], states = recursion.step(states, time)
    return paths
