"""The validated surfaces that come with mcsim."""

from collections import defaultdict
from functools import lru_cache

from mcsim.core.components import build
from mcsim.core.errors import McsimError
from mcsim.core.options import digest
from mcsim.core.paths import bundled
from mcsim.distributions.base import TESTED
from mcsim.distributions.curve import Curve
from mcsim.statistics.base import BaseTest
from mcsim.surfaces.collection import load_surfaces
from mcsim.surfaces.surface import Surface, curve, objection


@lru_cache(maxsize=64)
def _families(name: str, period: int, deterministic: str) -> list[dict[str, Surface]]:
    """The surfaces of each design of this test, by statistic."""
    families: dict[str, dict[str, Surface]] = defaultdict(dict)
    for surface in _surfaces(name, period):
        if surface.labels["test.deterministic"] == deterministic:
            families[digest(surface.test)][surface.statistic] = surface
    return list(families.values())


@lru_cache(maxsize=32)
def _surfaces(name: str, period: int) -> list[Surface]:
    path = bundled("tables") / "surfaces" / f"{name}-{period}.h5"
    return list(load_surfaces(path)) if path.is_file() else []


def curves_for(test: BaseTest) -> dict[str, Curve] | None:
    """The null distributions of the test's statistics, if shipped surfaces cover them all."""
    null = test.null()
    if null is None:
        return None
    wanted, design = null.test, {"nobs": null.test.nobs}
    names = [name for name, tail in wanted.tails().items() if tail in TESTED]
    for family in _families(wanted.name, wanted.period, getattr(wanted, "deterministic", "")):
        if any(name not in family or objection(family[name], design) for name in names):
            continue
        try:
            fitted = build("test", {**family[names[0]].test, "nobs": wanted.nobs})
        except McsimError:
            continue
        if fitted.null().test.includes(wanted):
            return {name: curve(family[name], design) for name in names}
    return None
