"""The power of the best test between two Gaussian laws, from quadratic forms in normals."""

import numpy as np
from scipy import linalg
from scipy.optimize import brentq

_EPSILON = float(np.finfo(float).eps)
_NO_SPREAD = 1e-11  # of the log ratios; less is the rounding of two equal laws
_WORST_CONDITION = 1e11  # of the null's loadings; five digits of each ratio are then left
_OUTSIDE = 1e-7  # a larger share of the alternative beyond the null's support is no rounding
# Imhof's integral over u is taken in log u, where the trapezoid rule converges geometrically.
_FIRST_POINT = 1e-4  # for weights whose sizes add up to 1; the integrand is linear below it
_LONGEST_STEP = 0.1
_POINTS_AT_ONCE = 64
_NEGLIGIBLE = 1e-14


class NearlySingular(ArithmeticError):
    """The null's covariance cannot be inverted in double precision."""


def below_zero(weights: np.ndarray) -> float:
    """P(Σ w·χ² < 0) for independent χ²(1) variables, to about 1e-12, after Imhof (1961)."""
    if weights.min() >= 0 or weights.max() <= 0:
        return float(weights.min() < 0)
    weights = weights / np.abs(weights).sum()
    # The integrand swings faster the further zero is in a tail, which can be √(n/2) deviations.
    step = min(_LONGEST_STEP, len(weights) ** -0.5)
    total = _FIRST_POINT * weights.sum() / 2 / np.expm1(step)  # of all points before the first
    u = _FIRST_POINT * np.exp(step * np.arange(_POINTS_AT_ONCE))
    while True:
        products = np.outer(u, weights)
        amplitudes = np.exp(-np.log1p(products**2).sum(axis=1) / 4)
        total += amplitudes @ np.sin(np.arctan(products).sum(axis=1) / 2)
        if amplitudes[-1] < _NEGLIGIBLE:
            return float(np.clip(0.5 - step * total / np.pi, 0, 1))
        u *= np.exp(step * _POINTS_AT_ONCE)


def log_variance_ratios(null: np.ndarray, alternative: np.ndarray, rank: int) -> np.ndarray | None:
    """The logs of the eigenvalues of Σ₀⁻¹Σ₁, up to a constant, where Σ is loadings·loadings′.

    ``rank`` is that of Σ₀. None means that the alternative goes where the null never does.
    No covariance is formed, since that would square the condition number.
    """
    null, alternative = null / np.abs(null).max(), alternative / np.abs(alternative).max()
    if rank < len(null):
        support = linalg.svd(null, full_matrices=False)[0][:, :rank]
        outside = alternative - support @ (support.T @ alternative)
        null, alternative = support.T @ null, support.T @ alternative
    else:
        outside = np.zeros(1)
    root = linalg.qr(null.T, mode="r")[0][:rank]
    if _reciprocal_condition(root) * _WORST_CONDITION < 1:
        raise NearlySingular
    if np.abs(outside).max() > _OUTSIDE:
        return None
    found = linalg.svdvals(linalg.solve_triangular(root, alternative, trans="T"))
    deviations = np.pad(found, (0, rank - len(found))) / found[0]
    return 2 * np.log(np.maximum(deviations, _EPSILON))


def _reciprocal_condition(upper: np.ndarray) -> float:
    """LAPACK's estimate. A triangular matrix is its own LU factorisation."""
    return float(linalg.lapack.dgecon(upper, np.abs(upper).sum(axis=0).max())[0])


def best_power(log_ratios: np.ndarray | None, level: float) -> float:
    """Of the most powerful test that is invariant to scale, after King (1980).

    With x whitened under the null, and λ the ratios, it rejects if Σ x²/λ < k·Σ x².
    """
    if log_ratios is None:
        return 1.0
    low, spread = log_ratios.min(), np.ptp(log_ratios)
    if spread < _NO_SPREAD:
        return level

    def gaps(share: float) -> np.ndarray:
        """log(kλ), with 1/k this share of the way through the ratios."""
        return log_ratios - low - share * spread

    # expm1 keeps the digits of a ratio near 1.
    share = brentq(lambda s: below_zero(np.expm1(-gaps(s))) - level, 0, 1, xtol=1e-15)
    return max(below_zero(-np.expm1(gaps(share))), level)
