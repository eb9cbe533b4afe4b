"""Boswijk and Franses' tests in a periodic autoregression: of a unit root, and of periodicity."""

from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import BeforeValidator, Field

from mcsim import batch
from mcsim.batch import periodic
from mcsim.core import limits
from mcsim.core.options import Deterministic, Whole
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import Scheme
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation.lag_rules import up_to
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, Null
from mcsim.statistics.declarations import option
from mcsim.statistics.support import periodic_remarks
from mcsim.statistics.support.batched import BatchTest
from mcsim.statistics.support.remarks import RootStatistics, Seen


class PeriodicIntegration(BatchTest):
    name: ClassVar[str] = "periodic_integration"
    title: ClassVar[str] = "Boswijk–Franses test for periodic integration"
    hypotheses: ClassVar[tuple[str, str]] = (
        "a periodic unit root (LR); the same coefficients in every season (F_periodic)",
        "no such root; coefficients that differ",
    )

    deterministic: Deterministic = declarations.deterministic()
    order: Annotated[int | periodic.OrderRule, BeforeValidator(periodic.order_or_rule)] = option(
        1, "the lags in each season, or a rule: aic, bic, hqc", on_data="bic"
    )
    max_order: Annotated[Whole, Field(ge=1, le=limits.MAX_LAGS)] | None = option(
        None, "for a rule; by default 4, if the sample allows"
    )

    def tails(self) -> dict[str, Tail]:
        tails: dict[str, Tail] = {"LR": "right"}
        if self.period > 1:
            tails["F_periodic"] = "right"
        return {**tails, "order": "none"} if self._has_rule() else tails

    def null(self) -> Null:
        walk = UnitRoots(period=self.period, nobs=self.nobs, frequencies=("0",))
        return Null(walk, self if self._has_rule() else self.replace(max_order=None))

    def fewest_observations(self) -> int:
        return periodic.fewest_observations(self._highest(), self.deterministic, self.period)

    def statistics(self, y: np.ndarray) -> dict[str, Any]:
        fit = self._model(y)
        restrictions = (self.period - 1) * fit.order
        return {
            "LR": fit.rows * np.log(fit.integrated_rss / fit.rss),
            "F_periodic": (fit.common_rss / fit.rss - 1) * fit.freedom / restrictions,
            "order": fit.order,
            "regression": fit,
        }

    def apply(self, sample: Sample) -> Fit:
        """With the order and the α, which are numbered by the seasons of the calendar."""
        fit, model = self.fit(sample.values), self._model(sample.values[None])
        alphas = np.roll(model.alphas[0], sample.first_season - 1)
        named = {f"alpha_{season}": float(alpha) for season, alpha in enumerate(alphas, 1)}
        return replace(fit, lags=up_to(int(model.order[0])), coefficients=named)

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        """HEGY's at frequency zero, which needs an ordinary unit root."""
        return super().bootstraps(periodic_remarks.evened(y, self._model(y[None])), scheme)

    def width(self) -> int:
        return self.period + self._highest()

    def effort(self) -> float:
        order = (
            1 if self._has_rule() else self._highest()
        )  # under the null, a rule seldom adds lags
        starts = 1 + self.period**2 / self.nobs  # with few cycles, many signs are in doubt
        return self.nobs * (self._highest() + 4) ** 2 / 5 + 200 * self.period * order**2 * starts

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, order=1 if self._has_rule() else self.order, max_order=None)

    def idle_options(self) -> dict[str, str]:
        if self.max_order is None:
            return {}
        return {"max_order": "" if self._has_rule() else "without a rule, such as order=bic"}

    def settings_on_data(self) -> dict[str, Any]:
        resolved = {"max_order": self._highest()} if self._has_rule() else {}
        return {**super().settings_on_data(), **resolved}

    def root_statistics(self) -> RootStatistics:
        return RootStatistics.by_frequency(["LR"], [])

    def cautions(self, seen: Seen) -> list[str]:
        return periodic_remarks.cautions(seen, self._model(seen.values[None]), self.deterministic)

    def _model(self, y: np.ndarray) -> batch.PeriodicAutoregression:
        orders: dict[str, Any] = {"order": self.order, "max_order": self.max_order}
        return batch.periodic_ar(y, self.deterministic, self.period, **orders)

    def _has_rule(self) -> bool:
        return isinstance(self.order, str)

    def _highest(self) -> int:
        if isinstance(self.order, int):
            return self.order
        return self.max_order or periodic.default_max_order(
            self.nobs, self.deterministic, self.period
        )
