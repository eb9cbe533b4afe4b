"""A Gaussian DGP as a mean plus a linear map of its shocks, read from its own drawing code.

The DGP draws from generators that hand out chosen numbers: zeros give the mean, and one impulse
gives a column of the map. So no option can be overlooked, and a user's function needs no change.
"""

from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.dgps.base import Dgp, Shape

_GAUSSIAN_METHODS = ("standard_normal", "normal", "multivariate_normal", "bit_generator")
_OTHER_METHODS = frozenset(
    name for name in dir(np.random.Generator) if name[0] != "_" and name not in _GAUSSIAN_METHODS
)
_IMPULSE = 2.0**40  # so large that subtracting the mean costs a response no digits
_IMPULSES_AT_ONCE = 256
_UNUSED = np.random.PCG64(0).state
# The sizes of the random shocks that test the map. The large ones set off rare events.
_TRIAL_SIZES = np.repeat([1e-3, 1.0, 1.0, 1.0, 1.0, 3.0, 10.0, 1e3], 2)
_ROUNDING_OF_SHOCKS, _ROUNDING_OF_MEAN = 1e-8, 1e-13

# From a stream's number, and the first and the number of its shocks: (replication, shock).
_Source = Callable[[int, int, int], np.ndarray]


class LinearForm(NamedTuple):
    """y = mean + loadings @ e, for independent standard normal e."""

    mean: np.ndarray  # (time,)
    loadings: np.ndarray  # (time, shock)


class _NotLinear(Exception):
    """Its text completes a sentence about the DGP."""


class _Given(np.random.Generator):
    """A generator whose normals are given, for blocks (block, ..., lane) of replications."""

    def __init__(self, source: _Source, stream: int, lanes: int) -> None:
        super().__init__(np.random.PCG64(0))
        self._source, self._stream, self._lanes = source, stream, lanes
        self._blocks = len(source(stream, 0, 0)) // lanes
        self._used = 0

    def __getattribute__(self, name: str) -> Any:
        if name in _OTHER_METHODS:
            raise _NotLinear(f"it draws from rng.{name}, and so is not Gaussian")
        return super().__getattribute__(name)

    def standard_normal(self, size: Any = None, dtype: Any = float, out: Any = None) -> Any:
        values = np.empty(() if size is None else size, dtype) if out is None else out
        count = values.size // (self._blocks * self._lanes)
        shocks = self._source(self._stream, self._used, count)
        self._used += count
        in_lanes = shocks.reshape(self._blocks, self._lanes, count).transpose(0, 2, 1)
        values[...] = in_lanes.reshape(values.shape)
        return float(values) if size is None and out is None else values

    def normal(self, loc: Any = 0.0, scale: Any = 1.0, size: Any = None) -> Any:
        shape = np.broadcast(loc, scale).shape if size is None else size
        return loc + scale * self.standard_normal(None if size is None and not shape else shape)


def linear_form(dgp: Dgp) -> LinearForm:
    """Refuses, with the reason, a DGP that is not one linear Gaussian series."""
    try:
        if dgp.shape() != Shape():
            raise _NotLinear(f"it gives {dgp.shape()}")
        with np.errstate(all="ignore"):
            return _read(dgp)
    except _NotLinear as reason:
        raise ConfigError(
            f"The envelope needs one series that is linear in Gaussian shocks. The DGP {dgp.label} "
            f"is refused: {reason}."
        ) from None


def _read(dgp: Dgp) -> LinearForm:
    places, total = _places(dgp)

    def series(shocks: np.ndarray) -> np.ndarray:
        """From (replication, shock) to (replication, time)."""
        together = dgp.lanes_given_shocks
        padded = np.pad(shocks, ((0, -len(shocks) % together), (0, 0)))
        calls = [padded] if together > 1 else padded[:, None]
        return np.vstack([_drawn(dgp, _source(part, places)) for part in calls])[: len(shocks)]

    mean = series(np.zeros((1, total)))[0]
    columns = [
        series(_IMPULSE * np.eye(min(_IMPULSES_AT_ONCE, total - first), total, first)) - mean
        for first in range(0, total, _IMPULSES_AT_ONCE)
    ]
    loadings = np.vstack(columns).T / _IMPULSE
    trial = np.random.default_rng(0).standard_normal((len(_TRIAL_SIZES), total))
    trial *= _TRIAL_SIZES[:, None]
    found = series(trial)
    if not np.isfinite(found[0]).all():
        raise _NotLinear("its values overflow, or are not numbers")
    slack = _ROUNDING_OF_SHOCKS * np.abs(trial) @ np.abs(loadings.T) + _ROUNDING_OF_MEAN * abs(mean)
    is_linear = np.abs(found - mean - trial @ loadings.T) <= slack
    if not (is_linear.all() and np.isfinite(loadings).all()):
        raise _NotLinear("it is not a linear function of the normals that it takes from rng")
    return LinearForm(mean, loadings[:, loadings.any(axis=0)])


def _places(dgp: Dgp) -> tuple[dict[int, range], int]:
    """Where each stream's shocks stand among all those of a replication, and how many there are."""
    counts: Counter[int] = Counter()
    rng = np.random.default_rng(0)

    def counting(stream: int, first: int, count: int) -> np.ndarray:
        counts[stream] = max(counts[stream], first + count)
        if counts.total() > limits.MAX_ENVELOPE_SHOCKS:
            raise _NotLinear(f"it draws over {limits.MAX_ENVELOPE_SHOCKS:,} normals, the limit")
        return rng.standard_normal((dgp.lanes_given_shocks, count))

    _drawn(dgp, counting)
    if not counts.total():
        raise _NotLinear("it takes no normals from rng")
    ends = np.cumsum(list(counts.values())).tolist()
    places = {s: range(end - counts[s], end) for s, end in zip(counts, ends, strict=True)}
    return places, counts.total()


def _source(shocks: np.ndarray, places: dict[int, range]) -> _Source:
    def given(stream: int, first: int, count: int) -> np.ndarray:
        wanted = places.get(stream, range(0))[first : first + count]
        if len(wanted) < count:
            raise _NotLinear("how many normals it draws depends on their values")
        return shocks[:, wanted.start : wanted.stop]

    return given


def _drawn(dgp: Dgp, source: _Source) -> np.ndarray:
    """As (replication, time)."""
    generators = []

    def streams(stream: int) -> np.random.Generator:
        generators.append(_Given(source, stream, dgp.lanes_given_shocks))
        return generators[-1]

    try:
        y = dgp.draw_given_shocks(streams, len(source(0, 0, 0)))
    except (_NotLinear, MemoryError):
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0].rstrip(".")
        raise _NotLinear(
            f"given chosen shocks, it raised {type(error).__name__}: {reason}"
        ) from None
    if any(generator.bit_generator.state != _UNUSED for generator in generators):
        raise _NotLinear("it draws from rng in compiled code, or from its bits")
    return y
