"""The mean of a panel's HEGY statistics, after Otero, Smith and Giulietti."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import StrictBool, model_validator

from mcsim.core.errors import ConfigError, DegenerateSeriesError, SampleSizeError, naming
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import Scheme
from mcsim.dgps.joint_bootstrap import JointBootstrap
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal.blocks import LANES
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, Null, named
from mcsim.statistics.declarations import option
from mcsim.statistics.hegy import Hegy, plain_hegy
from mcsim.statistics.support import cross_section, hegy_regression, recolouring, remarks
from mcsim.statistics.support.several import SeveralSeriesTest
from mcsim.statistics.support.system_remarks import lags_needed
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
    balanced: StrictBool = option(True, "on data, false keeps each unit's own span", quiet=True)
    # The rows of each unit, from the first to beyond the last, if they differ. It is no option.
    spans: tuple[tuple[int, int], ...] = ()

    @classmethod
    def option_names(cls) -> list[str]:
        return [key for key in super().option_names() if key != "spans"]

    def unlisted(self) -> set[str]:
        return {*super().unlisted(), "spans"}

    @classmethod
    def needs_balance(cls, options: Mapping[str, Any]) -> bool:
        return options.get("balanced") is not False

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        is_known = ~np.isnan(sample.values)
        starts = is_known.argmax(axis=0)
        spans = () if is_known.all() else np.column_stack([starts, starts + is_known.sum(axis=0)])
        return {**super().calendar_options(sample, options), "spans": spans}

    @model_validator(mode="after")
    def _check_cross_section(self) -> Self:
        if not self.cross_section:
            return self
        if self.spans:
            raise ConfigError(
                "cross_section=True needs balanced=True: the mean would jump wherever a unit "
                "starts or ends. With balanced=False, use bootstrap=wild if units move together."
            )
        if self.series < 2:
            raise ConfigError("cross_section=True needs at least 2 units.")
        if self.has_rule() and self.lags not in cross_section.RULES:
            raise ConfigError(
                f"lags={self.lags} is not defined with cross_section=True. Give an order, a list, "
                f"or one of {', '.join(cross_section.RULES)}."
            )
        return self

    @model_validator(mode="after")
    def _check_spans(self) -> Self:
        if self.spans:
            self.unit_tests()  # raises if a unit is too short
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

    def unit_rows(self) -> list[slice]:
        return [slice(*span) for span in self.spans] or [slice(0, self.nobs)] * self.series

    def unit_tests(self) -> list[Hegy]:
        """At each unit's own length, which also sets the default of ``max_lags``."""
        if not self.spans:
            return [self.unit_test()] * self.series
        tests = []
        for number, (start, stop) in enumerate(self.spans, 1):
            with naming(f"The unit in column {number}", SampleSizeError):
                options = self.deterministic, self.lags, self.max_lags
                tests.append(plain_hegy(self.period, stop - start, *options))
        return tests

    def tests_of_units_alone(self) -> list[BaseTest]:
        """For each unit, the test whose null distribution its own statistics have."""
        if self.cross_section:
            return [_FirstUnit.checked(dict(self))] * self.series
        return list(self.unit_tests())

    def settings_on_data(self) -> dict[str, Any]:
        own = {"max_lags": self.max_lags} if self.spans else {}
        return {**super().settings_on_data(), **own}

    def at_length(self, nobs: int) -> BaseTest:
        """In the limit, each unit's statistics have one distribution at any share of the length."""
        return self.replace(nobs=nobs, lags=0, spans=())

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
        mean = cross_section.mean_of(self.unit_test(), y) if self.cross_section else None
        fits = []
        for unit, (test, rows) in enumerate(zip(self.unit_tests(), self.unit_rows(), strict=True)):
            x = y[rows, unit]
            with naming(f"The unit in column {unit + 1}", DegenerateSeriesError):
                fits.append(test.fit(x) if mean is None else cross_section.fit(test, x, mean))
        by_unit = np.array([[fit.statistic[name] for fit in fits] for name in self.tails()])
        longest = max(fits, key=lambda fit: max(fit.lags or [0]))
        return PanelFit(
            named(self.tails(), self._pooled(by_unit)),
            min(fit.rows for fit in fits),
            lags=longest.lags,
            lags_are_listed=longest.lags_are_listed,
            units=tuple(fits),
        )

    def kernel(self, y: np.ndarray) -> np.ndarray:
        if self.spans:
            units = enumerate(zip(self.unit_tests(), self.unit_rows(), strict=True))
            each = [test.compute(y[:, unit, rows].copy()) for unit, (test, rows) in units]
            return self._pooled(np.stack(each, axis=1))
        if self.cross_section:
            values = cross_section.kernel(self.unit_test(), y)
        else:
            values = self.unit_test().compute(y.reshape(-1, self.nobs, LANES))
        by_unit = values.reshape(len(values), len(y), self.series, LANES)
        return self._pooled(by_unit, axis=2).reshape(len(values), -1)

    def _pooled(self, by_unit: np.ndarray, axis: int = 1) -> np.ndarray:
        return by_unit.mean(axis=axis)

    def sized_null(self) -> Null:
        dgp = UnitRoots(period=self.period, nobs=self.nobs, units=self.series)
        # The units are independent, so only their lengths count. Each starts from zero.
        spans = tuple(sorted((0, stop - start) for start, stop in self.spans))
        test = self.without_idle_options().model_copy(update={"spans": spans, "balanced": True})
        return Null(dgp, test)

    def averaged(self) -> tuple[Null, int] | None:
        if self.cross_section or self.spans or self.series == 1:
            return None
        return self.unit_test().null(), self.series

    def cautions(self, seen: remarks.Seen) -> list[str]:
        drift = remarks.of_drifting_units(seen, self.deterministic)
        pooled = remarks.of_pooled_units(seen, self.lags, self.allows)
        return drift + (pooled or self._of_missed_lags(seen))

    def _of_missed_lags(self, seen: remarks.Seen) -> list[str]:
        """In a short unit a rule often takes no lag, and the mean adds up the effects."""
        needed = [lags for lags in map(lags_needed, seen.of_units) if lags]
        if 2 * len(needed) <= len(seen.of_units) or not any(seen.rejected.values()):
            return []
        without, lags = sum(not fit.lags for fit in self.fit(seen.values).units), max(needed)
        if not without or not self.allows(lags=lags, max_lags=None):
            return []
        return [
            f"Most units' seasonal differences look autoregressive, but {without} of the "
            f"regressions got no lag. The test then rejects true unit roots too often. "
            f"Use lags={lags}."
        ]

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        if not self.spans:
            return [Null(recolouring.of_panel(self.unit_test(), y, scheme), self)]
        if scheme == "season":
            raise ConfigError(
                "bootstrap=season redraws dates, which the units of an unbalanced panel do not "
                "share. Use bootstrap=wild, or balanced=True."
            )
        processes = []
        for series, test, rows in zip(y.T, self.unit_tests(), self.unit_rows(), strict=True):
            process, _ = test.bootstrap_process(series[rows], scheme)
            # As in any bootstrap, the first observations borrow their season's first residual.
            places = np.arange(len(process.residuals) - test.nobs, len(process.residuals))
            shocks = np.zeros(self.nobs)
            shocks[rows] = np.take(
                process.residuals, np.where(places < 0, places % self.period, places)
            )
            on_all_dates = {"nobs": self.nobs, "residuals": tuple(shocks)}
            processes.append(process.model_copy(update=on_all_dates))
        dgp = JointBootstrap(period=self.period, nobs=self.nobs, processes=tuple(processes))
        return [Null(dgp, self)]


class _FirstUnit(PanelHegy):
    """One unit's statistics, in a panel whose mean is in its regression."""

    def spec(self) -> dict[str, Any]:
        return {**super().spec(), "unit": 1}

    def _pooled(self, by_unit: np.ndarray, axis: int = 1) -> np.ndarray:
        return by_unit.take(0, axis=axis)
