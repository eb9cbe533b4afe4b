"""The HEGY test, and with it Beaulieu–Miron, Pons Rotger's restricted cases and ADF."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail
from mcsim.estimation import gls, least_squares
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.aggregation import sources
from mcsim.seasonal.regression import Regression
from mcsim.statistics import in_blocks
from mcsim.statistics.augmented import AugmentedTest
from mcsim.statistics.base import Fit, Null, by_replication, named
from mcsim.statistics.declarations import option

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
    return sources(12, 3, map(freq.parse, CASES[case]))


def statistic_at(frequency: Fraction) -> str:
    return f"{'t' if freq.root_count(frequency) == 1 else 'F'}_{freq.name(frequency)}"


class Hegy(AugmentedTest):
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
        return self

    def roots(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def terms(self) -> str:
        return "none" if self.detrend == "gls" else self.deterministic

    def series(self, y: np.ndarray) -> np.ndarray:
        if self.detrend == "ols":
            return y
        return gls.detrend(y, self.roots(), self.deterministic, self.period)

    def null(self) -> Null:
        dgp, test = super().null()
        every = self.roots() == freq.of_period(self.period)
        return Null(dgp, test.model_copy(update={"frequencies": None}) if every else test)

    def test_tails(self) -> dict[str, Tail]:
        return _tails(self.period, self.frequencies)

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        roots, columns = self.roots(), self.columns(x, lags)
        solution = least_squares.solve(columns[:, :-1], columns[:, -1], x)
        variance = solution.rss / (self.design(len(x), lags).freedom - len(lags))
        b, covariance = solution.coefficients, solution.covariance * variance

        def joint_f(start: int, stop: int) -> float:
            # From the restricted fit: inverting a large block of the covariance loses digits.
            others = np.delete(columns[:, :-1], slice(start, stop), axis=1)
            restricted = least_squares.solve(others, columns[:, -1], x)
            return (restricted.rss - solution.rss) / (stop - start) / variance

        values, labels = [], list[str]()
        for frequency in roots:
            i, written = len(labels), freq.name(frequency)
            if freq.root_count(frequency) == 1:
                values.append(b[i] / np.sqrt(covariance[i, i]))
                labels.append(f"level_{written}")
            else:
                pair = slice(i, i + 2)
                values.append(b[pair] @ np.linalg.solve(covariance[pair, pair], b[pair]) / 2)
                labels += [f"cos_{written}", f"sin_{written}"]
        if roots[-1] != 0:
            values.append(joint_f(int(roots[0] == 0), len(labels)))
        values.append(joint_f(0, len(labels)))
        return Fit(
            statistic=named(self.test_tails(), values),
            rows=len(columns),
            residuals=solution.residuals * scale,
            coefficients=named([*labels, *(f"lag{k}" for k in lags)], b),
            lags=lags,
        )

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        roots, levels = self.roots(), len(design.filters)
        widths = np.where(design.turns[:, 1] == 0, 1, 2)
        out = in_blocks.statistics(x, design, widths, keep, self.lags == "subset")
        values = by_replication(out)[:-1]
        values[-1] /= levels
        values[-2] = values[-2] / (levels - 1) if roots[0] == 0 and levels > 1 else values[-1]
        return values[: len(self.test_tails())]


@lru_cache(maxsize=64)
def _tails(period: int, names: tuple[str, ...] | None) -> dict[str, Tail]:
    roots = freq.select(period, names)  # fractions would be slow to hash
    tails: dict[str, Tail] = {
        statistic_at(f): "left" if freq.root_count(f) == 1 else "right" for f in roots
    }
    if roots[-1] != 0:
        tails["F_seasonal"] = "right"
    return {**tails, "F_all": "right"}
