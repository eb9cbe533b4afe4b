"""Local-to-unity GLS detrending of seasonal series (Rodrigues and Taylor, 2007)."""

from functools import lru_cache

import numpy as np

from mcsim.estimation import regressors
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq

# The local alternative c̄, by number of roots, where nothing, a level, or also a trend is fitted.
_ALTERNATIVES = {1: (0.0, -7.0, -13.5), 2: (0.0, -3.75, -8.65)}

# With no roots nothing is quasi-differenced, which leaves ordinary least squares.
OLS: freq.Frequencies = ()


def _quasi_difference(
    roots: freq.Frequencies, deterministic: str, period: int, nobs: int
) -> np.ndarray:
    """The polynomial with these roots, each moved to the modulus 1 + c̄/nobs."""
    moduli = []
    for frequency in roots:
        order = det.order_at(deterministic, period, frequency)
        c_bar = _ALTERNATIVES[freq.root_count(frequency)][order]
        moduli.append(1 + c_bar / nobs)
    return polynomials.from_roots(roots, moduli)


@lru_cache(maxsize=16)
def _matrices(
    roots: freq.Frequencies, deterministic: str, period: int, nobs: int, further: bytes
) -> tuple[np.ndarray, np.ndarray]:
    """The GLS estimator, and the terms with any ``further`` ones, each as (term, time).

    ``further`` is an array as bytes, because the cache must hash it.
    """
    quasi_difference = _quasi_difference(roots, deterministic, period, nobs)

    def filtered(rows: np.ndarray) -> np.ndarray:
        return np.array([np.convolve(row, quasi_difference)[:nobs] for row in rows])

    own = det.regressors(deterministic, period, nobs).T
    terms = np.ascontiguousarray(np.vstack([own, np.frombuffer(further).reshape(-1, nobs)]))
    estimator = np.linalg.pinv(filtered(terms).T)
    # Filtering backward in time moves the quasi-difference from y into the estimator.
    return np.ascontiguousarray(filtered(estimator[:, ::-1])[:, ::-1]), terms


def detrend(
    y: np.ndarray,
    roots: freq.Frequencies,
    deterministic: str,
    period: int,
    exog: np.ndarray | None = None,
) -> np.ndarray:
    """One series, or blocks of them, less the GLS estimate of the terms and any regressors."""
    if exog is not None and not regressors.are_fixed(exog):
        return _detrend_each(y, roots, deterministic, period, exog)
    nobs = len(y) if y.ndim == 1 else y.shape[1]
    further = b""
    if exog is not None:
        further = regressors.projection(exog, deterministic, period, nobs).basis.tobytes()
    estimator, terms = _matrices(roots, deterministic, period, nobs, further)
    if y.ndim == 1:
        y = det.remove(deterministic, period, y)  # changes nothing, but saves digits
        return y - estimator @ y @ terms
    from mcsim.kernels.unit_root import subtract_fit

    out = buffers.empty(*y.shape)
    subtract_fit(y, estimator, terms, out)
    return out


def _detrend_each(
    y: np.ndarray, roots: freq.Frequencies, deterministic: str, period: int, exog: np.ndarray
) -> np.ndarray:
    """Where each replication has its own regressors; NaN if they are nearly collinear.

    The terms go first. Then each regressor in turn is taken out of the later ones and of y.
    """
    nobs = y.shape[1]
    basis = regressors.basis_in_blocks(exog, deterministic, period, nobs)
    both = np.concatenate([basis, y[:, None]], axis=1)
    net = detrend(both.reshape(-1, *y.shape[1:]), roots, deterministic, period).reshape(both.shape)
    quasi = np.zeros_like(net)
    for power, weight in enumerate(_quasi_difference(roots, deterministic, period, nobs)):
        quasi[:, :, power:] += weight * net[:, :, : nobs - power]
    for i in range(exog.shape[1]):
        products = np.einsum("btl,bktl->bkl", quasi[:, i], quasi[:, i:])
        slopes = (products[:, 1:] / products[:, :1])[:, :, None]
        quasi[:, i + 1 :] -= slopes * quasi[:, i, None]
        net[:, i + 1 :] -= slopes * net[:, i, None]
    return buffers.contiguous(net[:, -1])
