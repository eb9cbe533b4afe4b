"""The test of Osborn, Chui, Smith and Birchenhall (1988)."""

from typing import ClassVar

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.dgps.arma import Arma
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.statistics.dhf import Dhf
from mcsim.statistics.support.remarks import RootStatistics


class Ocsb(Dhf):
    """The DHF regression on first differences, with φ(L)(1 − L^S)y(t−1) as a further regressor."""

    name: ClassVar[str] = "ocsb"
    title: ClassVar[str] = "Osborn–Chui–Smith–Birchenhall test"
    hypotheses: ClassVar[tuple[str, str]] = (
        "both differences are needed: (1 − L)(1 − L^period)",
        "the seasonal difference is not",
    )
    with_sum: ClassVar[bool] = True

    def fewest_observations(self) -> int:
        if self.period == 1:
            raise ConfigError("ocsb needs a period of 2 or more.")
        return super().fewest_observations() + 1

    def root_statistics(self) -> RootStatistics:
        return RootStatistics(seasonal=("t",))  # it takes the root at frequency 0 as given

    def series(self, y: np.ndarray) -> np.ndarray:
        time_axis = 0 if y.ndim == 1 else 1
        return np.diff(y, axis=time_axis)

    def null_process(self) -> Arma:
        return UnitRoots(period=self.period, nobs=self.nobs, ar=(1.0,))
