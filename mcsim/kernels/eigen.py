"""Leading eigenpairs of positive semi-definite matrices, a matrix per lane.

Householder reduction, bisection and twisted factorisation all take the same steps for every
matrix, so they run on lanes, which LAPACK's iterations cannot.
"""

import numpy as np

from mcsim.kernels.compiler import helper
from mcsim.kernels.lanes import (
    LaneArray,
    Lanes,
    fma,
    magnitude,
    splat,
    sqrt,
    vector,
    where,
)

_BISECTIONS = 54  # one for each bit of a double


@helper
def leading_eigenpairs(a: LaneArray, values: LaneArray, vectors: LaneArray) -> Lanes:
    """The largest ``len(values)`` eigenvalues of ``a``, and unit eigenvectors as rows.

    Reads and destroys the lower triangle of ``a``. Returns its trace.
    """
    size = a.shape[1]
    diagonal, beside = vector(size), vector(size)
    forward, backward = vector(size), vector(size)
    trace = splat(0.0)
    for i in range(size):
        trace += a[i, i]
    _tridiagonalise(a, diagonal, beside, forward)
    _bisect(diagonal, beside, trace, values)
    for k in range(len(values)):
        z = vectors[k]
        _tridiagonal_eigenvector(diagonal, beside, values[k], forward, backward, z)
        for i in range(2, size):
            product = splat(0.0)
            for j in range(i):
                product = fma(a[i, j], z[j], product)
            for j in range(i):
                z[j] -= product * a[i, j]
    return trace


@helper
def normalise(z: LaneArray) -> None:
    square = splat(0.0)
    for i in range(len(z)):
        square = fma(z[i], z[i], square)
    scale = 1.0 / sqrt(square)
    for i in range(len(z)):
        z[i] *= scale


@helper
def _tridiagonalise(a: LaneArray, diagonal: LaneArray, beside: LaneArray, w: LaneArray) -> None:
    """Row i of ``a`` is left holding v of the reflection I − v·v′; ``beside[i]`` is T[i, i−1]."""
    for i in range(len(diagonal) - 1, 1, -1):
        v, square = a[i], splat(0.0)
        for j in range(i):
            square = fma(v[j], v[j], square)
        norm = where(v[i - 1] > 0.0, -1.0, 1.0) * sqrt(square)
        scale = 1.0 / sqrt(square - norm * v[i - 1])
        diagonal[i], beside[i] = v[i], norm
        v[i - 1] -= norm
        for j in range(i):
            v[j] *= scale
        for row in range(i):
            entry, total = v[row], a[row, row] * v[row]
            for j in range(row):
                total = fma(a[row, j], v[j], total)
                w[j] = fma(a[row, j], entry, w[j])
            w[row] = total
        half = splat(0.0)
        for j in range(i):
            half = fma(0.5 * v[j], w[j], half)
        for j in range(i):
            w[j] = half * v[j] - w[j]
        for row in range(i):
            v_row, w_row = v[row], w[row]
            for j in range(row + 1):
                a[row, j] = fma(v_row, w[j], fma(w_row, v[j], a[row, j]))
    diagonal[0] = a[0, 0]
    if len(diagonal) > 1:
        diagonal[1], beside[1] = a[1, 1], a[1, 0]


@helper
def _bisect(diagonal: LaneArray, beside: LaneArray, trace: Lanes, values: LaneArray) -> None:
    """Halve [0, trace], counting the eigenvalues above each midpoint by Sturm's sequence."""
    count = len(values)
    pivots, above, step = vector(count), vector(count), 0.5 * trace
    for k in range(count):
        values[k] = step
    for _ in range(_BISECTIONS):
        for k in range(count):
            pivots[k], above[k] = splat(1.0), splat(0.0)
        for i in range(len(diagonal)):
            square = beside[i] * beside[i]
            for k in range(count):
                pivots[k] = diagonal[i] - values[k] - square / pivots[k]
                above[k] += where(pivots[k] < 0.0, 0.0, 1.0)
        step *= 0.5
        for k in range(count):
            values[k] += where(above[k] > k, 1.0, -1.0) * step


@helper
def _tridiagonal_eigenvector(
    diagonal: LaneArray,
    beside: LaneArray,
    value: Lanes,
    forward: LaneArray,
    backward: LaneArray,
    z: LaneArray,
) -> None:
    """Factor T − value·I from both ends, and solve outward from where the two agree best."""
    last = len(diagonal) - 1
    forward[0], backward[last] = diagonal[0] - value, diagonal[last] - value
    for i in range(1, last + 1):
        j = last - i
        forward[i] = diagonal[i] - value - beside[i] * beside[i] / forward[i - 1]
        backward[j] = diagonal[j] - value - beside[j + 1] * beside[j + 1] / backward[j + 1]
    twist, smallest = splat(0.0), splat(np.inf)
    for i in range(last + 1):
        residual = magnitude(forward[i] + backward[i] - (diagonal[i] - value))
        twist = where(residual < smallest, i, twist)
        smallest = where(residual < smallest, residual, smallest)
        z[i] = splat(1.0)
    for i in range(last - 1, -1, -1):
        z[i] = where(twist > i, -1.0 * beside[i + 1] / forward[i] * z[i + 1], z[i])
    for i in range(1, last + 1):
        z[i] = where(twist < i, -1.0 * beside[i] / backward[i] * z[i - 1], z[i])
    normalise(z)
