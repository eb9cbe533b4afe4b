"""The first-order seasonal autoregression."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from mcsim.core.options import Period
from mcsim.dgps.arma import Arma
from mcsim.seasonal import polynomials


class SeasonalAr(Arma):
    """Adds the factor 1 − (rho − c·lag/nobs)·L^lag; ``lag`` defaults to the period."""

    name: ClassVar[str] = "seasonal_ar"
    at_null: ClassVar[dict[str, float]] = {"rho": 1, "c": 0}

    rho: float = 1.0
    c: float = 0.0
    lag: Period | None = None

    @classmethod
    def needs_period(cls, node: Mapping[str, Any]) -> bool:
        return node.get("lag") != 1 or Arma.needs_period(node)

    def autoregressive(self) -> list[np.ndarray]:
        lag = self.lag or self.cycle
        coefficient = self.rho - self.c * lag / self.length
        return [*super().autoregressive(), polynomials.autoregressive([coefficient], lag)]
