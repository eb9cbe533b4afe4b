"""The seasonal KPSS test (Lyhagen, 2006; El Montasser, 2015)."""

from fractions import Fraction
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim import batch
from mcsim.batch.layout import replications
from mcsim.core.options import Deterministic
from mcsim.core.text import listed
from mcsim.dgps.arma import Arma
from mcsim.dgps.bootstrap import Bootstrap, Scheme
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Distribution, Tail
from mcsim.estimation import bandwidth as bw
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials
from mcsim.seasonal.blocks import LANES, LONG_PERIOD
from mcsim.statistics import declarations
from mcsim.statistics.base import FEWEST_ROWS, BaseTest, Fit, Null, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.support import remarks
from mcsim.statistics.support.constancy import check_bandwidth
from mcsim.statistics.support.with_bandwidth import WithBandwidth


class SeasonalKpss(WithBandwidth):
    """The prefilter removes every other root of 1 − L^S, and uses up the first cycle."""

    name: ClassVar[str] = "seasonal_kpss"
    title: ClassVar[str] = "Seasonal KPSS stationarity test"
    hypotheses: ClassVar[tuple[str, str]] = ("stationary at the frequency", "a unit root there")
    null_in_brief: ClassVar[str] = "stationarity"

    deterministic: Deterministic = declarations.deterministic()
    bandwidth: bw.Bandwidth = declarations.bandwidth()
    window: bw.Window = declarations.window()
    frequencies: freq.FrequencyNames = option(None, "all of the period's, zero included")
    prefilter: bool = option(True, "remove the other roots first; this uses up one cycle")

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        self.tested_frequencies()  # raises if a frequency is not one of the period's
        freedom = self._rows() - det.count(self.deterministic, self.period)
        check_bandwidth(self, self.fixed_lags(), self._rows(), freedom)
        return self

    def tested_frequencies(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def _skipped(self) -> int:
        """The observations that the prefilter uses up; 0 if there is none."""
        return self.period if self.prefilter and self.period > 1 else 0

    def _rows(self) -> int:
        return self.nobs - self._skipped()

    def bandwidth_rows(self) -> int:
        return self._rows()

    def fewest_observations(self) -> int:
        rows = max(det.fewest_rows(self.deterministic, self.period), FEWEST_ROWS)
        return max(self._skipped() + rows, 2 * self.period)

    def tails(self) -> dict[str, Tail]:
        return {f"eta_{freq.name(frequency)}": "right" for frequency in self.tested_frequencies()}

    def width(self) -> int:
        return 1

    def effort(self) -> float:
        return super().effort() + self.effort_of_window()

    def filtered(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        """The series that is tested at this frequency."""
        if not self._skipped():
            return y
        others = polynomials.other_roots(freq.of_period(self.period), frequency)
        return polynomials.apply(others, y)[-self._rows() :]

    def _residuals(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        x = self.filtered(y, frequency)
        return least_squares.residuals(self.deterministic, self.period, x, y)

    def fit(self, y: np.ndarray) -> Fit:
        y, _ = least_squares.scaled(y)
        rows = self._rows()
        if not self.is_plain_bartlett():
            each = {f: self._residuals(y, f)[None] for f in self.tested_frequencies()}
            etas = [self.finite(self._eta(e, f)) for f, e in each.items()]
            used = {f: self.bandwidth_for(e, freq.name(f)) for f, e in each.items()}
            return Fit(named(self.tails(), etas), rows, bandwidth=self.bandwidth_in_result(used))
        waves, windows = _waves(self.tested_frequencies(), rows, self.fixed_lags())
        values = []
        for frequency, wave, window in zip(self.tested_frequencies(), waves, windows, strict=True):
            e = self._residuals(y, frequency)
            spectrum = window @ [e[lag:] @ e[: rows - lag] for lag in range(len(window))]
            partial_sums = np.cumsum(wave * e, axis=1)
            values.append(np.sum(partial_sums**2) / (rows * spectrum))
        return Fit(named(self.tails(), values), rows, bandwidth=self.truncation())

    def kernel(self, y: np.ndarray) -> np.ndarray:
        from mcsim.kernels.kpss import statistics

        tested, rows = self.tested_frequencies(), self._rows()
        if not self.is_plain_bartlett():
            series = replications(y)
            return np.array([self._eta(self._batch_residuals(series, f), f) for f in tested])
        prefilters = _prefilters(self.period, tested if self._skipped() else ())
        terms = det.terms(self.deterministic, self.period, rows)
        out = np.empty((len(y), len(tested), LANES))
        waves, windows = _waves(tested, rows, self.fixed_lags())
        by_recursion = self.period >= LONG_PERIOD
        statistics(y, prefilters, by_recursion, terms, waves, windows, out)
        return by_replication(out)

    def _batch_residuals(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        x = batch.prefilter(y, self.period, freq.name(frequency)) if self._skipped() else y
        return batch.detrend(x[:, -self._rows() :], self.deterministic, self.period)

    def _eta(self, e: np.ndarray, frequency: Fraction) -> np.ndarray:
        """With any window, from residuals (reps, rows)."""
        w = freq.name(frequency)
        variance = batch.long_run_variance(e, self.bandwidth_for(e, w), w, window=self.window)
        return batch.partial_sum_variance(e, w) / variance

    def null(self) -> Null:
        # With a prefilter and no dummies the filtered series can be shorter than two cycles.
        test = self.model_copy(update={"nobs": self._rows(), "prefilter": False})
        return Null(Arma(period=self.period, nobs=test.nobs), test)

    def nulls_of_whole_series(self) -> list[Null]:
        """For each frequency, the series that its prefilter turns into white noise."""
        every = list(map(freq.name, freq.of_period(self.period)))
        nulls = []
        for name in map(freq.name, self.tested_frequencies() if self._skipped() else ()):
            others = tuple(other for other in every if other != name)
            dgp = UnitRoots(period=self.period, nobs=self.nobs, frequencies=others)
            nulls.append(Null(dgp, self.replace(frequencies=[name])))
        return nulls

    def cautions(self, seen: remarks.Seen) -> list[str]:
        found = remarks.of_stationarity_test(seen)
        verdict = seen.verdict
        if not verdict:
            return found
        doubtful = [
            freq.name(frequency)
            for frequency in self.tested_frequencies()
            if frequency not in verdict.roots and seen.rejects(f"eta_{freq.name(frequency)}")
        ]
        absent_roots = len(freq.of_period(self.period)) - len(verdict.roots)
        if doubtful and self._skipped() and absent_roots > 1:
            remedy = "Use prefilter=False"
            if verdict.roots:
                remedy += f", after the filter {polynomials.written_in_factors(verdict.roots)}"
            found.append(
                "The prefilter removes unit roots that this series does not seem to have. The test "
                f"then rejects too often, as it may have at {listed(doubtful)}. {remedy}."
            )
        kept = [f for f in self.tested_frequencies() if not seen.rejects(f"eta_{freq.name(f)}")]
        found += self.of_lost_power(any(frequency in verdict.roots for frequency in kept))
        if "0" in doubtful and "trend" not in self.deterministic and remarks.has_trend(verdict):
            found.append(
                "The series has a trend, which makes eta_0 reject unless it is fitted. Use "
                "deterministic=dummies+trend."
            )
        return found

    def includes(self, other: BaseTest) -> bool:
        if not isinstance(other, SeasonalKpss):
            return False
        respelled = {"frequencies": other.frequencies, "bandwidth": other.bandwidth}
        alike = self.has_bandwidth_of(other) and self.model_copy(update=respelled) == other
        return alike and other.tails().keys() <= self.tails().keys()

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        y, _ = least_squares.scaled(y)
        test = self.null().test
        parts = [self.tested_frequencies()]
        if self._skipped():  # each frequency then has its own residuals
            parts = [(frequency,) for frequency in self.tested_frequencies()]
        simulations = []
        for part in parts:
            residuals = tuple(self._residuals(y, part[0]))
            dgp = Bootstrap(period=self.period, nobs=test.nobs, residuals=residuals, scheme=scheme)
            names = tuple(map(freq.name, part))
            simulations.append(Null(dgp, test.model_copy(update={"frequencies": names})))
        return simulations

    def limit(self, statistic: str) -> Distribution:
        from mcsim.distributions.cramer_von_mises import CramerVonMises

        frequency = freq.parse(statistic.removeprefix("eta_"))
        level = det.order_at(self.deterministic, self.period, frequency)
        return CramerVonMises(level, freq.root_count(frequency), freq.root_count(frequency))


@lru_cache(maxsize=32)
def _waves(tested: freq.Frequencies, rows: int, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """Cosines and sines (frequency, 2, time), and autocovariance weights (frequency, lag)."""
    angles = np.pi * np.outer(np.array(tested, dtype=float), np.arange(rows))
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=1)
    return waves, np.ascontiguousarray(waves[:, 0, : lags + 1] * bw.bartlett(lags))


@lru_cache(maxsize=32)
def _prefilters(period: int, tested: freq.Frequencies) -> np.ndarray:
    filters = np.zeros((len(tested), period))
    for row, frequency in zip(filters, tested, strict=True):
        others = polynomials.other_roots(freq.of_period(period), frequency)
        row[: len(others)] = others
    return filters
