"""The cointegration tests in well-batched NumPy, for two monthly series with dummies."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from batched_numpy import walks
from benchmark_further import Work, fast_path, null_simulation
from numpy.lib.stride_tricks import sliding_window_view

import mcsim
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials

PERIOD, NOBS, UNITS = 12, 240, 2
ROOTS = freq.of_period(PERIOD)
_RNG = np.random.default_rng(1)


def draw(reps: int) -> np.ndarray:
    """(reps, series, time)."""
    return walks(_RNG.standard_normal((reps, UNITS, NOBS)), PERIOD)


def net_moments(columns: np.ndarray) -> np.ndarray:
    """The cross-products of the variables in (reps, variable, time), net of seasonal means."""
    rows = columns.shape[2]
    sums = columns.reshape(-1, rows) @ det.regressors("dummies", PERIOD, rows)
    sums = sums.reshape(len(columns), -1, PERIOD)
    return columns @ columns.mT - sums @ sums.mT


def johansen(y: np.ndarray) -> dict[str, np.ndarray]:
    """One inverse serves every frequency, and the 2 × 2 eigenvalues have a closed form."""
    rows, levels = NOBS - PERIOD, UNITS * PERIOD
    past = sliding_window_view(y, rows, axis=2)
    columns = np.empty((len(y), levels + UNITS, rows))
    columns[:, :levels] = past[:, :, -2::-1].reshape(len(y), levels, rows)
    columns[:, levels:] = past[:, :, -1] - past[:, :, 0]
    m = net_moments(columns)
    inverse = np.linalg.inv(m[:, :levels, :levels])
    b = inverse @ m[:, :levels, levels:]
    errors = m[:, levels:, levels:] - m[:, levels:, :levels] @ b
    b = b @ np.linalg.inv(np.linalg.cholesky(errors)).mT

    # At each frequency, pi holds the levels' coefficients and v their covariances. Complex arrays
    # are multiplied as pairs of floats, which is faster.
    waves = np.exp(-1j * np.pi * np.outer(np.arange(PERIOD), np.array(ROOTS, dtype=float)))
    by_pair = inverse.reshape(-1, UNITS, PERIOD, UNITS, PERIOD).transpose(1, 3, 0, 2, 4)
    products = (waves[:, None] * waves.conj()).reshape(PERIOD**2, -1)
    v = (by_pair.reshape(-1, PERIOD**2) @ products.view(float)).view(complex)
    v = v.reshape(UNITS, UNITS, len(y), -1)
    by_series = b.reshape(-1, UNITS, PERIOD, UNITS).transpose(1, 3, 0, 2).reshape(-1, PERIOD)
    pi = (by_series @ waves.view(float)).view(complex).reshape(v.shape)
    # Whiten pi by v. The trace and the determinant of its square then give both eigenvalues.
    slope = v[1, 0] / v[0, 0]
    first = pi[0] / np.sqrt(v[0, 0].real)
    second = (pi[1] - slope * pi[0]) / np.sqrt((v[1, 1] - slope * v[0, 1]).real)
    total = np.sum(np.abs(first) ** 2 + np.abs(second) ** 2, axis=0)
    product = np.abs(first[0] * second[1] - first[1] * second[0]) ** 2
    largest = total / 2 + np.sqrt(total**2 / 4 - product)
    weights = rows * np.array([freq.root_count(w) for w in ROOTS])
    high, low = weights * np.log1p(largest), weights * np.log1p(product / largest)
    found = {"trace0": high + low, "trace1": low, "max0": high, "max1": low}
    return {
        f"{kind}_{freq.name(w)}": values[:, i]
        for kind, values in found.items()
        for i, w in enumerate(ROOTS)
    }


def _prefilter(frequency: Any) -> np.ndarray:
    """As a matrix, since one product is quicker than NumPy's convolutions."""
    polynomial = polynomials.other_roots(ROOTS, frequency)
    return np.array([polynomials.apply(polynomial, row) for row in np.eye(NOBS)])


_PREFILTERS = {w: _prefilter(w) for w in ROOTS}
_DUMMIES = det.regressors("dummies", PERIOD, NOBS - PERIOD + 1)


def _demeaned(x: np.ndarray) -> np.ndarray:
    return x - (x @ _DUMMIES) @ _DUMMIES.T


def _less(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    """Each row of x, net of that of z."""
    return x - (_dot(x, z) / _dot(z, z))[:, None] * z


def _dot(x: np.ndarray, z: np.ndarray) -> np.ndarray:
    return np.einsum("rt,rt->r", x, z)


def eghl(y: np.ndarray) -> dict[str, np.ndarray]:
    out = {}
    for w, prefilter in _PREFILTERS.items():
        x = (y.reshape(-1, NOBS) @ prefilter).reshape(len(y), UNITS, -1)
        cosine, name = np.cos(np.pi * float(w)), freq.name(w)
        if freq.root_count(w) == 1:
            r = _less(_demeaned(x[:, 0]), _demeaned(x[:, 1]))
            level = cosine * r[:, :-1]
            u = r[:, 1:] - level
            xu, xx = _dot(level, u), _dot(level, level)
            out[f"t_{name}"] = xu / np.sqrt((_dot(u, u) * xx - xu**2) / (u.shape[1] - 1))
            continue
        now = _demeaned(x[:, 1, 1:])
        r = _less(_less(_demeaned(x[:, 0, 1:]), now), _less(_demeaned(x[:, 1, :-1]), now))
        # The pair's regression: u on the sine level s and the cosine level c.
        s = r[:, 1:-1]
        c = cosine * s - r[:, :-2]
        u = r[:, 2:] - cosine * s - c
        ss, cs, su = _dot(s, s), _dot(c, s), _dot(s, u)
        cc, cu = _dot(c, c) - cs**2 / ss, _dot(c, u) - cs * su / ss
        explained = su**2 / ss + cu**2 / cc
        variance = (_dot(u, u) - explained) / (u.shape[1] - 2)
        out[f"F_{name}"] = explained / 2 / variance
        out[f"tcos_{name}"] = cu / np.sqrt(cc * variance)
    return out


def _work(test: str, numpy: Callable[[np.ndarray], dict[str, np.ndarray]]) -> Work:
    design = {"period": PERIOD, "nobs": NOBS, "units": UNITS}
    return Work(
        f"{test}, {UNITS} series, period {PERIOD}, {NOBS} obs.",
        null_simulation(test, **design),
        draw,
        numpy,
        fast_path(test, **design),
        partial(mcsim.apply_test, test, draw(1)[0].T, period=PERIOD),
    )


WORKS = [_work("seasonal_johansen", johansen), _work("eghl", eghl)]
