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
    impulses: int  # how many rows after the break are taken out
    means: int  # how many the deterministic terms fit: none, one, or one for each season
    trends: int  # likewise


def breaks(deterministic: str, period: int, first: int, last: int, impulses: int) -> Breaks:
    layers = det.strides(deterministic, period)
    means = layers[0] if layers else 0
    trends = layers[1] if len(layers) > 1 else 0
    return Breaks(first, last, impulses, means, trends)


def remove(terms: Breaks, period: int, before: int, columns: np.ndarray) -> np.ndarray:
    """Residuals on the deterministic terms and the break's, without the rows of the impulses."""
    time = np.arange(len(columns))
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
