"""The first step of the two-step cointegration test."""

import numpy as np

from mcsim.kernels.algebra import RESIDUAL_SHARE, load, load_residuals, row_dot
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.kpss import filter_by_recursion
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, matrix, sqrt, vector, where
from mcsim.seasonal.deterministic import Terms

# ``filter_by_recursion`` drops a whole period, but a complex pair's prefilter needs two values
# fewer. Zeros in front of the series win those two rows back.
_PADDING = 2


@kernel
def residuals(
    y: np.ndarray, prefilter: np.ndarray, cosine: float, terms: Terms, out: np.ndarray
) -> None:
    """Filter y (block, series, time, lane), and regress the first series on the others.

    ``prefilter`` has a coefficient for each season, and leaves the root with this ``cosine``. If
    that is complex, the others' first lags are regressors too. ``out`` (block, row, lane) gets
    the residuals, scaled to unit length.
    """
    units, rows = y.shape[1], out.shape[1]
    degree = 1 if cosine * cosine == 1.0 else 2
    count = degree * (units - 1) + 1  # the regressors, and last the first series
    padded, filtered = vector(_PADDING + y.shape[2]), vector(rows + 1)
    columns, floors = matrix(count, rows), vector(count)
    for block in range(len(y)):
        for unit in range(units):
            raw = load(lanes(y[block])[unit], 0, padded[_PADDING:])
            filter_by_recursion(padded, prefilter, cosine, filtered)
            is_regressor = unit > 0
            for lag in range(degree if is_regressor else 1):
                i = degree * (unit - 1) + lag if is_regressor else count - 1
                load_residuals(filtered[1 - lag : rows + 1 - lag], terms, columns[i])
                floors[i] = RESIDUAL_SHARE * raw
        for j in range(count - 1):  # modified Gram–Schmidt
            inverse = _inverse_square(columns, j, floors[j])
            for i in range(j + 1, count):
                slope = -row_dot(columns, i, j, 0, rows) * inverse
                for t in range(rows):
                    columns[i, t] = fma(slope, columns[j, t], columns[i, t])
        scale = sqrt(_inverse_square(columns, count - 1, floors[count - 1]))
        result = lanes(out[block])
        for t in range(rows):
            result[t] = columns[count - 1, t] * scale


@helper
def _inverse_square(columns: LaneArray, i: int, floor: Lanes) -> Lanes:
    """One over a column's sum of squares; NaN if that is only rounding error."""
    square = row_dot(columns, i, i, 0, columns.shape[1])
    return where(square > floor, 1.0 / square, np.nan)
