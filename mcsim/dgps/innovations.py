"""The errors that drive a process."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Numbers, Options
from mcsim.dgps.base import drawn_once, normal
from mcsim.dgps.patterns import by_season
from mcsim.seasonal.blocks import LANES

IN_WORDS = {"gaussian": "Gaussian", "student_t": "Student's t", "skewed": "skewed"}


class Innovations(Options):
    """Shocks of unit variance, made conditionally or seasonally heteroskedastic, then scaled."""

    innovations: Literal["gaussian", "student_t", "skewed"] = "gaussian"
    df: Annotated[float, Field(gt=2)] = 5.0
    skewness: float = 1.0
    garch: Numbers = ()
    season_scales: Numbers = ()
    scale: Annotated[float, Field(gt=0)] = 1.0

    @model_validator(mode="after")
    def _check_innovations(self) -> Self:
        is_stationary = len(self.garch) == 2 and sum(self.garch) < 1
        is_integrated = len(self.garch) in (2, 3) and math.isclose(sum(self.garch[:2]), 1)
        if self.garch and not (min(self.garch) >= 0 and (is_stationary or is_integrated)):
            raise ConfigError(
                "dgp.garch is [alpha, beta], not negative and with a sum below 1. For integrated "
                "GARCH the sum is 1, and a third value is the constant, as in [0.1, 0.9, 0.01]."
            )
        for key, kind in (("df", "student_t"), ("skewness", "skewed")):
            changed = getattr(self, key) != Innovations.model_fields[key].default
            if changed and self.innovations != kind:
                raise ConfigError(f"dgp.{key} has no effect without dgp.innovations={kind}.")
        if self.skewness == 0:
            raise ConfigError("dgp.skewness=0 is dgp.innovations=gaussian.")
        return self

    def are_standard_normal(self) -> bool:
        is_scaled = self.garch or self.season_scales or self.scale != 1
        return self.innovations == "gaussian" and not is_scaled

    def deviations(self) -> tuple[float, ...]:
        """Those of the errors at the start: one for each season, or one for all."""
        return tuple(self.scale * scale for scale in self.season_scales or [1.0])

    def errors(
        self, rng: np.random.Generator, blocks: int, times: np.ndarray, period: int
    ) -> np.ndarray:
        """Errors (block, time, lane) at ``times``, where time 0 is in the first season."""
        shape = (blocks, len(times), LANES)
        if self.innovations == "student_t":
            errors = drawn_once(rng, ("t", self.df, shape), lambda: rng.standard_t(self.df, shape))
            errors *= np.sqrt(1 - 2 / self.df)
        elif self.innovations == "skewed":
            gamma_shape = 4 / self.skewness**2  # a gamma variate has the skewness 2/√shape
            law = ("gamma", gamma_shape, shape)
            gamma = drawn_once(rng, law, lambda: rng.standard_gamma(gamma_shape, shape))
            errors = (gamma - gamma_shape) * self.skewness / 2
        else:
            errors = normal(rng, blocks, len(times))
        if self.garch:
            from mcsim.kernels.processes import garch

            alpha, beta, *constant = self.garch
            garch(errors, alpha, beta, constant[0] if constant else max(1 - alpha - beta, 0.0))
        if self.season_scales:
            scales = by_season(self.season_scales, period, "season_scales")
            errors *= scales[times % period, None]
        if self.scale != 1:
            errors *= self.scale
        return errors
