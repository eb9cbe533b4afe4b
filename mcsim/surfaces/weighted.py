"""Weighted least squares for many responses at once, with terms chosen by forward selection."""

from typing import NamedTuple

import numpy as np

# A term enters if it lowers χ², averaged over the responses, by more than this; noise gives 1.
_ENTRY = 3.5


class Solution(NamedTuple):
    coefficients: np.ndarray  # (response, term)
    covariance: np.ndarray  # (response, term, term)
    chi2: np.ndarray


def solve(x: np.ndarray, y: np.ndarray, se: np.ndarray) -> Solution:
    """For x (cell, term), and y and se (response, cell)."""
    q, r = np.linalg.qr(x / se[..., None])
    inverse = np.linalg.inv(r)
    coefficients = np.einsum("rij,rcj,rc->ri", inverse, q, y / se)
    chi2 = np.sum(((y - coefficients @ x.T) / se) ** 2, axis=1)
    return Solution(coefficients, inverse @ inverse.transpose(0, 2, 1), chi2)


def is_independent(x: np.ndarray) -> bool:
    lengths = np.linalg.norm(x, axis=0)
    return bool(lengths.min() > 0 and np.linalg.matrix_rank(x / lengths, 1e-9) == x.shape[1])


def select(x: np.ndarray, y: np.ndarray, se: np.ndarray, required: int) -> list[int]:
    """The first ``required`` columns of x, then the best of the others while they earn a place."""
    chosen = list(range(required))
    weighted = x / se[..., None]
    weighted /= np.linalg.norm(weighted, axis=1, keepdims=True) + 1e-300
    while len(chosen) < max(len(x) // 2, required):
        q = np.linalg.qr(weighted[..., chosen])[0]
        fresh = weighted - q @ (q.transpose(0, 2, 1) @ weighted)
        squares = np.sum(fresh**2, axis=1)
        gains = np.einsum("rct,rc->rt", fresh, y / se) ** 2 / np.where(
            squares > 1e-12, squares, np.inf
        )
        best = int(np.argmax(gains.mean(axis=0)))
        if gains[:, best].mean() <= _ENTRY:
            break
        chosen.append(best)
    return chosen
