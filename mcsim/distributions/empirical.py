"""The simulated distribution of one statistic, read from its histogram and power sums."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from mcsim.distributions.base import Distribution, Estimate, Tail, normal_density

MOMENTS = ("mean", "variance", "skewness", "kurtosis")
POWERS = 8  # whose sums are kept: the standard error of the kurtosis needs the eighth moment
_ATOM_RATIO = 10  # a bin this many times fuller than its neighbours holds one repeated value
_HUGE = 1e300  # stands for infinity where differences are taken
_NO_VARIANCE = 1e-14  # as a share of the mean square; less is the rounding of a constant
# The half-width, in normal scores, of the window for the slope of the quantile function. It shrinks
# with the cube root of the replications near the quantile.
_WINDOW_SCALE, _WIDEST_WINDOW = 1.5, 0.6


@dataclass(frozen=True, eq=False)
class Empirical(Distribution):
    lower: np.ndarray  # edges of the occupied bins; equal where the statistic is discrete
    upper: np.ndarray
    counts: np.ndarray
    failed: int
    offset: float
    sums: np.ndarray  # (term, power): the terms add up to the sums of (x − offset)^1..8
    is_discrete: bool
    is_bunched: bool = False  # some values crowd into bins, whether those were resolved or not
    doubts: np.ndarray | None = None  # if they were not: how many of each bin's may be misplaced

    @cached_property
    def _below(self) -> np.ndarray:
        """The number of values below each bin, and then the total."""
        below = np.zeros(len(self.counts) + 1, np.int64)
        self.counts.cumsum(out=below[1:])
        return below

    @cached_property
    def stands_out(self) -> np.ndarray:
        """For each bin, whether it dwarfs its neighbours."""
        touching = self.upper[:-1] == self.lower[1:]
        neighbours = np.zeros(len(self.counts), np.int64)
        neighbours[1:] = self.counts[:-1] * touching
        neighbours[:-1] = np.maximum(neighbours[:-1], self.counts[1:] * touching)
        return self.counts >= _ATOM_RATIO * (neighbours + 1)

    @cached_property
    def _is_atom(self) -> np.ndarray:
        """Such a bin holds one repeated value, as a share of 0.8 is, unless that is in doubt."""
        return self.stands_out if self.doubts is None else self.stands_out & (self.doubts == 0)

    @cached_property
    def reps(self) -> int:
        """Replications that did not fail."""
        return int(self._below[-1])

    @property
    def resolution(self) -> float:
        return 1 / (self.reps + 1)

    def precision(self) -> float:
        return self.reps

    def quantile(self, probability: Any) -> Estimate:
        p = np.asarray(probability, dtype=float)
        if not self.reps:
            return np.full(p.shape, np.nan), np.full(p.shape, np.nan)
        # The slope is taken against normal scores, where a quantile function is nearly straight.
        z = ndtri(p)
        density = normal_density(z)
        window = np.minimum(_WIDEST_WINDOW, _WINDOW_SCALE / np.cbrt(self.reps * density))
        outermost = -ndtri(0.5 / max(self.reps, 2))  # the score of the largest replication
        low = np.maximum(z - window, -outermost)
        high = np.minimum(z + window, outermost)
        with np.errstate(invalid="ignore", divide="ignore"):
            slope = (self._interpolate(ndtr(high)) - self._interpolate(ndtr(low))) / (high - low)
            se = slope * np.sqrt(p * (1 - p) / self.reps) / density
            value = self._interpolate(p)
        if self.doubts is not None:
            se = np.hypot(se, self.value_error(value))
        resolved = np.minimum(p, 1 - p) >= self.resolution
        return np.where(resolved, value, np.nan), np.where(resolved, se, np.nan)

    def _interpolate(self, p: np.ndarray) -> np.ndarray:
        """As ``numpy.quantile``, with each bin's values spread evenly over it."""
        position = p * (self.reps - 1)
        rank = np.floor(position)
        low = self._ranked(rank)
        high = self._ranked(np.minimum(rank + 1, self.reps - 1))
        return np.where(high == low, low, low + (position - rank) * (high - low))

    def _ranked(self, rank: np.ndarray) -> np.ndarray:
        """The order statistics of these ranks, from 0."""
        i = np.searchsorted(self._below, rank, side="right") - 1
        lower, upper = self.lower[i], self.upper[i]
        share = (rank - self._below[i] + 0.5) / self.counts[i]
        return np.where(lower == upper, lower, lower + share * (upper - lower))

    def _count(self, x: Any, tail: Tail) -> np.ndarray:
        """How many values lie at ``x`` or beyond."""
        x = np.asarray(x, dtype=float)
        if not self.reps:
            return np.full(x.shape, np.nan)
        i = self.lower[1:].searchsorted(x, side="right")  # the bin of x, or the last one before it
        lower, upper, counts = self.lower[i], self.upper[i], self.counts[i]
        # The share of that bin which lies below x.
        with np.errstate(all="ignore"):  # a bin has no width, or next to none beside zero
            share = np.minimum(np.maximum((x - lower) / (upper - lower), 0.0), 1.0)
        # Ties with x count on either side: as below it for the left tail, and above for the right.
        if np.count_nonzero(counts >= _ATOM_RATIO):  # a smaller bin cannot be an atom
            is_on_atom = self._is_atom[i] & (x >= lower) & (x < upper)
            share = np.where(is_on_atom, 1.0 if tail == "left" else 0.0, share)
        is_point = lower == upper
        if np.count_nonzero(is_point):
            is_reached = x >= lower if tail == "left" else x > lower
            share = np.where(is_point & ~np.isnan(x), is_reached, share)
        below = np.asarray(self._below[i] + share * counts)
        return below if tail == "left" else self.reps - below

    def level_of(self, x: np.ndarray, tail: Tail) -> np.ndarray:
        """The level whose critical value is ``x``: a p-value that has no steps, and can be 0."""
        if tail == "both":
            return 2 * np.minimum(self.level_of(x, "left"), self.level_of(x, "right"))
        values, shares = self._knots
        if tail == "left":
            return np.interp(x, values, shares)
        return 1 - np.interp(np.nextafter(x, -np.inf), values, shares)  # ties count as beyond

    @cached_property
    def _knots(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and last value of each bin, and their ranks as shares."""
        ranks = np.column_stack([self._below[:-1], self._below[1:] - 1]).ravel()
        with np.errstate(invalid="ignore"):
            values = np.nan_to_num(self._ranked(ranks), posinf=_HUGE, neginf=-_HUGE)
        return values, ranks / max(self.reps - 1, 1)

    def possible(self, x: Any) -> tuple[np.ndarray, np.ndarray]:
        """How low and how high a quantile of ``x`` may truly be, for all that its bin shows."""
        x = np.asarray(x, dtype=float)
        if self.doubts is None:
            return x, x
        i = self.lower[1:].searchsorted(x, side="right")
        lower, upper = self.lower[i], self.upper[i]
        with np.errstate(invalid="ignore"):  # a bin at infinity
            reach = (upper - lower) * self.doubts[i] / self.counts[i]
        reach = np.where((x >= lower) & (x <= upper) & (self.doubts[i] > 0), reach, 0.0)
        low, high = np.maximum(x - reach, lower), np.minimum(x + reach, upper)
        return np.where(reach > 0, low, x), np.where(reach > 0, high, x)

    def value_error(self, x: Any) -> np.ndarray:
        """What a bunched bin adds to the error of a quantile: half the most that it can be off."""
        low, high = self.possible(x)
        with np.errstate(invalid="ignore"):
            return np.where(low < high, np.maximum(x - low, high - x) / 2, 0.0)

    def share_error(self, x: Any) -> np.ndarray:
        """The same, for the share of values beyond ``x``."""
        if self.doubts is None:
            return np.zeros(np.shape(x))
        low, high = self.possible(x)
        below, at, above = (self.share_beyond(value, "left") for value in (low, x, high))
        return np.where(low < high, np.maximum(at - below, above - at) / 2, 0.0)

    def _with_bin_error(self, estimate: Estimate, x: Any) -> Estimate:
        value, se = estimate
        return estimate if self.doubts is None else (value, np.hypot(se, self.share_error(x)))

    def as_rate(self, rate: Any) -> Estimate:
        """A rate with its binomial error."""
        return rate, binomial_se(rate, self.reps)

    def share_beyond(self, x: Any, tail: Tail) -> np.ndarray:
        """``probability`` without its error."""
        return self._count(x, tail) / max(self.reps, 1)

    def probability(self, x: Any, tail: Tail) -> Estimate:
        return self._with_bin_error(self.as_rate(self.share_beyond(x, tail)), x)

    def _one_sided(self, x: Any, tail: Tail) -> Estimate:
        """The observed value counts as one more replication, as in any Monte Carlo test."""
        return self._with_bin_error(self.as_rate((self._count(x, tail) + 1) / (self.reps + 1)), x)

    def share_equal(self, value: float) -> Estimate:
        """How often a discrete statistic took this value."""
        count = self.counts[self.lower == value].sum()
        return self.as_rate(np.asarray(count / self.reps if self.reps else np.nan))

    def moments(self) -> dict[str, tuple[float, float]]:
        """Mean, variance, skewness and excess kurtosis, with delta-method standard errors."""
        n = self.reps
        if n < 2 or not np.isfinite(self.sums).all():
            return dict.fromkeys(MOMENTS, (math.nan, math.nan))
        # Exact fractions, since a central moment is a small difference of large raw ones.
        raw = [Fraction(1)] + [sum(map(Fraction, terms), Fraction()) / n for terms in self.sums.T]
        central = [_central_moment(raw, order) for order in range(POWERS + 1)]
        mean = float(raw[1]) + self.offset
        variance = central[2]
        if variance <= _NO_VARIANCE * raw[2]:
            undefined = dict.fromkeys(MOMENTS, (math.nan, math.nan))
            return {**undefined, "mean": (mean, 0.0), "variance": (0.0, 0.0)}
        standard = np.array(central) / math.sqrt(variance) ** np.arange(POWERS + 1)
        skewness, kurtosis = standard[3], standard[4]

        def se(*influence: float) -> float:
            """From the influence function's coefficients on 1, z, z², ..., for standardised z."""
            square = np.convolve(influence, influence)
            return math.sqrt(max(square @ standard[: len(square)], 0.0) / n)

        return {
            "mean": (mean, math.sqrt(variance / n)),
            "variance": (variance * n / (n - 1), variance * se(-1, 0, 1)),
            "skewness": (skewness, se(skewness / 2, -3, -1.5 * skewness, 1)),
            "kurtosis": (kurtosis - 3, se(kurtosis, -4 * skewness, -2 * kurtosis, 0, 1)),
        }


def binomial_se(rate: Any, reps: Any) -> Any:
    """A rate of 0 or 1 is not exact, so it gets the error of one that is half a replication off."""
    half = 0.5 / (reps + 1)
    if type(rate) is float and type(reps) is int:  # NumPy would take ten times as long
        inside = min(max(rate, half), 1 - half)
        return math.sqrt(inside * (1 - inside) / max(reps, 1))
    inside = np.minimum(np.maximum(rate, half), 1 - half)
    return np.sqrt(inside * (1 - inside) / np.maximum(reps, 1))


def _central_moment(raw: list[Fraction], order: int) -> float:
    """By the binomial expansion of (x − mean)^order, from the raw moments of order 0, 1, ..."""
    mean = raw[1]
    terms = (math.comb(order, j) * raw[j] * (-mean) ** (order - j) for j in range(order + 1))
    return float(sum(terms))
