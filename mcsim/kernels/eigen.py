"""Leading eigenpairs of positive semi-definite matrices, a matrix per lane.

Householder reduction, bisection and twisted factorisation all take the same steps for every
matrix, so they run on lanes, which LAPACK's iterations cannot.
"""

import numpy as np

from mcsim.kernels.compiler import allocating_helper, helper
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


@allocating_helper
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
        _symmetric_product(a, v, i, w)
        half = splat(0.0)
        for j in range(i):
            half = fma(0.5 * v[j], w[j], half)
        for j in range(i):
            w[j] = half * v[j] - w[j]
        _add_outer_products(a, v, w, i)
    diagonal[0] = a[0, 0]
    if len(diagonal) > 1:
        diagonal[1], beside[1] = a[1, 1], a[1, 0]


@helper
def _symmetric_product(a: LaneArray, v: LaneArray, size: int, w: LaneArray) -> None:
    """``w = a·v`` on the leading ``size`` rows, two at a time, from the lower triangle."""
    w[0] = a[0, 0] * v[0]
    for row in range(size % 2, size, 2):
        v0, v1, beside = v[row], v[row + 1], a[row + 1, row]
        sum0, sum1 = fma(a[row, row], v0, beside * v1), fma(a[row + 1, row + 1], v1, beside * v0)
        for j in range(row):
            a0, a1, entry = a[row, j], a[row + 1, j], v[j]
            sum0, sum1 = fma(a0, entry, sum0), fma(a1, entry, sum1)
            w[j] = fma(a0, v0, fma(a1, v1, w[j]))
        w[row], w[row + 1] = sum0, sum1


@helper
def _add_outer_products(a: LaneArray, v: LaneArray, w: LaneArray, size: int) -> None:
    """Add v·w′ + w·v′ to the lower triangle of the leading ``size`` rows, two at a time."""
    if size % 2:
        a[0, 0] += 2.0 * v[0] * w[0]
    for row in range(size % 2, size, 2):
        v0, w0, v1, w1 = v[row], w[row], v[row + 1], w[row + 1]
        for j in range(row + 1):
            v_j, w_j = v[j], w[j]
            a[row, j] = fma(v0, w_j, fma(w0, v_j, a[row, j]))
            a[row + 1, j] = fma(v1, w_j, fma(w1, v_j, a[row + 1, j]))
        a[row + 1, row + 1] += 2.0 * v1 * w1


@allocating_helper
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
