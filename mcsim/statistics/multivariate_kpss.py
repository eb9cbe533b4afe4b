"""The KPSS test of several series at each frequency, after Nyblom, Harvey and Busetti."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim import batch
from mcsim.batch.layout import replications
from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.core.options import Count, Deterministic
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Sample, Shape
from mcsim.dgps.bootstrap import Bootstrap, Scheme
from mcsim.dgps.joint_bootstrap import JointBootstrap
from mcsim.distributions.base import Distribution, Tail
from mcsim.estimation import bandwidth as bw
from mcsim.estimation import least_squares
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES, from_blocks, to_blocks
from mcsim.statistics import declarations
from mcsim.statistics.base import FEWEST_ROWS, BaseTest, Fit, Input, Null, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.support import system_remarks
from mcsim.statistics.support.constancy import check_bandwidth
from mcsim.statistics.support.remarks import Seen
from mcsim.statistics.support.several import NullPart, SeveralSeriesTest, joined
from mcsim.statistics.support.with_bandwidth import WithBandwidth, kpss_roots

_JOINT = "xi_seasonal"
# With less than this share of a series' length left by the others, half the digits are gone.
_DEPENDENT = 1e-8


def _statistic_at(frequency: Fraction) -> str:
    return f"xi_{freq.name(frequency)}"


class MultivariateKpss(WithBandwidth, SeveralSeriesTest):
    """The series are tested as they are, with no prefilter. One series alone is allowed."""

    name: ClassVar[str] = "multivariate_kpss"
    title: ClassVar[str] = "Multivariate KPSS test of stationarity or common roots"
    takes: ClassVar[Input] = "either"
    has_matrix: ClassVar[bool] = True

    deterministic: Deterministic = declarations.deterministic()
    bandwidth: bw.Bandwidth = declarations.bandwidth()
    window: bw.Window = declarations.window("bartlett, parzen or qs")
    frequencies: freq.FrequencyNames = option(None, "all of the period's, zero included")
    common_roots: Count = option(0, "the most unit roots at a frequency that the null allows")

    @property
    def series(self) -> int:
        return self.units or self.common_roots + 1

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        return {"units": sample.shape().units or 1}

    def accepts(self, shape: Shape) -> bool:
        return (shape.units or 1) == self.series

    @model_validator(mode="after")
    def _check_design(self) -> Self:
        self._frequencies()  # raises if a frequency is not one of the period's
        if self.common_roots >= self.series:
            raise ConfigError(
                f"common_roots={self.common_roots} must be below the number of series, "
                f"{self.series}: the alternative is that there are more."
            )
        # Below nobs − 2 it depends on the number of series, which a DGP may set later.
        if self.units or self.fixed_lags() >= self.nobs - 2:
            freedom = self.nobs - det.count(self.deterministic, self.period)
            check_bandwidth(self, self.fixed_lags(), self.nobs, freedom, self.series)
        return self

    def _frequencies(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def _joint_frequencies(self) -> freq.Frequencies:
        """Those of the joint statistic. With common roots each has its own null, so none."""
        return () if self.common_roots else tuple(f for f in self._frequencies() if f != 0)

    def fewest_observations(self) -> int:
        # With a row less the residuals fill their whole space, and the statistic is a constant.
        rows = det.count(self.deterministic, self.period) + self.series + 1
        return max(
            rows, det.fewest_rows(self.deterministic, self.period), 2 * self.period, FEWEST_ROWS
        )

    def tails(self) -> dict[str, Tail]:
        names = list(map(_statistic_at, self._frequencies()))
        return dict.fromkeys([*names, _JOINT] if self._joint_frequencies() else names, "right")

    @property
    def null_in_brief(self) -> str:  # type: ignore[override]  # here an option decides it
        if not self.common_roots:
            return "stationarity"
        return f"a limit of {self.common_roots} on the number of common unit roots"

    def hypotheses_in_words(self) -> str:
        subject = "the series" if self.series == 1 else f"the {self.series} series"
        if self.common_roots:
            return (
                f"Null: the number of common unit roots of {subject} at the frequency is at most "
                f"{self.common_roots}. Alternative: it is greater."
            )
        joint = f" ({_JOINT}: at any of its frequencies)" if self._joint_frequencies() else ""
        return (
            f"Null: no unit root in {subject} at the frequency{joint}. Alternative: there is one."
        )

    def width(self) -> int:
        return 2 * self.series

    def effort(self) -> float:
        # Fitted to timings: passes over each series and each pair, and more for eigenvalues.
        per_root = self.nobs * self.series * (10 + self.series) / 24
        plain = freq.degree(self._frequencies()) * per_root * (2 if self.common_roots else 1)
        return plain + self.series * self.effort_of_window()

    def fit(self, y: np.ndarray) -> Fit:
        residuals, tested = self._residuals(y), self._frequencies()
        squares = [self._fit_at(residuals, frequency) for frequency in tested]
        statistic = named(self.tails(), self._completed(np.array(squares)))
        bandwidths = {f: self.bandwidth_for(residuals[None], freq.name(f)) for f in tested}
        return Fit(statistic, self.nobs, bandwidth=self.bandwidth_in_result(bandwidths))

    def _fit_at(self, residuals: np.ndarray, frequency: Fraction) -> float:
        """The statistic, but for the factor of ``_completed``."""
        if not self.is_plain_bartlett():
            return self.finite(self._with_any_window(residuals[None], frequency))
        cosine, sine = _waves((frequency,), self.nobs)[0]
        scores = (cosine - 1j * sine)[:, None] * residuals
        factor, partial_sums = bw.bartlett_factor(scores, self.fixed_lags())
        whitened = np.linalg.solve(factor.T, partial_sums.T)
        # The common roots of the null take the largest singular values.
        smallest = np.linalg.svd(whitened, compute_uv=False)[self.common_roots :]
        return freq.root_count(frequency) * float(smallest @ smallest)

    def _with_any_window(self, e: np.ndarray, frequency: Fraction) -> np.ndarray:
        """The statistic, from residuals (reps, nobs, series)."""
        w = freq.name(frequency)
        variance = batch.long_run_variance(e, self.bandwidth_for(e, w), w, window=self.window)
        roots = kpss_roots(batch.partial_sum_variance(e, w), variance)
        return freq.root_count(frequency) * roots.cumsum(axis=1)[:, -1 - self.common_roots]

    def _residuals(self, y: np.ndarray) -> np.ndarray:
        """Each series net of the terms, at unit length."""
        columns = []
        for series in y.reshape(self.nobs, -1).T:
            x = least_squares.scaled(series)[0]
            left = least_squares.residuals(self.deterministic, self.period, x, x)
            columns.append(left / np.linalg.norm(left))
        residuals = np.column_stack(columns)
        independent = np.abs(np.diag(np.linalg.qr(residuals, mode="r")))
        if independent.min() <= _DEPENDENT:
            raise DegenerateSeriesError(
                f"Series {np.argmax(independent <= _DEPENDENT) + 1} is a combination of those "
                "before it and the deterministic terms, as a total or the last of some shares "
                "is. Leave it out."
            )
        return residuals

    def _completed(self, squares: np.ndarray) -> np.ndarray:
        """The statistics, from each frequency's whitened sum of squares."""
        values = squares
        if self.is_plain_bartlett():
            values = squares * (self.fixed_lags() + 1) / self.nobs
        summed = len(self._joint_frequencies())
        if not summed:
            return values
        joint = values[-summed:].sum(axis=0, keepdims=True)
        return np.concatenate([values, joint])

    def kernel(self, y: np.ndarray) -> np.ndarray:
        y = y.reshape(len(y), self.series, self.nobs, LANES)
        if self.common_roots or not self.is_plain_bartlett():
            return self._completed(np.array([self._kernel_at(y, f) for f in self._frequencies()]))
        no_products = np.empty((len(y), 0, 0, LANES))
        traces = by_replication(self._whitened(y, self._frequencies(), no_products))
        return self._completed(_root_counts(self._frequencies())[:, None] * traces)

    def _kernel_at(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        """``_fit_at`` with common roots. The kernel has a complex frequency's eigenvalues twice."""
        from mcsim.kernels.multivariate_kpss import leading_sums

        if not self.is_plain_bartlett():
            e = batch.detrend(replications(y), self.deterministic, self.period)
            return self._with_any_window(e, frequency)
        copies = freq.root_count(frequency)
        products = buffers.empty(len(y), copies * self.series, copies * self.series, LANES)
        traces = self._whitened(y, (frequency,), products)
        leading = np.empty((len(y), LANES))
        leading_sums(products, copies * self.common_roots, leading)
        return copies * traces.ravel() - leading.ravel()

    def _whitened(
        self, y: np.ndarray, tested: freq.Frequencies, products: np.ndarray
    ) -> np.ndarray:
        """The traces of the whitened partial sums' products, and these in any ``products``."""
        from mcsim.kernels.multivariate_kpss import whiten

        terms = det.terms(self.deterministic, self.period, self.nobs)
        waves = _waves(tested, self.nobs)
        traces = np.empty((len(y), len(tested), LANES))
        whiten(y, terms, waves, _root_counts(tested), self.fixed_lags(), traces, products)
        return traces

    def sized_null(self) -> Null:
        noise = Arma(period=self.period, nobs=self.nobs, units=self.series)
        if not self.common_roots:
            return Null(noise, self)
        return joined(self, [NullPart(noise, _OnWalks.checked(dict(self)), tuple(self.tails()))])

    def cautions(self, seen: Seen) -> list[str]:
        return system_remarks.of_trending_series(seen, self.deterministic)

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, bandwidth=0, window="bartlett")

    def limit(self, statistic: str) -> Distribution | None:
        from mcsim.distributions.cramer_von_mises import CramerVonMises

        if self.common_roots:
            return None
        covered = self._joint_frequencies()
        if statistic != _JOINT:
            covered = (freq.parse(statistic.removeprefix("xi_")),)
        level = det.order_at(self.deterministic, self.period, covered[0])
        return CramerVonMises(level, self.series * freq.degree(covered))

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        if self.common_roots:
            raise ConfigError(
                f"{self.label} has no bootstrap={scheme} with common_roots={self.common_roots}, "
                "since its residuals hold the common walks. Use method=simulate."
            )
        size: dict[str, Any] = {"period": self.period, "nobs": self.nobs}
        each = [Bootstrap(**size, residuals=tuple(e), scheme=scheme) for e in self._residuals(y).T]
        return [Null(JointBootstrap(**size, processes=tuple(each)), self)]


