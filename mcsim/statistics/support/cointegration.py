"""What the tests of cointegration share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError, DegenerateSeriesError, SampleSizeError
from mcsim.core.options import Count, Deterministic
from mcsim.distributions.tally import MAX_STATISTICS
from mcsim.estimation import lag_rules
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, Null
from mcsim.statistics.declarations import option
from mcsim.statistics.support.several import SeveralSeriesTest


@dataclass(frozen=True)
class CointegrationFit(Fit):
    """Each of its own fields is a dict by the name of the frequency."""

    # (series and then any term, vector): the first r columns span the estimate for rank r.
    vectors: dict[str, np.ndarray] = field(default_factory=dict)
    eigenvalues: dict[str, np.ndarray] = field(default_factory=dict)
    lags_at: dict[str, tuple[int, ...]] = field(default_factory=dict)


class CointegrationTest(SeveralSeriesTest):
    null_in_brief: ClassVar[str] = "no cointegration"

    deterministic: Deterministic = declarations.deterministic()
    lags: Lags = declarations.lags()
    max_lags: Count | None = declarations.max_lags()
    frequencies: freq.FrequencyNames = option(
        None, "those to test, by default all; the others keep their unit roots"
    )

    def lag_cost(self) -> int:
        """The regressors that each lag adds to an equation."""
        return 1

    def drift_in_words(self) -> str:
        """For a result, since the drift changes the null distribution."""
        if det.order_at(self.deterministic, self.period, 0) == 2:
            return "The null allows for a linear trend, and has no other drift."
        return "The null has no drift."

    def roots(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def has_rule(self) -> bool:
        return isinstance(self.lags, str)

    def candidate_lags(self) -> tuple[int, ...]:
        """Those that are given, or all that a rule tries."""
        if isinstance(self.lags, tuple):
            return self.lags
        if isinstance(self.lags, int):
            return lag_rules.up_to(self.lags)
        if self.max_lags is not None:
            return lag_rules.up_to(self.max_lags)
        # The default is written for one series, in which a lag costs two observations.
        spare = 2 * self._largest_order()
        return lag_rules.up_to(lag_rules.default_longest(self.nobs, spare))

    def longest_lag(self) -> int:
        return max(self.candidate_lags(), default=0)

    def null(self) -> Null | None:
        count = len(self.tails())
        if count > MAX_STATISTICS:
            raise ConfigError(
                f"{self.label} has {count:,} statistics here, and a simulation holds at most "
                f"{MAX_STATISTICS:,}. Test some frequencies at a time, with frequencies=."
            )
        return super().null()

    def without_idle_options(self) -> Self:
        """The same test, spelled so that one simulated null serves every spelling."""
        defaults: dict[str, Any] = {} if self.has_rule() else {"max_lags": None}
        if self.roots() == freq.of_period(self.period):
            defaults["frequencies"] = None
        return self.model_copy(update=defaults)

    def settings_on_data(self) -> dict[str, Any]:
        resolved = {"max_lags": self.longest_lag()} if self.has_rule() else {}
        return {**super().settings_on_data(), **resolved}

    def idle_options(self) -> dict[str, str]:
        return declarations.idle_max_lags(self.lags, self.max_lags)

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "lags": self.longest_lag()}

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, lags=0)

    def _largest_order(self) -> int:
        spare = self.nobs - self.fewest_observations()
        return min(spare // (1 + self.lag_cost()), limits.MAX_LAGS)

    @model_validator(mode="after")
    def _check_lags(self) -> Self:
        self.roots()  # raises if a frequency is not one of the period's
        needed = self.longest_lag() + self.lag_cost() * len(self.candidate_lags())
        if self.fewest_observations() + needed > self.nobs or self.longest_lag() > limits.MAX_LAGS:
            asked = f"max_lags={self.max_lags}" if self.has_rule() else f"lags={self.lags}"
            raise SampleSizeError(
                f"{asked} is too large for {self.series} series of {self.nobs} observations with "
                f"period {self.period} and deterministic={self.deterministic}: the maximum order "
                f"is {self._largest_order()}."
            )
        return self


def scaled_columns(y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each series over a power of two, as in ``least_squares.scaled``, and those powers."""
    _, exponents = np.frexp(np.abs(y).max(axis=0))
    scales = np.ldexp(1.0, exponents - 1)
    return y / scales, scales


def refuse_collinear(r: np.ndarray, floors: np.ndarray, units: Iterable[int]) -> None:
    """Raise if the triangular factor ``r`` has a pivot that is only rounding error.

    ``units`` gives the series that each column was made from, and ``floors`` each series' error.
    """
    for unit, pivot in zip(units, np.abs(np.diag(r)), strict=True):
        if pivot <= floors[unit]:
            raise collinear(unit)


def collinear(unit: int) -> DegenerateSeriesError:
    return DegenerateSeriesError(
        f"The test's regression is singular: series {unit + 1} is an exact combination of the "
        "other series, of past values and of the deterministic terms. Leave out any series that "
        "the others determine, such as a total or a copy."
    )
