"""The first-order seasonal autoregression."""

from typing import ClassVar

import numpy as np

from mcsim.core.options import Period
from mcsim.dgps.arma import Arma
from mcsim.seasonal import polynomials


class SeasonalAr(Arma):
    """Adds the factor 1 − (rho − c·lag/nobs)·L^lag; ``lag`` defaults to the period."""

    name: ClassVar[str] = "seasonal_ar"

    rho: float = 1.0
    c: float = 0.0
    lag: Period | None = None

    def autoregressive(self) -> list[np.ndarray]:
        lag = self.lag or self.cycle
        coefficient = self.rho - self.c * lag / self.length
        return [*super().autoregressive(), polynomials.autoregressive([coefficient], lag)]
