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
    """What :func:`canonical_correlations` returns. Each part is computed when it is first used."""

    def __init__(self, r: np.ndarray, units: np.ndarray, sound: np.ndarray) -> None:
        """``r`` is the triangular factor of x, then y; x times ``units`` are its columns."""
        count = units.shape[1]
        self._x, self._units, self._sound = r[:, :count, :count], units, sound
        # The first rows span x, so these are the cosines between the two orthonormal bases.
        self._cosines = np.linalg.qr(r[:, :, count:]).Q[:, :count]

    @cached_property
    def squared(self) -> np.ndarray:
        """The squared correlations, largest first: (reps, as many as the smaller set has)."""
        values = np.minimum(np.linalg.svd(self._cosines, compute_uv=False), 1.0) ** 2
        return np.where(self._sound[:, None], values, np.nan)

    @cached_property
    def vectors(self) -> np.ndarray:
        """(reps, column of x, correlation): the weights that make each canonical variate of x.

        A variate has a mean square of 1, net of what is given, and a positive first weight.
        """
        directions = np.linalg.svd(self._cosines, full_matrices=False).U
        vectors = np.linalg.solve(self._x, directions)
        vectors *= np.where(vectors[:, :1] == 0, 1, np.sign(vectors[:, :1]).conj())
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
    x, given : array or list of arrays
        As the regressors of ``ols``. If any array is complex, so is the arithmetic.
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
    y, period = arguments.series(y), arguments.period_of_terms(deterministic, period)
    reps, rows = y.shape[:2]
    x = arguments.regressors(x, "x", reps, rows)
    given = arguments.regressors(given, "given", reps, rows)
    if not column_count(*x):
        raise DataError("x needs at least one column.")
    arguments.check_rows(rows, column_count(*given, *x, y) - 1, deterministic, period)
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
    parts = [array.real for array in arrays] + [a.imag for a in arrays if np.iscomplexobj(a)]
    solved = factorise(Columns(removed + parts, reps, rows), deterministic, period)
    first, count = column_count(*removed), column_count(*arrays)
    pivots = from_blocks(np.einsum("biil->bil", solved.factor))[:reps]
    sound = (pivots > ROUNDING * solved.lengths)[:, :first].all(axis=1)
    reduced = from_blocks(solved.factor[:, first:, first:])[:reps].swapaxes(1, 2)
    scales, lengths = solved.scales[:, first:], solved.lengths[:, first:]
    if len(parts) > len(arrays):
        is_complex = np.repeat(
            [np.iscomplexobj(a) for a in arrays], list(map(column_count, arrays))
        )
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
