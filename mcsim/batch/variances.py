"""Second moments of sums at a frequency: the two halves of KPSS and variance-ratio statistics."""

from fractions import Fraction
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.factorisation import representable
from mcsim.batch.filters import OneFrequency
from mcsim.batch.layout import Columns, as_complex, by_replication, column_count, empty
from mcsim.core.errors import ConfigError
from mcsim.core.options import plain
from mcsim.estimation import bandwidth as bw
from mcsim.seasonal import frequencies as freq


def long_run_variance(
    e: ArrayLike, bandwidth: int | Literal["l0", "l4", "l12"] = "l12", frequency: OneFrequency = "0"
) -> np.ndarray:
    """The Bartlett long-run variance of f(t) = exp(−iwt)·e(t); e is not demeaned.

    For one real series that is γ(0) + 2·Σ (1 − k/(bandwidth + 1))·cos(wk)·γ(k), with each
    autocovariance γ divided by nobs.

    Parameters
    ----------
    e : array, (reps, nobs) or (reps, nobs, units)
        It may be complex.
    bandwidth : int or {"l0", "l4", "l12"}, default "l12"
        The last lag with a weight; "l12" is 12·(nobs/100)^¼, rounded down.
    frequency : str or Frequency, default "0"
        w, such as "pi/2".

    Returns
    -------
    ndarray, (reps,) or (reps, units, units)
        For several series, the long-run mean of f·f*, which is complex unless f is real. NaN where
        a series is zero or not finite, or its squares overflow or underflow.

    Examples
    --------
    >>> e = [[1, -1, 1, -1]]
    >>> long_run_variance(e, 1), long_run_variance(e, 1, "pi")
    (array([0.25]), array([1.75]))
    """
    e = arguments.series(e, "e")
    rows = e.shape[1]
    try:
        lags = bw.resolve(bw.canonical(plain(bandwidth)), rows)
    except ValueError as error:
        raise ConfigError(f"bandwidth={bandwidth!r}: {error}.") from None
    bw.check(lags, rows)
    # Two values k apart share lags + 1 − k of the moving sums, which is Bartlett's weight.
    return _summed_products(e, frequency, lags + 1, rows + lags, rows * (lags + 1))


def partial_sum_variance(e: ArrayLike, frequency: OneFrequency = "0") -> np.ndarray:
    """Σ |P(t)|² / nobs², where P is the partial sum of exp(−iwt)·e(t).

    Parameters
    ----------
    e : array, (reps, nobs) or (reps, nobs, units)
        It may be complex.
    frequency : str or Frequency, default "0"
        w, such as "pi/2".

    Returns
    -------
    ndarray, (reps,) or (reps, units, units)
        For several series, Σ P·P* / nobs². Complex and NaN as in ``long_run_variance``.

    Examples
    --------
    >>> e = [[1, -1, 1, -1]]
    >>> partial_sum_variance(e), partial_sum_variance(e, "pi")
    (array([0.125]), array([1.875]))
    """
    e = arguments.series(e, "e")
    rows = e.shape[1]
    return _summed_products(e, frequency, rows, rows, rows**2)


def _summed_products(
    e: np.ndarray, frequency: OneFrequency, window: int, length: int, divisor: int
) -> np.ndarray:
    from mcsim.kernels.filters import summed_products

    fraction, columns, units = freq.parse(frequency), Columns.of_series(e), column_count(e)
    out, wave = empty(2, units, units, columns.blocks), _wave(fraction, columns.rows)
    summed_products(columns.table, columns.members, wave, window, length, out)
    with np.errstate(under="ignore"):
        out /= divisor
    real, imaginary = (by_replication(part, len(e)).swapaxes(1, 2) for part in out)
    failed = ~representable(np.diagonal(real, axis1=1, axis2=2)).all(axis=1)
    real[failed] = imaginary[failed] = np.nan
    if e.ndim == 2:
        return real[:, 0, 0]
    is_real = freq.root_count(fraction) == 1 and not np.iscomplexobj(e)
    return real if is_real else as_complex(real, imaginary)


@lru_cache(maxsize=64)
def _wave(frequency: Fraction, rows: int) -> np.ndarray:
    """The real and imaginary parts of exp(−iwt)."""
    angles = np.pi * (float(frequency) * np.arange(rows) % 2)
    return np.array([np.cos(angles), -np.sin(angles)])
