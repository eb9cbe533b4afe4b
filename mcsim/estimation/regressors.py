"""A user's regressors, as an orthonormal basis for what they add to the deterministic terms.

They are an array (time, regressor) where every replication has the same, and else blocks
(block, regressor, time, lane).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from mcsim.seasonal import buffers
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES

# A column with less than this share of its length left adds nothing to those before it.
_REDUNDANT = 1e-10
# A kernel cannot trust a column with less than this share left, and leaves it to ``projection``.
_DOUBTFUL = 1e-5


class Projection(NamedTuple):
    basis: np.ndarray  # (rank, row), orthogonal to the terms
    estimator: np.ndarray  # (rank, row): it gives the coefficients of the columns that are used
    is_used: np.ndarray  # false for a column that the terms and the columns before it fit

    def remove(self, x: np.ndarray) -> np.ndarray:
        """The residuals of a series, or of each column of a matrix."""
        return x - self.basis.T @ (self.basis @ x)

    def coefficients(self, x: np.ndarray) -> np.ndarray:
        """Those of a series on the terms and the columns; NaN for a column that is not used."""
        found = np.full(len(self.is_used), np.nan)
        found[self.is_used] = self.estimator @ x
        return found


def are_fixed(exog: np.ndarray) -> bool:
    return exog.ndim == 2


def shared(blocks: np.ndarray) -> np.ndarray:
    """One array (time, regressor) for all replications, if they have the same; else the blocks."""
    first = blocks[:1, ..., :1]
    is_repeated = blocks.strides[0] == blocks.strides[-1] == 0  # a broadcast view of one array
    if is_repeated or (blocks == first).all():
        return np.ascontiguousarray(first[0, ..., 0].T)
    return blocks


def projection(exog: np.ndarray, deterministic: str, period: int, rows: int) -> Projection:
    """The projection on fixed regressors, over their last ``rows`` observations."""
    return _projection(exog[-rows:].tobytes(), deterministic, period, rows)


@lru_cache(maxsize=64)
def _projection(values: bytes, deterministic: str, period: int, rows: int) -> Projection:
    columns = np.frombuffer(values).reshape(rows, -1)
    peaks = np.abs(columns).max(axis=0)
    scales = np.where(peaks > 0, peaks, 1.0)  # so that no square overflows or underflows
    columns = columns / scales
    basis = np.empty((0, rows))
    is_used = np.zeros(len(scales), bool)
    net = det.remove(deterministic, period, columns)
    for i, column in enumerate(columns.T):
        left = net[:, i] - basis.T @ (basis @ net[:, i])
        # A second pass removes the rounding error of the first.
        left = det.remove(deterministic, period, left - basis.T @ (basis @ left))
        length = np.linalg.norm(left)
        if length > _REDUNDANT * np.linalg.norm(column):
            basis = np.vstack([basis, left / length])
            is_used[i] = True
    estimator = np.linalg.solve(basis @ net[:, is_used], basis) / scales[is_used, None]
    return Projection(basis, estimator, is_used)


def pvalue_of_adding(added: np.ndarray, residuals: np.ndarray, freedom: int) -> float:
    """The F test of more columns in a regression; 1 if they add nothing or leave no freedom.

    ``added`` are their residuals in that regression; before it, their length was at most about 1.
    """
    directions, lengths, _ = np.linalg.svd(added, full_matrices=False)
    coordinates = residuals @ directions[:, lengths > _DOUBTFUL]
    count = len(coordinates)
    explained = coordinates @ coordinates
    left = residuals @ residuals - explained
    if not 0 < count < freedom or left <= 0:
        return 1.0
    f_ratio = explained / count / (left / (freedom - count))
    return float(fdtrc(count, freedom - count, f_ratio))


def basis_in_blocks(exog: np.ndarray, deterministic: str, period: int, rows: int) -> np.ndarray:
    """The basis as kernels take it, (block, column, row, lane); one block if it is fixed.

    It is NaN in a replication whose own regressors are nearly collinear.
    """
    if are_fixed(exog):
        basis = projection(exog, deterministic, period, rows).basis
        return buffers.contiguous(np.broadcast_to(basis[..., None], (1, *basis.shape, LANES)))
    from mcsim.kernels.regressors import orthonormalise

    out = buffers.empty(*exog.shape[:2], rows, LANES)
    terms = det.terms(deterministic, period, rows)
    orthonormalise(buffers.contiguous(exog), terms, _DOUBTFUL**2, out)
    return out
