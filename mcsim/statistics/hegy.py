"""The HEGY test, and with it Beaulieu–Miron, Pons Rotger's restricted cases and ADF."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail
from mcsim.estimation import gls, in_blocks, least_squares, regressors
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.aggregation import sources
from mcsim.seasonal.regression import Regression, inflation
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.support import hegy_regression
from mcsim.statistics.support.augmented import AugmentedTest
from mcsim.statistics.support.with_regressors import WithRegressors

_MOST_INFLATION = 1e18  # up to here QR has five digits, against 90-digit arithmetic
_LAGS_LEVEL = 0.01  # over all regressors, of the F tests that their own lags are missing
_SWITCHES = {"perron_qu": False, "pairs": False, "t_divisor": "df"}  # with their defaults

# Pons Rotger's letters, by the quarterly roots that remain.
CASES = {
    "A": ("0", "pi/2", "pi"),
    "B": ("0", "pi/2"),
    "C": ("0", "pi"),
    "D": ("pi/2", "pi"),
    "E": ("0",),
    "F": ("pi/2",),
    "G": ("pi",),
}


def case_roots(case: str) -> freq.Frequencies:
    """The monthly roots behind the quarterly ones of a case."""
    return sources(12, 3, map(freq.parse, CASES[case]))


def statistic_at(frequency: Fraction) -> str:
    """Such as t_pi for a real root, and F_pi/2 for a complex pair."""
    kind = "t" if freq.root_count(frequency) == 1 else "F"
    return f"{kind}_{freq.name(frequency)}"


class Hegy(WithRegressors, AugmentedTest):
    name: ClassVar[str] = "hegy"
    title: ClassVar[str] = "HEGY seasonal unit-root test"
    hypotheses: ClassVar[tuple[str, str]] = (
        "a unit root at the frequency (joint statistics: at all of theirs)",
        "stationary there",
    )

    frequencies: freq.FrequencyNames = option(
        None, "all of the period's, or the roots of a restricted regression"
    )
    case: None = option(None, "Pons Rotger's A to G, in place of frequencies", exclude=True)
    detrend: Literal["ols", "gls"] = option("ols", "ols or gls")
    cbar: gls.Cbar = declarations.cbar()
    perron_qu: bool = option(False, "with gls, whether a rule chooses lags on OLS-detrended data")
    pairs: bool = option(False, "whether each complex pair also has its t ratios, tcos and tsin")
    t_divisor: Literal["df", "rows"] = option(
        "df", "of RSS in the t ratios: df, or rows as in the table of HEGY (1990)"
    )

    @model_validator(mode="before")
    @classmethod
    def _case_as_frequencies(cls, options: Any) -> Any:
        case = options.get("case")
        if case is None:
            return options
        if str(case) not in CASES or options.get("period") != 12 or options.get("frequencies"):
            raise ConfigError(
                f"case={case}: the cases A to G are for period 12, and replace 'frequencies'."
            )
        names = None if case == "A" else [freq.name(f) for f in case_roots(case)]
        return {**options, "case": None, "frequencies": names}

    @model_validator(mode="after")
    def _check_detrend(self) -> Self:
        if self.detrend == "gls" and self.deterministic == "none":
            raise ConfigError("detrend=gls needs deterministic terms to remove.")
        gls.check(self.cbar, self.roots(), self.nobs)
        return self

    @model_validator(mode="after")
    def _check_roots_are_apart(self) -> Self:
        if self.frequencies and inflation(self.roots()) > _MOST_INFLATION:
            raise ConfigError(
                f"The {len(self.roots())} frequencies from {self.frequencies[0]} to "
                f"{self.frequencies[-1]} lie too close together: their regression cannot be "
                "computed to five digits. Test all frequencies, or fewer neighbours."
            )
        return self

    def roots(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def terms(self) -> str:
        return "none" if self.detrend == "gls" else self.deterministic

    def series(self, y: np.ndarray) -> np.ndarray:
        if self.detrend == "ols":
            return y
        return gls.detrend(
            y, self.roots(), self.deterministic, self.period, self._regressors, self.cbar
        )

    def series_for_rule(self, y: np.ndarray, x: np.ndarray) -> np.ndarray:
        if self.detrend == "ols" or not self.perron_qu:
            return x
        return gls.detrend(y, gls.OLS, self.deterministic, self.period, self._regressors)

    def without_idle_options(self) -> Self:
        idle = self.idle_options()
        defaults: dict[str, Any] = {
            key: default for key, default in _SWITCHES.items() if idle.get(key)
        }
        if idle.get("cbar"):
            defaults["cbar"] = None
        if self.roots() == freq.of_period(self.period):
            defaults["frequencies"] = None
        return super().without_idle_options().model_copy(update=defaults)

    def idle_options(self) -> dict[str, str]:
        idle = super().idle_options()
        if self.cbar is not None:
            idle["cbar"] = "" if self.detrend == "gls" else "without detrend=gls"
        if self.perron_qu:
            has_effect = self.detrend == "gls" and self.has_rule()
            idle["perron_qu"] = "" if has_effect else "without both detrend=gls and a lag rule"
        if self.pairs:
            has_effect = freq.degree(self.roots()) > len(self.roots())
            idle["pairs"] = "" if has_effect else "without a complex pair of roots"
        if self.t_divisor == "rows":
            idle["t_divisor"] = "" if self._is_t_ratio().any() else "without a t ratio"
        return idle

    def at_length(self, nobs: int) -> BaseTest:
        """Both divisors have the same limit."""
        return self.replace(nobs=nobs, lags=0, t_divisor="df")

    def settings(self) -> dict[str, Any]:
        """A switch is listed only when it is on."""
        settings = super().settings()
        unused = {key for key, default in _SWITCHES.items() if settings[key] == default}
        return {key: value for key, value in settings.items() if key not in unused}

    def test_tails(self) -> dict[str, Tail]:
        return hegy_tails(self.period, self.frequencies, self.pairs)

    def _is_t_ratio(self) -> np.ndarray:
        return np.array([not name.startswith("F_") for name in self.test_tails()])

    def fitted_terms(self) -> str:
        return self.deterministic

    def most_regressors(self) -> int:
        rows = self.nobs - self.width()
        terms = det.count(self.deterministic, self.period)
        others = freq.degree(self.roots()) + len(self.candidate_lags()) + terms
        return rows - others - 1

    def columns(self, x: np.ndarray, lags: tuple[int, ...]) -> np.ndarray:
        columns = super().columns(x, lags)
        if self._regressors is None or self.detrend == "gls":
            return columns
        return self._projection(self._regressors, len(columns)).remove(columns)

    def design(self, nobs: int, lags: tuple[int, ...]) -> Regression:
        design = super().design(nobs, lags)
        if self._regressors is None or self.detrend == "gls":
            return design
        rows = nobs - design.reach
        basis = regressors.basis_in_blocks(self._regressors, self.deterministic, self.period, rows)
        return design._replace(exog=basis, freedom=design.freedom - basis.shape[1])

    def for_members(self, members: in_blocks.Members) -> Self:
        exog = self._regressors
        if exog is None or regressors.are_fixed(exog):
            return self
        return self.given(in_blocks.packed(exog, members))

    def fit(self, y: np.ndarray) -> Fit:
        fit = super().fit(y)
        if self._regressors is None:
            return fit
        y = det.remove(self.deterministic, self.period, y)  # changes nothing, but saves digits
        if self.detrend == "gls":
            return self.with_coefficients(fit, y - self.series(y))
        columns = super().columns(y, fit.lags or ())
        own = np.array(list(fit.coefficients.values()))
        return self.with_coefficients(fit, columns[:, -1] - columns[:, :-1] @ own)

    def regressor_cautions(self, y: np.ndarray, fit: Fit) -> list[str]:
        cautions = super().regressor_cautions(y, fit)
        exog = self._regressors
        if exog is None or self.detrend == "gls":
            return cautions
        pvalues = self._pvalues_of_lags(y, exog, fit.lags or ())
        names = [
            f"'{name}'"
            for name, pvalue in zip(self._names(exog), pvalues, strict=True)
            if pvalue < _LAGS_LEVEL / len(pvalues)
        ]
        if names:
            cautions.append(
                f"The lags of {', '.join(names)} matter too, as they do for an effect on the level "
                "of the series. Without them the test can reject far too often. Add the lags 1 to "
                f"{self.nobs - fit.rows} to exog, or use detrend=gls."
            )
        return cautions

    def _pvalues_of_lags(
        self, y: np.ndarray, exog: np.ndarray, lags: tuple[int, ...]
    ) -> list[float]:
        """For each regressor, the F test of its lags as far back as those of y reach."""
        x = det.remove(self.deterministic, self.period, least_squares.scaled(y)[0])
        columns = self.columns(x, lags)
        design = super().design(len(x), lags)
        basis = np.linalg.qr(columns)[0]
        own = basis[:, :-1]
        residuals = basis[:, -1]  # at unit length, which F does not depend on
        projection = self._projection(exog, len(columns))
        freedom = design.freedom - len(lags) - len(projection.basis)
        pvalues = []
        for i in range(exog.shape[1]):
            (column,) = self._projection(exog[:, [i]], len(x)).basis  # it has unit length
            added = least_squares.lagged(column, range(1, design.reach + 1), len(columns))
            added = projection.remove(det.remove(self.deterministic, self.period, added))
            added -= own @ (own.T @ added)
            pvalues.append(regressors.pvalue_of_adding(added, residuals, freedom))
        return pvalues

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        roots = self.roots()
        columns = self.columns(x, lags)
        solution = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        freedom = self.design(len(x), lags).freedom - len(lags)
        variance = solution.rss / freedom
        b, covariance = solution.coefficients, solution.covariance * variance

        def joint_f(start: int, stop: int) -> float:
            # From the restricted fit: inverting a large block of the covariance loses digits.
            others = np.delete(columns[:, :-1], slice(start, stop), axis=1)
            restricted = least_squares.solve(others, columns[:, -1], x)
            return (restricted.rss - solution.rss) / (stop - start) / variance

        t_ratios = b / np.sqrt(np.diag(covariance))
        if self.t_divisor == "rows":
            t_ratios *= np.sqrt(len(columns) / freedom)
        values, of_pairs = [], list[float]()
        for own in hegy_regression.level_slices(roots):
            if len(b[own]) == 1:
                values.append(t_ratios[own.start])
            else:
                values.append(b[own] @ np.linalg.solve(covariance[own, own], b[own]) / 2)
                of_pairs.extend(t_ratios[own])
        levels = freq.degree(roots)
        if _has_seasonal_root(roots):
            first_seasonal = 1 if roots[0] == 0 else 0
            values.append(joint_f(first_seasonal, levels))
        values.append(joint_f(0, levels))
        if self.pairs:
            values += of_pairs
        return Fit(
            statistic=named(self.test_tails(), values),
            rows=len(columns),
            residuals=solution.residuals * scale,
            coefficients=named(hegy_regression.coefficient_names(roots, lags), b),
            lags=lags,
        )

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        roots, levels = self.roots(), len(design.filters)
        sines = design.turns[:, 1]
        widths = np.where(sines == 0, 1, 2)  # the roots at each frequency
        out = in_blocks.statistics(x, design, widths, keep, self.lags == "subset", self.pairs)
        rows = by_replication(out)
        t_ratios = rows[len(roots) + in_blocks.SUMMARY_ROWS :]

        # The two Wald statistics after those of the frequencies become F_seasonal and F_all.
        seasonal_row, all_row = len(roots), len(roots) + 1
        values = rows[: all_row + 1]
        values[all_row] /= levels
        if roots[0] == 0 and levels > 1:
            values[seasonal_row] /= levels - 1
        else:  # the two are the same
            values[seasonal_row] = values[all_row]
        if not _has_seasonal_root(roots):  # only one of them is reported
            values = values[:-1]
        elif self.pairs:
            is_of_pair = np.repeat(widths == 2, widths)
            values = np.vstack([values, t_ratios[is_of_pair]])
        if self.t_divisor == "rows":
            freedom = design.freedom - by_replication(keep).sum(axis=0)
            values[self._is_t_ratio()] *= np.sqrt((x.shape[1] - design.reach) / freedom)
        return values


@lru_cache(maxsize=64)
def plain_hegy(
    period: int, nobs: int, deterministic: str, lags: Lags, max_lags: int | None
) -> Hegy:
    """The test of one series in a panel. It is cached, because every chunk asks for it again."""
    options = {"deterministic": deterministic, "lags": lags, "max_lags": max_lags}
    return Hegy.checked({"period": period, "nobs": nobs, **options})


def _has_seasonal_root(roots: freq.Frequencies) -> bool:
    return roots[-1] != 0


@lru_cache(maxsize=64)
def hegy_tails(period: int, names: tuple[str, ...] | None, pairs: bool) -> dict[str, Tail]:
    roots = freq.select(period, names)  # the cache takes names, since fractions are slow to hash
    tails: dict[str, Tail] = {
        statistic_at(f): "left" if freq.root_count(f) == 1 else "right" for f in roots
    }
    if _has_seasonal_root(roots):
        tails["F_seasonal"] = "right"
    tails["F_all"] = "right"
    for frequency in roots:
        if pairs and freq.root_count(frequency) == 2:
            tails[f"tcos_{freq.name(frequency)}"] = "left"
            tails[f"tsin_{freq.name(frequency)}"] = "both"
    return tails
