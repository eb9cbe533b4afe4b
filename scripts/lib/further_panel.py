"""The panel tests in well-batched NumPy: monthly, with dummies, on (replication, unit, time)."""

from functools import partial

import batched_numpy as batched
import numpy as np
from benchmark_further import Work, fast_path, null_simulation
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter
from scipy.special import chdtri

import mcsim
from mcsim.seasonal import frequencies as freq

PERIOD, NOBS = 12, 240
MOST_LAGS = BANDWIDTH = 14  # the defaults at this length
T_RULE_LEVEL = 0.1
RNG = np.random.default_rng(0)
FREQUENCIES = [freq.name(frequency) for frequency in freq.of_period(PERIOD)]
HEGY = ["t_0", *(f"F_{name}" for name in FREQUENCIES[1:-1]), "t_pi", "F_seasonal", "F_all"]


def noise(units: int, reps: int) -> np.ndarray:
    return RNG.standard_normal((reps, units, NOBS))


def walks(units: int, reps: int) -> np.ndarray:
    return batched.walks(noise(units, reps), PERIOD)


def means_by_name(values: np.ndarray, units: int) -> dict[str, np.ndarray]:
    means = values.reshape(-1, units, len(HEGY)).mean(axis=1)
    return dict(zip(HEGY, means.T, strict=True))


def orders_by_t(rss: np.ndarray, freedom: int, added: int) -> np.ndarray:
    """From the RSS (series, order), where an order adds so many regressors."""
    orders = np.arange(1, MOST_LAGS + 1)
    wald = (rss[:, :-1] / rss[:, 1:] - 1) * (freedom - added * orders)
    return np.max(orders * (wald >= chdtri(added, T_RULE_LEVEL)), axis=1)


def plain(y: np.ndarray) -> dict[str, np.ndarray]:
    series = y.reshape(-1, NOBS)
    moments, freedom = batched.moments(series, PERIOD, MOST_LAGS, dummies=True)
    orders = orders_by_t(batched.rss_by_order(moments, PERIOD), freedom, added=1)
    values = np.empty((len(series), len(HEGY)))
    for order in np.unique(orders):
        values[orders == order] = batched.hegy(series[orders == order], PERIOD, order)
    return means_by_name(values, y.shape[1])


def augmented_moments(y: np.ndarray, mean: np.ndarray, lags: int) -> tuple[np.ndarray, int]:
    """Of the levels, the mean's levels and difference, pairs of lags, and the regressand; and rows.

    ``y`` is (panel, unit, time) and ``mean`` (panel, 1, time), so a mean's own moments are shared.
    """
    size = PERIOD + lags + 1
    rows = NOBS - size + 1
    seasons = np.eye(PERIOD)[np.arange(rows) % PERIOD]
    seasons /= np.sqrt(seasons.sum(axis=0))
    pasts = [np.ascontiguousarray(sliding_window_view(x, rows, 2)[:, :, ::-1]) for x in (y, mean)]
    sums = [(past.reshape(-1, rows) @ seasons).reshape(*past.shape[:3], -1) for past in pasts]
    raw = np.empty((*y.shape[:2], 2, size, 2, size))
    for i, j in ((0, 0), (0, 1), (1, 1)):
        block = pasts[i] @ pasts[j].swapaxes(2, 3) - sums[i] @ sums[j].swapaxes(2, 3)
        raw[:, :, i, :, j], raw[:, :, j, :, i] = block, block.swapaxes(2, 3)

    basis = np.zeros((2 * size, 2, size))
    for series in (0, 1):
        levels = slice(series * PERIOD, (series + 1) * PERIOD)
        basis[levels, series, 1 : PERIOD + 1] = batched.waves(PERIOD, PERIOD)
    pairs = [(series, lag) for lag in range(1, lags + 1) for series in (0, 1)]
    for row, (series, lag) in enumerate([(1, 0), *pairs, (0, 0)], 2 * PERIOD):
        basis[row, series, [lag, lag + PERIOD]] = 1, -1
    basis = basis.reshape(2 * size, -1)
    return basis @ raw.reshape(-1, 2 * size, 2 * size) @ basis.T, rows


def augmented_units(y: np.ndarray, mean: np.ndarray, lags: int) -> np.ndarray:
    moments, rows = augmented_moments(y, mean, lags)
    return batched.hegy_from(moments, PERIOD, rows - PERIOD - (moments.shape[1] - 1))


def augmented(y: np.ndarray) -> dict[str, np.ndarray]:
    units, mean = y.shape[1], y.mean(axis=1, keepdims=True)
    moments, rows = augmented_moments(y, mean, MOST_LAGS)
    rss = batched.rss_by_order(moments, first_lag=2 * PERIOD + 1)[:, ::2]  # lags come in pairs
    orders = orders_by_t(rss, rows - 3 * PERIOD - 1, added=2)
    values = np.empty((len(orders), len(HEGY)))
    for order in np.unique(orders):
        panel, unit = np.divmod(np.flatnonzero(orders == order), units)
        values[orders == order] = augmented_units(y[panel, unit, None], mean[panel], order)
    return means_by_name(values, units)


