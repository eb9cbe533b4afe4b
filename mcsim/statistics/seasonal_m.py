"""The M tests at each frequency, after Ng and Perron (2001) and del Barrio Castro et al. (2018)."""

from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim import batch
from mcsim.core.errors import ConfigError
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation import gls
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics import declarations
from mcsim.statistics.base import Null
from mcsim.statistics.declarations import option
from mcsim.statistics.seasonal_pp import SeasonalPp
from mcsim.statistics.support import hegy_regression, remarks
from mcsim.statistics.support.batched import BatchTest
from mcsim.statistics.support.with_lags import WithLags


class SeasonalM(WithLags, BatchTest):
    name: ClassVar[str] = "seasonal_m"
    title: ClassVar[str] = "Seasonal M unit-root tests"
    hypotheses: ClassVar[tuple[str, str]] = SeasonalPp.hypotheses
    null_in_brief: ClassVar[str] = SeasonalPp.null_in_brief
    makes_columns: ClassVar[bool] = False

    lags: Lags = declarations.lags(on_data="maic")
    detrend: Literal["ols", "gls"] = option("gls", "gls or ols")
    cbar: gls.Cbar = declarations.cbar()

    def statistics(self, y: np.ndarray) -> dict[str, Any]:
        period, n, every = self.period, self.nobs - self.period, batch.frequencies(self.period)
        cbar: Any = self.cbar if self.detrend == "gls" else None
        x = batch.detrend(y, self.deterministic, period, method=self.detrend, cbar=cbar)
        fit = batch.unit_root_regression(x, period, **self.lag_keywords())
        # The level regressors at w are the parts of z. Their sums lack the rows that lags use up.
        early = batch.levels(x[:, : period + self.longest_lag() + 1], period).T
        is_lost = np.arange(early.shape[1])[:, None] < n - fit.rows
        squares = fit.squares + np.einsum("itr,itr,tr->ir", early, early, 1.0 * is_lost).T
        # |z| at the end of a cycle is the modulus of that cycle's Fourier transform.
        first, last = (abs(np.fft.rfft(cycle)) ** 2 for cycle in (x[:, :period], x[:, n:]))
        variances, optimal = fit.long_run_variance(every), self._point_optimal()
        out: dict[str, Any] = {"regression": fit}
        for j, w in enumerate(every):
            unit = n * variances[:, j]
            k = sum(squares[:, i] for i in w.columns) / (n * unit)
            out[f"MZa_{w}"] = mza = ((last[:, j] - first[:, j]) / unit - 1) / (2 * k)
            out[f"MZt_{w}"] = mza * np.sqrt(len(w.columns) * k)
            out[f"MSB_{w}"] = np.sqrt(k)
            if w.name in optimal:
                c, has_trend = optimal[w.name]
                out[f"MPT_{w}"] = c**2 * k + (has_trend - c) * last[:, j] / unit
        return out

    def _point_optimal(self) -> dict[str, tuple[float, bool]]:
        """For each frequency that has an MPT: its c̄, and whether a trend is fitted there."""
        found = {}
        for frequency in freq.of_period(self.period):
            order = det.order_at(self.deterministic, self.period, frequency)
            c = gls.cbar_at(frequency, self.deterministic, self.period, self.cbar)
            if self.detrend == "gls" and order and c:
                found[freq.name(frequency)] = c, order == 2
        return found

    def test_tails(self) -> dict[str, Tail]:
        every = batch.frequencies(self.period)
        names = [f"{kind}_{w}" for kind in ("MZa", "MZt", "MSB") for w in every]
        return dict.fromkeys([*names, *(f"MPT_{w}" for w in self._point_optimal())], "left")

    def null(self) -> Null:
        return Null(UnitRoots(period=self.period, nobs=self.nobs), self.without_idle_options())

    def fewest_observations(self) -> int:
        return hegy_regression.fewest_observations(self.period, self.deterministic, self.period)

    @model_validator(mode="after")
    def _check_detrend(self) -> Self:
        if self.detrend == "gls" and self.deterministic == "none":
            raise ConfigError("detrend=gls needs deterministic terms to remove. Use detrend=ols.")
        gls.check(self.cbar, freq.of_period(self.period), self.nobs)
        return self

    def idle_options(self) -> dict[str, str]:
        why = "" if self.detrend == "gls" else "without detrend=gls"
        return {**super().idle_options(), **({} if self.cbar is None else {"cbar": why})}

    def root_statistics(self) -> remarks.RootStatistics:
        seasonal = [name for name in self.test_tails() if not name.endswith("_0")]
        return remarks.RootStatistics.by_frequency(["MZt_0"], seasonal)

    def cautions(self, seen: remarks.Seen) -> list[str]:
        return super().cautions(seen) + remarks.of_absent_roots(seen)
