"""The limit of a distribution, from simulations at several lengths."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr

from mcsim.core.errors import ConfigError
from mcsim.distributions.curve import Curve
from mcsim.distributions.empirical import Empirical
from mcsim.surfaces.terms import CENTRAL_SCORE, SCORES

# With GLS detrending a quantile is off by about 20/cycles, so no length can stand for the limit.
# The first ladder leaves about 0.001 of that. A long period affords so few replications that the
# second one's 0.01 is lost in the standard error.
_CYCLES, _FEWER_CYCLES = (60, 100, 160, 400, 1000), (40, 56, 80, 120, 200)
_LONG_PERIOD = 60
_TERMS = 3  # 1, 1/nobs and 1/nobs²
_WORST_MISFIT = 25  # χ² per degree of freedom


def lengths_for(period: int) -> list[int]:
    return [cycles * period for cycles in (_FEWER_CYCLES if period > _LONG_PERIOD else _CYCLES)]


def limit_curve(name: str, simulated: Sequence[Empirical], lengths: Sequence[int]) -> Curve:
    """Each quantile's constant in a regression on powers of 1/nobs."""
    reps = min(distribution.reps for distribution in simulated)
    scores = SCORES[ndtr(-np.abs(SCORES)) * (reps + 1) >= 1 + 1e-9]
    if len(scores) < _TERMS:
        raise ConfigError(f"{reps} replications are too few for the limit of {name}. Raise reps.")
    values, se = np.array([s.quantile(ndtr(scores)) for s in simulated]).transpose(1, 0, 2)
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
    weights = estimator[0]
    worth = reps / (weights @ weights) / max(misfit, 1.0)
    return Curve(scores, np.sort(weights @ values), float(worth))
