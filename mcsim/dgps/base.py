"""What a DGP is, and the samples that it draws."""

from collections.abc import Callable, Hashable
from typing import Any, ClassVar, NamedTuple, SupportsInt

import numpy as np

from mcsim.core.components import Component
from mcsim.core.errors import ConfigError
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.frequencies import Frequencies

# Independent generators, by number. Each random part of a DGP draws from its own, block after
# block, so that a replication does not depend on how many follow it.
Streams = Callable[[int], np.random.Generator]
# The streams of a test, beyond those of any DGP.
TEST_STREAM = 100
RESAMPLING_STREAM = 101
RESAMPLED_TEST_STREAM = 102  # for a test that draws random numbers, on bootstrap samples

# A chunk of replications has about this many values. At 4 MB it stays in cache from the DGP to the
# test, and yet takes long enough to hide Python's overhead. Seeds depend on these three.
_CHUNK_VALUES = 2**19
_USUAL_SHORTEST_CHUNK = 4 * LANES
_LONGEST_CHUNK = 4096
# What a vectorized function gets at once. Its random numbers depend on this, so it cannot change.
BATCH_REPS = 512


class Shape(NamedTuple):
    units: int | None = None  # None for one series
    regressors: int = 0

    def __str__(self) -> str:
        series = "one series" if self.units is None else f"a panel of {self.units} series"
        return series + (f" with {self.regressors} regressors" if self.regressors else "")


class Sample(NamedTuple):
    """What a test is applied to: observed data, or one replication."""

    values: np.ndarray  # (time,) or (time, unit)
    exog: np.ndarray | None = None  # (time, regressor)
    first_season: int = 1
    rng: np.random.Generator | None = None  # for a test that draws random numbers

    def shape(self) -> Shape:
        units = self.values.shape[1] if self.values.ndim == 2 else None
        return Shape(units, 0 if self.exog is None else self.exog.shape[1])


