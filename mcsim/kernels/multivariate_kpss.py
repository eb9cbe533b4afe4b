"""The KPSS statistic of several series: their partial sums, whitened by the long-run covariance.

A complex series is two real ones, side by side. A Hermitian matrix is then a real one of twice the
size, with a block [[re, −im], [im, re]] for each entry, and so is its Cholesky factor.
"""

import numpy as np

from mcsim.kernels.algebra import PIVOT_SHARE, RESIDUAL_SHARE, cholesky, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.eigen import leading_eigenpairs
from mcsim.kernels.lanes import LaneArray, fma, lanes, matrix, splat, vector, where
from mcsim.kernels.least_squares import cross_products
from mcsim.kernels.standardising import load_standardised
from mcsim.seasonal.deterministic import Terms

# Doubled eigenvalues can make Householder's reduction divide by zero. This makes it rare.
_NUDGE = 1 + 1e-14


@kernel
def whiten(
    y: np.ndarray,
    terms: Terms,
    waves: np.ndarray,
    widths: np.ndarray,
    bandwidth: int,
    traces: np.ndarray,
    products: np.ndarray,
) -> None:
    """Whiten the partial sums of y (block, unit, time, lane) by the moments of its moving sums.

    ``waves`` (frequency, 2, time) holds cosines and sines, and ``widths`` each frequency's number
    of roots. ``traces`` (block, frequency, lane) gets the whitened sums of squares. Unless it has
    no rows, ``products`` (block, row, row, lane) gets their moments at the last frequency.
    """
    units, rows = y.shape[1], y.shape[2]
    length = rows + bandwidth  # of the moving sums
    most = 2 * units  # real series, at a complex frequency
    residuals, partial = matrix(units, rows), vector(rows)
    moving = matrix(most, length | 1)  # an odd length spreads the rows over the cache
    gram, a, inverses = matrix(most, most), matrix(most + rows, most), vector(most)
    for block in range(len(y)):
        share = splat(PIVOT_SHARE)
        for unit in range(units):
            raw, net = load_standardised(lanes(y[block, unit]), terms, residuals[unit])
            share += RESIDUAL_SHARE * raw / net
        floor = share * (bandwidth + 1) ** 2  # the most that the moving sums' squares can be
        for i in range(len(waves)):
            size = widths[i] * units
            for column in range(size):
                unit, part = column // widths[i], column % widths[i]
                _partial_and_moving_sums(
                    residuals[unit], waves[i, part], bandwidth, partial, moving[column]
                )
                for t in range(rows):
                    a[size + t, column] = partial[t]
            cross_products(moving, size, length, gram)
            _covariance(gram, units, widths[i], a)
            cholesky(a, size, size + rows, floor, inverses)
            total = splat(0.0)
            for t in range(size, size + rows):
                total += row_dot(a, t, t, 0, size)
            lanes(traces[block])[i] = total
        size = products.shape[1]
        if size > 0:
            for column in range(size):
                for t in range(rows):
                    moving[column, t] = a[size + t, column]
            cross_products(moving, size, rows, gram)
            _covariance(gram, units, size // units, lanes(products[block]))


@kernel
def leading_sums(products: np.ndarray, count: int, out: np.ndarray) -> None:
    """The sum of the ``count`` largest eigenvalues of ``whiten``'s products, which it destroys."""
    values, vectors = vector(count), matrix(count, products.shape[1])
    for block in range(len(products)):
        a = lanes(products[block])
        a[0, 0] *= _NUDGE
        leading_eigenpairs(a, values, vectors)
        total = splat(0.0)
        for k in range(count):
            total += values[k]
        # If the reduction divided by zero all the same, only its last pivot shows it.
        lanes(out)[block] = where(a[0, 0] < np.inf, total, np.nan)


@helper
def _partial_and_moving_sums(
    e: LaneArray, wave: np.ndarray, bandwidth: int, partial: LaneArray, moving: LaneArray
) -> None:
    """The partial sums of wave·e, and its sums over bandwidth + 1 times, with zeros outside."""
    total = splat(0.0)
    for t in range(len(e) + bandwidth):
        if t < len(e):
            total = fma(wave[t], e[t], total)
            partial[t] = total
        moving[t] = total - partial[t - bandwidth - 1] if t > bandwidth else total


@helper
def _covariance(gram: LaneArray, units: int, width: int, out: LaneArray) -> None:
    """The lower triangle of the series' moments, from those of their real and imaginary parts."""
    for i in range(0, width * units, width):
        for j in range(0, i + 1, width):
            if width == 1:
                out[i, j] = gram[i, j]
            else:
                imaginary = gram[i + 1, j] - gram[i, j + 1]
                out[i, j] = out[i + 1, j + 1] = gram[i, j] + gram[i + 1, j + 1]
                out[i + 1, j], out[i, j + 1] = imaginary, -imaginary
