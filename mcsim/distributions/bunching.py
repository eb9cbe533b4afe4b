"""Bins whose values are not spread evenly, as where a p-value or an R² crowds against 1.

A histogram is read as if each bin's values were spread evenly over it. Where its neighbours belie
that, the bin is replaced by the draws themselves; without those, its doubt is recorded.
"""

from dataclasses import replace

import numpy as np

from mcsim.distributions.empirical import Empirical

_FEWEST = 6  # values that may be misplaced; fewer can crowd an outer bin by chance
# Doubt matters from half of the Monte Carlo error of the count beyond a bin. Below twice that
# error, it must also exceed the noise in the counts of the three bins.
_SMALL, _LARGE, _NOISE = 0.5, 2.0, 5.0
_ROUNDING = 1e-13  # relative; values that differ by less are one


def examined(histogram: Empirical, known: np.ndarray, are_all: bool) -> Empirical:
    """With its bunched bins resolved or doubted. ``known`` are some of its values, or all."""
    if histogram.is_discrete or histogram.counts.max(initial=0) < _FEWEST:
        return histogram
    doubts = _doubts(histogram)
    if not doubts.any():
        return histogram
    doubts[_are_ties(histogram, known[~np.isnan(known)], are_all)] = 0
    if not doubts.any():
        return histogram
    if are_all:
        return _resolved(histogram, doubts > 0, known)
    return replace(histogram, doubts=doubts, is_bunched=True)


def may_be_bunched(counts: np.ndarray, reps: int) -> bool:
    """A quick look at the bins of several statistics in a row, each of which has ``reps`` values.

    It is false only if no bin would matter even with all its values in doubt.
    """
    full = np.flatnonzero(counts >= _FEWEST)
    own, up_to = counts[full], (counts.cumsum()[full].astype(np.int64) - 1) % max(reps, 1) + 1
    error = np.sqrt(np.minimum(up_to, reps - up_to + own))
    return bool(_matters(own, error, noise=np.sqrt(own / 2)).any())


def _matters(doubt: np.ndarray, error: np.ndarray, noise: np.ndarray) -> np.ndarray:
    return (doubt > _LARGE * error) | ((doubt > _SMALL * error) & (doubt > _NOISE * noise))


def exact(histogram: Empirical, draws: np.ndarray) -> Empirical:
    """With every bin replaced by its draws."""
    if not histogram.reps:
        return histogram
    return _resolved(histogram, np.ones(len(histogram.counts), bool), draws)


def _doubts(histogram: Empirical) -> np.ndarray:
    """For each bin, how many values even spreading may misplace; 0 where that does not matter."""
    counts, lower, upper = histogram.counts, histogram.lower, histogram.upper
    up_to = counts.cumsum()
    errors = np.sqrt(np.minimum(up_to, up_to[-1] - up_to + counts))
    doubts = np.zeros(len(counts))
    with np.errstate(invalid="ignore"):  # a bin at infinity
        has_width = upper - lower >= np.finfo(float).tiny  # that of 0 has next to none
    full = np.flatnonzero((counts >= _FEWEST) & (counts > _SMALL * errors) & has_width)
    if not len(full):
        return doubts

    def neighbour(step: int) -> np.ndarray:
        """Its count, as if it were as wide; bins double in width at each power of 2."""
        other = np.clip(full + step, 0, len(counts) - 1)
        touches = (upper[other] == lower[full]) if step < 0 else (lower[other] == upper[full])
        with np.errstate(all="ignore"):
            ratio = (upper[full] - lower[full]) / (upper[other] - lower[other])
            return np.where(touches, counts[other] * np.fmin(ratio, 2), 0.0)

    left, own, right = neighbour(-1), counts[full], neighbour(1)
    # The bend of the density, and what its slope misplaces at the middle of the bin.
    doubt = np.minimum(np.abs(own - (left + right) / 2) + np.abs(left - right) / 16, own)
    noise = np.sqrt((left + own + right) / 2)
    matters = _matters(doubt, errors[full], noise)
    doubts[full] = np.where(matters & (doubt >= _FEWEST), doubt, 0.0)
    return doubts


def _are_ties(histogram: Empirical, known: np.ndarray, are_all: bool) -> np.ndarray:
    """The bins that hold one value but for rounding, as those of a share of 10 do."""
    atoms = histogram.stands_out
    # A continuous statistic leaves many lone values beside its bunches.
    is_lattice = np.count_nonzero(histogram.counts == 1) <= np.count_nonzero(atoms)
    known = np.append(np.sort(known), np.nan)  # the place of a bin that has none of them
    first = known.searchsorted(histogram.lower)
    last = np.maximum(known.searchsorted(histogram.upper, "right") - 1, first)
    with np.errstate(invalid="ignore"):
        differ = known[last] - known[first] > _ROUNDING * np.abs(known[first])
    return atoms & ~differ & (is_lattice or are_all)


def _resolved(histogram: Empirical, is_bunched: np.ndarray, draws: np.ndarray) -> Empirical:
    """Each value of a bunched bin becomes a bin of no width."""
    draws = np.sort(draws[~np.isnan(draws)])
    bins = np.repeat(np.arange(len(is_bunched)), histogram.counts)
    is_exact = is_bunched[bins]
    # Rounding after an offset may have moved a bin's edge past one of its values.
    values = np.clip(draws, histogram.lower[bins], histogram.upper[bins])
    lower = np.where(is_exact, values, histogram.lower[bins])
    upper = np.where(is_exact, values, histogram.upper[bins])
    starts = np.flatnonzero(np.r_[True, (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1])])
    lower, upper = lower[starts], upper[starts]
    follows_point = np.r_[False, lower[1:] == lower[:-1]]
    lower[follows_point] = np.nextafter(lower[follows_point], np.inf)
    counts = np.diff(starts, append=len(draws))
    return replace(histogram, lower=lower, upper=upper, counts=counts, is_bunched=True)
