"""The mean of a panel's HEGY statistics, after Otero, Smith and Giulietti."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError, DegenerateSeriesError, naming
from mcsim.dgps.bootstrap import Scheme
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal.blocks import LANES
from mcsim.statistics import declarations
from mcsim.statistics.base import Fit, Null
from mcsim.statistics.declarations import option
from mcsim.statistics.hegy import Hegy, plain_hegy
from mcsim.statistics.support import cross_section, hegy_regression, recolouring, remarks
from mcsim.statistics.support.several import SeveralSeriesTest
from mcsim.statistics.support.with_lags import WithLags


@dataclass(frozen=True)
class PanelFit(Fit):
    units: tuple[Fit, ...] = ()


class PanelHegy(WithLags, SeveralSeriesTest):
    """A lag rule chooses for each unit; ``lags`` among the statistics is then their mean."""

    name: ClassVar[str] = "panel_hegy"
    title: ClassVar[str] = "Panel HEGY test: the mean of the units' statistics"
    hypotheses: ClassVar[tuple[str, str]] = (
        "every unit has a unit root at the frequency (joint statistics: at all of theirs)",
        "some units are stationary there",
    )
    null_in_brief: ClassVar[str] = "a unit root in every unit"
    usual_units: ClassVar[int] = 10

    # BIC leaves each unit a little autocorrelation, whose effects add up in the mean.
    lags: Lags = declarations.lags(on_data="t")
    cross_section: bool = option(False, "add the cross-section mean, against one common factor")

    @model_validator(mode="after")
    def _check_cross_section(self) -> Self:
        if not self.cross_section:
            return self
        if self.series < 2:
            raise ConfigError("cross_section=True needs at least 2 units.")
        if self.has_rule() and self.lags not in cross_section.RULES:
            raise ConfigError(
                f"lags={self.lags} is not defined with cross_section=True. Give an order, a list, "
                f"or one of {', '.join(cross_section.RULES)}."
            )
        return self

    def regressors_per_lag(self) -> int:
        return 2 if self.cross_section else 1

    def sample_in_words(self) -> str:
        if not self.cross_section:
            return super().sample_in_words()
        return (
            f"{self.nobs} observations with period {self.period}, "
            f"deterministic={self.deterministic} and cross_section=True"
        )

    def fewest_observations(self) -> int:
        alone = hegy_regression.fewest_observations(self.period, self.deterministic, self.period)
        of_the_mean = self.period + 1 if self.cross_section else 0  # its levels and its difference
        return alone + of_the_mean

    def unit_test(self) -> Hegy:
        """The test of each unit, before any mean is added."""
        return plain_hegy(self.period, self.nobs, self.deterministic, self.lags, self.longest_lag())

    def test_tails(self) -> dict[str, Tail]:
        return self.unit_test().test_tails()

    def width(self) -> int:
        return self.unit_test().width() * (2 if self.cross_section else 1)

    def effort(self) -> float:
        # Fitted to timings. A rule adds a regression, and more if it scatters the units' orders.
        regression = self.nobs * self.width() / 25 + self.width() ** 3 / 250
        regressions = 1
        if self.has_rule():
            regressions = 2 if self.lags == "bic" else 4
        return self.series * (0.75 * self.nobs + regressions * regression)

    def fit(self, y: np.ndarray) -> PanelFit:
        test = self.unit_test()
        fit_one: Callable[[np.ndarray], Fit] = test.fit
        if self.cross_section:
            fit_one = partial(cross_section.fit, test, mean=cross_section.mean_of(test, y))
        fits = []
        for number, series in enumerate(y.T, 1):
            with naming(f"The unit in column {number}", DegenerateSeriesError):
                fits.append(fit_one(series))
        means = {name: float(np.mean([f.statistic[name] for f in fits])) for name in self.tails()}
        shortest = min(fits, key=lambda fit: fit.rows)  # that with the longest lag
        return PanelFit(
            means,
            shortest.rows,
            lags=shortest.lags,
            lags_are_listed=shortest.lags_are_listed,
            units=tuple(fits),
        )

    def kernel(self, y: np.ndarray) -> np.ndarray:
        if self.cross_section:
            values = cross_section.kernel(self.unit_test(), y)
        else:
            values = self.unit_test().compute(y.reshape(-1, self.nobs, LANES))
        by_unit = values.reshape(len(values), len(y), self.series, LANES)
        return by_unit.mean(axis=2).reshape(len(values), -1)

    def sized_null(self) -> Null:
        dgp = UnitRoots(period=self.period, nobs=self.nobs, units=self.series)
        return Null(dgp, self.without_idle_options())

    def cautions(self, seen: remarks.Seen) -> list[str]:
        drift = remarks.of_drifting_units(seen, self.deterministic)
        return drift + remarks.of_pooled_units(seen, self.lags, self.allows)

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        return [Null(recolouring.of_panel(self.unit_test(), y, scheme), self)]
