"""When a computed cell agrees with a printed one."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml
from scipy.special import ndtri

from mcsim.core.paths import bundled
from mcsim.distributions.base import normal_density

MOST_Z = 4
AGREES, KNOWN, DIFFERS = "agrees", "known difference", "differs"


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def beyond_rounding(difference: float, digits: int) -> float:
    """A difference, shrunk toward 0 by half a unit of the last printed digit."""
    return (
        math.copysign(max(abs(difference) - 0.5 * 10.0**-digits * (1 + 1e-9), 0), difference) + 0.0
    )


def ratio(difference: float, se: float) -> float:
    if difference == 0 or se > 0 or math.isnan(se):
        return difference and difference / se
    return math.copysign(math.inf, difference)


def pooling_variance(rate: float, units_per_draw: float) -> float:
    """What a pooled test's rejection rate gains from p-values read off B simulated draws."""
    return float(normal_density(ndtri(rate))) ** 2 * units_per_draw


def rate_error(
    rates: tuple[float, float], reps: tuple[int, int], units_per_draw: float = 0
) -> float:
    """The standard error of the difference of two rates, at their pooled rate."""
    rate = (rates[0] * reps[0] + rates[1] * reps[1]) / sum(reps)
    binomial = rate * (1 - rate) * (1 / reps[0] + 1 / reps[1])
    return math.sqrt(binomial + 2 * pooling_variance(rate, units_per_draw))


@cache
def known_differences() -> list[dict[str, Any]]:
    path = bundled("tables") / "published" / "known-differences.yaml"
    return yaml.safe_load(path.read_text(encoding="utf-8"))


def _listing(table: str, cell: Mapping[str, Any]) -> dict[str, Any] | None:
    difference = cell["simulated"] - float(cell["published"])
    matching = (
        known
        for known in known_differences()
        if known["table"] == table
        and all(cell[key] in values for key, values in known["where"].items())
        and known["within"][0] <= difference <= known["within"][1]
    )
    return next(matching, None)


def verdict(table: str, cell: Mapping[str, Any]) -> str:
    if abs(cell["z"]) <= MOST_Z:
        return AGREES
    return KNOWN if _listing(table, cell) else DIFFERS


def may_be_chance(table: str, cell: Mapping[str, Any]) -> bool:
    """Whether a cell is outside, and more replications might bring it in."""
    return cell["verdict"] != AGREES and (_listing(table, cell) or {"rerun": True}).get(
        "rerun", False
    )
