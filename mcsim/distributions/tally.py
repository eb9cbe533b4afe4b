"""Summaries of replications that merge exactly, in any order, in bounded memory.

A value's bin is the leading 22 bits of its float, so bins are at most 0.1% wide at any scale.
Power sums are rounded once per chunk and added without error from there on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from mcsim.distributions.empirical import POWERS, Empirical
from mcsim.seasonal import buffers

DROPPED_BITS = 42  # of a float's 64; the sign, the exponent and 10 bits of the fraction remain
_BINS = 1 << (64 - DROPPED_BITS)  # of each statistic: negative values, then the others, then NaN
_NAN_BIN = _BINS - 1
MAX_STATISTICS = 2**32 // _BINS  # a statistic's row and a bin share 32 bits
_MOST_TERMS = 48  # of the power sums, before they are condensed
_FAR_FROM_ZERO = 16  # in spreads; there a bin would be about 1% of the spread wide


@dataclass(frozen=True, eq=False)
class Tally:
    """The histograms and power sums of all the statistics of one test. Tallies add up."""

    bins: np.ndarray  # rising; the statistic's row times 2^22, plus its bin
    counts: np.ndarray
    sums: np.ndarray  # (term, statistic, power), to be added without rounding
    discrete: np.ndarray  # per statistic: no value had any of its bits dropped

    @classmethod
    def empty(cls, statistics: int) -> Self:
        sums = np.zeros((0, statistics, POWERS))
        return cls(np.zeros(0, np.uint32), np.zeros(0, np.int64), sums, np.ones(statistics, bool))

    @staticmethod
    def of(chunks: Sequence[tuple[np.ndarray, int]], offsets: np.ndarray) -> "Tally":
        """The tally of chunks that are all at hand, each given as ``Collector.add`` takes it."""
        new_reps = sum(values.shape[1] - counted for values, counted in chunks)
        collector = Collector(offsets, new_reps)
        for values, counted in chunks:
            collector.add(values, counted)
        return collector.tally()

    def __add__(self, other: "Tally") -> "Tally":
        if not len(self.bins):
            return other
        if not len(other.bins):
            return self
        bins = np.concatenate([self.bins, other.bins])
        order = np.argsort(bins, kind="stable")  # merges the two sorted runs in linear time
        bins = bins[order]
        counts = np.concatenate([self.counts, other.counts])[order]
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
        is_nan_bin = (self.bins & (_BINS - 1)) == _NAN_BIN  # the mask drops the statistic's row
        return int(self.counts[is_nan_bin].max(initial=0))

    def failures(self, row: int) -> int:
        """The number of NaN values of one statistic."""
        nan_bin = np.uint32(row * _BINS + _NAN_BIN)
        place = self.bins.searchsorted(nan_bin)
        has_failures = place < len(self.bins) and self.bins[place] == nan_bin
        return int(self.counts[place]) if has_failures else 0

    def statistic(self, row: int, offset: float) -> Empirical:
        """The distribution of one statistic, whose values were tallied less ``offset``."""
        first_bin = row * _BINS
        zero_bin = first_bin + _BINS // 2
        nan_bin = first_bin + _NAN_BIN
        marks = np.array([first_bin, zero_bin, nan_bin], np.uint32)
        start, middle, stop = self.bins.searchsorted(marks).tolist()

        # A bin's distance from the zero bin is the leading bits of its values' magnitude. Put back
        # in place, they are the float at its inner edge, and the next integer gives the outer one.
        negative = slice(middle - start)
        leading_bits = self.bins[start:stop].astype(np.int64) - zero_bin
        leading_bits[negative] = -1 - leading_bits[negative]
        lower = (leading_bits << DROPPED_BITS).view(float)
        if not self.discrete[row]:
            leading_bits += np.isfinite(lower)  # one more, but for infinity, which has no width
        upper = (leading_bits << DROPPED_BITS).view(float)
        lower[negative], upper[negative] = -upper[negative], -lower[negative]
        lower += offset
        upper += offset
        counts = self.counts[start:stop].astype(np.int64)
        has_failures = stop < len(self.bins) and self.bins[stop] == nan_bin
        failed = int(self.counts[stop]) if has_failures else 0
        is_discrete = np.array_equal(lower, upper)
        return Empirical(lower, upper, counts, failed, offset, self.sums[:, row], is_discrete)


class Collector:
    """Makes a tally of ``reps`` new replications, chunk by chunk, without keeping their values."""

    def __init__(self, offsets: np.ndarray, reps: int) -> None:
        self._offsets = offsets
        self._filled = 0  # replications so far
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
        return sums + 0.0  # adding zero turns −0 into +0
    columns = [_expansion(terms) for terms in sums.reshape(len(sums), -1).T.tolist()]
    length = max(map(len, columns))
    padded = [column + [0.0] * (length - len(column)) for column in columns]
    return np.array(padded).T.reshape(length, *sums.shape[1:])


def _expansion(terms: list[float]) -> list[float]:
    """The rounded total, then the rounded remainder, and so on until none is left."""
    try:
        parts = [math.fsum(terms) + 0.0]  # never −0
    except (OverflowError, ValueError):
        return [math.nan]
    if not math.isfinite(parts[0]):
        return [math.nan]
    while True:
        terms.append(-parts[-1])
        remainder = math.fsum(terms)
        if not remainder:
            return parts
        parts.append(remainder)


def offsets_for(sample: np.ndarray) -> np.ndarray:
    """For each row, a round number to subtract where values lie far from zero for their spread."""
    ordered = np.sort(sample, axis=1)
    quartile_ranks = [sample.shape[1] * k // 4 for k in (1, 2, 3)]
    low, median, high = ordered[:, quartile_ranks].T
    with np.errstate(all="ignore"):
        spread = 2.0 ** np.ceil(np.log2(high - low))  # the interquartile range, as a power of 2
        is_far = np.isfinite(spread) & (spread > 0) & (np.abs(median) > _FAR_FROM_ZERO * spread)
        return np.where(is_far, np.round(median / spread) * spread, 0.0)
