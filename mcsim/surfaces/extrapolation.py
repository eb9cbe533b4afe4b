"""The limit of a distribution, from simulations at several lengths."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.special import ndtr

from mcsim.core.errors import ConfigError
from mcsim.distributions import ladder
from mcsim.distributions.base import ROUNDING_SLACK
from mcsim.distributions.curve import Curve
from mcsim.distributions.empirical import Empirical
from mcsim.surfaces.terms import CENTRAL_SCORE, SCORES

_WORST_MISFIT = 25  # χ² per degree of freedom, beyond which there is taken to be no limit


def limit_curve(
    name: str, simulated: Sequence[Empirical], lengths: Sequence[int], may_be_slow: bool = True
) -> Curve:
    """Each quantile's constant in a regression on powers of 1/nobs."""
    reps = min(distribution.reps for distribution in simulated)
    is_resolved = ndtr(-np.abs(SCORES)) * (reps + 1) >= 1 + ROUNDING_SLACK
    scores = SCORES[is_resolved]
    if len(scores) < ladder.TERMS:
        raise ConfigError(f"{reps} replications are too few for the limit of {name}. Raise reps.")
    estimates = [distribution.quantile(ndtr(scores)) for distribution in simulated]
    values, se = np.array(estimates).transpose(1, 0, 2)  # each as (length, score)
    x = ladder.regressors(lengths)
    estimator = np.linalg.pinv(x)

    judged = (np.abs(scores) < CENTRAL_SCORE) & (se > 0).all(axis=0)
    residuals = (values - x @ estimator @ values)[:, judged] / se[:, judged]
    misfit = np.sum(residuals**2) / (len(lengths) - ladder.TERMS) / max(judged.sum(), 1)
    limits = [ladder.limit_of(lengths, values[:, i], se[:, i]) for i in np.flatnonzero(judged)]
    if not misfit < _WORST_MISFIT or sum(limit is None for limit in limits) > len(limits) / 2:
        raise ConfigError(
            f"The distribution of {name} does not settle as 1/nobs shrinks, so its limit cannot be "
            "extrapolated. Give nobs, with method=simulate."
        )
    weights = estimator[0]  # of each length in the constant
    hidden = 0.0
    if limits and may_be_slow:  # then it can also be off by a gap that the residuals hide
        gaps = np.array([limit.misfit if limit else 0.0 for limit in limits])
        hidden = np.median(gaps**2 / (weights**2 @ se[:, judged] ** 2))
    worth = reps / (weights @ weights) / (max(misfit, 1.0) + hidden)
    return Curve(scores, np.sort(weights @ values), float(worth))


def settles(name: str, by_length: Mapping[int, Empirical]) -> bool:
    """Whether the distribution has a limit."""
    lengths = sorted(by_length)
    if len(lengths) <= ladder.TERMS + 1:
        return False
    try:
        limit_curve(name, [by_length[nobs] for nobs in lengths], lengths)
    except ConfigError:
        return False
    return True
