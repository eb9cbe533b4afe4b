"""A user's own DGP: ``function(rng, nobs, **options)``, or ``(rng, nobs, reps)`` if vectorized.

It returns one series, several as columns, or a dict with those as ``y`` and regressors as ``exog``.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import repeat
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import PrivateAttr

from mcsim.batch.layout import to_lanes
from mcsim.core.errors import ConfigError
from mcsim.core.functions import Failures, watched
from mcsim.core.plugins import Plugin
from mcsim.dgps.base import BATCH_REPS, CommonGenerator, Dgp, Draws, Shape, Streams
from mcsim.seasonal.blocks import LANES

_TRIES = 16  # calls that may fail before a function is taken to be broken


class _Drawn(NamedTuple):
    """What the function returned, with a first axis of replications."""

    y: np.ndarray
    exog: np.ndarray  # with no columns if there are no regressors


class UserDgp(Dgp, Plugin):
    name: ClassVar[str] = "user"
    lanes_given_shocks: ClassVar[int] = 1  # how it would share shocks out among more is not known

    _shape: Shape = PrivateAttr()

    @classmethod
    def positional(cls, vectorized: bool) -> Sequence[str]:
        return ("rng", "nobs", "reps") if vectorized else ("rng", "nobs")

    def shape(self) -> Shape:
        if not hasattr(self, "_shape"):
            with watched(self.functions()):  # it may read a file at its first call alone
                self._shape = self._learn_shape()
        return self._shape

    def with_units(self, units: int) -> Dgp:
        if not self.function.names("units"):
            raise ConfigError(
                f"Your DGP {self.label} gives {self.shape()}, but {units} are needed. If it had an "
                "argument 'units', mcsim would set that."
            )
        return self.replace(arguments={**self.arguments, "units": units})

    def values_per_replication(self) -> int:
        units, regressors = self.shape()
        return self.nobs * ((units or 1) + regressors)

    def draw(self, streams: Streams, blocks: int) -> Draws:
        units, regressors = self.shape()
        reps, per_call = blocks * LANES, self.reps_in_a_call()
        room = math.ceil(reps / per_call) * per_call  # the last call is a whole one too
        y = np.full((room, self.nobs) if units is None else (room, self.nobs, units), np.nan)
        drawn = _Drawn(y, np.full((room, self.nobs, regressors), np.nan))
        failure = ""
        if not self._fill_compiled(streams(0), y):
            failure = self._fill(streams(0), drawn, per_call)
        exog = to_lanes(drawn.exog[:reps]) if regressors else None
        return Draws(to_lanes(y[:reps]), failure=failure, exog=exog)

    def draw_given_shocks(self, streams: Streams, reps: int) -> np.ndarray:
        call: Any = self.function.call
        if self.function.is_jitted:  # compiled code would go round the generator's methods
            call = call.py_func
        return self._call(streams(0), reps, self.keywords(), call).y

    def error_of(self, streams: Streams, replication: int) -> Exception | None:
        per_call, keywords = self.reps_in_a_call(), self.keywords()
        for rng in _for_each_call(streams(0), replication // per_call + 1):
            failures = Failures()
            with failures:
                self._call(rng, per_call, keywords)
        return failures.last

    def reps_in_a_call(self) -> int:
        return min(BATCH_REPS, self.chunk_reps()) if self.vectorized else 1

    def _fill_compiled(self, rng: np.random.Generator, y: np.ndarray) -> bool:
        """False if the function is not jitted, or needs Python to take its result or its error."""
        if self.vectorized or not self.function.is_jitted or self.shape().regressors:
            return False
        if isinstance(rng, CommonGenerator):
            return False
        from mcsim.kernels import loops

        arguments = loops.in_order(self.function, (rng, self.nobs), self.keywords())
        with suppress(Exception):
            loops.draw(self.function.call, rng, self.nobs, arguments, y)
            return True
        y[...] = np.nan
        return False

    def _fill(self, stream: np.random.Generator, drawn: _Drawn, per_call: int) -> str:
        """Call the function for ``per_call`` replications at a time; return its last failure."""
        failures, keywords, shape = Failures(), self.keywords(), self.shape()
        starts = range(0, len(drawn.y), per_call)
        for start, rng in zip(starts, _for_each_call(stream, len(starts)), strict=True):
            with failures:
                found = self._call(rng, per_call, keywords)
                if _shape_of(found) != shape:
                    raise ConfigError(
                        f"Your DGP returned {shape} at first, and then {_shape_of(found)}."
                    )
                rows = slice(start, start + per_call)
                drawn.y[rows] = found.y
                drawn.exog[rows] = found.exog
        return str(failures)

    def _learn_shape(self) -> Shape:
        rng, failures = np.random.default_rng(0), Failures()
        reps = 3 if self.nobs == 2 else 2  # not a square, so that swapped axes show
        for _ in range(_TRIES):
            with failures:
                return _shape_of(self._call(rng, reps, self.keywords()))
        raise ConfigError(
            f"Your DGP failed on each of its first replications: {failures}"
        ) from failures.last

    def _call(
        self, rng: np.random.Generator, reps: int, keywords: Mapping[str, Any], call: Any = None
    ) -> _Drawn:
        sizes = (self.nobs, reps) if self.vectorized else (self.nobs,)
        result = (call or self.function.call)(rng, *sizes, **keywords)
        parts = dict(result) if isinstance(result, Mapping) else {"y": result}
        if "y" not in parts or parts.keys() - {"y", "exog"}:
            raise ConfigError(f"Your DGP returned the keys {list(parts)}. Return 'y' and 'exog'.")
        y = self._checked(parts["y"], "shape", reps)
        if parts.get("exog") is None:
            return _Drawn(y, np.empty((len(y), self.nobs, 0)))
        exog = self._checked(parts["exog"], "exog of shape", reps)
        return _Drawn(y, exog.reshape(len(y), self.nobs, -1))

    def _checked(self, values: Any, what: str, reps: int) -> np.ndarray:
        array = np.asarray(values, dtype=float)
        leading = (reps, self.nobs) if self.vectorized else (self.nobs,)
        starts_right = array.shape[: len(leading)] == leading
        if not starts_right or array.ndim > len(leading) + 1 or not array.size:
            axes = "reps, nobs" if self.vectorized else "nobs"
            raise ConfigError(
                f"Your DGP returned {what} {array.shape}. It should be ({axes}) for one series, or "
                f"({axes}, units) for several, which here starts with {leading}."
            )
        return array if self.vectorized else array[None]


def _for_each_call(stream: np.random.Generator, calls: int) -> Iterator[np.random.Generator]:
    """With common draws each call starts from a state of its own.

    Cells then stay in step, even if an option makes the function draw more numbers.
    """
    if not isinstance(stream, CommonGenerator):
        yield from repeat(stream, calls)
        return
    rng = np.random.Generator(np.random.SFC64(0))
    state: Any = rng.bit_generator.state
    for words in stream.bit_generator.random_raw((calls, len(state["state"]["state"]))):
        state["state"]["state"] = words
        rng.bit_generator.state = state
        yield rng


def _shape_of(drawn: _Drawn) -> Shape:
    return Shape(drawn.y.shape[2] if drawn.y.ndim == 3 else None, drawn.exog.shape[2])
