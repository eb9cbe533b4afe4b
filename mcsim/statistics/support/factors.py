"""Hsu's (2019) estimate of a seasonal factor model, on the NumPy path."""

from typing import NamedTuple

import numpy as np

from mcsim.core.errors import DegenerateSeriesError
from mcsim.seasonal import deterministic as det

CRITERIA = (1, 2, 3, 4)
_EXACT_FIT = 1e-12  # the share of the variance that is left when factors explain all of it


class Components(NamedTuple):
    eigenvalues: np.ndarray  # the leading ones, then the sum of all
    loadings: np.ndarray  # (factor, unit), of unit length


def differenced_terms(deterministic: str) -> str:
    """What a seasonal difference leaves of the deterministic terms."""
    if deterministic == "dummies+seasonal_trends":
        return "dummies"
    return "const" if deterministic.endswith("+trend") else "none"


def differences(y: np.ndarray, period: int, deterministic: str) -> np.ndarray:
    return det.remove(differenced_terms(deterministic), period, y[period:] - y[:-period])


def principal_components(y: np.ndarray, period: int, deterministic: str, count: int) -> Components:
    """Of the seasonal differences of a panel (time, unit)."""
    _, singular_values, vectors = np.linalg.svd(
        differences(y, period, deterministic), full_matrices=False
    )
    squares = singular_values**2
    if squares[count:].sum() <= _EXACT_FIT * squares.sum():
        raise DegenerateSeriesError(
            f"{count} factors or fewer explain the panel exactly, so some units are copies or "
            "combinations of others, or one dwarfs the rest. Drop such units, standardise them, "
            "or lower max_factors."
        )
    return Components(np.append(squares[:count], squares.sum()), vectors[:count])


def chosen_counts(eigenvalues: np.ndarray, units: int, nobs: int, most: int) -> np.ndarray:
    """The number of factors by Γ₁ to Γ₄, from eigenvalues (leading ones then sum, replication)."""
    explained = np.cumsum(np.insert(eigenvalues[:most], 0, 0.0, axis=0), axis=0)
    count = np.arange(most + 1)[:, None]
    size, smaller = units * nobs, min(units, nobs)
    penalties = (
        (units + nobs) / size * np.log(size / (units + nobs)),
        (units + nobs) / size * np.log(smaller),
        np.log(smaller) / smaller,
        (units + nobs - count) / size * np.log(size),
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        fit = np.log(eigenvalues[-1] - explained)
    chosen = np.array([np.argmin(fit + count * penalty, axis=0) for penalty in penalties])
    return np.where(np.isfinite(fit).all(axis=0), chosen, np.nan)


def rotated(factors: np.ndarray, period: int, deterministic: str) -> np.ndarray:
    """Hsu's (5) for factors (time, factor): the most variable combination comes first."""
    centred = det.remove(deterministic, period, factors)
    _, rising_vectors = np.linalg.eigh(centred.T @ centred)
    return factors @ rising_vectors[:, ::-1]


def pooled(pvalues: np.ndarray, axis: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """Fisher's −2·Σ log p, which is χ²(2N) under the null, and its standardised form."""
    units = pvalues.shape[axis]
    with np.errstate(divide="ignore"):
        fisher = -2 * np.log(pvalues).sum(axis=axis)
    return fisher, (fisher - 2 * units) / np.sqrt(4 * units)


def nonstationary_count(pvalues: np.ndarray, level: float, axis: int = 0) -> np.ndarray:
    """Test the rotated factors from last to first, and stop at the first that keeps its root."""
    by_factor = np.moveaxis(pvalues, axis, -1)
    numbers = np.arange(1, by_factor.shape[-1] + 1)
    last_with_root = np.where(by_factor > level, numbers, 0).max(axis=-1, initial=0)
    has_failed = np.isnan(by_factor).any(axis=-1)
    return np.where(has_failed, np.nan, last_with_root)
