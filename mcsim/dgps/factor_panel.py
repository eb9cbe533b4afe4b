"""Hsu's (11): a seasonal panel with common factors."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.options import Count, Whole
from mcsim.dgps.base import Dgp, Draws, Shape, Streams, normal
from mcsim.dgps.initial import START_STREAM, Initial, Recursion, check_start, effect_of_start
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES


class FactorPanel(Dgp):
    """y = ΛF + e, with loadings from N(``loading_mean``, 1) that are redrawn in each replication.

    Each error is a seasonal AR(1) with coefficient ``rho``. The first ``integrated_factors``
    factors are seasonal random walks; the others have the coefficient ``alpha``.
    """

    name: ClassVar[str] = "factor_panel"

    units: Annotated[Whole, Field(ge=2, le=limits.MAX_UNITS)] = 40
    factors: Annotated[Whole, Field(ge=1, le=100)] = 1
    integrated_factors: Count = 0
    alpha: float = 1.0
    rho: float = 1.0
    factor_variance: Annotated[float, Field(gt=0)] = 1.0
    burn_in: Count = 0
    loading_mean: float = 0.0
    initial: Initial = None  # of the errors and the factors that have no unit root

    @model_validator(mode="after")
    def _check_factors(self) -> Self:
        if self.integrated_factors > self.factors:
            raise ConfigError(f"dgp.integrated_factors cannot exceed dgp.factors, {self.factors}.")
        if self.initial:
            check_start(self.initial, self._recursion(self.rho), self.nobs, burn_in=self.burn_in)
        return self

    def values_per_replication(self) -> int:
        return (self.units + self.factors) * self.nobs

    def differences(self) -> list[freq.Frequencies]:
        are_integrated = self.alpha == 1 or self.integrated_factors == self.factors
        return [freq.of_period(self.period)] if self.rho == 1 and are_integrated else []

    def shape(self) -> Shape:
        return Shape(self.units)

    def with_units(self, units: int) -> Dgp:
        return self.replace(units=units)

    def draw(self, streams: Streams, blocks: int) -> Draws:
        from mcsim.kernels.panel import add_product

        shape = (blocks, self.units, self.nobs)
        if self.burn_in:
            errors = normal(streams(0), *shape)
            self._accumulate(errors.reshape(-1, self.nobs, LANES), self.rho)
        else:
            errors = normal(streams(0), *shape, lag=self.period, coefficient=self.rho)
        factors = normal(streams(1), blocks, self.factors, self.nobs)
        for k in range(self.factors):
            factor = factors[:, k] * np.sqrt(self.factor_variance)
            self._accumulate(factor, 1.0 if k < self.integrated_factors else self.alpha)
            factors[:, k] = factor
        if self.initial:
            self._add_start(errors, self._recursion(self.rho), streams(START_STREAM))
            recursion = self._recursion(self.alpha, self.factor_variance**0.5)
            self._add_start(
                factors[:, self.integrated_factors :], recursion, streams(START_STREAM + 1)
            )
        y = buffers.empty(*errors.shape)
        loadings = normal(streams(2), blocks, self.factors, self.units)
        loadings += self.loading_mean
        add_product(loadings, factors, 1.0, errors, y)
        return Draws(y, factors, errors)

    def _recursion(self, coefficient: float, scale: float = 1.0) -> Recursion:
        ar = polynomials.autoregressive([coefficient], self.period)
        return Recursion((tuple(ar),), scales=(scale,))

    def _add_start(self, x: np.ndarray, recursion: Recursion, rng: np.random.Generator) -> None:
        if x.size:
            start = effect_of_start(self.initial, recursion, self.nobs, rng, len(x) * x.shape[1])
            x += start if start.ndim == 2 else start.reshape(x.shape)

    def _accumulate(self, shocks: np.ndarray, coefficient: float) -> None:
        """Turn shocks into a seasonal AR(1), in place."""
        from mcsim.kernels.processes import autoregress

        if self.burn_in:
            # It is not drawn: the first cycle gets the variance that it would have reached.
            for t in range(min(self.period, self.nobs)):
                cycles_back = np.arange((self.burn_in + t) // self.period + 1)
                shocks[:, t] *= np.sqrt(np.sum(coefficient ** (2.0 * cycles_back)))
        polynomial = polynomials.autoregressive([coefficient], self.period)
        autoregress(shocks, *polynomials.taps(polynomial))
