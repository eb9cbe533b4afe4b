"""The limit of a distribution, from simulations at several lengths."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import ROUNDING_SLACK
from mcsim.distributions.curve import Curve
from mcsim.distributions.empirical import Empirical
from mcsim.surfaces.terms import CENTRAL_SCORE, SCORES

# The lengths to simulate, in cycles. With GLS detrending a quantile is off by about 20/cycles, so
# no one length can stand for the limit. Extrapolation from the first set is off by about 0.001.
# The second leaves 0.01, but a long period affords so few replications that their error is larger.
_CYCLES = (60, 100, 160, 400, 1000)
_FEWER_CYCLES = (40, 56, 80, 120, 200)
_LONG_PERIOD = 60
_TERMS = 3  # 1, 1/nobs and 1/nobs²
_WORST_MISFIT = 25  # χ² per degree of freedom, beyond which there is taken to be no limit


def lengths_for(period: int) -> list[int]:
    cycles = _FEWER_CYCLES if period > _LONG_PERIOD else _CYCLES
    return [count * period for count in cycles]


def limit_curve(name: str, simulated: Sequence[Empirical], lengths: Sequence[int]) -> Curve:
    """Each quantile's constant in a regression on powers of 1/nobs."""
    reps = min(distribution.reps for distribution in simulated)
    is_resolved = ndtr(-np.abs(SCORES)) * (reps + 1) >= 1 + ROUNDING_SLACK
    scores = SCORES[is_resolved]
    if len(scores) < _TERMS:
        raise ConfigError(f"{reps} replications are too few for the limit of {name}. Raise reps.")
    estimates = [distribution.quantile(ndtr(scores)) for distribution in simulated]
    values, se = np.array(estimates).transpose(1, 0, 2)  # each as (length, score)
    x = np.vander(min(lengths) / np.array(lengths), _TERMS, increasing=True)
    estimator = np.linalg.pinv(x)

    judged = (np.abs(scores) < CENTRAL_SCORE) & (se > 0).all(axis=0)
    residuals = (values - x @ estimator @ values)[:, judged] / se[:, judged]
    misfit = np.sum(residuals**2) / (len(lengths) - _TERMS) / max(judged.sum(), 1)
    if not misfit < _WORST_MISFIT:
        raise ConfigError(
            f"The distribution of {name} does not settle as 1/nobs shrinks, so its limit cannot be "
            "extrapolated. Give nobs, with method=simulate."
        )
    weights = estimator[0]  # of each length in the constant
    worth = reps / (weights @ weights) / max(misfit, 1.0)
    return Curve(scores, np.sort(weights @ values), float(worth))
