"""The same statistics in well-batched NumPy, for the benchmark.

Each row of y is a replication. The only deterministic terms are seasonal dummies, and the period
is even.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

FACTORS = 3  # of the benchmark's panel


def walks(shocks: np.ndarray, period: int) -> np.ndarray:
    """Seasonal random walks along the last axis, which holds whole cycles."""
    cycles = shocks.reshape(*shocks.shape[:-1], -1, period)
    return cycles.cumsum(axis=-2).reshape(shocks.shape)


def demeaned(x: np.ndarray, period: int) -> np.ndarray:
    """Less the seasonal means along the last axis, which holds whole cycles."""
    cycles = x.reshape(*x.shape[:-1], -1, period)
    return (cycles - cycles.mean(axis=-2, keepdims=True)).reshape(x.shape)


def waves(period: int, length: int) -> np.ndarray:
    """Cosines at every frequency, then sines at the complex ones."""
    angles = 2 * np.pi / period * np.outer(np.arange(period // 2 + 1), np.arange(1, length + 1))
    return np.vstack([np.cos(angles), np.sin(angles[1:-1])])


def moments(y: np.ndarray, period: int, lags: int, dummies: bool) -> tuple[np.ndarray, int]:
    """The cross-products of the levels, the lags and the regressand; and the freedom of order 0."""
    reach = period + lags
    rows = y.shape[1] - reach
    past = np.ascontiguousarray(sliding_window_view(y, rows, axis=1)[:, ::-1])
    raw = past @ past.transpose(0, 2, 1)
    if dummies:
        seasons = np.eye(period)[np.arange(rows) % period]
        orthonormal = seasons / np.sqrt(seasons.sum(axis=0))
        sums = (past.reshape(-1, rows) @ orthonormal).reshape(len(y), -1, period)
        raw -= sums @ sums.transpose(0, 2, 1)
    basis = np.zeros((reach + 1, reach + 1))
    basis[:period, 1 : period + 1] = waves(period, period)
    for row, lag in enumerate([*range(1, lags + 1), 0], period):
        basis[row, [lag, lag + period]] = 1, -1
    terms = period if dummies else 0
    return basis @ raw @ basis.T, rows - period - terms


def rss_by_order(moments: np.ndarray, first_lag: int) -> np.ndarray:
    """The residual sum of squares with 0, 1, ... of the regressors from ``first_lag`` on."""
    squares = np.linalg.cholesky(moments)[:, -1, first_lag:] ** 2
    return np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]


def hegy(y: np.ndarray, period: int, lags: int = 0, dummies: bool = True) -> np.ndarray:
    """t_0, each pair's F, t_pi, F_seasonal and F_all, as columns."""
    m, freedom = moments(y, period, lags, dummies)
    return hegy_from(m, period, freedom - lags)


def hegy_from(m: np.ndarray, period: int, freedom: int) -> np.ndarray:
    """The same from the moments of the levels, any other regressors and the regressand."""
    # b are the coefficients and v their covariances over the variance; c and s are the places of
    # each pair's cosine and sine.
    v = np.linalg.inv(m[:, :-1, :-1])
    b = (v @ m[:, :-1, -1:])[..., 0]
    variance = (m[:, -1, -1] - np.sum(b * m[:, :-1, -1], axis=1)) / freedom
    half = period // 2
    c, s = np.arange(1, half), np.arange(half + 1, period)
    pairs = (
        b[:, c] ** 2 * v[:, s, s] - 2 * b[:, c] * b[:, s] * v[:, c, s] + b[:, s] ** 2 * v[:, c, c]
    )
    pairs /= 2 * variance[:, None] * (v[:, c, c] * v[:, s, s] - v[:, c, s] ** 2)

    def joint(start: int) -> np.ndarray:
        part = slice(start, period)
        solved = np.linalg.solve(v[:, part, part], b[:, part, None])[..., 0]
        return np.sum(b[:, part] * solved, axis=1) / (period - start) / variance

    t_0, t_pi = (b[:, i] / np.sqrt(variance * v[:, i, i]) for i in (0, half))
    return np.column_stack([t_0, pairs, t_pi, joint(1), joint(0)])


