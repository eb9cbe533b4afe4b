"""The weights of a long-run variance, and the bandwidths that a series can choose for itself."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.filters import SomeFrequencies, parsed
from mcsim.batch.layout import Columns, by_replication, empty
from mcsim.batch.regression import ols
from mcsim.core.errors import ConfigError
from mcsim.estimation import bandwidth as bw
from mcsim.seasonal import frequencies as freq

# For each window: its order q, the constant of the best bandwidth, and the power of nobs/100 in
# the number of autocovariances that Newey and West's rule reads.
_CONSTANTS = {
    "bartlett": (1, 1.1447, 2 / 9),
    "parzen": (2, 2.6614, 4 / 25),
    "qs": (2, 1.3221, 2 / 25),
}
_SERIES_BELOW = 0.02  # under this argument the quadratic spectral formula cancels its own digits


def weights(window: str, bandwidth: np.ndarray, rows: int) -> np.ndarray:
    """(lag, replication), from lag 0 to the last that has a weight in any replication."""
    if window == "qs":
        lags = np.arange(rows if bandwidth.any() else 1)[:, None]
        z = np.where(lags == 0, 0.0, 1.2 * np.pi * lags / bandwidth)
        found = 3 * (np.sin(z) / z - np.cos(z)) / z**2
        is_small = z < _SERIES_BELOW
        found[is_small] = 1 - z[is_small] ** 2 / 10 + z[is_small] ** 4 / 280
        found[np.isinf(z)] = 0.0
        return found
    last = min(np.ceil(np.nan_to_num(bandwidth).max()), rows - 1)
    x = np.minimum(np.arange(last + 1)[:, None] / (bandwidth + 1), 1.0)
    rest = 1 - x
    if window == "bartlett":
        return rest
    return np.where(x < 0.5, 1 - 6 * x * x * rest, 2 * rest * rest * rest)


def lagged_products(e: np.ndarray, longest: int) -> np.ndarray:
    """Σ e(t)·e(t − k) for each real series, as (series, k from 0, block, lane)."""
    from mcsim.kernels.autocovariances import by_lag

    columns = Columns.of_series(e)
    out = empty(len(columns.table), longest + 1, columns.blocks)
    by_lag(columns.table, columns.members, columns.rows, out)
    return out


def two_sided(products: np.ndarray, angles: np.ndarray, reps: int, power: int = 0) -> np.ndarray:
    """Σ |k|^power·cos(wk)·products[|k|] over both signs of k, as (reps, frequency)."""
    from mcsim.kernels.autocovariances import spectra

    lags = np.arange(len(products))
    waves = np.cos(np.outer(angles, lags)) * lags**power * np.where(lags == 0, 1, 2)
    out = empty(len(angles), products.shape[1])
    spectra(products, waves, out)
    return by_replication(out, reps)


def bandwidth(
    e: ArrayLike,
    rule: Literal["andrews", "newey_west"],
    frequency: SomeFrequencies = "0",
    *,
    window: Literal["bartlett", "parzen", "qs"] = "bartlett",
) -> np.ndarray:
    """Each replication's bandwidth by a rule, as :func:`long_run_variance` takes it.

    Parameters
    ----------
    e : array, (reps, nobs) or (reps, nobs, units)
        The real series, usually residuals. They are not prewhitened.
    rule : {"andrews", "newey_west"}
        Andrews (1991) takes e to be an AR(1), or here an AR(2) if a frequency is complex. Newey and
        West (1994) read its first few autocovariances, and round down unless the window is "qs".
    frequency : str, Frequency or list of them, default "0"
        Several frequencies, or several series, get one bandwidth, which is best for their sum.
    window : {"bartlett", "parzen", "qs"}, default "bartlett"
        The window that it is for.

    Returns
    -------
    ndarray, (reps,)
        Not always whole. With Bartlett's or Parzen's window, Andrews' own number is 1 more.

    Examples
    --------
    >>> e = np.random.default_rng(0).standard_normal((2, 201))
    >>> bandwidth(e[:, 1:] + e[:, :-1], "newey_west")
    array([6., 1.])
    """
    e = arguments.series(e, "e", real=True)
    arguments.choice(rule, "rule", bw.DATA_RULES)
    if window == "ar":
        raise ConfigError(bw.no_rule_for_ar(rule))
    arguments.choice(window, "window", list(_CONSTANTS))
    order, constant, power = _CONSTANTS[window]
    chosen, rows = parsed(frequency), e.shape[1]
    slopes = levels = np.zeros(len(e))
    with np.errstate(all="ignore"):
        for series in np.moveaxis(np.atleast_3d(e), 2, 0):
            if rule == "andrews":
                level, slope = _of_autoregression(series, chosen, order)
            else:
                level, slope = _of_first_lags(series, chosen, order, int(4 * (rows / 100) ** power))
            levels, slopes = levels + sum(level.T**2), slopes + sum(slope.T**2)
        best = constant * (rows * slopes / levels) ** (1 / (2 * order + 1))
    best[np.isinf(best)] = np.nan
    if window == "qs":
        return best
    return np.maximum(best - 1, 0) if rule == "andrews" else np.floor(best)


def angles_of(chosen: freq.Frequencies) -> np.ndarray:
    return np.pi * np.array(chosen, dtype=float)


def _of_first_lags(
    e: np.ndarray, chosen: freq.Frequencies, order: int, longest: int
) -> tuple[np.ndarray, np.ndarray]:
    """Σ ρ(k)·cos(wk) and Σ |k|^order·ρ(k)·cos(wk), each as (reps, frequency)."""
    (products,) = lagged_products(e, min(longest, e.shape[1] - 1))
    correlations, angles = products / products[0], angles_of(chosen)
    return two_sided(correlations, angles, len(e)), two_sided(correlations, angles, len(e), order)


def _of_autoregression(
    e: np.ndarray, chosen: freq.Frequencies, order: int
) -> tuple[np.ndarray, np.ndarray]:
    """The same sums over all lags, for a fitted AR(1); only an AR(2) can peak between 0 and π."""
    lags = max(map(freq.root_count, chosen))
    phi = ols(e, None, "const", lags=lags).coefficients
    first, second = phi[:, :1], phi[:, 1:] if lags == 2 else 0.0
    z = np.exp(1j * angles_of(chosen))
    # Σ ρ(k)·z^k over k ≥ 0 is (1 + top) / (1 − a − b). Each z·d/dz gives its terms a factor k.
    top, a, b = first * second / (1 - second) * z, first * z, second * z**2
    plain = (1 + top) / (1 - a - b)
    once = (top + plain * (a + 2 * b)) / (1 - a - b)
    twice = (top + 2 * once * (a + 2 * b) + plain * (a + 4 * b)) / (1 - a - b)
    return 2 * plain.real - 1, 2 * (once if order == 1 else twice).real