def long_run_terms(e: np.ndarray) -> np.ndarray:
    """Bartlett-weighted autocovariances (replication, unit, unit, lag), for one side."""
    lags = np.arange(BANDWIDTH + 1)
    covariances = np.stack([e[..., k:] @ e[..., : NOBS - k].swapaxes(1, 2) for k in lags], axis=-1)
    return covariances * np.where(lags, 1 - lags / (BANDWIDTH + 1), 0.5)


def is_real(j: int) -> bool:
    """Whether the frequency 2πj/PERIOD is 0 or π."""
    return 2 * j % PERIOD == 0


def wave_at(j: int) -> np.ndarray:
    wave = np.exp(-2j * np.pi * j / PERIOD * np.arange(NOBS))
    return wave.real if is_real(j) else wave


def kpss_moments(sums: np.ndarray, j: int) -> np.ndarray:
    """The partial sums' moments, with the statistic's factor."""
    roots = 1 if is_real(j) else 2
    return sums @ sums.conj().swapaxes(1, 2) * (roots / NOBS)


def kpss(y: np.ndarray) -> dict[str, np.ndarray]:
    e, out = batched.demeaned(y, PERIOD), {}
    terms = long_run_terms(e)
    for j, name in enumerate(FREQUENCIES):
        half = terms @ wave_at(j)[: BANDWIDTH + 1]
        long_run = half + half.conj().swapaxes(1, 2)
        squares = kpss_moments(np.cumsum(e * wave_at(j), axis=2), j)
        out[f"xi_{name}"] = np.einsum("rii->r", np.linalg.solve(long_run, squares)).real
    return out


def with_a_walk(y: np.ndarray, j: int) -> np.ndarray:
    """The first series, which is noise, becomes a walk at this frequency."""
    cosine = np.cos(2 * np.pi * j / PERIOD)
    factor = [1, -cosine] if is_real(j) else [1, -2 * cosine, 1]
    y = y.copy()
    y[:, 0] = lfilter([1], factor, y[:, 0])
    return y


def kpss_with_a_root(y: np.ndarray) -> dict[str, np.ndarray]:
    """The null of one common root. Each frequency has its own series, so moving sums are best."""
    out = {}
    for j, name in enumerate(FREQUENCIES):
        sums = np.cumsum(batched.demeaned(with_a_walk(y, j), PERIOD) * wave_at(j), axis=2)
        moving = np.concatenate([sums, np.repeat(sums[..., -1:], BANDWIDTH, axis=2)], axis=2)
        moving[..., BANDWIDTH + 1 :] -= sums[..., :-1]
        long_run = moving @ moving.conj().swapaxes(1, 2) / (BANDWIDTH + 1)
        whitener = np.linalg.inv(np.linalg.cholesky(long_run))
        whitened = whitener @ kpss_moments(sums, j) @ whitener.conj().swapaxes(1, 2)
        out[f"xi_{name}"] = np.linalg.eigvalsh(whitened)[:, :-1].sum(axis=1)
    return out


def hegy_work(units: int, cross_section: bool) -> Work:
    own = {"lags": "t", "cross_section": cross_section}
    design = {"period": PERIOD, "nobs": NOBS, "units": units, **own}
    return Work(
        f"panel_hegy, {units} units, t rule" + (", cross-section mean" if cross_section else ""),
        null_simulation("panel_hegy", **design),
        partial(walks, units),
        augmented if cross_section else plain,
        fast_path("panel_hegy", **design),
        partial(mcsim.panel_hegy, walks(units, 1)[0].T, period=PERIOD, **own),
    )


def kpss_work(units: int, common_roots: int) -> Work:
    own = {"period": PERIOD, "common_roots": common_roots}
    statistics = fast_path("multivariate_kpss", **own, nobs=NOBS, units=units)

    def on_walks(y: np.ndarray) -> dict[str, np.ndarray]:
        names = [f"xi_{name}" for name in FREQUENCIES]
        return {name: statistics(with_a_walk(y, j))[name] for j, name in enumerate(names)}

    return Work(
        f"multivariate_kpss, {units} series" + (", one common root" if common_roots else ""),
        null_simulation("multivariate_kpss", **own, nobs=NOBS, units=units),
        partial(noise, units),
        kpss_with_a_root if common_roots else kpss,
        on_walks if common_roots else statistics,
        partial(mcsim.multivariate_kpss, noise(units, 1)[0].T, **own),
    )


WORKS = [
    hegy_work(units=20, cross_section=False),
    hegy_work(units=20, cross_section=True),
    kpss_work(units=3, common_roots=0),
    kpss_work(units=3, common_roots=1),
]
