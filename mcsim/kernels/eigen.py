"""Leading eigenpairs of positive semi-definite matrices, a matrix per lane.

Householder reduction, bisection and twisted factorisation all take the same steps for every
matrix, so they run on lanes, which LAPACK's iterations cannot.
"""

import numpy as np

from mcsim.kernels.algebra import dot
from mcsim.kernels.compiler import allocating_helper, helper
from mcsim.kernels.lanes import (
    PARTS,
    LaneArray,
    Lanes,
    fma,
    magnitude,
    parts,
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
    diagonal, off_diagonal = vector(size), vector(size)
    forward, backward = vector(size), vector(size)
    trace = splat(0.0)
    for i in range(size):
        trace += a[i, i]
    _tridiagonalise(a, diagonal, off_diagonal)
    _bisect(diagonal, off_diagonal, trace, values)
    for k in range(len(values)):
        z = vectors[k]
        _tridiagonal_eigenvector(diagonal, off_diagonal, values[k], forward, backward, z)
        for i in range(2, size):  # undo the reflections
            product = splat(0.0)
            for j in range(i):
                product = fma(a[i, j], z[j], product)
            for j in range(i):
                z[j] -= product * a[i, j]
    return trace


@helper
def normalise(z: LaneArray) -> Lanes:
    """Scale z to unit length, and return the factor that did it."""
    scale = 1.0 / sqrt(dot(z, z))
    for i in range(len(z)):
        z[i] *= scale
    return scale


@allocating_helper
def _tridiagonalise(a: LaneArray, diagonal: LaneArray, off_diagonal: LaneArray) -> None:
    """Reduce ``a`` to a tridiagonal T by Householder's reflections, from the last row up.

    ``off_diagonal[i]`` gets T[i, i−1], and row i of ``a`` the v of its reflection I − v·v′. A
    reflection adds v·w′ + w·v′ to the rows above. That is put off until the next reflection passes
    over those rows anyway, and meanwhile kept as ``old_v`` and ``old_w``.
    """
    size = len(diagonal)
    old_v, old_w, w = vector(size), vector(size), vector(size)
    for i in range(size - 1, -1, -1):
        v = a[i]
        for j in range(i + 1):
            v[j] = _updated(a, i, j, old_v, old_w)
        diagonal[i] = v[i]
        if i == 1:
            off_diagonal[1] = v[0]
        if i < 2:
            continue
        square = splat(0.0)
        for j in range(i):
            square = fma(v[j], v[j], square)
        off_diagonal[i] = norm = where(v[i - 1] > 0.0, -1.0, 1.0) * sqrt(square)
        scale = 1.0 / sqrt(square - norm * v[i - 1])
        v[i - 1] -= norm
        for j in range(i):
            v[j] *= scale
        _update_and_multiply(a, i, old_v, old_w, v, w)
        half = splat(0.0)
        for j in range(i):
            half = fma(0.5 * v[j], w[j], half)
        for j in range(i):
            old_v[j], old_w[j] = v[j], half * v[j] - w[j]


@helper
def _updated(a: LaneArray, i: int, j: int, v: LaneArray, w: LaneArray) -> Lanes:
    return fma(v[i], w[j], fma(w[i], v[j], a[i, j]))


@helper
def _update_and_multiply(
    a: LaneArray, size: int, v: LaneArray, w: LaneArray, x: LaneArray, out: LaneArray
) -> None:
    """Add v·w′ + w·v′ to the leading rows' lower triangle, two at a time; then ``out = a·x``."""
    if size % 2:
        a[0, 0] = _updated(a, 0, 0, v, w)
        out[0] = a[0, 0] * x[0]
    for i in range(size % 2, size, 2):
        k = i + 1
        a[i, i], a[k, k] = _updated(a, i, i, v, w), _updated(a, k, k, v, w)
        a[k, i] = _updated(a, k, i, v, w)
        out[i], out[k] = fma(a[i, i], x[i], a[k, i] * x[k]), fma(a[k, k], x[k], a[k, i] * x[i])
        for part in range(PARTS):
            _two_rows(parts(a), i, parts(v), parts(w), parts(x), part, parts(out))


@helper
def _two_rows(
    a: LaneArray, i: int, v: LaneArray, w: LaneArray, x: LaneArray, p: int, out: LaneArray
) -> None:
    """That work in the part p, for the columns of rows i and i + 1 that are left of both."""
    k = i + 1
    v0, w0, x0, v1, w1, x1 = v[i, p], w[i, p], x[i, p], v[k, p], w[k, p], x[k, p]
    sum0, sum1 = out[i, p], out[k, p]
    for j in range(i):
        v_j, w_j, x_j = v[j, p], w[j, p], x[j, p]
        a0, a1 = fma(v0, w_j, fma(w0, v_j, a[i, j, p])), fma(v1, w_j, fma(w1, v_j, a[k, j, p]))
        a[i, j, p], a[k, j, p] = a0, a1
        sum0, sum1 = fma(a0, x_j, sum0), fma(a1, x_j, sum1)
        out[j, p] = fma(a0, x0, fma(a1, x1, out[j, p]))
    out[i, p], out[k, p] = sum0, sum1


@allocating_helper
def _bisect(diagonal: LaneArray, off_diagonal: LaneArray, trace: Lanes, values: LaneArray) -> None:
    """Halve [0, trace], counting the eigenvalues above each midpoint by Sturm's sequence."""
    count = len(values)
    pivots, above = vector(count), vector(count)
    step = 0.5 * trace
    for k in range(count):
        values[k] = step
    for _ in range(_BISECTIONS):
        for k in range(count):
            pivots[k], above[k] = splat(1.0), splat(0.0)
        for i in range(len(diagonal)):
            square = off_diagonal[i] * off_diagonal[i]
            for k in range(count):
                pivots[k] = diagonal[i] - values[k] - square / pivots[k]
                above[k] += where(pivots[k] < 0.0, 0.0, 1.0)
        step *= 0.5
        for k in range(count):
            values[k] += where(above[k] > k, 1.0, -1.0) * step


@helper
def _tridiagonal_eigenvector(
    diagonal: LaneArray,
    off_diagonal: LaneArray,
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
        forward[i] = diagonal[i] - value - off_diagonal[i] * off_diagonal[i] / forward[i - 1]
        backward[j] = (
            diagonal[j] - value - off_diagonal[j + 1] * off_diagonal[j + 1] / backward[j + 1]
        )
    twist, smallest = splat(0.0), splat(np.inf)
    for i in range(last + 1):
        residual = magnitude(forward[i] + backward[i] - (diagonal[i] - value))
        twist = where(residual < smallest, i, twist)
        smallest = where(residual < smallest, residual, smallest)
        z[i] = splat(1.0)
    for i in range(last - 1, -1, -1):
        z[i] = where(twist > i, -off_diagonal[i + 1] / forward[i] * z[i + 1], z[i])
    for i in range(1, last + 1):
        z[i] = where(twist < i, -off_diagonal[i] / backward[i] * z[i - 1], z[i])
    normalise(z)
