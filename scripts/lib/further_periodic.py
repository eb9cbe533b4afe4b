"""The tests in a periodic autoregression."""

import numpy as np
from further_single import NOBS, PERIOD, noise, work

_NEWTON_STEPS = 6


def walks(reps: int) -> np.ndarray:
    return noise(reps).cumsum(axis=1)


def first_order(y: np.ndarray) -> dict[str, np.ndarray]:
    """For series near the null, which is less than mcsim allows for: it seeks no other minimum.

    With one lag, each α solves α(α − φ)·Σx² = λ, so Newton's method need only find λ.
    """
    z = np.zeros((2, len(y), NOBS))  # y and its lag, with no row for the first observation
    z[0, :, 1:], z[1, :, 1:] = y[:, 1:], y[:, :-1]
    z = z.reshape(2, len(y), -1, PERIOD)
    counts = NOBS // PERIOD - (np.arange(PERIOD) == 0)
    sums = z.sum(axis=2)
    yy, xy, xx = (
        np.einsum("rcs,rcs->rs", z[i], z[j]) - sums[i] * sums[j] / counts
        for i, j in ((0, 0), (0, 1), (1, 1))
    )
    phi = xy / xx
    rss = np.sum(yy - phi * xy, axis=1)
    common = yy.sum(axis=1) - xy.sum(axis=1) ** 2 / xx.sum(axis=1)
    multiplier = np.zeros((len(y), 1))
    for _ in range(_NEWTON_STEPS):
        root = np.sqrt(phi**2 + 4 * multiplier / xx)
        alpha = (phi + root) / 2
        slope = np.sum(1 / (xx * root * alpha), axis=1, keepdims=True)
        multiplier -= np.log(alpha.prod(axis=1, keepdims=True)) / slope
    rows = NOBS - 1
    return {
        "LR": rows * np.log1p(np.sum(xx * (alpha - phi) ** 2, axis=1) / rss),
        "F_periodic": (common / rss - 1) * (rows - 2 * PERIOD) / (PERIOD - 1),
    }


WORKS = [work("Periodic integration, order 1", "periodic_integration", walks, first_order, order=1)]
