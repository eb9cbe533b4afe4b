"""Three tests for any seasonality at all: QS, Friedman's, and Kruskal and Wallis's."""

from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Sample
from mcsim.dgps.permuted import Permuted
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Tail
from mcsim.estimation import least_squares
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import BaseTest, Fit, Null, by_replication, named
from mcsim.statistics.declarations import option


class Seasonality(BaseTest):
    """With ties the ranks have another distribution, so the null then permutes the values."""

    name: ClassVar[str] = "seasonality"
    title: ClassVar[str] = "Tests for seasonality (QS, Friedman, Kruskal–Wallis)"
    null_in_brief: ClassVar[str] = "white noise"

    difference: bool = option(False, "test the first difference, as a trending series needs")
    observed: tuple[float, ...] = Field((), exclude=True)  # on data, the series; it is no option

    @classmethod
    def option_names(cls) -> list[str]:
        return [key for key in super().option_names() if key != "observed"]

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        return {"observed": least_squares.scaled(sample.values)[0]}

    @model_validator(mode="after")
    def _check_period(self) -> Self:
        if self.period == 1:
            raise ConfigError("seasonality compares seasons, so it needs a period of 2 or more.")
        return self

    def hypotheses_in_words(self) -> str:
        subject = "the first difference" if self.difference else "the series"
        return (
            f"Null: {subject} is white noise. Alternative: it is correlated at the seasonal lags "
            "(QS), or its level differs by season (friedman, kruskal_wallis)."
        )

    def tails(self) -> dict[str, Tail]:
        return {"QS": "right", "friedman": "right", "kruskal_wallis": "right"}

    def fewest_observations(self) -> int:
        return 2 * self.period + 1 + self._skipped()

    def width(self) -> int:
        return 1

    def effort(self) -> float:
        return self.nobs * (np.log2(self.nobs) ** 2 / 20 + self.period / 25)

    def null(self) -> Null:
        size = {"period": self.period, "nobs": self._rows()}
        test = Seasonality.checked(size)
        if self.has_ties():
            ordered = np.sort(self.series(np.array(self.observed)))
            return Null(Permuted.checked({**size, "values": ordered}), test)
        return Null(Arma.checked(size), test)

    def nulls_of_whole_series(self) -> list[Null]:
        if not self.difference or self.has_ties():
            return []
        walk = UnitRoots(period=self.period, nobs=self.nobs, frequencies=("0",))
        return [Null(walk, self.replace(observed=()))]

    def has_ties(self) -> bool:
        """Whether any of the observed values that it ranks are equal."""
        x = self.series(np.array(self.observed))
        return len(np.unique(x)) < len(x)

    def at_length(self, nobs: int) -> BaseTest:
        raise ConfigError(
            "seasonality has no method=limit. Its simulated null is exact at any length, so give "
            "nobs, with method=simulate."
        )

    def series(self, y: np.ndarray) -> np.ndarray:
        """What is tested, for one series or for blocks of them."""
        time_axis = 0 if y.ndim == 1 else 1
        return np.diff(y, axis=time_axis) if self.difference else y

    def fit(self, y: np.ndarray) -> Fit:
        x = self.series(least_squares.scaled(y)[0])
        period, rows = self.period, self._rows()
        deviations = x - x.mean()
        if np.linalg.norm(deviations) <= least_squares.ROUNDING * np.linalg.norm(x):
            subject = "first difference" if self.difference else "series"
            raise DegenerateSeriesError(f"The {subject} is constant, so nothing is left to test.")
        products = [deviations[lag:] @ deviations[:-lag] for lag in (period, 2 * period)]
        correlations = np.array(products) / (deviations @ deviations)
        cycles = x[rows % period :].reshape(-1, period)
        within = np.sum([_centred_ranks(cycle) for cycle in cycles], axis=0)
        ranks = _centred_ranks(x)
        overall = np.bincount(np.arange(rows) % period, ranks)
        values = self._statistics(correlations, within, overall, ranks @ ranks)
        return Fit(named(self.tails(), values), rows)

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels.ranks import seasonal_sums

        sums = np.zeros((len(y), 2, self.period, LANES))
        out = np.empty((len(y), 3, LANES))
        next_power_of_two = 1 << (self._rows() - 1).bit_length()
        scratch = buffers.empty(2, next_power_of_two, LANES)
        seasonal_sums(self.series(y), scratch, sums, out)
        found = by_replication(out)
        squares, correlations = found[0], found[1:]
        within, overall = by_replication(sums[:, 0]), by_replication(sums[:, 1])
        return self._statistics(correlations, within, overall, squares)

    def _skipped(self) -> int:
        return 1 if self.difference else 0

    def _rows(self) -> int:
        return self.nobs - self._skipped()

    def _statistics(
        self, correlations: np.ndarray, within: np.ndarray, overall: np.ndarray, squares: Any
    ) -> np.ndarray:
        """From sums of centred ranks by season, with any replications on the last axis.

        The ranks are taken ``within`` each cycle, and ``overall``; ``squares`` is of the latter.
        The rank statistics are one division of exact numbers, so equal ones are equal to the bit.
        """
        period, rows = self.period, self._rows()
        cycles, longer = divmod(rows, period)  # the first seasons have one more value
        terms = [r**2 / (rows - k * period) for k, r in enumerate(correlations, 1)]
        are_positive = (correlations > 0).all(axis=0)  # or else QS is 0
        qs = rows * (rows + 2) * sum(terms) * are_positive
        friedman = 12 * np.sum(within**2, axis=0) / (cycles * period * (period + 1))
        between = cycles * np.sum(overall[:longer] ** 2, axis=0)
        between += (cycles + 1) * np.sum(overall[longer:] ** 2, axis=0)
        with np.errstate(invalid="ignore"):  # a constant series
            kruskal_wallis = (rows - 1) * between / (cycles * (cycles + 1) * squares)
        return np.array([qs, friedman, kruskal_wallis])


def _centred_ranks(x: np.ndarray) -> np.ndarray:
    """Ranks less their mean, with ties sharing theirs. scipy.stats is slow to import for this."""
    ordered = np.sort(x)
    below, not_above = ordered.searchsorted(x, "left"), ordered.searchsorted(x, "right")
    return (below + not_above - len(x)) / 2
