"""What the tests of cointegration share."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim.core import limits
from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.distributions.tally import MAX_STATISTICS
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.base import Fit, Null
from mcsim.statistics.declarations import option
from mcsim.statistics.support import system_remarks
from mcsim.statistics.support.remarks import Seen
from mcsim.statistics.support.several import SeveralSeriesTest
from mcsim.statistics.support.with_lags import WithLags


@dataclass(frozen=True)
class CointegrationFit(Fit):
    """Each of its own fields is a dict by the name of the frequency."""

    # (series and then any term, vector): the first r columns span the estimate for rank r.
    vectors: dict[str, np.ndarray] = field(default_factory=dict)
    eigenvalues: dict[str, np.ndarray] = field(default_factory=dict)
    loadings: dict[str, np.ndarray] = field(default_factory=dict)  # (series, vector)
    lags_at: dict[str, tuple[int, ...]] = field(default_factory=dict)


class CointegrationTest(WithLags, SeveralSeriesTest):
    null_in_brief: ClassVar[str] = "no cointegration"

    frequencies: freq.FrequencyNames = option(
        None, "those to test, by default all; the others keep their unit roots"
    )

    def drift_in_words(self) -> str:
        """For a result, since the drift changes the null distribution."""
        if det.order_at(self.deterministic, self.period, 0) == 2:
            return "The null allows for a linear trend, and has no other drift."
        return "The null has no drift."

    def roots(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def null(self) -> Null | None:
        count = len(self.tails())
        if count > MAX_STATISTICS:
            raise ConfigError(
                f"{self.label} has {count:,} statistics here, and a simulation holds at most "
                f"{MAX_STATISTICS:,}. Test some frequencies at a time, with frequencies=."
            )
        return super().null()

    def without_idle_options(self) -> Self:
        test = super().without_idle_options()
        has_all_roots = self.roots() == freq.of_period(self.period)
        return test.model_copy(update={"frequencies": None}) if has_all_roots else test

    def robust_form(self) -> Self:
        """A rule's lags stop short of a seasonal moving average, so a fixed order replaces it."""
        if self.period == 1:
            raise ConfigError("method=robust needs a period of 2 or more.")
        if not self.has_rule():
            return self
        half_the_room = self.spare() // (2 * (self.regressors_per_lag() + 1))
        # Two cycles of lags hold the level no better, and halve the power.
        lags = min(self.period + 1, half_the_room, limits.MAX_LAGS)
        return self.replace(lags=lags, max_lags=None)

    def cautions(self, seen: Seen) -> list[str]:
        if "everything" in seen.allows_for:
            return []
        has_long_lags = not self.has_rule() and self.longest_lag() > 2 * self.period
        return system_remarks.of_airline_series(seen, has_long_lags)

    def sample_in_words(self) -> str:
        return f"{self.series} series of {super().sample_in_words()}"

    @model_validator(mode="after")
    def _check_frequencies(self) -> Self:
        self.roots()  # raises if a frequency is not one of the period's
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