def hegy_bic(y: np.ndarray, period: int, most: int) -> np.ndarray:
    m, freedom = moments(y, period, most, True)
    rows = freedom + 2 * period
    rss = rss_by_order(m, period)
    orders = np.argmin(rows * np.log(rss) + np.log(rows) * np.arange(most + 1), axis=1)
    out = np.empty((len(y), period // 2 + 3))
    for order in np.unique(orders):
        out[orders == order] = hegy(y[orders == order], period, order)
    return out


def kunst(y: np.ndarray, period: int) -> np.ndarray:
    m, freedom = moments(y, period, 0, False)
    rss = np.linalg.cholesky(m)[:, -1, -1] ** 2
    return (freedom * (m[:, -1, -1] / rss - 1))[:, None]


def dhf(y: np.ndarray, period: int) -> np.ndarray:
    z, x = demeaned(y[:, period:] - y[:, :-period], period), demeaned(y[:, :-period], period)
    xz, xx, zz = (np.einsum("rt,rt->r", a, b) for a, b in ((x, z), (x, x), (z, z)))
    return (xz / np.sqrt((xx * zz - xz**2) / (z.shape[1] - period - 1)))[:, None]


def kpss(y: np.ndarray, period: int, bandwidth: int) -> np.ndarray:
    """At the seasonal frequencies."""
    e, n = demeaned(y, period), y.shape[1]
    lags = np.arange(bandwidth + 1)
    covariances = np.array([np.einsum("rt,rt->r", e[:, k:], e[:, : n - k]) for k in lags])
    weights = np.where(lags > 0, 2 * (1 - lags / (bandwidth + 1)), 1)
    out = []
    for angle in 2 * np.pi / period * np.arange(1, period // 2 + 1):
        # As floats, the real and imaginary parts lie side by side, and their squares add up.
        sums = np.cumsum(e * np.exp(1j * angle * np.arange(n)), axis=1).view(float)
        spectrum = weights * np.cos(angle * lags) @ covariances
        out.append(np.einsum("rt,rt->r", sums, sums) / n / spectrum)
    return np.transpose(out)


def canova_hansen(y: np.ndarray, period: int, bandwidth: int) -> np.ndarray:
    n, half = y.shape[1], period // 2
    scores = demeaned(y, period)[:, None] * waves(period, n)[1:]
    sums = np.cumsum(np.pad(scores, ((0, 0), (0, 0), (bandwidth + 1, bandwidth))), axis=2)
    moving = sums[..., bandwidth + 1 :] - sums[..., : -bandwidth - 1]
    partial = sums[..., bandwidth + 1 :][..., :n]
    omega, squares = (x @ x.transpose(0, 2, 1) for x in (moving, partial))
    pairs = [[j, j + half] for j in range(half - 1)]
    groups = [*pairs, [half - 1], list(range(period - 1))]  # then π, and all together
    blocks = [np.linalg.solve(omega[:, g][:, :, g], squares[:, g][:, :, g]) for g in groups]
    return np.transpose([np.einsum("rii->r", block) for block in blocks]) * (bandwidth + 1) / n


def panel(y: np.ndarray, period: int) -> np.ndarray:
    """HEGY statistics of the rotated factors and of every error, for (rep, unit, time)."""
    d = y[..., period:] - y[..., :-period]
    vectors = np.linalg.eigh(d.transpose(0, 2, 1) @ d).eigenvectors
    loadings = d @ vectors[..., ::-1][..., :FACTORS]  # eigh puts the largest last
    loadings /= np.linalg.norm(loadings, axis=1, keepdims=True)
    factors = loadings.transpose(0, 2, 1) @ y
    rotation = np.linalg.eigh(factors @ factors.transpose(0, 2, 1)).eigenvectors
    rotated = rotation.transpose(0, 2, 1) @ factors
    series = np.concatenate([rotated, y - loadings @ factors], axis=1)
    return hegy(series.reshape(-1, y.shape[2]), period, dummies=False)
