"""Summaries of replications that merge exactly, in any order, in bounded memory.

A value's bin is the leading 22 bits of its float, so bins are at most 0.1% wide at any scale.
Power sums are rounded once per chunk and added without error from there on.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from mcsim.distributions.empirical import Empirical
from mcsim.seasonal import buffers

POWERS = 8
DROPPED_BITS = 42
_BINS = 1 << (64 - DROPPED_BITS)
MAX_STATISTICS = 2**32 // _BINS
_MOST_TERMS = 48


@dataclass(frozen=True, eq=False)
class Tally:
    bins: np.ndarray  # rising; the statistic's row times 2^22, plus its bin
    counts: np.ndarray
    sums: np.ndarray  # (term, statistic, power), to be added without rounding
    discrete: np.ndarray  # per statistic: no value had any of its bits dropped

    @classmethod
    def empty(cls, statistics: int) -> Self:
        sums = np.zeros((0, statistics, POWERS))
        return cls(np.zeros(0, np.uint32), np.zeros(0, np.int64), sums, np.ones(statistics, bool))

    def __add__(self, other: "Tally") -> "Tally":
        if not len(self.bins) or not len(other.bins):
            return self if len(self.bins) else other
        bins = np.concatenate([self.bins, other.bins])
        order = np.argsort(bins, kind="stable")  # merges the two sorted runs in linear time
        bins, counts = bins[order], np.concatenate([self.counts, other.counts])[order]
        starts = _run_starts(bins)
        sums = np.concatenate([self.sums, other.sums])
        return Tally(
            bins[starts],
            np.add.reduceat(counts, starts, dtype=np.int64),
            shortest_terms(sums) if len(sums) > _MOST_TERMS else sums,
            self.discrete & other.discrete,
        )

    def most_failures(self) -> int:
        """The largest number of NaN values in any statistic."""
        return int(self.counts[self.bins & (_BINS - 1) == _BINS - 1].max(initial=0))

    def statistic(self, row: int, offset: float) -> Empirical:
        limits = np.array([row * _BINS, (row + 1) * _BINS - 1], np.uint32)
        start, stop = np.searchsorted(self.bins, limits)
        failed = self.counts[stop] if stop < len(self.bins) and self.bins[stop] == limits[1] else 0
        signed = self.bins[start:stop].astype(np.int64) - row * _BINS - _BINS // 2
        sign, size = np.where(signed < 0, -1.0, 1.0), np.where(signed < 0, -1 - signed, signed)
        inner = (size << DROPPED_BITS).view(float)
        outer = ((size + (np.isfinite(inner) & ~self.discrete[row])) << DROPPED_BITS).view(float)
        lower, upper = np.sort([sign * inner, sign * outer], axis=0) + offset
        counts = self.counts[start:stop].astype(np.int64)
        return Empirical(lower, upper, counts, int(failed), offset, self.sums[:, row])


class Collector:
    """Makes a tally of ``reps`` new replications, chunk by chunk, without keeping their values."""

    def __init__(self, offsets: np.ndarray, reps: int) -> None:
        self._offsets, self._filled = offsets, 0
        self._bins = buffers.empty(len(offsets), reps, dtype=np.uint32)
        self._discrete = np.ones(len(offsets), bool)
        self._terms: list[np.ndarray] = []

    def add(self, values: np.ndarray, counted: int) -> None:
        """A chunk's values (statistic, replication), of which the first are ``counted`` already.

        The sums of those are taken back, so a chunk done in two goes equals one done at once.
        """
        from mcsim.kernels.tally import find_bins

        new = np.ascontiguousarray(values[:, counted:])
        assert len(new) == len(self._bins) and self._filled + new.shape[1] <= self._bins.shape[1]
        self._terms.append(_power_sums(values, self._offsets))
        if counted:
            self._terms.append(-_power_sums(values[:, :counted], self._offsets))
        find_bins(new, self._offsets, DROPPED_BITS, self._bins, self._filled, self._discrete)
        self._filled += new.shape[1]

    def tally(self) -> Tally:
        assert self._filled == self._bins.shape[1]
        self._bins.sort(axis=1)
        bins = self._bins.ravel()
        starts = _run_starts(bins)
        counts = np.diff(starts, append=len(bins))
        return Tally(bins[starts], counts, np.array(self._terms), self._discrete)


def _power_sums(values: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    from mcsim.kernels.tally import power_sums

    sums = np.empty((len(values), POWERS))
    power_sums(np.ascontiguousarray(values), offsets, sums)
    return sums


def _run_starts(ordered: np.ndarray) -> np.ndarray:
    """Where each distinct value first occurs."""
    is_first = np.ones(len(ordered), bool)
    np.not_equal(ordered[1:], ordered[:-1], out=is_first[1:])
    return np.flatnonzero(is_first)


def shortest_terms(sums: np.ndarray) -> np.ndarray:
    """The same exact totals over axis 0, in a form that depends on the totals alone."""
    if len(sums) == 0:
        return sums
    if len(sums) == 1 and np.isfinite(sums).all():
        return sums + 0.0
    columns = [_expansion(terms) for terms in sums.reshape(len(sums), -1).T.tolist()]
    length = max(map(len, columns))
    padded = [column + [0.0] * (length - len(column)) for column in columns]
    return np.array(padded).T.reshape(length, *sums.shape[1:])


def _expansion(terms: list[float]) -> list[float]:
    """The rounded total, then the rounded remainder, and so on until none is left."""
    try:
        parts = [math.fsum(terms) + 0.0]
    except (OverflowError, ValueError):
        return [math.nan]
    if not math.isfinite(parts[0]):
        return [math.nan]
    while True:
        terms.append(-parts[-1])
        if not (remainder := math.fsum(terms)):
            return parts
        parts.append(remainder)


def offsets_for(sample: np.ndarray) -> np.ndarray:
    """For each row, a round number to subtract where values lie far from zero for their spread."""
    ordered = np.sort(sample, axis=1)
    low, middle, high = ordered[:, [sample.shape[1] * k // 4 for k in (1, 2, 3)]].T
    with np.errstate(all="ignore"):
        unit = 2.0 ** np.ceil(np.log2(high - low))
        far = np.isfinite(unit) & (unit > 0) & (np.abs(middle) > 16 * unit)
        return np.where(far, np.round(middle / unit) * unit, 0.0)
