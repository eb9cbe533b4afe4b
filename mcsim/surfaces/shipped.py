"""The validated surfaces that come with mcsim."""

from collections import defaultdict
from functools import lru_cache

from mcsim.core.components import build
from mcsim.core.errors import McsimError
from mcsim.core.options import digest
from mcsim.core.paths import bundled
from mcsim.distributions.curve import Curve
from mcsim.statistics.base import BaseTest
from mcsim.surfaces.collection import load_surfaces
from mcsim.surfaces.surface import Surface, curve, objection


@lru_cache(maxsize=32)
def _families(name: str, period: int) -> list[dict[str, Surface]]:
    """The surfaces of each design of this test, by statistic."""
    path = bundled("tables") / "surfaces" / f"{name}-{period}.h5"
    families: dict[str, dict[str, Surface]] = defaultdict(dict)
    for surface in load_surfaces(path) if path.is_file() else ():
        families[digest(surface.test)][surface.statistic] = surface
    return list(families.values())


def curves_for(test: BaseTest) -> dict[str, Curve] | None:
    """The null distributions of the test's statistics, if shipped surfaces cover them all."""
    null = test.null()
    if null is None or null.test.functions():
        return None
    return _curves(null.test)


@lru_cache(maxsize=256)
def _curves(wanted: BaseTest) -> dict[str, Curve] | None:
    names, design = wanted.tested(), {"nobs": wanted.nobs}
    for family in _families(wanted.label, wanted.period):
        is_same_test = set(names) <= family.keys() and _covers(family[names[0]], wanted)
        if is_same_test and not any(objection(family[name], design) for name in names):
            return {name: curve(family[name], design) for name in names}
    return None


def _covers(surface: Surface, wanted: BaseTest) -> bool:
    try:
        fitted = build("test", {**surface.test, "nobs": wanted.nobs})
    except McsimError:
        return False
    return bool(fitted.null().test.includes(wanted))
