"""The functions behind functions-v1.h5. Any edit, however small, changes their fingerprints."""

from types import SimpleNamespace

import numpy as np
from scipy.stats import norm

SETTINGS = SimpleNamespace(shift=1.0)
WEIGHTS = np.arange(12.0)


def walk(rng, nobs, scale=1.0):
    return np.cumsum(scale * rng.standard_normal(nobs))


def plain(y):
    return {"weighted": WEIGHTS @ y, "score": norm.cdf(y[0])}


def holding(y):
    return y.mean() + SETTINGS.shift * (y[0] < -2.5)
