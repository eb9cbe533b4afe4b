"""A break as terms of a regression: a step for each season, a kink for each trend, and impulses.

An impulse takes its row out, and the steps give each season a mean of its own after the break.
So neither need be written as a column. A kink is the time since the break, on its trend's rows.
"""

from typing import Literal, NamedTuple

import numpy as np

from mcsim.seasonal import deterministic as det

Model = Literal["level", "slope", "both"]
_MOST_GROWTH = 6  # of either regime, within a stretch


class Breaks(NamedTuple):
    """The breaks that are tried. Each is the number of the regression's rows before it."""

    first: int
    last: int
    impulses: int  # how many rows after the break are taken out
    means: int  # how many the deterministic terms fit: none, one, or one for each season
    trends: int  # likewise
    kinks: int  # none, or one for each trend
    has_steps: bool


def breaks(
    model: Model, deterministic: str, period: int, first: int, last: int, impulses: int
) -> Breaks:
    layers = det.strides(deterministic, period)
    means = layers[0] if layers else 0
    trends = layers[1] if len(layers) > 1 else 0
    kinks = 0 if model == "level" else trends
    return Breaks(first, last, impulses, means, trends, kinks, has_steps=model != "slope")


def stretches(terms: Breaks, rows: int) -> list[Breaks]:
    """The breaks in runs that one series of updates can cover.

    The moments of a slope go with the cube of its regime's length, so updates lose digits.
    """
    if not terms.kinks:
        return [terms]
    found, first, end = [], terms.first, rows - terms.impulses
    while first <= terms.last:
        last = min(terms.last, first * _MOST_GROWTH, end - (end - first) // _MOST_GROWTH)
        found.append(terms._replace(first=first, last=last))
        first = last + 1
    return found


def remove(terms: Breaks, period: int, before: int, columns: np.ndarray) -> np.ndarray:
    """Residuals on the deterministic terms and the break's, without the rows of the impulses."""
    time = np.arange(len(columns))
    if terms.kinks:
        kept = np.delete(time, slice(before, before + terms.impulses))
        basis = np.linalg.qr(_written_out(terms, period, before, kept))[0]
        return columns[kept] - basis @ (basis.T @ columns[kept])
    # Time goes along as a last column, since the trends must be net of the means too.
    both = np.column_stack([columns, time])
    old, new = both[:before], both[before + terms.impulses :]
    if terms.means:
        old = det.remove("dummies", terms.means, old)
    steps_fit_exactly = len(new) <= period
    new = np.zeros(new.shape) if steps_fit_exactly else det.remove("dummies", period, new)
    both = np.vstack([old, new])
    residuals, slope = both[:, :-1], both[:, -1]
    time = np.delete(time, slice(before, before + terms.impulses))
    for season in range(terms.trends):
        rows = time % terms.trends == season
        unit = slope[rows] / np.linalg.norm(slope[rows])
        residuals[rows] -= np.outer(unit, unit @ residuals[rows])
    return residuals


def _written_out(terms: Breaks, period: int, before: int, time: np.ndarray) -> np.ndarray:
    """The means, trends, kinks and any steps, as columns on these rows."""
    since = np.maximum(time + 1 - before, 0)
    layers = [(terms.means, np.ones(len(time))), (terms.trends, time), (terms.kinks, since)]
    if terms.has_steps:
        layers.append((period, since > 0))
    return np.hstack([np.eye(count)[time % count] * x[:, None] for count, x in layers])
