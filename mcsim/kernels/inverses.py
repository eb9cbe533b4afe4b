"""The inverse of a moment matrix, kept as its lower triangle while rows come and go."""

import numpy as np

from mcsim.kernels.algebra import dot
from mcsim.kernels.compiler import helper
from mcsim.kernels.lanes import LaneArray, Lanes, fma, splat, where


@helper
def invert(a: LaneArray, size: int, floor: Lanes, column: LaneArray) -> None:
    """In place, by sweeping out each variable. A pivot that is not above ``floor`` gives NaN."""
    for k in range(size):
        reciprocal = 1.0 / where(a[k, k] > floor, a[k, k], np.nan)
        for i in range(size):
            column[i] = a[max(i, k), min(i, k)]
        for i in range(size):
            slope = -reciprocal * column[i]
            for j in range(i + 1):
                a[i, j] = fma(slope, column[j], a[i, j])
        for i in range(size):
            a[max(i, k), min(i, k)] = reciprocal * column[i]
        a[k, k] = -reciprocal
    for i in range(size):  # the sweeps leave minus the inverse
        for j in range(i + 1):
            a[i, j] = -a[i, j]


@helper
def restrict(a: LaneArray, size: int, first: int, second: int, weight: float, u: LaneArray) -> None:
    """Impose that the coefficient ``first`` plus ``weight`` times the ``second`` is zero."""
    for i in range(size):
        u[i] = fma(weight, a[max(i, second), min(i, second)], a[max(i, first), min(i, first)])
    loss = -1.0 / fma(weight, u[second], u[first])
    for i in range(size):
        along = loss * u[i]
        for j in range(i + 1):
            a[i, j] = fma(along, u[j], a[i, j])


@helper
def exchange_rows(a: LaneArray, added: LaneArray, deleted: LaneArray, scratch: LaneArray) -> None:
    """Sherman and Morrison's update for one row that is added, and then one that is deleted.

    u is the inverse times the added row, and v the inverse after that times the deleted row.
    """
    size = len(added)
    u, v = scratch[0], scratch[1]
    for i in range(size):
        new, old = added[i], deleted[i]
        with_new = with_old = splat(0.0)
        for j in range(i):
            entry = a[i, j]
            with_new, with_old = fma(entry, added[j], with_new), fma(entry, deleted[j], with_old)
            u[j], v[j] = fma(entry, new, u[j]), fma(entry, old, v[j])
        u[i], v[i] = fma(a[i, i], new, with_new), fma(a[i, i], old, with_old)
    loss = -1.0 / (1.0 + dot(added, u))
    overlap = loss * dot(added, v)
    for i in range(size):
        v[i] = fma(overlap, u[i], v[i])
    gain = 1.0 / (1.0 - dot(deleted, v))
    for i in range(size):
        along_u, along_v = loss * u[i], gain * v[i]
        for j in range(i + 1):
            a[i, j] = fma(along_v, v[j], fma(along_u, u[j], a[i, j]))
