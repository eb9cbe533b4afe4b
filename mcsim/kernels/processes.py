"""Random draws and the recursions that turn them into series."""

import numpy as np

from mcsim.kernels.compiler import kernel
from mcsim.kernels.lanes import fma, lanes, splat, sqrt


@kernel
def moving_average(y: np.ndarray, powers: np.ndarray, coefficients: np.ndarray) -> None:
    """Apply a lag polynomial to y (block, time, lane) in place, with zeros before the start."""
    for block in range(len(y)):
        series = lanes(y[block])
        for t in range(len(series) - 1, -1, -1):
            total = series[t]
            for tap in range(1, len(powers)):
                if powers[tap] <= t:
                    total = fma(coefficients[tap], series[t - powers[tap]], total)
            series[t] = total


@kernel
def autoregress(y: np.ndarray, powers: np.ndarray, coefficients: np.ndarray) -> None:
    """Apply a lag polynomial's inverse to y in place, with zeros before the start."""
    for block in range(len(y)):
        series = lanes(y[block])
        for t in range(len(series)):
            total = series[t]
            for tap in range(len(powers) - 1, 0, -1):
                if powers[tap] <= t:
                    total = fma(-coefficients[tap], series[t - powers[tap]], total)
            series[t] = total


@kernel
def autoregress_by_season(y: np.ndarray, coefficients: np.ndarray) -> None:
    """Add to y its own past, in place. The rows of ``coefficients`` (season, lag) take turns."""
    for block in range(len(y)):
        series = lanes(y[block])
        for t in range(len(series)):
            total, own = series[t], coefficients[t % len(coefficients)]
            for lag in range(min(len(own), t), 0, -1):
                total = fma(own[lag - 1], series[t - lag], total)
            series[t] = total


@kernel
def garch(y: np.ndarray, alpha: float, beta: float, omega: float) -> None:
    """Turn shocks of unit variance into GARCH(1, 1) errors, in place. The first variance is 1."""
    for block in range(len(y)):
        series, variance = lanes(y[block]), splat(1.0)
        for t in range(len(series)):
            series[t] *= sqrt(variance)
            variance = omega + alpha * series[t] * series[t] + beta * variance


@kernel
def resample(
    rng: np.random.Generator,
    values: np.ndarray,
    first: np.ndarray,
    choices: np.ndarray,
    step: int,
    out: np.ndarray,
) -> None:
    """Fill ``out[:, t]`` from the ``choices[t]`` values in ``values[first[t]::step]``."""
    for block in range(len(out)):
        for t in range(out.shape[1]):
            for lane in range(out.shape[2]):
                out[block, t, lane] = values[first[t] + step * int(rng.random() * choices[t])]
