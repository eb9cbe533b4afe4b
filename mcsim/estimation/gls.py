"""Local-to-unity GLS detrending of seasonal series (Rodrigues and Taylor, 2007)."""

from functools import lru_cache

import numpy as np

from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq

# The local alternative c̄, by number of roots, where nothing, a level, or also a trend is fitted.
_ALTERNATIVES = {1: (0.0, -7.0, -13.5), 2: (0.0, -3.75, -8.65)}


@lru_cache(maxsize=16)
def _matrices(
    roots: freq.Frequencies, deterministic: str, period: int, nobs: int
) -> tuple[np.ndarray, np.ndarray]:
    """The GLS estimator and the deterministic regressors, each as (term, time)."""
    moduli = [
        1 + _ALTERNATIVES[freq.root_count(f)][det.order_at(deterministic, period, f)] / nobs
        for f in roots
    ]
    quasi_difference = polynomials.from_roots(roots, moduli)

    def filtered(rows: np.ndarray) -> np.ndarray:
        return np.array([np.convolve(row, quasi_difference)[:nobs] for row in rows])

    regressors = np.ascontiguousarray(det.regressors(deterministic, period, nobs).T)
    estimator = np.linalg.pinv(filtered(regressors).T)
    # Filtering backward in time moves the quasi-difference from y into the estimator.
    return np.ascontiguousarray(filtered(estimator[:, ::-1])[:, ::-1]), regressors


def detrend(y: np.ndarray, roots: freq.Frequencies, deterministic: str, period: int) -> np.ndarray:
    """One series, or blocks of them, less the GLS estimate of the deterministic terms."""
    if y.ndim == 1:
        estimator, regressors = _matrices(roots, deterministic, period, len(y))
        y = det.remove(deterministic, period, y)  # changes nothing, but saves digits
        return y - estimator @ y @ regressors
    from mcsim.kernels.unit_root import subtract_fit

    out = buffers.empty(*y.shape)
    subtract_fit(y, *_matrices(roots, deterministic, period, y.shape[1]), out)
    return out
