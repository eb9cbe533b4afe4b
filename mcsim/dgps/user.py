"""A user's own DGP: ``function(rng, nobs, **options)`` returns one series, or one panel."""

from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.core.plugins import Plugin
from mcsim.dgps.base import Dgp, Draws, Streams
from mcsim.seasonal.blocks import LANES, to_blocks


class UserDgp(Dgp, Plugin):
    """With an option ``units``, the function returns a panel of shape (nobs, units)."""

    name: ClassVar[str] = "user"

    def positional(self) -> Sequence[str]:
        return ("rng", "nobs")

    def _shape(self) -> tuple[int, ...]:
        units: Any = (self.model_extra or {}).get("units")
        return (self.nobs,) if units is None else (self.nobs, units)

    def values_per_replication(self) -> int:
        return int(np.prod(self._shape()))

    def is_panel(self) -> bool:
        return len(self._shape()) == 2

    def draw(self, streams: Streams, blocks: int) -> Draws:
        rng, keywords, shape, failure = streams(0), self.keywords(), self._shape(), ""
        series = np.full((blocks * LANES, *shape[::-1]), np.nan)
        for row in series:
            try:
                values = np.asarray(self.function.call(rng, self.nobs, **keywords), dtype=float)
            except Exception as error:  # counted as a failed replication
                failure = repr(error)
                continue
            if values.shape != shape:
                raise ConfigError(
                    f"Your DGP returned shape {values.shape}, not {shape}. It should return nobs "
                    "values, or (nobs, units) if it has an option 'units'."
                )
            row[...] = values.T
        return Draws(to_blocks(series), failure=failure)
