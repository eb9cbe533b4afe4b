"""When a computed cell agrees with a printed one."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from scipy.special import ndtri

from mcsim.distributions.base import normal_density
from mcsim.papers.layout import Known

MOST_Z = 4  # A right figure lies further out, in standard errors, once in 16,000.
AGREES, KNOWN, DIFFERS = "agrees", "known difference", "differs"
LEFT_OUT = "left out"
_SLACK = 1 + 1e-9  # so that binary rounding does not push exactly half a unit outside


def half_unit(digits: int) -> float:
    """The most that rounding to so many decimals moves a number."""
    return 0.5 * 10.0**-digits


def beyond_rounding(difference: float, digits: int) -> float:
    """A difference, shrunk toward 0 by half a unit of the last printed digit."""
    excess = abs(difference) - half_unit(digits) * _SLACK
    return 0.0 if excess <= 0 else math.copysign(excess, difference)


def ratio(difference: float, se: float) -> float:
    """A difference in standard errors. Where there is no error, any difference is infinite."""
    if difference == 0:
        return 0.0
    if se > 0 or math.isnan(se):
        return difference / se
    return math.copysign(math.inf, difference)


def shift_variance(level: float, variance: float) -> float:
    """That of a critical value in normal deviates, from that of the real level which it gives."""
    return variance / float(normal_density(ndtri(level))) ** 2 if variance else 0.0


def borrowed_variance(rate: float, shift: float) -> float:
    """That of a rate, if its statistic is normal and its critical value varies by ``shift``.

    It stands in for the error of the paper's simulated critical values, where the paper states
    their replications B, and for that of ours where a run does not measure it. ``shift`` is v/B.
    At the level α, v = α(1 − α)/φ(Φ⁻¹(α))², with a further term for the first stage of a
    sequential test; for a pooled test of N units, v = N.

    That is right for a size, and rough elsewhere. Fresh nulls move a sequential test's power up to
    twice as far as it says, and a count of non-stationary factors from a sixth as far to twice.
    """
    return float(normal_density(ndtri(rate))) ** 2 * shift


def rate_error(rates: tuple[float, float], reps: tuple[int, int], shift: float = 0) -> float:
    """The standard error of the difference of two rates, at their pooled rate."""
    rate = (rates[0] * reps[0] + rates[1] * reps[1]) / sum(reps)
    binomial = rate * (1 - rate) * (1 / reps[0] + 1 / reps[1])
    return math.sqrt(binomial + borrowed_variance(rate, shift))


def verdict(known: Sequence[Known], cell: Mapping[Any, Any]) -> str:
    """Whether a cell agrees, differs as one of ``known`` says it may, or differs."""
    if abs(cell["z"]) <= MOST_Z:
        return AGREES
    return KNOWN if any(listed.excuses(cell) for listed in known) else DIFFERS


def may_be_chance(known: Sequence[Known], cell: Mapping[Any, Any]) -> bool:
    """Whether a cell is outside, and more replications might bring it in."""
    is_settled = any(listed.excuses(cell) and not listed.rerun for listed in known)
    return cell["verdict"] != AGREES and cell["reps"] > 0 and not is_settled
