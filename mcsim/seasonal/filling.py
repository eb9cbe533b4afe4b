"""Filling the holes of a series, by a rule that a simulation can repeat on each of its draws.

The filled values make the squares of (1 − ρL)(1 − L^period)y least, about a mean for each season.
So they follow any seasonal means and trends exactly, and a test that fits those stays free of them.
"""

import numpy as np

# Each series takes the ρ that fits it best. With a fixed one, the filled values would be outliers
# in series of other dynamics, and a 5% test could reject 15% to 60% of true nulls.
_RHOS = (-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0)
_RIDGE = 1e-12  # a regressor that the known values do not determine gets no effect


def filled(
    y: np.ndarray, is_hole: np.ndarray, period: int, regressors: np.ndarray | None = None
) -> np.ndarray:
    """A copy of y (time, ...), with new values where ``is_hole``.

    The old ones must be finite, and have no effect. The new ones also follow any ``regressors``.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    series, holes = y.reshape(len(y), -1), np.flatnonzero(is_hole)
    scales = np.abs(series).max(axis=0) + np.finfo(float).tiny
    impulses = sparse.eye_array(len(y), format="csc")[:, holes]
    columns = impulses
    if regressors is not None:
        lengths = np.linalg.norm(regressors, axis=0)
        columns = sparse.hstack([impulses, regressors / np.where(lengths, lengths, 1)])
    columns = sparse.csr_array(columns)
    columns = columns[period:] - columns[:-period]
    differences = (series[period:] - series[:-period]) / scales
    rows = np.arange(len(differences) - 1)
    seasons = sparse.csr_array((np.ones(len(rows)), (rows, rows % period)))

    least = np.full(series.shape[1], np.inf)
    excess = np.zeros((len(holes), series.shape[1]))
    for rho in _RHOS:
        x = sparse.hstack([columns[1:] - rho * columns[:-1], seasons], format="csc")
        errors = differences[1:] - rho * differences[:-1]
        ridge = _RIDGE * sparse.eye_array(x.shape[1])
        coefficients = splu(sparse.csc_array(x.T @ x + ridge)).solve(x.T @ errors)
        errors -= x @ coefficients
        squares = np.einsum("ij,ij->j", errors, errors)
        np.copyto(excess, coefficients[: len(holes)], where=squares < least)
        least = np.fmin(least, squares)
    return (series - impulses @ (excess * scales)).reshape(y.shape)
