"""Lags, lag polynomials and the filters that part a series by frequency.

Each drops the first rows, which it uses up, so all results end at the last observation.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.layout import Columns, as_complex, empty, like_series
from mcsim.core import limits
from mcsim.core.errors import ConfigError, SampleSizeError
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials


@dataclass(frozen=True)
class Frequency:
    """One of the frequencies that :func:`frequencies` lists. As text it is its name.

    Attributes
    ----------
    name : str
        Such as "0", "pi/2" or "pi".
    angle : float
        The frequency in radians.
    columns : tuple of int
        The places of its regressors in ``levels(y, period)``: one, or two for a complex pair.
    is_real : bool
        Whether it is 0 or π.
    """

    name: str
    angle: float
    columns: tuple[int, ...]

    @property
    def is_real(self) -> bool:
        """Whether it is 0 or π, and so has one root, not a complex pair."""
        return len(self.columns) == 1

    def __str__(self) -> str:
        return self.name


OneFrequency = Frequency | str | int
SomeFrequencies = OneFrequency | Sequence[OneFrequency] | None


def frequencies(period: int) -> list[Frequency]:
    """The frequencies of the roots of 1 − L^period, from 0 upward.

    Parameters
    ----------
    period : int
        Observations per cycle, such as 12 for monthly data.

    Returns
    -------
    list of Frequency
        Each has ``name``, ``angle`` in radians, ``is_real``, and ``columns``, the numbers of its
        regressors in ``levels(y, period)``. It can be passed wherever its name can.

    Examples
    --------
    >>> [(w.name, w.columns) for w in frequencies(4)]
    [('0', (0,)), ('pi/2', (1, 2)), ('pi', (3,))]
    """
    return list(_frequencies(arguments.period(period)))


@lru_cache(maxsize=64)
def _frequencies(period: int) -> list[Frequency]:
    found, start = [], 0
    for frequency in freq.of_period(period):
        stop = start + freq.root_count(frequency)
        angle = np.pi * float(frequency)
        found.append(Frequency(freq.name(frequency), angle, tuple(range(start, stop))))
        start = stop
    return found


def roots(period: int, chosen: SomeFrequencies) -> freq.Frequencies:
    """The ``chosen`` frequencies of the period in rising order; all of them for None."""
    period = arguments.period(period)
    if chosen is None:
        return freq.of_period(period)
    listed = chosen if arguments.is_list(chosen) else [chosen]
    selected = freq.select(period, tuple(map(str, listed)))
    if not selected:
        raise ConfigError("frequencies: name at least one.")
    return tuple(sorted(set(selected)))


def parsed(chosen: SomeFrequencies) -> freq.Frequencies:
    """One frequency or several, of any period, in the order given."""
    listed = list(chosen) if arguments.is_list(chosen) else [chosen]
    if not listed:
        raise ConfigError("frequency: name at least one.")
    return _parsed(tuple(map(str, listed)))


@lru_cache(maxsize=256)
def _parsed(names: tuple[str, ...]) -> freq.Frequencies:
    return tuple(map(freq.parse, names))


def lags(y: ArrayLike, lags: int | Iterable[int]) -> list[np.ndarray]:
    """Lags of y, all on the rows that the longest leaves.

    Parameters
    ----------
    y : array, (reps, nobs) or (reps, nobs, units)
        The series.
    lags : int or iterable of int
        An order p stands for 1 to p. In a list, 0 is y itself.

    Returns
    -------
    list of ndarray
        A view of y for each lag. All are shorter than y by the longest lag.

    Examples
    --------
    >>> lags([[1, 2, 3, 4]], [0, 2])
    [array([[3., 4.]]), array([[1., 2.]])]
    """
    y = arguments.series(y)
    if not arguments.is_list(lags):
        lags = range(1, arguments.whole(lags, "lags", 0, limits.MAX_NOBS) + 1)
    listed = [arguments.whole(lag, "lag", 0, limits.MAX_NOBS) for lag in lags]
    longest = max(listed, default=0)
    rows = _rows_left(y, longest)
    return [y[:, longest - lag : longest - lag + rows] for lag in listed]


def lag_polynomial(y: ArrayLike, coefficients: ArrayLike) -> np.ndarray:
    """Apply a lag polynomial, giving c₀·y(t) + c₁·y(t−1) + ... + cₚ·y(t−p).

    Parameters
    ----------
    y : array, (reps, nobs) or (reps, nobs, units)
        The series, which may be complex.
    coefficients : array, (p + 1,)
        c₀ to cₚ, which may be complex.

    Returns
    -------
    ndarray
        Like y, with p fewer rows.

    Examples
    --------
    >>> lag_polynomial([[2, 4, 10]], [1, -0.5])
    array([[3., 8.]])
    """
    y, weights = arguments.series(y), arguments.numbers(coefficients, "coefficients")
    if weights.ndim != 1 or not weights.any() or not np.isfinite(weights).all():
        raise ConfigError("coefficients: give one list of finite numbers, not all zero.")
    if not np.iscomplexobj(weights):
        return _filtered(y, _taps(weights[None]))[..., 0]
    parts = _filtered(y, _taps(np.array([weights.real, weights.imag])))
    if np.iscomplexobj(y):
        with np.errstate(all="ignore"):
            return parts[..., 0] + 1j * parts[..., 1]
    return as_complex(parts[..., 0], parts[..., 1])


def difference(y: ArrayLike, period: int = 1, frequencies: SomeFrequencies = None) -> np.ndarray:
    """y(t) − y(t − period), or the filter with only some of its unit roots.

    Parameters
    ----------
    y : array, (reps, nobs) or (reps, nobs, units)
        The series.
    period : int, default 1
        Observations per cycle. The default gives the first difference.
    frequencies : frequency or list of them, optional
        The roots to remove, such as ``["0", "pi"]``; by default all of the period's.

    Returns
    -------
    ndarray
        Like y, with a row fewer for each root.

    Examples
    --------
    >>> difference([[1, 2, 4, 8, 16, 32]], 4)
    array([[15., 30.]])
    >>> difference([[1, 2, 4, 8, 16, 32]], 4, "pi/2")
    array([[ 5., 10., 20., 40.]])
    """
    taps = _difference_taps(roots(period, frequencies))
    return _filtered(arguments.series(y), taps)[..., 0]


def prefilter(y: ArrayLike, period: int, frequency: OneFrequency) -> np.ndarray:
    """Remove every root of 1 − L^period but those at one frequency.

    Parameters
    ----------
    y : array, (reps, nobs) or (reps, nobs, units)
        The series.
    period : int
        Observations per cycle.
    frequency : str or Frequency
        The one that stays, such as "pi/2".

    Returns
    -------
    ndarray
        Like y, with a row fewer for each root removed.

    Examples
    --------
    >>> prefilter([[1, 2, 4, 8, 16]], 4, "0")  # 1 + L + L² + L³
    array([[15., 30.]])
    """
    (kept,) = roots(period, [frequency])
    polynomial = polynomials.other_roots(roots(period, None), kept)
    return _filtered(arguments.series(y), _taps(polynomial[None]))[..., 0]


def levels(y: ArrayLike, period: int = 1, frequencies: SomeFrequencies = None) -> np.ndarray:
    """HEGY's level regressors, on the same rows as ``difference`` with these arguments.

    At frequency w they are Σ cos(wk)·y(t−k) and, unless w is 0 or π, −Σ sin(wk)·y(t−k), over
    k = 1, ..., period. They are lagged already.

    Parameters
    ----------
    y : array, (reps, nobs) or (reps, nobs, units)
        The series.
    period : int, default 1
        Observations per cycle. The default gives y(t−1), as in the Dickey–Fuller regression.
    frequencies : frequency or list of them, optional
        Gives the regressors of the test that allows for these roots only.

    Returns
    -------
    ndarray, (reps, rows, regressor) or (reps, rows, units, regressor)
        In rising order of frequency.

    Examples
    --------
    >>> levels([[1, 2, 4, 8]], 2)  # y(t−1) + y(t−2), and y(t−2) − y(t−1)
    array([[[ 3., -1.],
            [ 6., -2.]]])
    """
    taps = _level_taps(roots(period, frequencies))
    return _filtered(arguments.series(y), taps, first_lag=1)


def _rows_left(y: np.ndarray, longest: int) -> int:
    if longest >= y.shape[1]:
        raise SampleSizeError(f"A lag of {longest} leaves none of the {y.shape[1]} observations.")
    return y.shape[1] - longest


class _Taps(NamedTuple):
    """Filters without the lags that none of them uses."""

    starts: np.ndarray  # of each lag's rows in the series
    weights: np.ndarray  # (filter, lag)
    degree: int


def _taps(weights: np.ndarray) -> _Taps:
    """From filters as rows of weights on y(t), y(t−1), ..."""
    degree = weights.shape[1] - 1
    used = np.flatnonzero(weights.any(axis=0))
    starts = (degree - used).astype(np.int64)
    return _Taps(starts, np.ascontiguousarray(weights[:, used]), degree)


@lru_cache(maxsize=32)
def _difference_taps(chosen: freq.Frequencies) -> _Taps:
    return _taps(polynomials.unit_roots(chosen)[None])


@lru_cache(maxsize=32)
def _level_taps(chosen: freq.Frequencies) -> _Taps:
    return _taps(polynomials.level_filters(chosen))


def _filtered(y: np.ndarray, taps: _Taps, first_lag: int = 0) -> np.ndarray:
    """Apply each filter; the results lie along a new last axis."""
    from mcsim.kernels.filters import convolve

    rows = _rows_left(y, first_lag + taps.degree)
    columns = Columns.of_series(y)
    out = empty(len(taps.weights), len(columns.table), rows, columns.blocks)
    convolve(columns.table, columns.members, taps.starts, taps.weights, out)
    return like_series(out, y)
