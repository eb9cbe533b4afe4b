"""The estimator of worked_study.yaml."""

import numpy as np

from mcsim import batch


def least_squares(y: np.ndarray, period: int) -> dict[str, np.ndarray]:
    """OLS of y(t) on y(t − period) and seasonal dummies, with the textbook 95% interval."""
    fit = batch.ols(y[:, period:], [y[:, :-period]], deterministic="dummies", period=period)
    estimate = fit.coefficients[:, 0]
    margin = 1.96 * estimate / fit.t[:, 0]
    return {
        "rho_hat": estimate,
        "rho_hat_lower": estimate - margin,
        "rho_hat_upper": estimate + margin,
    }
