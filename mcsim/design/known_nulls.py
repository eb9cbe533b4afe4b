"""Where a null distribution comes from: the one rule for runs, critical values and data."""

from collections.abc import Mapping
from typing import NamedTuple

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Distribution
from mcsim.statistics.base import BaseTest, Null
from mcsim.surfaces.own import Given, own_curves
from mcsim.surfaces.shipped import curves_for, curves_of


class Known(NamedTuple):
    """Null distributions that need no simulation."""

    method: str
    description: str
    distributions: Mapping[str, Distribution]
    is_exact: bool = False


def known_null(
    test: BaseTest, null: Null, method: str, key: str, *, is_seeded: bool, has_regressors: bool
) -> Known | None:
    """None if it must be simulated. ``key`` is the option by which the user chose ``method``.

    A shipped surface is used whenever one covers the test, unless the null ``is_seeded``: the user
    has asked for a simulation by its seed or its size, or by a run, and so expects their numbers.
    The surfaces whose files say ``always_serves`` are used even then.
    """
    if method == "limit":
        return _limit(test)
    # Regressors such as steps and trends change the distribution.
    if method != "simulate" and not has_regressors:
        curves = curves_of(null.test, keep_seeded=is_seeded and method == "auto")
        if curves:
            return Known("surface", "a response surface", curves)
    if method == "surface":
        raise ConfigError(
            f"No validated surface covers {test.spec()}. Use {key}=auto, which simulates it."
        )
    return None


def from_surface(
    surface: Given, test: BaseTest, null: Null, method: str, *, has_regressors: bool
) -> Known:
    """From the user's own surfaces, which may be of only some statistics."""
    if has_regressors:
        raise ConfigError("Given regressors change the null, so exog= excludes surface=.")
    curves = own_curves(surface, test, null, in_limit=method == "limit")
    if method == "limit":
        return Known("limit", "the limit of your response surface", curves)
    return Known("surface", "your response surface", curves)


def _limit(test: BaseTest) -> Known | None:
    exact = {name: limit for name in test.tested() if (limit := test.limit(name))}
    if exact:
        return Known("limit", "the exact Cramér–von Mises limit", exact, is_exact=True)
    curves = curves_for(test.at_length(limits.MAX_NOBS))
    return Known("limit", "the limit of a response surface", curves) if curves else None
