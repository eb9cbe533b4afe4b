"""What the Canova–Hansen and Hansen tests share: L = n⁻²·tr(Ω⁻¹ Σ F F′) on regression scores."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Period
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import LARGEST_ROOT, Bootstrap, Scheme
from mcsim.distributions.base import Distribution, Tail
from mcsim.estimation import bandwidth as bw
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import no_regressors
from mcsim.statistics.base import BaseTest, Fit, Null, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.support.constancy import check_bandwidth


class StabilityTest(BaseTest):
    """The regression is of y on seasonal means, and on y(t−1) if ``lagged``."""

    null_in_brief: ClassVar[str] = "stability"
    tests_every_parameter: ClassVar[bool] = False  # also the lag's coefficient and the variance

    basis: Literal["trigonometric", "dummy"] = option(
        "trigonometric", "trigonometric (by frequency) or dummy (by season)"
    )
    lagged: bool = option(False, "whether y(t−1) is a regressor")
    first_season: Period = option(1, "the season of the first observation; dates set it")

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        return {"first_season": sample.first_season}

    def seasonal_scores(self) -> tuple[np.ndarray, list[tuple[str, int]]]:
        """Rows of weights on the seasons, and each statistic's name and number of rows."""
        if self.basis == "dummy":
            return np.eye(self.period), [(f"season{s + 1}", 1) for s in range(self.period)]
        names, waves = det.trigonometric(self.period)
        return waves, [(name, 1) for name in names]

    def fixed_lags(self) -> int:
        """Those of the long-run variance."""
        return 0

    def without_regressors(self, x: np.ndarray) -> np.ndarray:
        """``x``, which is net of the seasonal means, net of a user's regressors too."""
        return x

    def regressors_in_blocks(self, rows: int) -> np.ndarray:
        return no_regressors()

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        if self.first_season > self.period:
            raise ConfigError(f"first_season runs from 1 to the period, {self.period}.")
        rows = self.nobs - self._skipped()
        # A single season's scores span less, and two observations of it leave them no freedom.
        spent = 3 * self.period if self.basis == "dummy" else self.period
        check_bandwidth(self, self.fixed_lags(), rows, rows - spent)
        return self

    def fewest_observations(self) -> int:
        without_lag = 2 * self.period + 2
        # The lag costs a row, a coefficient and a score.
        return without_lag + 3 if self.lagged else without_lag

    def _skipped(self) -> int:
        """The observations before the regression's first row."""
        return 1 if self.lagged else 0

    def _other_scores(self) -> list[str]:
        """The names of those that follow the seasonal ones."""
        if not self.tests_every_parameter:
            return []
        return ["lag1", "variance"] if self.lagged else ["variance"]

    def _groups(self) -> dict[str, tuple[int, int]]:
        """The range of scores behind each statistic."""
        _, seasonal_sizes = self.seasonal_scores()
        other_sizes = [(name, 1) for name in self._other_scores()]
        groups, start = {}, 0
        for name, size in seasonal_sizes + other_sizes:
            groups[f"L_{name}"] = (start, start + size)
            start += size
        return {**groups, "L_joint": (0, start)}

    def tails(self) -> dict[str, Tail]:
        return dict.fromkeys(self._groups(), "right")

    def _seasons(self) -> np.ndarray:
        """The season of each row, from 0."""
        return (np.arange(self._skipped(), self.nobs) + self.first_season - 1) % self.period

    def fit(self, y: np.ndarray) -> Fit:
        y, scale = least_squares.scaled(y)
        e = least_squares.residuals("dummies", self.period, y[self._skipped() :], y)
        e = self.without_regressors(e)
        coefficients, others = {}, []
        if self.lagged:
            previous = self.without_regressors(det.remove("dummies", self.period, y[:-1]))
            solution = least_squares.solve(previous[:, None], e, y)
            e = solution.residuals
            coefficients = named(["lag1"], solution.coefficients)
            # This spans the same scores as y(t−1)·e, but keeps its digits at any level of y.
            others.append(previous / previous.std() * e)
        others.append(e**2 / e.std() - e.std())  # the variance's score, in the units of y
        weights, _ = self.seasonal_scores()
        seasonal = weights.T[self._seasons()] * e[:, None]
        scores = np.column_stack([seasonal, *(others if self.tests_every_parameter else [])])
        statistic = self._of_scores(scores, e, y)
        if "L_lag1" in statistic:  # on its own, this score does depend on the level of y
            statistic["L_lag1"] = self._statistic((y[:-1] * e)[:, None], y)
        return Fit(statistic, len(e), e * scale, coefficients)

    def _of_scores(self, scores: np.ndarray, e: np.ndarray, y: np.ndarray) -> dict[str, float]:
        groups = self._groups().items()
        return {name: self._statistic(scores[:, start:stop], y) for name, (start, stop) in groups}

    def _statistic(self, scores: np.ndarray, y: np.ndarray) -> float:
        """For scores in the units of ``y``."""
        lags = self.fixed_lags()
        lengths = np.linalg.norm(scores, axis=0)
        if lengths.min() <= least_squares.ROUNDING * np.linalg.norm(y):
            raise least_squares.singular(y)
        factor, partial_sums = bw.bartlett_factor(scores / lengths, lags)
        if np.abs(np.diag(factor)).min() <= np.sqrt(least_squares.ROUNDING):
            raise least_squares.singular(y)
        whitened = np.linalg.solve(factor.T, partial_sums.T)
        return float((lags + 1) * np.sum(whitened**2) / len(scores))

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels.stability import statistics

        seasons = self._seasons()
        weights, _ = self.seasonal_scores()
        others = len(self._other_scores())
        # The kernel adds each score into a slot: a residual into that of its season, and each other
        # score into one of its own. The basis then turns the slots into the test's scores.
        other_slots = [np.full_like(seasons, self.period + i) for i in range(others)]
        slots = np.array([seasons, *other_slots])
        basis = np.pad(weights, (0, others))
        basis[len(weights) :, self.period :] = np.eye(others)
        groups = np.array(list(self._groups().values()))
        out = np.empty((len(y), len(groups), LANES))
        terms = det.terms("dummies", self.period, len(seasons))
        exog = self.regressors_in_blocks(len(seasons))
        statistics(y, terms, exog, slots, self.fixed_lags(), basis, groups, out)
        return by_replication(out)

    def null(self) -> Null:
        return Null(Arma(period=self.period, nobs=self.nobs), self)

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        if scheme != "season" and self.tests_every_parameter:
            raise ConfigError(
                "The wild bootstrap keeps the very changes in variance that this test looks for. "
                "Use bootstrap=season."
            )
        fit = self.fit(y)
        ar = []
        if self.lagged:
            ar.append(float(np.clip(fit.coefficients["lag1"], -LARGEST_ROOT, LARGEST_ROOT)))
        dgp = Bootstrap(
            period=self.period,
            nobs=self.nobs,
            ar=tuple(ar),
            residuals=tuple(fit.residuals / fit.residuals.std()),
            scheme=scheme,
        )
        return [Null(dgp, self)]

    def limit(self, statistic: str) -> Distribution | None:
        from mcsim.distributions.cramer_von_mises import CramerVonMises

        start, stop = self._groups()[statistic]
        return CramerVonMises(1, stop - start)
