"""A shift in the seasonal means, as terms of a regression: a step for each season, and impulses.

An impulse takes its row out, and the steps give each season a mean of its own after the break.
So neither is ever written as a column.
"""

from typing import NamedTuple

import numpy as np

from mcsim.seasonal import deterministic as det


class Breaks(NamedTuple):
    """The breaks that are tried. Each is the number of the regression's rows before it."""

    first: int
    last: int
    impulses: int
    means: int  # that the deterministic terms fit: none, one, or one for each season
    trends: int  # likewise


def breaks(deterministic: str, period: int, first: int, last: int, impulses: int) -> Breaks:
    means, trends = (*det.strides(deterministic, period), 0, 0)[:2]
    return Breaks(first, last, impulses, means, trends)


def remove(terms: Breaks, period: int, before: int, columns: np.ndarray) -> np.ndarray:
    """Residuals on the deterministic terms and the break's, without the rows of the impulses."""
    time = np.arange(len(columns))
    both = np.column_stack([columns, time])
    old, new = both[:before], both[before + terms.impulses :]
    if terms.means:
        old = det.remove("dummies", terms.means, old)
    new = det.remove("dummies", period, new) if len(new) > period else np.zeros(new.shape)
    both = np.vstack([old, new])
    residuals, slope = both[:, :-1], both[:, -1]
    time = np.delete(time, slice(before, before + terms.impulses))
    for season in range(terms.trends):
        rows = time % terms.trends == season
        unit = slope[rows] / np.linalg.norm(slope[rows])
        residuals[rows] -= np.outer(unit, unit @ residuals[rows])
    return residuals