class _OnWalks(MultivariateKpss):
    """For the null: at each frequency, it first turns noise into the common walks there.

    The statistic does not change if series are mixed or rescaled, so a walk that dominates its
    noise is a pure one.
    """

    def _with_walks(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        from mcsim.kernels.processes import autoregress

        walks = y[:, : self.common_roots].copy()
        taps = polynomials.taps(polynomials.unit_roots((frequency,)))
        autoregress(walks.reshape(-1, self.nobs, LANES), *taps)
        others = y[:, self.common_roots :]
        return np.concatenate([walks, others], axis=1, out=buffers.empty(*y.shape))

    def _kernel_at(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        return super()._kernel_at(self._with_walks(y, frequency), frequency)

    def fit(self, y: np.ndarray) -> Fit:
        noise = to_blocks(y.T[None])
        squares = []
        for frequency in self._frequencies():
            series = from_blocks(self._with_walks(noise, frequency))[0].T
            squares.append(self._fit_at(self._residuals(series), frequency))
        return Fit(named(self.tails(), self._completed(np.array(squares))), self.nobs)


def _root_counts(tested: freq.Frequencies) -> np.ndarray:
    return np.array([freq.root_count(frequency) for frequency in tested], dtype=np.int64)


@lru_cache(maxsize=256)
def _waves(tested: freq.Frequencies, nobs: int) -> np.ndarray:
    """Cosines and sines, (frequency, 2, time)."""
    angles = np.pi * (np.outer(np.array(tested, dtype=float), np.arange(nobs)) % 2)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)
