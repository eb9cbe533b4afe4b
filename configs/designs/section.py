"""The author's statistic in section.yaml."""

import numpy as np

from mcsim import batch


def recursive_dhf(y: np.ndarray, period: int, lags: int = 0) -> dict[str, np.ndarray]:
    """The t ratio of a seasonal unit root, with each season's mean taken from its past alone."""
    past = y[:, :-period].copy()
    for season in range(period):
        own = past[:, season::period]
        own -= own.cumsum(axis=1) / np.arange(1, own.shape[1] + 1)
    fit = batch.ols(batch.difference(y, period), [past], lags=lags)
    return {"t_rec": fit.t[:, 0]}
