"""The functions behind functions.h5. Only their docstrings and comments may be edited."""

import numpy as np
import stored_rule
from scipy.special import ndtr


def shifted(rng, nobs, mean=0.0):
    """Noise around a mean."""
    return mean + rng.standard_normal(nobs)


def mean_t(y):
    """A t ratio, and a transform of it that bunches below 1."""
    t = np.sqrt(len(y)) * y.mean()
    return {"t": t, "p": ndtr(3 * t)}


def decided(y):
    """It reaches its rule by a name that is text."""
    return getattr(stored_rule, "rejects")(y[0])  # noqa: B009


def signed(y):
    return np.sign(y[0]) * (abs(y[0]) > 1.96)
