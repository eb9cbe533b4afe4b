"""Weighted least squares for many responses at once, with terms chosen by forward selection."""

from typing import NamedTuple

import numpy as np

# A term enters if it lowers χ², averaged over the responses, by more than this; noise gives 1.
_LEAST_GAIN = 3.5
# For columns of length 1, what is left of one that the others already span, but for rounding.
_NO_SINGULAR_VALUE, _NO_SQUARED_LENGTH = 1e-9, 1e-12
_LEAST_VARIANCE = 1e-3  # in any direction, since correlations are themselves estimates


class Solution(NamedTuple):
    coefficients: np.ndarray  # (response, term)
    covariance: np.ndarray  # (response, term, term)
    chi2: np.ndarray


def solve(x: np.ndarray, y: np.ndarray, se: np.ndarray) -> Solution:
    """Regress each row of y on x. The shapes are x (cell, term), and y and se (response, cell)."""
    q, r = np.linalg.qr(x / se[..., None])
    inverse = np.linalg.inv(r)
    coefficients = np.einsum("rij,rcj,rc->ri", inverse, q, y / se)
    chi2 = np.sum(((y - coefficients @ x.T) / se) ** 2, axis=1)
    return Solution(coefficients, inverse @ inverse.transpose(0, 2, 1), chi2)


def with_correlation(x: np.ndarray, y: np.ndarray, se: np.ndarray, between: np.ndarray) -> Solution:
    """``solve`` for one response, whose errors have this matrix of correlations ``between`` them.

    The coefficients are the same. Their covariance is a sandwich, and χ² is that of generalised
    least squares.
    """
    weighted = np.column_stack([x, y]) / se[:, None]
    fitting = np.linalg.pinv(weighted[:, :-1], rcond=0)
    variances, directions = np.linalg.eigh(between)
    variances = np.maximum(variances, _LEAST_VARIANCE)
    whitened = directions.T @ weighted / np.sqrt(variances)[:, None]
    chi2 = solve(whitened[:, :-1], whitened[None, :, -1], np.ones((1, len(y)))).chi2
    spread = fitting @ directions * np.sqrt(variances)
    return Solution(solve(x, y[None], se[None]).coefficients, (spread @ spread.T)[None], chi2)


def is_independent(x: np.ndarray) -> bool:
    """Whether the columns of x are linearly independent, whatever their scales."""
    lengths = np.linalg.norm(x, axis=0)
    if not lengths.min() > 0:
        return False
    return bool(np.linalg.matrix_rank(x / lengths, _NO_SINGULAR_VALUE) == x.shape[1])


def select(x: np.ndarray, y: np.ndarray, se: np.ndarray, required: int) -> list[int]:
    """The first ``required`` columns of x, then the best of the others while they earn a place."""
    chosen = list(range(required))
    weighted = x / se[..., None]
    weighted /= np.linalg.norm(weighted, axis=1, keepdims=True) + 1e-300  # a column may be all zero
    most_terms = max(len(x) // 2, required)  # half of the cells are left to test the fit
    while len(chosen) < most_terms:
        q = np.linalg.qr(weighted[..., chosen])[0]
        # What each column adds to the chosen ones, and by how much that would lower χ².
        added = weighted - q @ (q.transpose(0, 2, 1) @ weighted)
        squared_lengths = np.sum(added**2, axis=1)
        divisors = np.where(squared_lengths > _NO_SQUARED_LENGTH, squared_lengths, np.inf)
        gains = np.einsum("rct,rc->rt", added, y / se) ** 2 / divisors
        best = int(np.argmax(gains.mean(axis=0)))
        if gains[:, best].mean() <= _LEAST_GAIN:
            break
        chosen.append(best)
    return chosen
