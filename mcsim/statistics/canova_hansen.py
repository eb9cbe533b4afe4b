"""The Canova–Hansen (1995) test of a stable seasonal pattern."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from mcsim import batch
from mcsim.batch.layout import replications
from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.estimation import bandwidth as bw
from mcsim.estimation import least_squares, regressors
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, Null, named
from mcsim.statistics.declarations import option
from mcsim.statistics.support import remarks
from mcsim.statistics.support.stability import StabilityTest
from mcsim.statistics.support.with_bandwidth import WithBandwidth, kpss_roots
from mcsim.statistics.support.with_regressors import WithRegressors


class CanovaHansen(WithBandwidth, WithRegressors, StabilityTest):
    """The default bandwidth is period·(nobs/100)^¼, rounded."""

    name: ClassVar[str] = "canova_hansen"
    title: ClassVar[str] = "Canova–Hansen test of seasonal stability"
    hypotheses: ClassVar[tuple[str, str]] = (
        "the seasonal pattern is constant",
        "it drifts, as under a seasonal unit root",
    )
    has_matrix: ClassVar[bool] = True

    bandwidth: bw.Bandwidth | None = option(
        None,
        "a number, l0, l4, l12, andrews or newey_west; by default period·(nobs/100)^¼, rounded",
    )
    window: bw.Window = declarations.window("bartlett, parzen or qs")

    def fewest_observations(self) -> int:
        if self.period == 1:
            raise ConfigError("canova_hansen needs a period of 2 or more.")
        return super().fewest_observations()

    def fixed_lags(self) -> int:
        if self.bandwidth is None:
            return round(self.period * (self.nobs / 100) ** 0.25)
        return super().fixed_lags()

    def effort(self) -> float:
        return super().effort() + 2 * self.effort_of_window()

    def seasonal_scores(self) -> tuple[np.ndarray, list[tuple[str, int]]]:
        weights, groups = super().seasonal_scores()
        if self.basis == "dummy":
            return weights, groups
        seasonal = freq.of_period(self.period)[1:]
        without_constant = weights[1:]
        return without_constant, [(freq.name(f), freq.root_count(f)) for f in seasonal]

    def fitted_terms(self) -> str:
        return "dummies"

    def most_regressors(self) -> int:
        return self.nobs - self.fewest_observations()

    def without_regressors(self, x: np.ndarray) -> np.ndarray:
        if self._regressors is None:
            return x
        left = self._projection(self._regressors, len(x)).remove(x)
        if np.linalg.norm(left) <= least_squares.ROUNDING * np.linalg.norm(x):
            raise DegenerateSeriesError(
                "The regressors fit the series, or with lagged=true its lag, exactly. "
                "Leave that column out of exog."
            )
        return left

    def regressors_in_blocks(self, rows: int) -> np.ndarray:
        if self._regressors is None:
            return super().regressors_in_blocks(rows)
        return regressors.basis_in_blocks(self._regressors, "dummies", self.period, rows)

    def fit(self, y: np.ndarray) -> Fit:
        fit = super().fit(y)
        lags = self._bandwidth(least_squares.scaled(fit.residuals)[0][None])
        fit = replace(fit, bandwidth=lags if isinstance(lags, int) else float(lags[0]))
        if self._regressors is None:
            return fit
        explained = y[1:] - fit.coefficients["lag1"] * y[:-1] if self.lagged else y
        return self.with_coefficients(fit, det.remove("dummies", self.period, explained))

    def _bandwidth(self, e: np.ndarray) -> int | np.ndarray:
        """A rule chooses one for all statistics, from the residuals at the seasonal frequencies."""
        return self.bandwidth_for(e, batch.frequencies(self.period)[1:])

    def _of_scores(self, scores: np.ndarray, e: np.ndarray, y: np.ndarray) -> dict[str, float]:
        if self.is_plain_bartlett():
            return super()._of_scores(scores, e, y)
        if np.linalg.norm(scores, axis=0).min() <= least_squares.ROUNDING * np.linalg.norm(y):
            raise least_squares.singular(y)
        return named(self.tails(), map(self.finite, self._with_any_window(e[None])))

    def kernel(self, y: np.ndarray) -> np.ndarray:
        if self.is_plain_bartlett():
            return super().kernel(y)
        series, skipped = replications(y), self._skipped()
        x = [series[:, :-1]] if self.lagged else []
        if self._regressors is not None:
            exog = self.regressors_in_blocks(self.nobs - skipped)
            x.append(replications(exog) if len(exog) == len(y) else exog[:1, :, :, 0].mT)
        fit = batch.ols(series[:, skipped:], x, "dummies", self.period)
        return self._with_any_window(fit.residuals)

    def _with_any_window(self, e: np.ndarray) -> np.ndarray:
        """(statistic, replication), from residuals (reps, rows)."""
        weights, _ = self.seasonal_scores()
        scores = (weights[:, self._seasons(), None] * e.T).T
        sums = batch.partial_sum_variance(scores)
        variance = batch.long_run_variance(scores, self._bandwidth(e), window=self.window)
        groups = [slice(*ends) for ends in self._groups().values()]
        return np.array([sum(kpss_roots(sums[:, g, g], variance[:, g, g]).T) for g in groups])

    def cautions(self, seen: remarks.Seen) -> list[str]:
        found = remarks.of_stationarity_test(seen)
        verdict = seen.verdict
        if verdict and not seen.rejects("L_joint"):
            found += self.of_lost_power(any(frequency != 0 for frequency in verdict.roots))
        if self.lagged or not verdict:
            return found
        is_trending = remarks.has_trend(verdict) and not self.takes_regressors()
        has_zero_root = verdict.orders[0] > 0
        if has_zero_root or is_trending:
            cause = "a unit root at frequency 0" if has_zero_root else "a trend"
            found.append(
                f"The series has {cause}, which this test does not fit. That hides changes in the "
                "pattern, so the p-values can be far too large. Test its first differences."
            )
        return found

    def includes(self, other: BaseTest) -> bool:
        if not isinstance(other, CanovaHansen) or not self.has_bandwidth_of(other):
            return False
        return self.model_copy(update={"bandwidth": other.bandwidth}) == other

    def null(self) -> Null:
        # A sine and cosine pair spans the same scores whichever season comes first.
        first_season = self.first_season if self.basis == "dummy" else 1
        test = self.replace(first_season=first_season)
        return Null(super().null().dgp, test)
