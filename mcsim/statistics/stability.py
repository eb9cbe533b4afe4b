"""What the Canova–Hansen and Hansen tests share: L = n⁻²·tr(Ω⁻¹ Σ F F′) on regression scores."""

from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Period
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import Bootstrap, Scheme
from mcsim.distributions.base import Distribution, Tail
from mcsim.estimation import bandwidth as bw
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import no_regressors
from mcsim.statistics.base import BaseTest, Fit, Null, by_replication, named
from mcsim.statistics.declarations import option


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

    def truncation(self) -> int:
        return 0

    def without_regressors(self, x: np.ndarray) -> np.ndarray:
        """The residuals on a user's regressors of ``x``, which is net of the seasonal means."""
        return x

    def regressors_in_blocks(self, rows: int) -> np.ndarray:
        return no_regressors()

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        if self.first_season > self.period:
            raise ConfigError(f"first_season runs from 1 to the period, {self.period}.")
        bw.check(self.truncation(), self.nobs - self.lagged)
        return self

    def fewest_observations(self) -> int:
        return 2 * self.period + 3 * self.lagged + 2

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "bandwidth": self.truncation()}

    def _others(self) -> list[str]:
        return ["lag1"] * self.lagged + ["variance"] if self.tests_every_parameter else []

    def _groups(self) -> dict[str, tuple[int, int]]:
        """The range of scores behind each statistic."""
        groups, start = {}, 0
        for name, size in self.seasonal_scores()[1] + [(name, 1) for name in self._others()]:
            groups[f"L_{name}"], start = (start, start + size), start + size
        return {**groups, "L_joint": (0, start)}

    def tails(self) -> dict[str, Tail]:
        return dict.fromkeys(self._groups(), "right")

    def _seasons(self) -> np.ndarray:
        return (np.arange(self.lagged, self.nobs) + self.first_season - 1) % self.period

    def fit(self, y: np.ndarray) -> Fit:
        y, scale = least_squares.scaled(y)
        e = least_squares.residuals("dummies", self.period, y[int(self.lagged) :], y)
        e = self.without_regressors(e)
        coefficients, others = {}, []
        if self.lagged:
            previous = self.without_regressors(det.remove("dummies", self.period, y[:-1]))
            solution = least_squares.solve(previous[:, None], e, y)
            e, coefficients = solution.residuals, named(["lag1"], solution.coefficients)
            # This spans the same scores as y(t−1)·e, but keeps its digits at any level of y.
            others.append(previous / previous.std() * e)
        others.append(e**2 / e.std() - e.std())
        seasonal = self.seasonal_scores()[0].T[self._seasons()] * e[:, None]
        scores = np.column_stack([seasonal, *(others if self.tests_every_parameter else [])])
        statistic = {
            name: self._statistic(scores[:, start:stop], y)
            for name, (start, stop) in self._groups().items()
        }
        if "L_lag1" in statistic:
            statistic["L_lag1"] = self._statistic((y[:-1] * e)[:, None], y)
        bandwidth = None if self.tests_every_parameter else self.truncation()
        return Fit(statistic, len(e), e * scale, coefficients, bandwidth=bandwidth)

    def _statistic(self, scores: np.ndarray, y: np.ndarray) -> float:
        """For scores in the units of ``y``."""
        lags, lengths = self.truncation(), np.linalg.norm(scores, axis=0)
        if lengths.min() <= least_squares.ROUNDING * np.linalg.norm(y):
            raise least_squares.singular(y)
        # Bartlett's estimate is the Gram matrix of moving sums over lags + 1 observations.
        sums = np.cumsum(np.pad(scores / lengths, ((lags + 1, lags), (0, 0))), axis=0)
        root = np.asarray(np.linalg.qr(sums[lags + 1 :] - sums[: -lags - 1], mode="r"))
        if np.abs(np.diag(root)).min() <= np.sqrt(least_squares.ROUNDING):
            raise least_squares.singular(y)
        whitened = np.linalg.solve(root.T, sums[lags + 1 : lags + 1 + len(scores)].T)
        return float((lags + 1) * np.sum(whitened**2) / len(scores))

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels.stability import statistics

        seasons, weights, extra = self._seasons(), self.seasonal_scores()[0], len(self._others())
        slots = np.array([seasons, *(0 * seasons + self.period + i for i in range(extra))])
        basis = np.pad(weights, (0, extra))
        basis[len(weights) :, self.period :] = np.eye(extra)
        groups = np.array(list(self._groups().values()))
        out = np.empty((len(y), len(groups), LANES))
        terms = det.terms("dummies", self.period, len(seasons))
        exog = self.regressors_in_blocks(len(seasons))
        statistics(y, terms, exog, slots, self.truncation(), basis, groups, out)
        return by_replication(out)

    def null(self) -> Null:
        return Null(Arma(period=self.period, nobs=self.nobs), self)

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        if scheme == "wild" and self.tests_every_parameter:
            raise ConfigError(
                "The wild bootstrap keeps the very changes in variance that this test looks for. "
                "Use bootstrap=season."
            )
        fit = self.fit(y)
        dgp = Bootstrap(
            period=self.period,
            nobs=self.nobs,
            ar=(float(np.clip(fit.coefficients["lag1"], -0.999, 0.999)),) if self.lagged else (),
            residuals=tuple(fit.residuals / fit.residuals.std()),
            scheme=scheme,
        )
        return [Null(dgp, self)]

    def limit(self, statistic: str) -> Distribution | None:
        from mcsim.distributions.cramer_von_mises import CramerVonMises

        start, stop = self._groups()[statistic]
        return CramerVonMises(1, stop - start)
