"""Local-to-unity GLS detrending of seasonal series (Rodrigues and Taylor, 2007)."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, PlainSerializer

from mcsim.core.errors import ConfigError, SampleSizeError
from mcsim.estimation import regressors
from mcsim.seasonal import buffers, polynomials
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq

# The local alternative c̄, by number of roots, where nothing, a level, or also a trend is fitted.
_ALTERNATIVES = {1: (0.0, -7.0, -13.5), 2: (0.0, -3.75, -8.65)}

# With no roots nothing is quasi-differenced, which leaves ordinary least squares.
OLS: freq.Frequencies = ()


# The option ``cbar``: None for the usual values, one number, or pairs of a frequency and its own.
# A set, since a dict cannot be hashed, and a list for an option that takes a tuple is not swept.
Alternative = float | frozenset[Any] | None


def canonical(value: Any) -> Alternative:
    """One spelling, which can be hashed."""
    if value is None:
        return None
    if not isinstance(value, Mapping | frozenset):
        return _number(value)
    by_name = {freq.name(freq.parse(name)): _number(c) for name, c in dict(value).items()}
    return frozenset(by_name.items()) or None


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not -np.inf < value <= 0:
        raise ValueError("give a number up to 0, such as -7, or a dict of them by frequency")
    return value + 0.0


def _written(cbar: Alternative) -> Any:
    if not isinstance(cbar, frozenset):
        return cbar
    return dict(sorted(cbar, key=lambda pair: freq.parse(pair[0])))


Cbar = Annotated[Alternative, BeforeValidator(canonical), PlainSerializer(_written)]


def cbar_at(frequency: Fraction, deterministic: str, period: int, cbar: Alternative) -> float:
    """One number stands for the frequencies at which a term is fitted; the others keep 0."""
    order = det.order_at(deterministic, period, frequency)
    usual = _ALTERNATIVES[freq.root_count(frequency)][order]
    if isinstance(cbar, frozenset):
        return dict(cbar).get(freq.name(frequency), usual)
    return cbar if cbar is not None and order else usual


def check(cbar: Alternative, roots: freq.Frequencies, nobs: int) -> None:
    if cbar is None:
        return
    given = _written(cbar) if isinstance(cbar, frozenset) else {freq.name(roots[0]): cbar}
    for name, value in given.items():
        if freq.parse(name) not in roots:
            known = ", ".join(map(freq.name, roots))
            raise ConfigError(f"cbar names {name}, which is not among the frequencies: {known}.")
        if value < -nobs:
            raise SampleSizeError(
                f"cbar={value:g} is too far from 0 for {nobs} observations: the modulus "
                "1 + cbar/nobs must not be negative."
            )


def _quasi_difference(
    roots: freq.Frequencies, deterministic: str, period: int, nobs: int, cbar: Alternative
) -> np.ndarray:
    """The polynomial with these roots, each moved to the modulus 1 + c̄/nobs."""
    moduli = [1 + cbar_at(frequency, deterministic, period, cbar) / nobs for frequency in roots]
    return polynomials.from_roots(roots, moduli)


@lru_cache(maxsize=16)
def _matrices(
    roots: freq.Frequencies,
    deterministic: str,
    period: int,
    nobs: int,
    further: bytes,
    cbar: Alternative,
) -> tuple[np.ndarray, np.ndarray]:
    """The GLS estimator, and the terms with any ``further`` ones, each as (term, time).

    ``further`` is an array as bytes, because the cache must hash it.
    """
    quasi_difference = _quasi_difference(roots, deterministic, period, nobs, cbar)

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
    cbar: Alternative = None,
) -> np.ndarray:
    """One series, or blocks of them, less the GLS estimate of the terms and any regressors."""
    if exog is not None and not regressors.are_fixed(exog):
        return _detrend_each(y, roots, deterministic, period, exog, cbar)
    nobs = len(y) if y.ndim == 1 else y.shape[1]
    further = b""
    if exog is not None:
        further = regressors.projection(exog, deterministic, period, nobs).basis.tobytes()
    estimator, terms = _matrices(roots, deterministic, period, nobs, further, cbar)
    if y.ndim == 1:
        y = det.remove(deterministic, period, y)  # changes nothing, but saves digits
        return y - estimator @ y @ terms
    from mcsim.kernels.unit_root import subtract_fit

    out = buffers.empty(*y.shape)
    subtract_fit(y, estimator, terms, out)
    return out


def _detrend_each(
    y: np.ndarray,
    roots: freq.Frequencies,
    deterministic: str,
    period: int,
    exog: np.ndarray,
    cbar: Alternative,
) -> np.ndarray:
    """Where each replication has its own regressors; NaN if they are nearly collinear.

    The terms go first. Then each regressor in turn is taken out of the later ones and of y.
    """
    nobs = y.shape[1]
    basis = regressors.basis_in_blocks(exog, deterministic, period, nobs)
    both = np.concatenate([basis, y[:, None]], axis=1)
    stacked = both.reshape(-1, *y.shape[1:])
    net = detrend(stacked, roots, deterministic, period, cbar=cbar).reshape(both.shape)
    quasi = np.zeros_like(net)
    for power, weight in enumerate(_quasi_difference(roots, deterministic, period, nobs, cbar)):
        quasi[:, :, power:] += weight * net[:, :, : nobs - power]
    for i in range(exog.shape[1]):
        products = np.einsum("btl,bktl->bkl", quasi[:, i], quasi[:, i:])
        slopes = (products[:, 1:] / products[:, :1])[:, :, None]
        quasi[:, i + 1 :] -= slopes * quasi[:, i, None]
        net[:, i + 1 :] -= slopes * net[:, i, None]
    return buffers.contiguous(net[:, -1])
