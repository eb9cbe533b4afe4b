"""Bootstrap samples by a user's function."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import InstanceOf

from mcsim.batch.layout import replications, to_lanes
from mcsim.core.errors import ConfigError
from mcsim.core.functions import Failures, UserFunction
from mcsim.core.options import digest_of_values
from mcsim.core.plugins import Plugin
from mcsim.dgps.base import BATCH_REPS, Dgp, Draws, Sample, Shape, Streams, repeated


class Resampler(Plugin):
    """A user's ``function(y, rng, **options)``, which returns one bootstrap sample like y."""

    name: ClassVar[str] = "resampler"
    supplied: ClassVar[tuple[str, ...]] = ("exog",)

    @classmethod
    def positional(cls, vectorized: bool) -> Sequence[str]:
        return ("y", "rng")

    def resample(self, draws: Draws, rng: np.random.Generator) -> Draws:
        """One bootstrap sample of each replication; NaN where the function fails."""
        y = replications(draws.y)
        exog = replications(draws.exog) if self.wants("exog") and draws.exog is not None else None
        keywords, failures = self.keywords(), Failures()
        per_call = BATCH_REPS if self.vectorized else 1
        resampled = np.full(y.shape, np.nan)
        for start in range(0, len(y), per_call):
            rows = slice(start, start + per_call) if self.vectorized else start
            regressors = {} if exog is None else {"exog": np.ascontiguousarray(exog[rows])}
            with failures:
                found = self.function.call(y[rows].copy(), rng, **keywords, **regressors)
                if np.shape(found) != y[rows].shape:
                    raise ConfigError(
                        f"Your bootstrap {self.label} returned shape {np.shape(found)} for a y of "
                        f"shape {y[rows].shape}."
                    )
                resampled[rows] = found
        return Draws(to_lanes(resampled), failure=str(failures), exog=draws.exog)


class Resampled(Dgp):
    """Bootstrap samples of one sample."""

    name: ClassVar[str] = "resampled"
    is_listed: ClassVar[bool] = False

    resampler: InstanceOf[Resampler]
    sample: InstanceOf[Sample]

    def spec(self) -> dict[str, Any]:
        # The seed ignores the data, so rescaled data get the same draws and the same p-values.
        return self.resampler.spec()

    def code(self) -> str:
        return self.resampler.code() + digest_of_values(self.sample.values)

    def functions(self) -> list[UserFunction]:
        return self.resampler.functions()

    def shape(self) -> Shape:
        return self.sample.shape()

    def values_per_replication(self) -> int:
        return self.sample.values.size

    def draw(self, streams: Streams, blocks: int) -> Draws:
        exog = None if self.sample.exog is None else repeated(self.sample.exog, blocks)
        copies = Draws(repeated(self.sample.values, blocks), exog=exog)
        return self.resampler.resample(copies, streams(0))
