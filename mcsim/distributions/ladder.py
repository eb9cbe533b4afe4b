"""Ladders of lengths, and the limit of a figure from its values on one."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

# The lengths to simulate, in cycles. With GLS detrending a quantile is off by about 20/cycles, so
# no one length can stand for the limit. Extrapolation from the first set is off by about 0.001.
# The second leaves 0.01, but a long period affords so few replications that their error is larger.
_CYCLES = (60, 100, 160, 400, 1000)
_FEWER_CYCLES = (40, 56, 80, 120, 200)
_LONG_PERIOD = 60
_SPREAD = 20  # lengths of a surface, between its first cycle and those of the limit
TERMS = 3  # 1, 1/nobs and 1/nobs²

# Standard errors from which a bend, a further term in 1/√nobs, or what that leaves, is no chance.
_BENT, _SLOW, _MISFIT = 3.0, 3.2, 4.5
# That term moves the limit by a quarter of the figure's whole range if it converges as 1/√nobs,
# and by 0.7 if it grows as log(nobs).
_DIVERGING = 0.4
_AGREEING = 2  # standard errors, within which the two longest lengths give the same figure


def lengths_for(period: int) -> list[int]:
    cycles = _FEWER_CYCLES if period > _LONG_PERIOD else _CYCLES
    return [count * period for count in cycles]


def lengths_from(shortest: int, period: int) -> list[int]:
    """Those for a response surface, up to where ``lengths_for`` begin.

    An incomplete cycle matters most in a short sample, so the first cycle has every length. The
    others are evenly spaced in 1/√nobs, which gives them varied remainders.
    """
    first_cycle = range(shortest, shortest + period)
    end = max(lengths_for(period)[0], first_cycle.stop)
    spread = np.linspace(first_cycle.stop**-0.5, end**-0.5, _SPREAD, endpoint=False) ** -2
    return sorted({*first_cycle, *map(round, spread.tolist())})


def regressors(lengths: Sequence[int]) -> np.ndarray:
    return np.vander(min(lengths) / np.array(lengths), TERMS, increasing=True)


class Limit(NamedTuple):
    weights: np.ndarray  # of the figure at each length
    misfit: float  # an error beyond theirs


def limit_of(lengths: Sequence[int], values: np.ndarray, se: np.ndarray) -> Limit | None:
    """The constant of a regression on powers of 1/nobs; None if the values do not settle.

    The lengths rise, and their figures are independent.
    """
    if not np.isfinite([values, se]).all():
        return None
    x = regressors(lengths)
    weights = np.linalg.pinv(x)[0]
    slower = np.column_stack([x, np.sqrt(x[:, 1])])
    shift = np.linalg.pinv(slower)[0] - weights  # of the constant, once that term is added
    left_over = np.linalg.svd(slower.T)[2][-1]  # what neither regression can fit
    rounding = 1e-12 * np.abs(values).max()

    def is_clear(contrast: np.ndarray, errors: float) -> bool:
        return bool(abs(contrast @ values) > errors * np.linalg.norm(contrast * se) + rounding)

    if not is_clear(shift, _SLOW) and not is_clear(left_over, _MISFIT):
        # A bend that 1/√nobs explains as well as 1/nobs² leaves in doubt which limit is right.
        other = np.linalg.pinv(slower[:, [0, 1, 3]])[0] - weights
        is_in_doubt = is_clear(other, _BENT) and not is_clear(np.linalg.pinv(slower)[2], _SLOW)
        return Limit(weights, abs(float(other @ values)) if is_in_doubt else 0.0)
    gap = abs(float(shift @ values))
    longest, before = np.eye(len(lengths))[[-1, -2]]
    if not is_clear(longest - before, _AGREEING):  # it got there sooner, as a power does to 1
        return Limit(longest, abs(float(values[-1] - values[-2])))
    if gap < _DIVERGING * np.ptp(values) and not is_clear(left_over, _MISFIT):
        return Limit(weights, gap)
    return None
