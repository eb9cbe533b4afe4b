"""Phillips–Perron at each frequency, after Phillips and Perron (1988) and Breitung and Franses."""

from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim import batch
from mcsim.core.options import Deterministic
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation import bandwidth as bw
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, Null
from mcsim.statistics.support import hegy_regression, remarks
from mcsim.statistics.support.batched import BatchTest
from mcsim.statistics.support.with_bandwidth import WithBandwidth


class SeasonalPp(WithBandwidth, BatchTest):
    name: ClassVar[str] = "seasonal_pp"
    title: ClassVar[str] = "Seasonal Phillips–Perron unit-root test"
    hypotheses: ClassVar[tuple[str, str]] = ("a unit root at the frequency", "stationary there")
    null_in_brief: ClassVar[str] = "a unit root"
    makes_columns: ClassVar[bool] = False

    deterministic: Deterministic = declarations.deterministic()
    bandwidth: bw.Bandwidth = declarations.bandwidth()
    window: bw.Window = declarations.window()

    def statistics(self, y: np.ndarray) -> dict[str, Any]:
        every = batch.frequencies(self.period)
        fit = batch.unit_root_regression(y, self.period, self.deterministic)
        e, n = fit.residuals, self.bandwidth_rows()
        lags = self.bandwidth_for(e, every)
        variances = batch.long_run_variance(e, lags, every, window=self.window)
        shrinkage = np.sqrt(fit.freedom / n)
        out: dict[str, Any] = {"regression": fit}
        for w, variance in zip(every, variances.T, strict=True):
            squares = sum(fit.squares[:, i] for i in w.columns)
            product, bias = fit.products[:, w.columns[0]], (n * variance - fit.rss) / 2
            scale = np.sqrt(squares / len(w.columns)) * np.sqrt(variance)
            out[f"Za_{w}"] = n * (product - bias) / squares
            out[f"Zt_{w}"] = (product * shrinkage - bias) / scale
        return out

    def tails(self) -> dict[str, Tail]:
        every = batch.frequencies(self.period)
        return {f"{kind}_{w}": "left" for kind in ("Za", "Zt") for w in every}

    def null(self) -> Null:
        return Null(UnitRoots(period=self.period, nobs=self.nobs), self)

    def fewest_observations(self) -> int:
        return hegy_regression.fewest_observations(self.period, self.deterministic, self.period)

    def bandwidth_rows(self) -> int:
        return self.nobs - self.period

    @model_validator(mode="after")
    def _check_bandwidth(self) -> Self:
        bw.check(self.fixed_lags(), self.bandwidth_rows())
        return self

    def fit(self, y: np.ndarray) -> Fit:
        fit = super().fit(y)
        lags = self.bandwidth_for(fit.residuals[None], batch.frequencies(self.period))
        return replace(fit, bandwidth=lags if isinstance(lags, int) else float(lags[0]))

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, bandwidth=0, window="bartlett")

    def root_statistics(self) -> remarks.RootStatistics:
        seasonal = [name for name in self.tails() if not name.endswith("_0")]
        return remarks.RootStatistics.by_frequency(["Zt_0"], seasonal)

    def cautions(self, seen: remarks.Seen) -> list[str]:
        found = super().cautions(seen) + remarks.of_absent_roots(seen)
        if not seen.rejects(*self.tails()):
            return found
        y = seen.values[None]
        if batch.unit_root_regression(y, self.period, self.deterministic, lags="bic").lags[0] > 0:
            found.append(
                "The errors are autocorrelated, which this test corrects for only in long samples. "
                "Unless it is bootstrapped, it then rejects true unit roots too often. Confirm it "
                "with hegy, which fits lags."
            )
        return found
