"""Projecting a user's regressors out.

A *basis* holds them made orthonormal, as (block, column, row, lane). If all replications have the
same regressors, it has only one block.
"""

import numpy as np

from mcsim.kernels.algebra import correlate, dot, load, remove_terms
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, fma, lanes, sqrt, where
from mcsim.seasonal.deterministic import Terms


@kernel
def orthonormalise(exog: np.ndarray, terms: Terms, least_share: float, out: np.ndarray) -> None:
    """A basis for the last rows of ``exog`` net of ``terms``, by Gram–Schmidt.

    A column that keeps less than ``least_share`` of its sum of squares becomes NaN.
    """
    skipped = exog.shape[2] - out.shape[2]
    for block in range(len(out)):
        columns, basis = lanes(exog[block]), lanes(out[block])
        for i in range(len(basis)):
            column = basis[i]
            raw = load(columns[i], skipped, column)
            remove_terms(column, terms)
            remove_columns(column, basis[:i])
            left = dot(column, column)
            scale = 1.0 / sqrt(where(left > least_share * raw, left, np.nan))
            for t in range(len(column)):
                column[t] *= scale


@helper
def remove_columns(y: LaneArray, basis: LaneArray) -> None:
    """Replace ``y`` by its residuals on one block of a basis."""
    for i in range(len(basis)):
        coordinate = dot(basis[i], y)
        for t in range(len(y)):
            y[t] = fma(-coordinate, basis[i, t], y[t])


@helper
def remove_from_moments(
    y: LaneArray, basis: np.ndarray, block: int, coordinates: LaneArray, moments: LaneArray
) -> None:
    """Turn the moments of the lags of ``y`` into those of their residuals on a basis."""
    columns = lanes(basis[min(block, len(basis) - 1)])
    for column in range(len(columns)):
        correlate(columns[column], y, coordinates)
        for i in range(len(coordinates)):
            for j in range(i + 1):
                moments[i, j] = fma(-coordinates[i], coordinates[j], moments[i, j])
