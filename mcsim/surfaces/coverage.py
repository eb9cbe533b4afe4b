"""What a surface covers, in forms that need no mcsim: as words, inequalities and steps."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import McsimError
from mcsim.core.text import listed
from mcsim.formatting.tables import label
from mcsim.surfaces.surface import FEWEST_TO_INTERPOLATE, ON_THE_HULL, Surface, by_rule


def only_values(surface: Surface, name: str) -> list[float]:
    """Those of a variable that took too few to go between them; empty for any other."""
    seen = np.unique(surface.points[name]).tolist()
    return seen if len(seen) < FEWEST_TO_INTERPOLATE else []


def in_words(surface: Surface, names: Mapping[str, str]) -> str:
    """``names`` are what the reader calls the variables."""
    parts = []
    for key, (low, high) in surface.ranges.items():
        if few := only_values(surface, key):
            span = "= " + " or ".join(map(label, few))
        else:
            span = f"from {label(low)} to " + ("the limit" if high is None else label(high))
        if key == "nobs" and surface.remainders is not None:
            span += f" that leaves {' or '.join(map(str, surface.remainders))} over whole cycles"
        parts.append(f"{names.get(key, key)} {span}")
    among = ", between the combinations simulated" if faces(surface) else ""
    ruled = f", with the {listed(surface.follows)} of the test's rule" if surface.follows else ""
    return listed(parts) + among + ruled


class Face(NamedTuple):
    """The variables' weighted sum may not exceed the bound."""

    weights: dict[str, float]
    bound: float


def faces(surface: Surface) -> list[Face]:
    """Those of the cells' convex hull that the ranges do not imply."""
    if len(surface.ranges) < 2:
        return []
    from scipy.spatial import ConvexHull

    cells = np.column_stack([surface.points[name] for name in surface.ranges])
    spans = np.ptp(cells, axis=0)
    scaled = cells / spans
    # The cells may lie on a line or in a plane, as when nobs is ten times the period.
    _, spreads, axes = np.linalg.svd(scaled - scaled.mean(axis=0))
    rank = int(np.sum(spreads > ON_THE_HULL))
    if rank == 1:
        normals = np.vstack([axes, -axes])
    else:
        within = ConvexHull(scaled @ axes[:rank].T).equations[:, :-1] @ axes[:rank]
        normals = np.vstack([within, axes[rank:], -axes[rank:]])
    found = []
    for normal in np.unique(normals.round(9), axis=0):
        if np.count_nonzero(normal) > 1:
            unit = np.abs(normal / spans).max()
            weights = [float(f"{weight:.7g}") for weight in normal / spans / unit]  # for a reader
            bound = float((cells @ weights).max() + ON_THE_HULL / unit)
            named = zip(surface.ranges, weights, strict=True)
            found.append(Face({name: weight for name, weight in named if weight}, bound))
    return found


class Steps(NamedTuple):
    """What a test's rule gives, at one period."""

    shortest: int  # of the lengths that the test takes
    first: int  # its value there
    rises: list[int]  # the lengths at which it rises by 1


def steps(surface: Surface, name: str, period: int) -> Steps | None:
    """Found by bisection, since a rule never falls as nobs grows. None if it takes no length."""

    def at(nobs: int) -> int:
        try:
            return int(by_rule(surface, {"nobs": nobs, "period": period})[name])
        except McsimError:
            return -1

    def rises(low: int, below: int, high: int, above: int) -> list[int]:
        if below == above or high - low == 1:
            return [high] * (above - below)
        middle = (low + high) // 2
        value = at(middle)
        return rises(low, below, middle, value) + rises(middle, value, high, above)

    ends = surface.ranges.get("nobs") or [surface.constants["nobs"]] * 2
    low, high = (int(end or limits.MAX_NOBS) for end in ends)
    found = rises(low - 1, -1, high, at(high))
    if not found:
        return None
    return Steps(found[0], at(found[0]), [nobs for nobs in found if nobs > found[0]])
