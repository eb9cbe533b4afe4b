"""The validated surfaces that come with mcsim."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np

from mcsim.core.arithmetic import calculate
from mcsim.core.components import build
from mcsim.core.errors import McsimError
from mcsim.core.options import digest
from mcsim.distributions.curve import Curve
from mcsim.statistics.base import BaseTest
from mcsim.surfaces.collection import SHIPPED, Surfaces, load_surfaces
from mcsim.surfaces.surface import Surface, curve_at, objection

Family = dict[str, Surface]  # the surfaces of one design of a test, by statistic

# In a file's config: its surfaces are used even if the user asks for a simulation. No further file
# may say so, since that would change the numbers of a published seed.
ALWAYS_SERVES = "always_serves"


def curves_for(test: BaseTest, keep_seeded: bool = False) -> dict[str, Curve] | None:
    """The null distributions of the test's statistics, if shipped surfaces cover them all.

    With ``keep_seeded``, only the files that say ``always_serves`` are used. A null that was once
    simulated then still is, so that a published seed keeps its numbers.
    """
    null = test.null()
    return curves_of(null.test, keep_seeded) if null else None


def curves_of(simulated: BaseTest, keep_seeded: bool) -> dict[str, Curve] | None:
    """``curves_for``, given the test that the null would simulate."""
    return None if simulated.functions() else _curves(simulated, keep_seeded)


@lru_cache(maxsize=256)
def _curves(wanted: BaseTest, keep_seeded: bool) -> dict[str, Curve] | None:
    names = wanted.tested()
    variables = wanted.variables()
    spec = wanted.spec()
    families = _families(wanted.label, wanted.period, keep_seeded)
    candidates = [[f[name] for name in names] for f in families if set(names) <= f.keys()]
    # A bandwidth that the data choose, for one, is no variable.
    candidates = [found for found in candidates if found[0].ranges.keys() <= variables.keys()]

    def design_of(surface: Surface) -> dict[str, float]:
        return {key: variables[key] for key in surface.ranges}

    def is_as_written(surface: Surface) -> bool:
        return {**surface.test, **design_of(surface)} == spec

    # Mostly one was fitted to these very options, and no other test need be built to compare.
    for surfaces in sorted(candidates, key=lambda surfaces: not is_as_written(surfaces[0])):
        design = design_of(surfaces[0])
        is_same_test = is_as_written(surfaces[0]) or _is_same_test(surfaces[0], wanted, design)
        if is_same_test and not any(objection(surface, design) for surface in surfaces):
            terms = {term for surface in surfaces for term in surface.terms}
            values = {term: calculate(term, variables) for term in terms}
            return {surface.statistic: _curve(surface, values) for surface in surfaces}
    return None


def _curve(surface: Surface, term_values: dict[str, float]) -> Curve:
    return curve_at(surface, np.array([term_values[term] for term in surface.terms]))


def _is_same_test(surface: Surface, wanted: BaseTest, design: dict[str, float]) -> bool:
    """Whether the surface's test, moved to this design, gives the statistics of ``wanted``."""
    try:
        fitted = build("test", {**surface.test, **design})
    except McsimError:
        return False
    return bool(fitted.null().test.includes(wanted))


def _families(name: str, period: int, keep_seeded: bool) -> Iterator[Family]:
    for path in _files(name, period):
        if not keep_seeded or _loaded(path).config.get(ALWAYS_SERVES):
            yield from _families_in(path)


@lru_cache(maxsize=32)
def _files(name: str, period: int) -> list[Path]:
    """``hegy-12.h5`` comes before those with a suffix, such as ``hegy-12-lags.h5``."""
    stem = f"{name}-{period}"
    shipped = SHIPPED.glob("*.h5")
    own = [path for path in shipped if path.stem == stem or path.stem.startswith(f"{stem}-")]
    return sorted(own, key=lambda path: path.stem)


@lru_cache(maxsize=32)
def _loaded(path: Path) -> Surfaces:
    return load_surfaces(path)


@lru_cache(maxsize=32)
def _families_in(path: Path) -> list[Family]:
    families: dict[str, Family] = defaultdict(dict)
    for surface in _loaded(path):
        families[digest(surface.test)][surface.statistic] = surface
    return list(families.values())
