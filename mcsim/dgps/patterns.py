"""Deterministic means, trends and seasonal patterns, and breaks in them."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Numbers, Options
from mcsim.seasonal.deterministic import trigonometric


class Pattern(Options):
    mean: float = 0.0
    trend: float = 0.0
    seasonal_means: Numbers = ()
    seasonal_trends: Numbers = ()
    cycles: dict[str, float] = Field(default_factory=dict)  # such as {"cos_pi/3": 1}

    def path(self, period: int, length: int, start: int = 0) -> np.ndarray:
        """Its values at t = 1..length; zero through t = ``start``, from where trends count."""
        levels = self.mean + by_season(self.seasonal_means, period, "seasonal_means")
        slopes = self.trend + by_season(self.seasonal_trends, period, "seasonal_trends")
        if self.cycles:
            names, waves = trigonometric(period)
            for name, size in self.cycles.items():
                if name not in names:
                    raise ConfigError(f"cycles has no term '{name}'. {suggest(name, names)}")
                levels = levels + size * waves[names.index(name)]
        elapsed = np.arange(1, length + 1) - start
        has_started = elapsed > 0
        return (np.resize(levels, length) + np.resize(slopes, length) * elapsed) * has_started

    def is_zero(self) -> bool:
        return not any(getattr(self, field) for field in Pattern.model_fields)


class Break(Pattern):
    """A pattern, times ``size``, that is added after the share ``at`` of the sample."""

    at: Annotated[float, Field(ge=0, le=1)] = 0.5
    size: float = 1.0

    @model_validator(mode="after")
    def _check_pattern(self) -> Self:
        if not self.model_fields_set & set(Pattern.model_fields):
            raise ConfigError("A break must say what changes, as in {at: 0.5, mean: 5}.")
        return self

    def change(self, period: int, length: int) -> np.ndarray:
        return self.size * self.path(period, length, observations_before(self.at, length))


def observations_before(share: float, length: int) -> int:
    return int(share * length + 1e-9)  # 0.29 * 100 is just below 29


def by_season(values: Numbers, period: int, key: str) -> np.ndarray:
    """The option ``key``, checked to have a value for each season; zeros if it is not given."""
    if values and len(values) != period:
        raise ConfigError(f"dgp.{key} needs {period} values, one per season; it has {len(values)}.")
    return np.array(values) if values else np.zeros(period)
