"""The seasonal error-correction regression of several series.

It regresses y(t) − y(t − S) on deterministic terms, on its own lags and on y(t−1), ..., y(t−S).
The coefficients at each frequency are contrasts of that one regression's, so one factorisation
serves all frequencies.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from mcsim.seasonal import deterministic as det
from mcsim.seasonal.frequencies import Frequencies


class System(NamedTuple):
    period: int
    nobs: int
    units: int
    deterministic: str
    lags: tuple[int, ...]

    @property
    def reach(self) -> int:
        """The longest lag of y in any regressor."""
        return self.period + max(self.lags, default=0)

    @property
    def rows(self) -> int:
        return self.nobs - self.reach

    def basis(self) -> np.ndarray:
        """The deterministic terms, as orthonormal columns."""
        return det.regressors(self.deterministic, self.period, self.rows)

    def columns(self, y: np.ndarray) -> np.ndarray:
        """The ``variables`` of y (time, series)."""
        windows = np.lib.stride_tricks.sliding_window_view(y, self.reach + 1, axis=0)
        lags_by_series = windows[:, :, ::-1].reshape(self.rows, -1)
        past = np.column_stack([lags_by_series, np.zeros(self.rows)])
        added, subtracted = variables(self).T
        return past[:, added] - past[:, subtracted]


@lru_cache(maxsize=64)
def variables(system: System) -> np.ndarray:
    """The levels, the lags and the regressands, as ``kernels.reduced_rank`` numbers them.

    Each series at lags 0 to ``reach`` has a number, and so has a last column of zeros. A row names
    two of these, and stands for the first less the second.
    """
    period, per_series = system.period, system.reach + 1
    zero = system.units * per_series
    starts = range(0, zero, per_series)
    levels = [(start + lag, zero) for lag in range(1, period + 1) for start in starts]
    differences = [
        (start + lag, start + lag + period) for lag in (*system.lags, 0) for start in starts
    ]
    return np.array(levels + differences, dtype=np.int64)


@lru_cache(maxsize=64)
def contrasts(system: System, frequencies: Frequencies, restricted: bool) -> np.ndarray:
    """(frequency, level, regressor): the weights that give the coefficient of each level.

    A series' level at w is the mean of exp(iwk)·y(t−1−k) over k = 0, ..., S − 1, and the last
    series comes first. If ``restricted``, the last level is the highest term at w, dated t − 1,
    and the first regressors are the terms' ``basis``.
    """
    period, units = system.period, system.units
    terms = det.count(system.deterministic, period) if restricted else 0
    regressors = terms + units * (period + len(system.lags))
    levels = units + 1 if restricted else units
    weights = np.zeros((len(frequencies), levels, regressors), complex)
    angles = np.pi * np.array(frequencies, dtype=float)
    waves = np.exp(-1j * np.outer(angles, np.arange(period)))
    for unit in range(units):
        own_levels = slice(terms + unit, terms + units * period, units)
        weights[:, units - 1 - unit, own_levels] = waves
    if restricted:
        harmonics = [int(frequency * period / 2) for frequency in frequencies]
        weights[:, units, :terms] = _highest_terms(system)[harmonics]
    return weights


def _highest_terms(system: System) -> np.ndarray:
    """For w = 2πj/S in row j: the coefficient of its highest tᵏ·exp(iwt), from those of the basis.

    The row is zero if w has no term.
    """
    period, time = system.period, np.arange(system.reach, system.nobs)
    terms = [
        (harmonic, power)
        for harmonic in range(period)
        for power in range(det.order_at(system.deterministic, period, harmonic))
    ]
    columns = [time**k * np.exp(2j * np.pi * (j * time % period) / period) for j, k in terms]
    inverse = np.linalg.inv(system.basis().T @ np.column_stack(columns))
    rows = np.zeros((period, len(terms)), complex)
    for (harmonic, _), row in zip(terms, inverse, strict=True):
        rows[harmonic] = row  # the highest power comes last
    return rows
