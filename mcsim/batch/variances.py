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
        The series, usually residuals. They may be complex.
    bandwidth : int or {"l0", "l4", "l12"}, default "l12"
        The last lag with a weight; "l12" is 12·(nobs/100)^¼, rounded down.
    frequency : str or Frequency, default "0"
        The frequency w, such as "pi/2".

    Returns
    -------
    ndarray, (reps,) or (reps, units, units)
        For several series, the long-run mean of f times its conjugate transpose, which is complex
        unless f is real. NaN where a series is zero or not finite, or its squares overflow or
        underflow.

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
    window = lags + 1
    return _summed_products(e, frequency, window, length=rows + lags, divisor=rows * window)


def partial_sum_variance(e: ArrayLike, frequency: OneFrequency = "0") -> np.ndarray:
    """The numerator of a KPSS statistic, ``Σ |P(t)|² / nobs²``.

    P is the partial sum of exp(−iwt)·e(t); e is not demeaned.

    Parameters
    ----------
    e : array, (reps, nobs) or (reps, nobs, units)
        The series, usually residuals. They may be complex.
    frequency : str or Frequency, default "0"
        The frequency w, such as "pi/2".

    Returns
    -------
    ndarray, (reps,) or (reps, units, units)
        For several series, P times its conjugate transpose takes the place of the square. The
        result is complex, or NaN, where that of :func:`long_run_variance` is.

    Examples
    --------
    >>> e = [[1, -1, 1, -1]]
    >>> partial_sum_variance(e), partial_sum_variance(e, "pi")
    (array([0.125]), array([1.875]))
    """
    e = arguments.series(e, "e")
    rows = e.shape[1]
    return _summed_products(e, frequency, window=rows, length=rows, divisor=rows**2)


def _summed_products(
    e: np.ndarray, frequency: OneFrequency, window: int, length: int, divisor: int
) -> np.ndarray:
    """The moments of the moving sums of ``window`` values, over ``length`` times."""
    from mcsim.kernels.filters import summed_products

    fraction = freq.parse(frequency)
    columns, units = Columns.of_series(e), column_count(e)
    wave = _wave(fraction, columns.rows)
    out = empty(2, units, units, columns.blocks)  # real and imaginary parts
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
