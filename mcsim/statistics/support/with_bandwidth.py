"""The options ``bandwidth`` and ``window`` of a long-run variance, and what follows from them."""

from collections.abc import Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from mcsim import batch
from mcsim.batch.filters import SomeFrequencies
from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.estimation import bandwidth as bw
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.base import BaseTest

_DEPENDENT = 1e-9  # with a least eigenvalue below it, a correlation matrix leaves too few digits
_EFFORT = 6  # of any other window than the plain one, for an observation and a root


class WithBandwidth(BaseTest):
    """A subclass declares both options itself, in their place among its own."""

    has_matrix: ClassVar[bool] = False  # its long-run variance is that of several series

    if TYPE_CHECKING:
        bandwidth: Any
        window: bw.Window

    @model_validator(mode="after")
    def _check_window(self) -> Self:
        if self.window == "ar" and self.has_matrix:
            raise ConfigError(f"{self.label} has no window=ar. Use bartlett, parzen or qs.")
        if self.window == "ar" and self.has_data_rule():
            raise ConfigError(bw.no_rule_for_ar(self.bandwidth))
        most = (self.bandwidth_rows() - 1) // 2
        if self.window == "ar" and self.fixed_lags() > most:
            raise ConfigError(
                f"With window=ar the bandwidth is the order, and {self.fixed_lags()} is too large "
                f"for the {self.bandwidth_rows()} observations tested: the maximum is {most}."
            )
        return self

    def bandwidth_rows(self) -> int:
        """The length that l4 and l12 go by."""
        return self.nobs

    def has_data_rule(self) -> bool:
        return self.bandwidth in bw.DATA_RULES

    def is_plain_bartlett(self) -> bool:
        return self.window == "bartlett" and not self.has_data_rule()

    def fixed_lags(self) -> int:
        """The bandwidth as a number; 0, the least, if the data choose it."""
        return 0 if self.has_data_rule() else bw.resolve(self.bandwidth, self.bandwidth_rows())

    def truncation(self) -> int | None:
        """The bandwidth as a number, unless the data choose it."""
        return None if self.has_data_rule() else self.fixed_lags()

    def bandwidth_for(self, e: np.ndarray, frequency: SomeFrequencies) -> int | np.ndarray:
        """For ``batch.long_run_variance`` on these residuals."""
        if self.window == "ar" or not self.has_data_rule():
            return self.fixed_lags()
        return batch.bandwidth(e, self.bandwidth, frequency, window=self.window)

    def bandwidth_in_result(self, used: Mapping[Fraction, Any]) -> int | dict[str, float]:
        """From ``bandwidth_for`` one sample at each frequency."""
        if not self.has_data_rule():
            return self.fixed_lags()
        return {freq.name(frequency): float(each[0]) for frequency, each in used.items()}

    def has_bandwidth_of(self, other: "WithBandwidth") -> bool:
        if self.has_data_rule() or other.has_data_rule():
            return bool(self.bandwidth == other.bandwidth)
        return self.fixed_lags() == other.fixed_lags()

    def variables(self) -> dict[str, float]:
        own = {} if self.has_data_rule() else {"bandwidth": self.fixed_lags()}
        return {**super().variables(), **own}

    def effort_of_window(self) -> float:
        return 0 if self.is_plain_bartlett() else _EFFORT * self.nobs * self.period

    def finite(self, values: np.ndarray) -> float:
        """The statistic of one sample."""
        if not np.isfinite(values[0]):
            raise DegenerateSeriesError(
                f"With window={self.window} and bandwidth={self.bandwidth}, the long-run variance "
                "of these data is singular. Use window=bartlett, with a small fixed bandwidth."
            )
        return float(values[0])

    def of_lost_power(self, has_missed_root: bool) -> list[str]:
        """The caution of a stationarity test that keeps its null where there seems to be a root."""
        if not has_missed_root or not (self.window == "ar" or self.bandwidth == "andrews"):
            return []
        cause, remedy = "bandwidth=andrews", "bandwidth=l4"
        if self.window == "ar":
            cause, remedy = "window=ar", "window=bartlett"
        return [
            f"The series seems to have a unit root that the test does not find. With {cause}, "
            f"that inflates the long-run variance, and the test loses its power. Use {remedy}."
        ]


def kpss_roots(sums: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """The eigenvalues of variance⁻¹·sums, least first, from (reps, k, k); NaN if it is singular."""
    with np.errstate(all="ignore"):
        lengths = np.sqrt(np.diagonal(variance.real, axis1=1, axis2=2))
        units = lengths[:, :, None] * lengths[:, None]
        sums, variance = sums / units, variance / units
    is_sound = np.isfinite(sums + variance).all(axis=(1, 2))
    if sums.shape[1] == 1:
        return np.where(is_sound[:, None], sums[:, 0].real, np.nan)
    # LAPACK would raise for the whole batch, so the failed ones get a harmless stand-in.
    sums[~is_sound] = variance[~is_sound] = np.eye(sums.shape[1])
    values, vectors = np.linalg.eigh(variance)
    is_sound &= values[:, 0] > _DEPENDENT
    whitening = vectors / np.sqrt(np.maximum(values, _DEPENDENT))[:, None]
    roots = np.linalg.eigvalsh(whitening.conj().mT @ sums @ whitening)
    return np.where(is_sound[:, None], roots, np.nan)
