"""The size and power of a test with bootstrap critical values: ``test.bootstrap``."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.core.functions import UserFunction
from mcsim.dgps.base import (
    BATCH_REPS,
    RESAMPLED_TEST_STREAM,
    RESAMPLING_STREAM,
    Draws,
    Sample,
    Shape,
)
from mcsim.dgps.resampled import Resampler
from mcsim.distributions.base import Tail
from mcsim.seasonal.blocks import LANES, block_count
from mcsim.statistics.base import BaseTest, Null, Nulls, Resampling
from mcsim.statistics.support.wrapper import Wrapper

_FIT_EFFORT = 500_000  # of fitting one sample in NumPy, in the units of ``BaseTest.effort``
# What a bootstrap records is named as its statistic is, after one of these.
WARP_PREFIX = "bootstrap_"
FULL_PREFIX = "beyond_"
WARP_KEY, FULL_KEY = "twins", "counts"  # under which a results file has those prefixes


class Bootstrapped(Wrapper):
    """Beside each statistic it records what the bootstrap of that replication gave.

    At warp speed (Giacomini, Politis and White, 2013) that is one bootstrap statistic, and the
    critical value is their quantile over the cell. In full it is how many of ``draws`` bootstrap
    statistics were as extreme, which gives each replication its own p-value.
    """

    scheme: Resampling
    draws: Literal["warp"] | int

    @model_validator(mode="after")
    def _check_test(self) -> Self:
        if not self.test.has_tail("left", "right", "both"):
            raise ConfigError(f"test={self.label} has no statistic with a tail to bootstrap.")
        return self

    def spec(self) -> dict[str, Any]:
        scheme = self.scheme if isinstance(self.scheme, str) else self.scheme.spec()
        return {**self.test.spec(), "bootstrap": scheme, "bootstrap_reps": self.draws}

    def code(self) -> str:
        return self.test.code() + (self.scheme.code() if isinstance(self.scheme, Resampler) else "")

    def functions(self) -> list[UserFunction]:
        own = self.scheme.functions() if isinstance(self.scheme, Resampler) else []
        return [*self.test.functions(), *own]

    def draws_random_numbers(self) -> bool:
        return True

    def accepts(self, shape: Shape) -> bool:
        return self.test.accepts(shape)

    def for_shape(self, shape: Shape) -> BaseTest:
        sized = self.test.for_shape(shape)
        return self if sized is self.test else self.model_copy(update={"test": sized})

    def tails(self) -> dict[str, Tail]:
        prefix = WARP_PREFIX if self.draws == "warp" else FULL_PREFIX
        return {**self.test.tails(), **{prefix + name: "none" for name in self.test.tested()}}

    def null(self) -> Null | None:
        null = self.test.null()
        if null is None:
            return None
        return Null(null.dgp, self.replace(nobs=null.test.nobs, test=null.test))

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        return self.test.prerequisites()

    def own_critical_values(self) -> dict[str, Any]:
        if self.draws == "warp":
            return {"method": "warp-speed bootstrap", WARP_KEY: WARP_PREFIX}
        return {"method": "bootstrap", FULL_KEY: FULL_PREFIX, "draws": self.draws}

    def batch_reps(self) -> int:
        is_vectorized = isinstance(self.scheme, Resampler) and self.scheme.vectorized
        return BATCH_REPS if is_vectorized and self.draws == "warp" else self.test.batch_reps()

    def effort(self) -> float:
        return _FIT_EFFORT + (self.test.effort() + self.nobs) * self._count()

    def prepared(self, draws: Draws) -> BaseTest:
        if isinstance(self.scheme, Resampler):
            first = self.scheme.resample(draws.part(0, LANES), draws.generator(RESAMPLING_STREAM))
            if first.failure and np.isnan(first.y).all():
                raise ConfigError(
                    f"Your bootstrap failed on each of its first replications: {first.failure}"
                )
        return self.model_copy(update={"test": self.test.prepared(draws)})

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        values = self.test.evaluate(draws, nulls)
        names = list(self.test.tails())
        rows = [names.index(name) for name in self.test.tested()]
        rng = draws.generator(RESAMPLING_STREAM)
        if self.draws == "warp" and self.functions():  # all at once, so that no call is wasted
            resampled = self._one_of_each(draws, rng)
            again = resampled._replace(streams=lambda _: draws.generator(RESAMPLED_TEST_STREAM))
            return np.vstack([values, self.test.evaluate(again, nulls)[rows]])
        found = np.full((len(rows), draws.reps), np.nan)
        for replication in np.flatnonzero(~np.isnan(values[rows]).all(axis=0)):
            with suppress(DegenerateSeriesError):  # it stays NaN, and is counted as failed
                simulated = self._simulated(draws.sample(replication), rng, nulls)
                found[:, replication] = self._recorded(values[rows, replication], simulated)
        return np.vstack([values, found])

    def _count(self) -> int:
        """The bootstrap samples of each replication."""
        return 1 if self.draws == "warp" else self.draws

    def _one_of_each(self, draws: Draws, rng: np.random.Generator) -> Draws:
        """A bootstrap sample of each replication, in its place; NaN where there is none."""
        if isinstance(self.scheme, Resampler):
            return self.scheme.resample(draws, rng)
        y = np.full(draws.y.shape, np.nan)
        for replication in range(draws.reps):
            sample, (block, lane) = draws.sample(replication), divmod(replication, LANES)
            if np.isfinite(sample.values).all():
                with suppress(DegenerateSeriesError):
                    (null,) = self.test.resampled(sample, self.scheme)
                    y[block, ..., lane] = null.dgp.draw(lambda _: rng, 1).y[0, ..., 0]
        return Draws(y, exog=draws.exog)

    def _simulated(
        self, sample: Sample, rng: np.random.Generator, nulls: Nulls
    ) -> dict[str, np.ndarray]:
        """The bootstrap statistics of one sample."""
        simulated: dict[str, np.ndarray] = {}
        for dgp, test in self.test.resampled(sample, self.scheme):
            draws = dgp.draw(lambda _: rng, block_count(self._count()))
            values = test.evaluate(draws._replace(streams=lambda _: rng), nulls)
            simulated.update(zip(test.tails(), values[:, : self._count()], strict=True))
        return simulated

    def _recorded(self, observed: np.ndarray, simulated: Mapping[str, np.ndarray]) -> list[float]:
        names, tails = self.test.tested(), self.test.tails()
        if self.draws == "warp":
            return [simulated[name][0] for name in names]
        return [
            _beyond(value, simulated[name], tails[name])
            for name, value in zip(names, observed, strict=True)
        ]


def _beyond(value: float, simulated: np.ndarray, tail: Tail) -> float:
    """The count k for which the p-value is (k + 1)/(B + 1), allowing for draws that failed."""
    valid = np.count_nonzero(~np.isnan(simulated))
    if np.isnan(value) or not valid:
        return np.nan
    left = np.sum(simulated <= value) + 1
    right = np.sum(simulated >= value) + 1
    if tail == "left":
        rank = left
    elif tail == "right":
        rank = right
    else:  # twice the smaller p-value, but at most 1
        rank = min(2 * min(left, right), valid + 1)
    return float(np.ceil(rank * (len(simulated) + 1) / (valid + 1)) - 1)
