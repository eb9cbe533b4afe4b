"""Changes over time in the size of the shocks."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Options, as_list
from mcsim.dgps.patterns import by_season, observations_before

Share = Annotated[float, Field(ge=0, le=1)]


class VarianceBreak(Options):
    """After the share ``at`` of the sample, the shocks are multiplied by ``scale``.

    The factor gets there at once, in a line that ends at ``until``, or along a logistic curve.
    """

    at: Share = 0.5
    scale: float | tuple[float, ...]  # or one for each season
    until: Share | None = None
    speed: Annotated[float, Field(gt=0)] | None = None  # γ in 1/(1 + exp(−γ·(t/T − at)))

    @field_validator("scale")
    @classmethod
    def _check_scale(cls, scale: Any) -> Any:
        if min(as_list(scale), default=0) <= 0:
            raise ValueError("should be greater than 0, or a list of such for the seasons")
        return scale

    @model_validator(mode="after")
    def _check_transition(self) -> Self:
        if self.until is not None and (self.until <= self.at or self.speed):
            raise ConfigError("In dgp.variance_breaks, until must be above at, and excludes speed.")
        return self

    def factors(self, times: np.ndarray, period: int, length: int) -> np.ndarray:
        """Those of the shocks at ``times``, where 0 is the first of ``length`` observations."""
        elapsed = (times + 1) / length - self.at
        if self.speed:
            done = (1 + np.tanh(self.speed * elapsed / 2)) / 2  # the logistic, with no overflow
        elif self.until:
            done = np.clip(elapsed / (self.until - self.at), 0, 1)
        else:
            done = 1.0 * (times >= observations_before(self.at, length))
        scale = self.scale if isinstance(self.scale, tuple) else (self.scale,) * period
        return (1 - done) + done * by_season(scale, period, "variance_breaks.scale")[times % period]
