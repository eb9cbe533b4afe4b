"""The DGP of outlier_regressors.yaml."""

import numpy as np


def walk_with_outlier(
    rng: np.random.Generator, nobs: int, reps: int, period: int, size: float = 10.0, lags: int = 0
) -> dict[str, np.ndarray]:
    """Seasonal walks with an outlier at the middle. The regressors are its impulse and lags."""
    y = rng.standard_normal((reps, nobs))
    for t in range(period, nobs):
        y[:, t] += y[:, t - period]
    impulses = np.eye(nobs)[:, nobs // 2 : nobs // 2 + lags + 1]
    return {"y": y + size * impulses[:, 0], "exog": np.tile(impulses, (reps, 1, 1))}
