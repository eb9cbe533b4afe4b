"""The Phillips–Perron and M tests, beside batched NumPy and beside HEGY with the same lags.

For the second table alone: python scripts/lib/further_rivals.py
"""

import time
from functools import partial
from typing import Any

import batched_numpy as batched
import numpy as np
from benchmark_further import Statistics, Work, fast_path, null_simulation
from further_hegy import MONTHLY, NOBS, PERIOD, gls_estimator, maic_orders, walks
from numpy.lib.stride_tricks import sliding_window_view
from threadpoolctl import threadpool_limits

import mcsim
from mcsim import batch
from mcsim.formatting.tables import Table

ROWS, BANDWIDTH, MOST_LAGS = NOBS - PERIOD, 14, 14  # the defaults at this length
EVERY = batch.frequencies(PERIOD)
ANGLES = np.array([w.angle for w in EVERY])
ROOTS = np.array([len(w.columns) for w in EVERY])


def by_name(**statistics: np.ndarray) -> dict[str, np.ndarray]:
    return {f"{k}_{w}": x[:, j] for k, x in statistics.items() for j, w in enumerate(EVERY)}


def level_squares(moments: np.ndarray) -> np.ndarray:
    """The cosine's and the sine's, summed at each frequency."""
    diagonal = np.einsum("rii->ri", moments)
    squares = diagonal[:, : len(EVERY)].copy()
    squares[:, 1:-1] += diagonal[:, len(EVERY) : PERIOD]
    return squares


def phillips_perron(y: np.ndarray) -> dict[str, np.ndarray]:
    moments, freedom = batched.moments(y, PERIOD, 0, True)
    b = np.linalg.solve(moments[:, :-1, :-1], moments[:, :-1, -1:])[..., 0]
    weights = (b @ batched.waves(PERIOD, PERIOD))[:, ::-1]
    fitted = np.einsum("rtk,rk->rt", sliding_window_view(y[:, :-1], PERIOD, axis=1), weights)
    e = batched.demeaned(y[:, PERIOD:] - y[:, :-PERIOD] - fitted, PERIOD)
    lags = np.arange(BANDWIDTH + 1)
    products = np.transpose([np.einsum("rt,rt->r", e[:, k:], e[:, : ROWS - k]) for k in lags])
    window = np.where(lags > 0, 2 * (1 - lags / (BANDWIDTH + 1)), 1)
    variance = (products * window) @ np.cos(np.outer(lags, ANGLES)) / ROWS
    q, p = level_squares(moments), moments[:, -1, : len(EVERY)]
    bias = (ROWS * variance - products[:, :1]) / 2
    t = (p * np.sqrt(freedom / ROWS) - bias) / np.sqrt(q * variance / ROOTS)
    return by_name(Za=ROWS * (p - bias) / q, Zt=t)


def m_tests(y: np.ndarray, by_maic: bool) -> dict[str, np.ndarray]:
    x = y - np.tile(y @ gls_estimator(), NOBS // PERIOD)
    plain, _ = batched.moments(x, PERIOD, 0, False)
    orders = maic_orders(x, MOST_LAGS) if by_maic else np.zeros(len(y), int)
    unit = np.empty((len(y), len(EVERY)))
    for order in np.unique(orders):
        own = orders == order
        m = batched.moments(x[own], PERIOD, order, False)[0] if order else plain[own]
        b = np.linalg.solve(m[:, :-1, :-1], m[:, :-1, -1:])[..., 0]
        rss = m[:, -1, -1] - np.sum(b * m[:, -1, :-1], axis=1)
        gain = 1 - b[:, PERIOD:] @ np.exp(1j * np.outer(np.arange(1, order + 1), ANGLES))
        unit[own] = ROWS * rss[:, None] / (ROWS - order) / abs(gain) ** 2
    first, last = (abs(np.fft.rfft(cycle)) ** 2 / unit for cycle in (x[:, :PERIOD], x[:, ROWS:]))
    k, c = level_squares(plain) / (ROWS * unit), np.where(ROOTS == 1, -7, -3.75)
    mza = (last - first - 1) / (2 * k)
    return by_name(MZa=mza, MZt=mza * np.sqrt(ROOTS * k), MSB=np.sqrt(k), MPT=c**2 * k - c * last)


def work(label: str, name: str, numpy: Statistics, **options: Any) -> Work:
    design = {**MONTHLY, **options}
    on_data = partial(getattr(mcsim, name), walks(1)[0], period=PERIOD, **options)
    simulate, ours = null_simulation(name, **design), fast_path(name, **design)
    return Work(label, simulate, walks, numpy, ours, on_data)


WORKS = [
    work("seasonal_pp", "seasonal_pp", phillips_perron),
    work("seasonal_m, no lags", "seasonal_m", partial(m_tests, by_maic=False), lags=0),
    work("seasonal_m, MAIC", "seasonal_m", partial(m_tests, by_maic=True), lags="maic"),
]


def times_hegy(name: str, reps: int = 200_000, rounds: int = 3, **design: Any) -> float:
    """The CPU time of a null of the default size, beside that of OLS HEGY with the same lags."""
    runs = [null_simulation(test, **design) for test in (name, "hegy")]
    seconds = [np.inf, np.inf]
    for _ in range(rounds):  # in turn, so that a slow spell of the machine hits them alike
        for i, run in enumerate(runs):
            started = time.process_time()
            run(reps)
            seconds[i] = min(seconds[i], time.process_time() - started)
    return seconds[0] / seconds[1]


def table() -> Table:
    rows: dict[str, tuple[str, dict[str, Any]]] = {"seasonal_pp": ("seasonal_pp", {})}
    for lags in (0, 4, "bic", "maic"):
        rows[f"seasonal_m, lags={lags}"] = "seasonal_m", {"lags": lags}
    sizes = [{"period": 4, "nobs": 100}, MONTHLY]
    with threadpool_limits(1):
        body = [
            [title, *(f"{times_hegy(name, **size, **options):.1f}" for size in sizes)]
            for title, (name, options) in rows.items()
        ]
    return Table(
        [["Times HEGY with the same lags", "Period 4, 100 obs.", "Period 12, 240 obs."]], body
    )


if __name__ == "__main__":
    print(table().md())
