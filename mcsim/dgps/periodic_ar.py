"""An autoregression whose coefficients differ by season."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.options import Numbers, Whole
from mcsim.dgps.arma import Arma, is_stationary
from mcsim.dgps.base import Dgp, Streams
from mcsim.dgps.initial import INSIDE, Recursion
from mcsim.seasonal import polynomials


class PeriodicAr(Arma):
    """x(t) = Σ φ(lag, season)·x(t − lag) + u(t), where u is the ARMA process.

    That is no lag polynomial, so ``autoregressive`` has the factors of u alone.
    """

    name: ClassVar[str] = "periodic_ar"

    coefficients: Numbers = ()  # each season's for lag 1, then for lag 2, ...; by default a walk
    order: Annotated[Whole, Field(ge=1, le=limits.MAX_LAGS)] = 1

    @model_validator(mode="after")
    def _check_coefficients(self) -> Self:
        needed = self.order * self.cycle
        if len(self.coefficients) != needed and (self.coefficients or self.order > 1):
            raise ConfigError(
                f"dgp.coefficients needs {needed} values with dgp.order={self.order}: one for each "
                f"of the {self.cycle} seasons, lag after lag. It has {len(self.coefficients)}."
            )
        return self

    def by_season(self) -> np.ndarray:
        """The coefficients as (season, lag), from the season of the first observation."""
        return np.reshape(self.coefficients or np.ones(self.cycle), (self.order, self.cycle)).T

    def recursion(self) -> Recursion:
        return super().recursion().feeding(self.by_season().tolist())

    def stochastic(self, streams: Streams, blocks: int) -> np.ndarray:
        x = super().stochastic(streams, blocks)
        self._recur(x)
        return x

    def _recur(self, x: np.ndarray) -> None:
        """Turn u into x in place, from zeros before the burn-in."""
        from mcsim.kernels.processes import autoregress_by_season

        from_first_draw = np.roll(self.by_season(), self.burn_in, axis=0)
        autoregress_by_season(x, np.ascontiguousarray(from_first_draw))

    def is_pure(self) -> bool:
        """It is an ARMA process only if all seasons have the same coefficients."""
        return super().is_pure() and not np.ptp(self.by_season(), axis=0).any()

    def is_variant_of(self, null: Dgp, errors_may_differ: bool) -> bool:
        return self == null or super().is_variant_of(null, errors_may_differ)

    def lacks_unit_roots(self) -> bool:
        over_a_cycle = np.eye(self.order)  # what it makes of the last values
        with np.errstate(all="ignore"):
            for coefficients in self.by_season():
                over_a_cycle = np.vstack([coefficients @ over_a_cycle, over_a_cycle[:-1]])
        if not np.isfinite(over_a_cycle).all():
            return False
        largest = np.abs(np.linalg.eigvals(over_a_cycle)).max()
        return bool(largest < INSIDE) and is_stationary(super()._ar_polynomial())

    def _ar_polynomial(self) -> np.ndarray:
        """It stands for the process only if that ``is_pure``."""
        own = polynomials.autoregressive(list(self.by_season()[0]))
        return np.trim_zeros(np.convolve(super()._ar_polynomial(), own), "b")