class Draws(NamedTuple):
    """Many samples, a replication in each lane."""

    y: np.ndarray  # (block, time, lane), or (block, unit, time, lane) for a panel
    factors: np.ndarray | None = None  # a panel's true components, where they are known
    errors: np.ndarray | None = None
    failure: str = ""  # why a replication could not be drawn, if one could not
    exog: np.ndarray | None = None  # (block, regressor, time, lane)
    streams: Streams | None = None
    raised: dict[int, Exception] | None = None  # if it is given, a test's errors by replication
    first: int = 0  # for a ``part``, the number of its first replication in the whole

    @property
    def reps(self) -> int:
        return len(self.y) * LANES

    def generator(self, stream: int = TEST_STREAM) -> np.random.Generator:
        """A new generator, which no other test has advanced."""
        assert self.streams is not None
        return self.streams(stream)

    def sample(self, replication: SupportsInt, rng: np.random.Generator | None = None) -> Sample:
        """A private copy, so that a function which changes its input harms no other test."""
        block, lane = divmod(int(replication), LANES)
        exog = None if self.exog is None else self.exog[block, ..., lane].T.copy()
        return Sample(self.y[block, ..., lane].T.copy(), exog, rng=rng)

    def part(self, start: int, stop: int) -> "Draws":
        """The replications from ``start`` to ``stop``, which are multiples of a block."""
        blocks = slice(start // LANES, stop // LANES)
        exog = None if self.exog is None else self.exog[blocks]
        part = Draws(self.y[blocks], exog=exog, streams=self.streams)
        return part._replace(raised=self.raised, first=self.first + start)

    def record(self, replication: SupportsInt, error: Exception | None) -> None:
        """Keep what a test raised on a replication, if ``raised`` is there to collect it."""
        if error is not None and self.raised is not None:
            self.raised[self.first + int(replication)] = error


class Dgp(Component):
    """A new DGP sets ``name``, and defines ``draw``; for several series, also ``shape``."""

    name: ClassVar[str]
    at_null: ClassVar[dict[str, float]] = {}  # the options that take its departure from a null away
    lanes_given_shocks: ClassVar[int] = LANES  # of a block in ``draw_given_shocks``

    def draw(self, streams: Streams, blocks: int) -> Draws:
        """So many blocks of LANES replications, from ``streams(0)``, ``streams(1)``, ..."""
        raise NotImplementedError

    def draw_given_shocks(self, streams: Streams, reps: int) -> np.ndarray:
        """One series as (replication, time), from generators that hand out chosen normals."""
        return self.draw(streams, reps // LANES).y.transpose(0, 2, 1).reshape(reps, -1)

    def error_of(self, streams: Streams, replication: int) -> Exception | None:
        """What drawing this replication of a chunk raises, if anything."""
        return None

    def shape(self) -> Shape:
        return Shape()

    def with_units(self, units: int) -> "Dgp":
        """The same process for this many series."""
        raise ConfigError(f"The DGP {self.label} gives {self.shape()}, but {units} are needed.")

    def observing(self, other: "Dgp") -> "Dgp":
        """Another process, with any holes that this one's samples have."""
        return other

    def is_variant_of(self, null: "Dgp", errors_may_differ: bool) -> bool:
        """Whether a test with that null has its null hypothesis true under this process."""
        return self == null

    def lacks_unit_roots(self) -> bool:
        """Whether its autoregression is known to be stationary."""
        return False

    def differences(self) -> list[Frequencies]:
        """The filters, by their roots, that turn each of its series into a stationary ARMA process.

        A later one has repeated roots. There are none if it is more than that, as with a trend or
        cointegration, or if that is not known.
        """
        return []

    def shocks_in_words(self) -> str:
        """Their distribution, such as "Gaussian", if it has a choice of them."""
        return ""

    def values_per_replication(self) -> int:
        """How many numbers it draws; this sets the size of a chunk."""
        return self.nobs

    def reps_in_a_call(self) -> int:
        """How many replications it draws together, however few are asked for."""
        return 1

    def chunk_reps(self) -> int:
        """The replications in a chunk, which is what one set of streams draws."""
        fitting = max(_CHUNK_VALUES // self.values_per_replication(), 1)
        if fitting < LANES // 2:  # the samples are so large that one block must do
            return LANES
        power_of_two = 1 << (fitting.bit_length() - 1)
        return min(max(power_of_two, _USUAL_SHORTEST_CHUNK), _LONGEST_CHUNK)


def repeated(values: np.ndarray, blocks: int) -> np.ndarray:
    """An array (time, ...) in every lane of these blocks, as a view that cannot be changed."""
    return np.broadcast_to(values.T[..., None], (blocks, *values.T.shape, LANES))


class CommonGenerator(np.random.Generator):
    """A stream of cells with common draws. What one has drawn from it, the others copy."""

    drawn: dict[Hashable, tuple[np.ndarray, Any]]  # the values, and the state that they leave


def drawn_once(
    rng: np.random.Generator, law: Hashable, draw: Callable[[], np.ndarray]
) -> np.ndarray:
    """What ``draw`` takes from ``rng``; ``law`` names its distribution and its shape."""
    if not isinstance(rng, CommonGenerator):
        return draw()
    key = (law, rng.bit_generator.state["state"]["state"].tobytes())
    if key not in rng.drawn:
        rng.drawn[key] = draw(), rng.bit_generator.state
    values, rng.bit_generator.state = rng.drawn[key]
    copy = buffers.empty(*values.shape)
    copy[...] = values
    return copy


def normal(
    rng: np.random.Generator, *shape: int, lag: int = 1, coefficient: float = 0.0
) -> np.ndarray:
    """Standard normal e (..., time, lane), or x(t) = coefficient·x(t − lag) + e(t) from zeros."""
    from mcsim.kernels.normals import fill
    from mcsim.kernels.processes import autoregress

    length = shape[-1]

    def filled(coefficient: float) -> np.ndarray:
        values = buffers.empty(*shape, LANES)
        steps = lag if coefficient else length  # a lag of the whole length means no recursion
        fill(rng, values.reshape(-1, length * LANES), steps * LANES, coefficient)
        return values

    if isinstance(rng, CommonGenerator):
        values = drawn_once(rng, shape, lambda: filled(0.0))
    elif isinstance(rng.bit_generator, np.random.SFC64):
        return filled(coefficient)  # it is quicker to filter while drawing
    else:  # as in a bootstrap on observed data
        values = rng.standard_normal(out=buffers.empty(*shape, LANES))
    if coefficient:
        series = values.reshape(-1, length, LANES)
        autoregress(series, np.array([0, lag]), np.array([1.0, -coefficient]))
    return values
