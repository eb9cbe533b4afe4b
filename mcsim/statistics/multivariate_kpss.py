"""The KPSS test of several series at each frequency, after Nyblom, Harvey and Busetti."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator
from scipy.linalg import solve_triangular

from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.core.options import Count, Deterministic
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Sample, Shape
from mcsim.dgps.bootstrap import Bootstrap, Scheme
from mcsim.dgps.joint_bootstrap import JointBootstrap
from mcsim.dgps.side_by_side import SideBySide
from mcsim.dgps.unit_roots import UnitRoots
from mcsim.distributions.base import Distribution, Tail
from mcsim.estimation import bandwidth as bw
from mcsim.estimation import least_squares
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES, from_blocks
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Fit, Input, Null, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.several import NullPart, SeveralSeriesTest, joined

_JOINT = "xi_seasonal"
# With less than this share of a series' length left by the others, half the digits are gone.
_DEPENDENT = 1e-8


def _statistic_at(frequency: Fraction) -> str:
    return f"xi_{freq.name(frequency)}"


class MultivariateKpss(SeveralSeriesTest):
    """The series are tested as they are, with no prefilter. One series alone is allowed."""

    name: ClassVar[str] = "multivariate_kpss"
    title: ClassVar[str] = "Multivariate KPSS test of stationarity or common roots"
    takes: ClassVar[Input] = "either"

    deterministic: Deterministic = declarations.deterministic()
    bandwidth: bw.Bandwidth = option("l12", "a number, l0, l4 or l12")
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
        self._tested()
        bw.check(self._lags(), self.nobs)
        if self.common_roots >= self.series:
            raise ConfigError(
                f"common_roots={self.common_roots} must be below the number of series, "
                f"{self.series}: the alternative is that there are more."
            )
        return self

    def _tested(self) -> freq.Frequencies:
        return freq.select(self.period, self.frequencies)

    def _summed(self) -> freq.Frequencies:
        """Those of the joint statistic. With common roots each has its own null, so none."""
        return () if self.common_roots else tuple(f for f in self._tested() if f != 0)

    def _lags(self) -> int:
        return bw.resolve(self.bandwidth, self.nobs)

    def fewest_observations(self) -> int:
        # With a row less the residuals fill their whole space, and the statistic is a constant.
        rows = det.count(self.deterministic, self.period) + self.series + 1
        return max(rows, det.fewest_rows(self.deterministic, self.period), 2 * self.period, 4)

    def tails(self) -> dict[str, Tail]:
        names = list(map(_statistic_at, self._tested()))
        return dict.fromkeys([*names, _JOINT] if self._summed() else names, "right")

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
        joint = f" ({_JOINT}: at any of its frequencies)" if self._summed() else ""
        return (
            f"Null: no unit root in {subject} at the frequency{joint}. Alternative: there is one."
        )

    def width(self) -> int:
        return 2 * self.series

    def effort(self) -> float:
        # Fitted to timings: passes over each series and each pair, and more for eigenvalues.
        per_root = self.nobs * self.series * (10 + self.series) / 25
        return freq.degree(self._tested()) * per_root * (2.5 if self.common_roots else 1)

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "bandwidth": self._lags()}

    def fit(self, y: np.ndarray) -> Fit:
        residuals, lags = self._residuals(y), self._lags()
        kept, values = self.series - self.common_roots, []
        for wave, frequency in zip(_waves(self._tested(), self.nobs), self._tested(), strict=True):
            scores = (wave[0] - 1j * wave[1])[:, None] * residuals
            # Bartlett's estimate is the Gram matrix of moving sums over lags + 1 observations.
            sums = np.cumsum(np.pad(scores, ((lags + 1, lags), (0, 0))), axis=0)
            root = np.linalg.qr(sums[lags + 1 :] - sums[: -lags - 1], mode="r")
            partial = sums[lags + 1 : lags + 1 + self.nobs]
            whitened = solve_triangular(root, partial.T, trans="T")
            least = np.linalg.svd(whitened, compute_uv=False)[-kept:]
            values.append(freq.root_count(frequency) * least @ least)
        statistic = self._completed(np.array(values))
        return Fit(named(self.tails(), statistic), self.nobs, bandwidth=lags)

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
        values = squares * (self._lags() + 1) / self.nobs
        if not self._summed():
            return values
        return np.concatenate([values, values[-len(self._summed()) :].sum(axis=0, keepdims=True)])

    def kernel(self, y: np.ndarray) -> np.ndarray:
        y = y.reshape(len(y), self.series, self.nobs, LANES)
        roots = np.array([freq.root_count(frequency) for frequency in self._tested()])
        if self.common_roots:
            squares = np.array([self._beyond_common_roots(y, f) for f in self._tested()])
        else:
            squares = by_replication(self._whitened(y, self._tested(), with_products=False)[0])
        return self._completed(roots[:, None] * squares)

    def _whitened(
        self, y: np.ndarray, tested: freq.Frequencies, with_products: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """The traces and the products of ``kernels.multivariate_kpss.whiten``."""
        from mcsim.kernels.multivariate_kpss import whiten

        widths = np.array([freq.root_count(frequency) for frequency in tested], dtype=np.int64)
        size = widths[-1] * self.series if with_products else 0
        traces = np.empty((len(y), len(tested), LANES))
        products = np.zeros((len(y), size, size, LANES))
        terms = det.terms(self.deterministic, self.period, self.nobs)
        whiten(y, terms, _waves(tested, self.nobs), widths, self._lags(), traces, products)
        return traces, products

    def _beyond_common_roots(self, y: np.ndarray, frequency: Fraction) -> np.ndarray:
        """Each replication's whitened sum of squares, less that along its common roots."""
        traces, products = self._whitened(y, (frequency,), with_products=True)
        moments, failed = from_blocks(products), ~np.isfinite(traces.ravel())
        moments[failed] = 0  # LAPACK would raise for all of them
        if freq.root_count(frequency) == 2:
            moments = moments[:, ::2, ::2] + 1j * moments[:, 1::2, ::2]
        least = np.linalg.eigvalsh(moments)[:, : -self.common_roots]
        return np.where(failed, np.nan, least.sum(axis=1))

    def sized_null(self) -> Null:
        size: dict[str, Any] = {"period": self.period, "nobs": self.nobs}
        noise = Arma(**size, units=self.series - self.common_roots)
        if not self.common_roots:
            return Null(noise, self)
        # The statistic does not change if series are mixed or rescaled, so walks that dominate
        # their noise are pure ones.
        parts = []
        for frequency in self._tested():
            only = (freq.name(frequency),)
            walks = UnitRoots(**size, frequencies=only, units=self.common_roots)
            dgp = SideBySide(**size, processes=(walks, noise))
            parts.append(NullPart(dgp, self.replace(frequencies=only), (_statistic_at(frequency),)))
        return joined(self, parts)

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, bandwidth=0)

    def limit(self, statistic: str) -> Distribution | None:
        from mcsim.distributions.cramer_von_mises import CramerVonMises

        if self.common_roots:
            return None
        covered = self._summed()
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


@lru_cache(maxsize=256)
def _waves(tested: freq.Frequencies, nobs: int) -> np.ndarray:
    """Cosines and sines, (frequency, 2, time)."""
    angles = np.pi * (np.outer(np.array(tested, dtype=float), np.arange(nobs)) % 2)
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)
