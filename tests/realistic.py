"""Realistic series, written without mcsim's DGPs. Each has a trend and a fixed seasonal pattern."""

import numpy as np
from scipy.signal import lfilter

# The orders (d, D), and what else the process has.
PROCESSES = {
    "white noise": (0, 0, {}),
    "autoregression": (0, 0, {"ar": 0.6}),
    "seasonal autoregression": (0, 0, {"seasonal_ar": 0.5}),
    "level shift": (0, 0, {"ar": 0.4, "level": 6}),
    "new pattern": (0, 0, {"ar": 0.4, "pattern": 4}),
    "random walk": (1, 0, {}),
    "random walk, variance falls": (1, 0, {"scale": 0.3}),
    "seasonal walk": (0, 1, {}),
    "seasonal MA": (0, 1, {"seasonal_ma": 0.55}),
    "seasonal walk, heavy tails": (0, 1, {"df": 4}),
    "seasonal walk, outlier": (0, 1, {"outlier": 10}),
    "seasonal walk, variance falls": (0, 1, {"scale": 0.3}),
    "airline": (1, 1, {"ma": 0.4, "seasonal_ma": 0.6}),
}


def seasonal(coefficient, period):
    return np.r_[1, np.zeros(period - 1), -coefficient]


def draw(rng, name, period, nobs):
    """Whatever happens, happens at the observation nobs // 2, counted from 0."""
    d, seasonal_d, has = PROCESSES[name]
    time, middle = np.arange(nobs), nobs // 2
    shocks = rng.standard_t(has["df"], nobs) if "df" in has else rng.standard_normal(nobs)
    shocks[middle:] *= has.get("scale", 1)
    ar = np.convolve([1, -has.get("ar", d)], seasonal(has.get("seasonal_ar", seasonal_d), period))
    ma = np.convolve([1, -has.get("ma", 0)], seasonal(has.get("seasonal_ma", 0), period))
    y = lfilter(ma, ar, shocks) + 0.05 * time + np.resize(3 * rng.standard_normal(period), nobs)
    change = rng.standard_normal(period)
    change = has.get("pattern", 0) * (change - change.mean()) / change.std()
    y[middle:] += has.get("level", 0) + np.resize(change, nobs - middle)
    y[middle] += has.get("outlier", 0)
    return y


def draws(name, period, nobs, count):
    rng = np.random.default_rng([list(PROCESSES).index(name), period, nobs])
    return [draw(rng, name, period, nobs) for _ in range(count)]


def margin(rate, count):
    """Three standard errors."""
    return 3 * np.sqrt(rate * (1 - rate) / count)
