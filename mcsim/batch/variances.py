"""Second moments of sums at a frequency: the two halves of KPSS and variance-ratio statistics."""

from fractions import Fraction
from functools import lru_cache
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments, windows
from mcsim.batch.factorisation import representable
from mcsim.batch.filters import OneFrequency, SomeFrequencies, parsed
from mcsim.batch.layout import Columns, as_complex, by_replication, column_count, empty
from mcsim.batch.regression import ols
from mcsim.core.errors import ConfigError
from mcsim.core.options import plain
from mcsim.estimation import bandwidth as bw
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LANES, block_count

_CANCELLED = 1e-12  # a sum of autocovariances under this share of the variance is rounding error


def long_run_variance(
    e: ArrayLike,
    bandwidth: int | Literal["l0", "l4", "l12", "andrews", "newey_west"] | np.ndarray = "l12",
    frequency: SomeFrequencies = "0",
    *,
    window: bw.Window = "bartlett",
) -> np.ndarray:
    """The long-run variance of f(t) = exp(−iwt)·e(t); e is not demeaned.

    For one real series that is γ(0) + 2·Σ weight(k)·cos(wk)·γ(k), with each autocovariance γ
    divided by nobs. Bartlett's weight is 1 − k/(bandwidth + 1).

    Parameters
    ----------
    e : array, (reps, nobs) or (reps, nobs, units)
        The series, usually residuals. They may be complex.
    bandwidth : int, {"l0", "l4", "l12", "andrews", "newey_west"} or array, default "l12"
        The last lag with a weight; "l12" is 12·(nobs/100)^¼, rounded down. The last two rules are
        those of :func:`bandwidth`. An array (reps,), as that returns, gives each its own.
    frequency : str, Frequency or list of them, default "0"
        The frequency w, such as "pi/2". A list adds a last axis to the result.
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel. The first two are taken at k/(bandwidth + 1). The quadratic
        spectral one weights every lag, and is taken at k/bandwidth. "ar", for one real series, is
        ``ols(e, lags=bandwidth).long_run_variance(frequency)``.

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
    >>> long_run_variance(e, 1, ["0", "pi"], window="parzen")
    array([[0.625, 1.375]])
    """
    e = arguments.series(e, "e")
    arguments.choice(window, "window", get_args(bw.Window))
    rows, chosen = e.shape[1], parsed(frequency)
    is_plain = e.ndim == 2 and not np.iscomplexobj(e)
    lags = _bandwidth(e, bandwidth, frequency, window)
    if window == "ar":
        if not is_plain or not isinstance(lags, int):
            raise ConfigError("window=ar is for one real series, and one order for all.")
        return ols(e, lags=lags).long_run_variance(frequency)
    if window == "bartlett" and isinstance(lags, int) and not arguments.is_list(frequency):
        # Two values k apart share lags + 1 − k of the moving sums, which is Bartlett's weight.
        return _summed_products(e, chosen[0], lags + 1, rows + lags, divisor=rows * (lags + 1))
    with np.errstate(all="ignore"):
        weights = windows.weights(window, np.atleast_1d(lags).astype(float), rows)
        spare = block_count(len(e)) * LANES - weights.shape[1] if weights.shape[1] > 1 else 0
        weights = np.pad(weights, ((0, 0), (0, spare)), "edge") if spare else weights
        if is_plain:
            found = _of_one_series(e, weights, chosen)
        else:
            found = np.stack([_of_any_series(e, weights, w) for w in chosen], axis=-1)
    found[np.broadcast_to(np.isnan(lags), len(e))] = np.nan
    return found if arguments.is_list(frequency) else found[..., 0]


def _bandwidth(e: np.ndarray, given: Any, frequency: Any, window: Any) -> int | np.ndarray:
    """One whole number for all, or a number for each replication."""
    if isinstance(given, np.ndarray) and given.ndim:
        each = arguments.numbers(given, "bandwidth", real=True)
        if each.shape != (len(e),) or (each < 0).any() or np.isinf(each).any():
            raise ConfigError(f"bandwidth: an array needs {len(e)} finite numbers from 0.")
        return each
    try:
        option = bw.canonical(plain(given))
    except ValueError as error:
        raise ConfigError(f"bandwidth={given!r}: {error}.") from None
    if option in bw.DATA_RULES:
        return windows.bandwidth(e, option, frequency, window=window)
    lags = bw.resolve(option, e.shape[1])
    bw.check(lags, e.shape[1])
    return lags


def _of_one_series(e: np.ndarray, weights: np.ndarray, chosen: freq.Frequencies) -> np.ndarray:
    """All frequencies share the autocovariances. ``weights`` is (lag, 1 or every lane)."""
    (products,) = windows.lagged_products(e, len(weights) - 1)
    by_lane = products.reshape(len(weights), -1)
    by_lane *= weights
    found, squares = windows.two_sided(products, windows.angles_of(chosen), len(e)), by_lane[0]
    squares = squares[: len(e), None]
    is_sound = representable(squares) & (found > _CANCELLED * squares)
    return np.where(is_sound, found / e.shape[1], np.nan)


def _of_any_series(e: np.ndarray, weights: np.ndarray, frequency: Fraction) -> np.ndarray:
    """From the weighted products of the real and imaginary parts of f."""
    from mcsim.kernels.autocovariances import weighted

    cosine, sine = _wave(frequency, e.shape[1])[:, :, None]
    f = np.atleast_3d(e) * (cosine if freq.root_count(frequency) == 1 else cosine + 1j * sine)
    columns, units = Columns.of_series(f), f.shape[2]
    one_sided = empty(len(weights), columns.blocks)
    one_sided.reshape(len(weights), -1)[...] = weights
    one_sided[0] /= 2  # both sides have lag 0
    out = empty(len(columns.table), len(columns.table), columns.blocks)
    weighted(columns.table, columns.members, columns.rows, one_sided, out)
    found = by_replication(out + out.swapaxes(0, 1), len(e)) / columns.rows
    if np.iscomplexobj(f):
        real, imaginary = slice(units), slice(units, None)
        even = found[:, real, real] + found[:, imaginary, imaginary]
        found = as_complex(even, found[:, imaginary, real] - found[:, real, imaginary])
    found[~representable(np.diagonal(found.real, axis1=1, axis2=2)).all(axis=1)] = np.nan
    return found if e.ndim == 3 else found[:, 0, 0].real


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
    return _summed_products(e, freq.parse(frequency), window=rows, length=rows, divisor=rows**2)


def _summed_products(
    e: np.ndarray, fraction: Fraction, window: int, length: int, divisor: int
) -> np.ndarray:
    """The moments of the moving sums of ``window`` values, over ``length`` times."""
    from mcsim.kernels.filters import summed_products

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
