"""Canonical correlations, real or complex, as in Johansen's reduced-rank regression."""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.factorisation import factorise
from mcsim.batch.layout import Columns, column_count
from mcsim.core.errors import DataError
from mcsim.core.options import Deterministic
from mcsim.estimation.least_squares import ROUNDING
from mcsim.seasonal.blocks import from_blocks


class CanonicalCorrelations:
    """What :func:`canonical_correlations` returns. Each part is computed when it is first used.

    Attributes
    ----------
    squared : ndarray, (reps, correlations)
        The squared correlations, largest first. There are as many as the smaller set has columns.
    vectors : ndarray, (reps, columns of x, correlations)
        The weights that make each canonical variate of x.
    """

    def __init__(self, r: np.ndarray, units: np.ndarray, sound: np.ndarray) -> None:
        # r is the triangular factor of the columns of x, each times its entry of ``units``, and
        # then of y. ``sound`` marks the replications that have a result.
        count = units.shape[1]
        self._x, self._units, self._sound = r[:, :count, :count], units, sound
        # The first rows span x, so these are the cosines between the two orthonormal bases.
        self._cosines = np.linalg.qr(r[:, :, count:]).Q[:, :count]

    @cached_property
    def squared(self) -> np.ndarray:
        """The squared correlations, largest first, as (reps, correlations)."""
        values = np.minimum(np.linalg.svd(self._cosines, compute_uv=False), 1.0) ** 2
        return np.where(self._sound[:, None], values, np.nan)

    @cached_property
    def vectors(self) -> np.ndarray:
        """The weights that make each canonical variate of x, as (reps, columns of x, correlations).

        A variate has a mean square of 1, net of what is given, and a positive first weight.
        """
        directions = np.linalg.svd(self._cosines, full_matrices=False).U
        vectors = np.linalg.solve(self._x, directions)
        first_weights = vectors[:, :1]
        vectors *= np.where(first_weights == 0, 1, np.sign(first_weights).conj())
        with np.errstate(all="ignore"):
            vectors *= self._units[:, :, None]
        sound = self._sound & np.isfinite(vectors).all(axis=(1, 2))
        return np.where(sound[:, None, None], vectors, np.nan)


def canonical_correlations(
    y: ArrayLike,
    x: arguments.Regressors,
    given: arguments.Regressors = None,
    deterministic: Deterministic = "none",
    period: int | None = None,
) -> CanonicalCorrelations:
    """The canonical correlations of y and x, both net of other regressors and of the terms.

    Parameters
    ----------
    y : array, (reps, rows) or (reps, rows, units)
        The first set of variables, such as the differences of several series.
    x : array or list of arrays
        The second set, such as their lagged levels, in any form that :func:`ols` takes as x.
    given : array or list of arrays, optional
        Regressors to remove from both sets. If any array is complex, so is the arithmetic.
    deterministic : str, default "none"
        "none", "const", "const+trend", "dummies", "dummies+trend" or "dummies+seasonal_trends".
    period : int, optional
        The number of seasons; needed for dummies.

    Returns
    -------
    CanonicalCorrelations
        With ``squared`` and ``vectors``. Both are NaN where a value is not finite, or a column
        is an exact combination of others.

    Examples
    --------
    Johansen's trace statistic for rank 0, on three pairs of random walks:

    >>> y = np.random.default_rng(0).standard_normal((3, 100, 2)).cumsum(axis=1)
    >>> found = canonical_correlations(np.diff(y, axis=1), y[:, :-1], deterministic="const")
    >>> (-99 * np.log(1 - found.squared).sum(axis=1)).round(2)
    array([ 5.92, 14.44, 11.51])
    """
    y = arguments.series(y)
    period = arguments.period_of_terms(deterministic, period)
    reps, rows = y.shape[:2]
    x = arguments.regressors(x, "x", reps, rows)
    given = arguments.regressors(given, "given", reps, rows)
    if not column_count(*x):
        raise DataError("x needs at least one column.")
    arguments.check_rows(rows, column_count(*given, *x, y) - 1, deterministic, period)
    # The kernel can remove real columns. Complex ones must go first in the complex QR.
    real_given = [array for array in given if not np.iscomplexobj(array)]
    complex_given = [array for array in given if np.iscomplexobj(array)]
    with np.errstate(all="ignore"):
        r, scales, sound = _triangle(real_given, [*complex_given, *x, y], deterministic, period)
        start = column_count(*complex_given)
        units = np.sqrt(rows) / scales[:, start : start + column_count(*x)]
    return CanonicalCorrelations(r[:, start:, start:], units, sound)


def _triangle(
    removed: list[np.ndarray], arrays: list[np.ndarray], deterministic: str, period: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """R of the QR of ``arrays`` net of ``removed``, its columns' scales, and where it is sound.

    The kernel reduces the real and imaginary parts to a few rows with the same inner products.
    The complex columns are put together from those.
    """
    reps, rows = arrays[-1].shape[:2]
    real_parts = [array.real for array in arrays]
    imaginary_parts = [array.imag for array in arrays if np.iscomplexobj(array)]
    columns = Columns(removed + real_parts + imaginary_parts, reps, rows)
    solved = factorise(columns, deterministic, period)
    first, count = column_count(*removed), column_count(*arrays)
    pivots = from_blocks(np.einsum("biil->bil", solved.factor))[:reps]  # the factor's diagonal
    sound = (pivots > ROUNDING * solved.lengths)[:, :first].all(axis=1)
    reduced = from_blocks(solved.factor[:, first:, first:])[:reps].swapaxes(1, 2)
    scales, lengths = solved.scales[:, first:], solved.lengths[:, first:]
    if imaginary_parts:
        widths = [column_count(array) for array in arrays]
        is_complex = np.repeat([np.iscomplexobj(array) for array in arrays], widths)
        reduced, scales, lengths = _joined(reduced, scales, lengths, is_complex)
    sound &= np.isfinite(reduced).all(axis=(1, 2))
    # LAPACK would raise for the whole batch, so the failed ones get a harmless stand-in.
    reduced[~sound] = np.eye(reduced.shape[1], count)
    r = np.asarray(np.linalg.qr(reduced, mode="r")) if np.iscomplexobj(reduced) else reduced
    sound &= (np.abs(np.diagonal(r, axis1=1, axis2=2)) > ROUNDING * lengths).all(axis=1)
    r[~sound] = np.eye(count)
    return r, scales, sound


def _joined(
    reduced: np.ndarray, scales: np.ndarray, lengths: np.ndarray, is_complex: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Add the imaginary parts, which come last, to their real parts, on the larger one's scale."""
    count = len(is_complex)
    common = scales[:, :count].copy()
    common[:, is_complex] = np.maximum(common[:, is_complex], scales[:, count:])
    shares = scales / np.hstack([common, common[:, is_complex]])
    reduced, lengths = reduced * shares[:, None], lengths * shares
    joined, joint_lengths = reduced[:, :, :count].astype(complex), lengths[:, :count]
    joined.imag[:, :, is_complex] = reduced[:, :, count:]
    joint_lengths[:, is_complex] = np.hypot(joint_lengths[:, is_complex], lengths[:, count:])
    return joined, common, joint_lengths
