"""What all unit-root tests share: a regression with lags, fixed or chosen by a rule."""

from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError, SampleSizeError
from mcsim.core.options import Count, Deterministic
from mcsim.dgps.arma import Arma
from mcsim.dgps.bootstrap import Bootstrap, Scheme
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation import lag_rules, least_squares
from mcsim.estimation.lag_rules import Lags, up_to
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials
from mcsim.seasonal.blocks import LANES
from mcsim.seasonal.regression import Regression, inflation, regression
from mcsim.statistics import checks, declarations, in_blocks
from mcsim.statistics.base import BaseTest, Fit, Null, by_replication

# The largest modulus of a root of the short-run dynamics in a bootstrap.
_STABLE = 0.999
# Crowded roots cost a kernel about 1e-13 times this; beyond it QR does every replication.
_KERNELS_INFLATION = 1e10
_NEARLY_ALL = 0.75
# The robust lags reach back 0.44·√cycles cycles, and at least two. More would cost much power.
_ROBUST_REACH, _FEWEST_ROBUST_CYCLES = 0.44, 2


class AugmentedTest(BaseTest):
    """Lag rules compare orders on a common sample; the chosen one is refitted on its own."""

    null_in_brief: ClassVar[str] = "a unit root"
    of_seasonal_roots: ClassVar[str] = "F_seasonal"  # the statistic that tests them all together
    has_robust_form: ClassVar[bool] = True

    deterministic: Deterministic = declarations.deterministic()
    lags: Lags = declarations.lags()
    max_lags: Count | None = declarations.max_lags()

    def test_tails(self) -> dict[str, Tail]:
        raise NotImplementedError

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        """The NumPy path with given lags, on the output of ``series`` divided by ``scale``."""
        raise NotImplementedError

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        """A faster form, with those of the design's lags that ``keep`` marks in each lane.

        NaN leaves a replication to ``fit_with``.
        """
        return np.full((len(self.test_tails()), len(x) * LANES), np.nan)

    def roots(self) -> freq.Frequencies:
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

    def packed(self, pack: in_blocks.Pack) -> Self:
        """This test, for the replications that ``pack`` picks."""
        return self

    def null_process(self) -> Arma:
        every = self.roots() == freq.of_period(self.period)
        names = None if every else tuple(map(freq.name, self.roots()))
        return UnitRoots(period=self.period, nobs=self.nobs, frequencies=names)

    def tails(self) -> dict[str, Tail]:
        return {**self.test_tails(), "lags": "none"} if self._chooses() else self.test_tails()

    def fewest_observations(self) -> int:
        levels, terms = freq.degree(self.roots()), det.count(self.deterministic, self.period)
        rows = max(levels + terms + 1, det.fewest_rows(self.deterministic, self.period))
        return max(levels + rows, 2 * self.period)

    def longest_lag(self) -> int:
        """The longest lag that can be used. A rule's default is Schwert's, if the sample allows."""
        if not self._chooses():
            return max(self._listed(), default=0)
        if self.max_lags is not None:
            return self.max_lags
        spare = self.nobs - self.fewest_observations()
        return lag_rules.default_longest(self.nobs, spare)

    def width(self) -> int:
        return freq.degree(self.roots()) + self.longest_lag()

    def settings_on_data(self) -> dict[str, Any]:
        resolved = {"max_lags": self.longest_lag()} if self._chooses() else {}
        return {**super().settings_on_data(), **resolved}

    def idle_options(self) -> dict[str, str]:
        return declarations.idle_max_lags(self.lags, self.max_lags)

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "lags": self.longest_lag()}

    def null(self) -> Null:
        test = self if self._chooses() else self.model_copy(update={"max_lags": None})
        return Null(self.null_process(), test)

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, lags=0)

    def includes(self, other: BaseTest) -> bool:
        return isinstance(other, AugmentedTest) and self._spelled_out() == other._spelled_out()

    def _spelled_out(self) -> Self:
        """With the longest lag as a number, and one name for terms that are the same."""
        terms: str = self.deterministic
        if self.period == 1:  # the one season's dummy is a constant
            terms = terms.replace("dummies", "const").replace("seasonal_trends", "trend")
        return self.model_copy(update={"max_lags": self.longest_lag(), "deterministic": terms})

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        # The null is imposed on the fit. Estimating the levels too would leak the loud seasons'
        # noise into the quiet ones' residuals, and the test would reject too often.
        lags = self.fit(y).lags or ()
        x = det.remove(self.terms(), self.period, self.series(least_squares.scaled(y)[0]))
        columns = self.columns(x, lags)[:, freq.degree(self.roots()) :]
        restricted = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        ar = np.zeros(max(lags, default=0))
        ar[np.array(lags, dtype=int) - 1] = restricted.coefficients
        largest = np.abs(np.roots(polynomials.autoregressive(list(ar)))).max(initial=0.0)
        ar = ar * (_STABLE / max(largest, _STABLE)) ** np.arange(1, len(ar) + 1)
        alpha = polynomials.autoregressive(list(ar))
        for factor in self.null_process().autoregressive():
            alpha = np.convolve(alpha, factor)
        dgp = Bootstrap(
            period=self.period,
            nobs=self.nobs,
            ar=tuple(-alpha[1:]),
            residuals=tuple(restricted.residuals / restricted.residuals.std()),
            scheme=scheme,
        )
        return [Null(dgp, self)]

    def cautions(self, seen: checks.Seen) -> list[str]:
        is_offered = self.has_robust_form and not self._bar_to_robust()
        remedy = checks.ROBUST if is_offered else checks.second_opinion(self.period)
        return checks.of_unit_root_test(seen, self.of_seasonal_roots, remedy, self.lags)

    def hints(self, seen: checks.Seen) -> list[str]:
        is_kept = seen.rejected.get("t_0") is False
        return checks.of_omitted_trend(seen, self.deterministic) if is_kept else []

    def robust_form(self) -> BaseTest:
        """A rule's lags stop short of a seasonal moving average, so fixed ones take their place."""
        if not self.has_robust_form:
            raise self.lacks_robust_form()
        if bar := self._bar_to_robust():
            raise ConfigError(
                f"method=robust {bar}. bootstrap=wild allows for changes in variance."
            )
        if not self._chooses():
            return self
        cycles = max(round(_ROBUST_REACH * np.sqrt(self.nobs / self.period)), _FEWEST_ROBUST_CYCLES)
        lags = sorted({1, 2, *(k * self.period + i for k in range(1, cycles + 1) for i in (0, 1))})
        # In a short sample the longest give way, until half of the spare rows are left.
        spare = self.nobs - self.fewest_observations()
        while lags and (lags[-1] + len(lags) > spare / 2 or lags[-1] > limits.MAX_LAGS):
            lags.pop()
        return self.replace(lags=tuple(lags) or 0, max_lags=None)

    def _bar_to_robust(self) -> str:
        if self.period == 1:
            return "needs a period of 2 or more"
        if self.roots() != freq.of_period(self.period):
            return "tests all the frequencies, so it does not go with frequencies= or case="
        return "does not go with exog=" if self.takes_regressors() else ""

    def fit(self, y: np.ndarray) -> Fit:
        y, scale = least_squares.scaled(y)
        x = least_squares.residuals(self.terms(), self.period, self.series(y), y)
        lags = self._choose(self.series_for_rule(y, x)) if self._chooses() else self._listed()
        fit = self.fit_with(x, lags, scale)
        if self._chooses():
            fit.statistic["lags"] = len(lags)
        return replace(fit, lags_are_listed=isinstance(self.lags, tuple) or self.lags == "subset")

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
        return regression(self.roots(), self.terms(), self.period, nobs, lags)

    def kernel(self, y: np.ndarray) -> np.ndarray:
        if inflation(self.roots()) > _KERNELS_INFLATION:
            return super().kernel(y)
        x = self.series(y)
        if not self._chooses():
            design = self.design(x.shape[1], self._listed())
            return self.kernel_with(x, design, np.ones((len(x), len(design.lags), LANES)))
        longest, subsets = self._choose_in_blocks(self.series_for_rule(y, x))
        values = np.empty((len(self.tails()), len(longest)))
        # The commonest order comes first: it is quicker to run it on all than to pack nearly all.
        by_size = sorted(in_blocks.groups(longest), key=lambda group: -len(group[1]))
        for order, members, pack in by_size:
            lags = up_to(order)
            keep = np.ones((len(x), order, LANES)) if subsets is None else subsets[:, :order].copy()
            if len(members) > _NEARLY_ALL * len(longest):
                values[:-1] = self.kernel_with(x, self.design(x.shape[1], lags), keep)
            else:
                design = self.packed(pack).design(x.shape[1], lags)
                found = self.kernel_with(pack(x), design, pack(keep))
                values[:-1, members] = found[:, : len(members)]
        values[-1] = longest if subsets is None else subsets.sum(axis=1).ravel()
        values[:, np.isnan(longest)] = np.nan
        return values

    def _chooses(self) -> bool:
        return isinstance(self.lags, str)

    def _listed(self) -> tuple[int, ...]:
        assert not isinstance(self.lags, str)
        return up_to(self.lags) if isinstance(self.lags, int) else self.lags

    def _choose(self, x: np.ndarray) -> tuple[int, ...]:
        count, levels = self.longest_lag(), freq.degree(self.roots())
        if count == 0:
            return ()
        columns = self.columns(x, up_to(count))
        full = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        freedom = self.design(len(x), up_to(count)).freedom
        if self.lags == "subset":
            return lag_rules.choose_subset(full, count, freedom)
        rss = full.rss + np.cumsum([0, *full.explained[: levels - 1 : -1]])[::-1]
        drift = np.zeros(count + 1)
        for order in range(count + 1 if self.lags == "maic" else 0):
            pi = least_squares.solve(columns[:, : levels + order], columns[:, -1], x).coefficients
            drift[order] = pi[:levels] ** 2 @ np.sum(columns[:, :levels] ** 2, axis=0)
        chosen = lag_rules.choose_order(
            str(self.lags), rss[:, None], drift[:, None], len(columns), freedom
        )
        return up_to(int(chosen[0]))

    def _choose_in_blocks(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray | None]:
        """Each replication's longest lag, NaN where precision was lost; and any subsets' marks."""
        design = self.design(x.shape[1], up_to(self.longest_lag()))
        if self.lags == "subset":
            keep = in_blocks.best_subset(x, design)
            return np.max(by_replication(keep) * design.lags[:, None], axis=0, initial=0), keep
        rss, drift = map(by_replication, in_blocks.fits_by_order(x, design, self.lags == "maic"))
        rows = x.shape[1] - design.reach
        order = lag_rules.choose_order(str(self.lags), rss, drift, rows, design.freedom)
        return np.where(np.isnan(rss[0]), np.nan, order), None

    @model_validator(mode="after")
    def _check_lags(self) -> Self:
        longest = self.longest_lag()
        count = len(self.lags) if isinstance(self.lags, tuple) else longest
        spare = self.nobs - self.fewest_observations()
        if longest + count > spare or longest > limits.MAX_LAGS:
            asked = f"max_lags={self.max_lags}" if self._chooses() else f"lags={self.lags}"
            raise SampleSizeError(
                f"{asked} is too large for {self.nobs} observations with period {self.period} and "
                f"deterministic={self.deterministic}: the maximum order is "
                f"{min(spare // 2, limits.MAX_LAGS)}."
            )
        return self
