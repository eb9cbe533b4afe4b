"""A variance ratio at each frequency, after Breitung (2002) and Taylor (2005)."""

from typing import ClassVar

import numpy as np

from mcsim.core.options import Deterministic
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import regression
from mcsim.statistics import declarations
from mcsim.statistics.base import FEWEST_ROWS, BaseTest, Fit, Null, by_replication, named
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support import remarks


class SeasonalVarianceRatio(BaseTest):
    """The sum over a cycle of exp(iwk)·y(t − k) keeps only the root at w, and is then detrended."""

    name: ClassVar[str] = "seasonal_variance_ratio"
    title: ClassVar[str] = "Seasonal variance-ratio unit-root test"
    hypotheses: ClassVar[tuple[str, str]] = Hegy.hypotheses
    null_in_brief: ClassVar[str] = "a unit root"

    deterministic: Deterministic = declarations.deterministic()

    def tails(self) -> dict[str, Tail]:
        names = [freq.name(frequency) for frequency in freq.of_period(self.period)]
        joint = ["seasonal", "all"] if self.period > 1 else ["all"]
        return {f"VR_{name}": "left" for name in names + joint}

    def fewest_observations(self) -> int:
        # With one degree of freedom left, a ratio is the same for every series.
        terms = det.count(self.deterministic, self.period)
        rows = max(det.fewest_rows(self.deterministic, self.period), terms + 2, FEWEST_ROWS)
        return max(self.period - 1 + rows, 2 * self.period)

    def width(self) -> int:
        return 1

    def effort(self) -> float:
        return self.nobs * self.period / 8

    def null(self) -> Null:
        return Null(UnitRoots(period=self.period, nobs=self.nobs), self)

    def root_statistics(self) -> remarks.RootStatistics:
        seasonal = ["VR_seasonal"] if self.period > 1 else []
        return remarks.RootStatistics.by_frequency(["VR_0"], seasonal)

    def fit(self, y: np.ndarray) -> Fit:
        y, _ = least_squares.scaled(y)
        rows = self._rows()
        x = least_squares.residuals(self.deterministic, self.period, y, y)
        ratios = []
        for frequency in freq.of_period(self.period):
            wave = np.exp(1j * np.pi * (float(frequency) * np.arange(len(y)) % 2))
            filtered = np.convolve(x, wave[: self.period], "valid")
            parts = np.column_stack([filtered.real, filtered.imag])
            e = least_squares.residuals(self.deterministic, self.period, parts, y)
            demodulated = (e[:, 0] + 1j * e[:, 1]) / wave[:rows]  # its root is now at frequency 0
            ratios.append(np.sum(np.abs(demodulated.cumsum()) ** 2) / (rows**2 * np.sum(e**2)))
        return Fit(named(self.tails(), self._with_sums(np.array(ratios))), rows)

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels.variance_ratio import ratios

        roots = freq.of_period(self.period)
        design = regression(roots, self.deterministic, self.period, self.nobs, ())
        window = det.terms(self.deterministic, self.period, self._rows())
        out = np.empty((len(y), len(roots), LANES))
        ratios(y, design.turns, design.whole, window, out)
        return self._with_sums(by_replication(out))

    def _rows(self) -> int:
        return self.nobs - self.period + 1

    def _with_sums(self, ratios: np.ndarray) -> np.ndarray:
        seasonal = [ratios[1:].sum(axis=0)] if self.period > 1 else []
        return np.array([*ratios, *seasonal, ratios.sum(axis=0)])
