"""What all unit-root tests share: a regression with lags, fixed or chosen by a rule."""

from dataclasses import replace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.dgps.arma import Arma
from mcsim.dgps.bootstrap import LARGEST_ROOT, Bootstrap, Scheme
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.estimation import in_blocks, lag_rules, least_squares
from mcsim.estimation.in_blocks import packed
from mcsim.estimation.lag_rules import up_to
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import Regression, inflation, regression
from mcsim.statistics.base import BaseTest, Fit, Null, by_replication
from mcsim.statistics.support import hegy_regression, remarks
from mcsim.statistics.support.with_lags import WithLags

# Crowded roots cost a kernel a relative error of about 1e-13 times their inflation. Beyond this
# one, QR does every replication.
_KERNELS_INFLATION = 1e10
# The robust lags reach back 0.44·√cycles cycles, and at least two. More would cost much power.
_ROBUST_REACH = 0.44
_FEWEST_ROBUST_CYCLES = 2


class FitsByOrder(NamedTuple):
    """What a lag rule compares, by (order, replication)."""

    rss: np.ndarray
    drift: np.ndarray  # MAIC's term; other rules ignore it
    rows: int  # of the common sample


class AugmentedTest(WithLags):
    """A subclass defines ``test_tails`` and ``fit_with``, and ``kernel_with`` to be fast.

    Lag rules compare orders on a common sample; the chosen one is refitted on its own.
    """

    null_in_brief: ClassVar[str] = "a unit root"
    has_robust_form: ClassVar[bool] = True

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        """The NumPy path with given lags, on the output of ``series`` divided by ``scale``."""
        raise NotImplementedError

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        """A faster form, with those of the design's lags that ``keep`` marks in each lane.

        NaN leaves a replication to ``fit_with``.
        """
        return np.full((len(self.test_tails()), len(x) * LANES), np.nan)

    def roots(self) -> freq.Frequencies:
        """The frequencies of the unit roots under its null."""
        return freq.of_period(self.period)

    def terms(self) -> str:
        """The deterministic terms inside the regression."""
        return self.deterministic

    def series(self, y: np.ndarray) -> np.ndarray:
        """What the regression is run on, for one series or for blocks of them."""
        return y

    def series_for_rule(self, y: np.ndarray, x: np.ndarray) -> np.ndarray:
        """What a lag rule is run on, where ``x`` is the ``series`` of ``y``."""
        return x

    def for_members(self, members: in_blocks.Members) -> Self:
        """This test, for these replications once they are packed."""
        return self

    def null_process(self) -> Arma:
        has_all_roots = self.roots() == freq.of_period(self.period)
        names = None if has_all_roots else tuple(map(freq.name, self.roots()))
        return UnitRoots(period=self.period, nobs=self.nobs, frequencies=names)

    def fewest_observations(self) -> int:
        levels = freq.degree(self.roots())
        return hegy_regression.fewest_observations(levels, self.deterministic, self.period)

    def width(self) -> int:
        return freq.degree(self.roots()) + self.longest_lag()

    def null(self) -> Null:
        return Null(self.null_process(), self.without_idle_options())

    def includes(self, other: BaseTest) -> bool:
        return isinstance(other, AugmentedTest) and self._spelled_out() == other._spelled_out()

    def _spelled_out(self) -> Self:
        """With the longest lag as a number, and one name for terms that are the same."""
        terms: str = self.deterministic
        if self.period == 1:  # the one season's dummy is a constant
            terms = terms.replace("dummies", "const").replace("seasonal_trends", "trend")
        return self.model_copy(update={"max_lags": self.longest_lag(), "deterministic": terms})

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        return [Null(self.bootstrap_process(y, scheme)[0], self)]

    def bootstrap_process(self, y: np.ndarray, scheme: Scheme) -> tuple[Bootstrap, float]:
        """Its residuals are standardised; the number is their standard deviation before that."""
        # The null is imposed on the fit. Estimating the levels too would leak the loud seasons'
        # noise into the quiet ones' residuals, and the test would reject too often.
        lags = self.fit(y).lags or ()
        scaled, scale = least_squares.scaled(y)
        x = det.remove(self.terms(), self.period, self.series(scaled))
        without_levels = self.columns(x, lags)[:, freq.degree(self.roots()) :]
        restricted = least_squares.solve(without_levels[:, :-1], without_levels[:, -1], x)
        alpha = _stationary_polynomial(lags, restricted.coefficients)
        for factor in self.null_process().autoregressive():
            alpha = np.convolve(alpha, factor)
        dgp = Bootstrap(
            period=self.period,
            nobs=self.nobs,
            ar=tuple(-alpha[1:]),
            residuals=tuple(restricted.residuals / restricted.residuals.std()),
            scheme=scheme,
        )
        return dgp, float(scale * restricted.residuals.std())

    def root_statistics(self) -> remarks.RootStatistics:
        """HEGY's names. A test with others must give its own."""
        roots = self.roots()
        zero = ["t_0"] if roots[0] == 0 else []
        return remarks.RootStatistics.by_frequency(zero, ["F_seasonal"] if roots[-1] != 0 else [])

    def cautions(self, seen: remarks.Seen) -> list[str]:
        is_offered = self.has_robust_form and not self._obstacle_to_robust()
        remedy = remarks.ROBUST if is_offered else remarks.second_opinion(self.period)
        return remarks.of_unit_root_test(seen, self.root_statistics(), remedy, self.lags)

    def robust_form(self) -> BaseTest:
        """A rule's lags stop short of a seasonal moving average, so fixed ones take their place."""
        if not self.has_robust_form:
            raise self.lacks_robust_form()
        obstacle = self._obstacle_to_robust()
        if obstacle:
            raise ConfigError(
                f"method=robust {obstacle}. bootstrap=wild allows for changes in variance."
            )
        if not self.has_rule():
            return self
        cycles = max(round(_ROBUST_REACH * np.sqrt(self.nobs / self.period)), _FEWEST_ROBUST_CYCLES)
        seasonal_lags = [k * self.period for k in range(1, cycles + 1)]
        following_lags = [lag + 1 for lag in seasonal_lags]
        lags = sorted({1, 2, *seasonal_lags, *following_lags})
        # In a short sample the longest give way, until half of the spare rows are left.
        while lags and (lags[-1] + len(lags) > self.spare() / 2 or lags[-1] > limits.MAX_LAGS):
            lags.pop()
        return self.replace(lags=tuple(lags) or 0, max_lags=None)

    def _obstacle_to_robust(self) -> str:
        """Why method=robust does not go with these options; empty if it does."""
        if self.period == 1:
            return "needs a period of 2 or more"
        if self.roots() != freq.of_period(self.period):
            return "tests all the frequencies, so it does not go with frequencies= or case="
        return ""

    def fit(self, y: np.ndarray) -> Fit:
        y, scale = least_squares.scaled(y)
        x = least_squares.residuals(self.terms(), self.period, self.series(y), y)
        if self.has_rule():
            lags = self._choose(self.series_for_rule(y, x))
        else:
            lags = self.candidate_lags()
        fit = self.fit_with(x, lags, scale)
        if self.has_rule():
            fit.statistic["lags"] = len(lags)
        return replace(fit, lags_are_listed=self.lags_are_listed())

    def columns(self, x: np.ndarray, lags: tuple[int, ...]) -> np.ndarray:
        """The level regressors, the lags and the regressand, net of the deterministic terms."""
        roots = self.roots()
        rows = len(x) - freq.degree(roots) - max(lags, default=0)
        levels = least_squares.lagged(x, up_to(freq.degree(roots)), rows)
        differences = polynomials.apply(polynomials.unit_roots(roots), x)
        columns = [
            levels @ polynomials.level_filters(roots).T,
            least_squares.lagged(differences, (*lags, 0), rows),
        ]
        return det.remove(self.terms(), self.period, np.hstack(columns))

    def design(self, nobs: int, lags: tuple[int, ...]) -> Regression:
        """The regression of ``columns``, as kernels take it."""
        return regression(self.roots(), self.terms(), self.period, nobs, lags)

    def kernel(self, y: np.ndarray) -> np.ndarray:
        if inflation(self.roots()) > _KERNELS_INFLATION:
            return super().kernel(y)
        x = self.series(y)
        if not self.has_rule():
            design = self.design(x.shape[1], self.candidate_lags())
            every_lag = np.ones((len(x), len(design.lags), LANES))
            return self.kernel_with(x, design, every_lag)
        longest, subsets = self._choose_in_blocks(self.series_for_rule(y, x))

        def fit(order: int, members: in_blocks.Members) -> np.ndarray:
            keep = np.ones((len(x), order, LANES)) if subsets is None else subsets[:, :order].copy()
            design = self.for_members(members).design(x.shape[1], up_to(order))
            return self.kernel_with(packed(x, members), design, packed(keep, members))

        values = in_blocks.refitted(longest, len(self.test_tails()), fit)
        if subsets is not None:  # their number is less than the longest
            values[-1] = subsets.sum(axis=1).ravel()
        return values

    def _choose(self, x: np.ndarray) -> tuple[int, ...]:
        """The lags that the rule chooses for one series."""
        count = self.longest_lag()
        levels = freq.degree(self.roots())
        if count == 0:
            return ()
        columns = self.columns(x, up_to(count))
        full = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        freedom = self.design(len(x), up_to(count)).freedom
        if self.lags == "subset":
            return lag_rules.choose_subset(full, count, freedom)
        # Dropping the last lags adds to the RSS what they explained.
        explained_from_last = full.explained[levels:][::-1]
        rss = full.rss + np.cumsum([0, *explained_from_last])[::-1]
        drift = np.zeros(count + 1)
        if self.lags == "maic":
            level_squares = np.sum(columns[:, :levels] ** 2, axis=0)
            for order in range(count + 1):
                solution = least_squares.solve(columns[:, : levels + order], columns[:, -1], x)
                drift[order] = solution.coefficients[:levels] ** 2 @ level_squares
        chosen = lag_rules.choose_order(
            str(self.lags), rss[:, None], drift[:, None], len(columns), freedom
        )
        return up_to(int(chosen[0]))

    def _choose_in_blocks(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """Each replication's longest lag, or NaN where precision was lost.

        With lags=subset, also the marks (block, lag, lane) of the lags that it keeps.
        """
        design = self.design(x.shape[1], self.candidate_lags())
        if self.lags == "subset":
            keep = self._best_subsets(x, design)
            kept_lags = by_replication(keep) * design.lags[:, None]
            return np.max(kept_lags, axis=0, initial=0), keep
        rss, drift, rows = self._fits_by_order(x, design)
        order = lag_rules.choose_order(str(self.lags), rss, drift, rows, design.freedom)
        return np.where(np.isnan(rss[0]), np.nan, order), None

    def _best_subsets(self, x: np.ndarray, design: Regression) -> np.ndarray:
        return in_blocks.best_subset(x, design)

    def _fits_by_order(self, x: np.ndarray, design: Regression) -> FitsByOrder:
        rss, drift = in_blocks.fits_by_order(x, design, with_drift=self.lags == "maic")
        return FitsByOrder(by_replication(rss), by_replication(drift), x.shape[1] - design.reach)


def _stationary_polynomial(lags: tuple[int, ...], coefficients: np.ndarray) -> np.ndarray:
    """The autoregressive polynomial of these lags, shrunk if a root is beyond LARGEST_ROOT."""
    ar = np.zeros(max(lags, default=0))
    ar[np.array(lags, dtype=int) - 1] = coefficients
    largest = np.abs(np.roots(polynomials.autoregressive(list(ar)))).max(initial=0.0)
    shrinkage = LARGEST_ROOT / max(largest, LARGEST_ROOT)
    return polynomials.autoregressive(list(ar * shrinkage ** np.arange(1, len(ar) + 1)))
