"""Rejection rates, with the error of their critical values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import TESTED, Distribution, Estimate, Tail, sides
from mcsim.distributions.bunching import exact
from mcsim.distributions.empirical import Empirical, binomial_se
from mcsim.engine.records import Entry, Run
from mcsim.statistics.support.bootstrapped import FULL_KEY, WARP_KEY

Rate = dict[str, Any]  # level, critical values, method, value and se
Bounds = Mapping[Tail, float]  # the critical value on each side that rejects


class Found(NamedTuple):
    """The critical values that are quantiles of a null distribution."""

    # Five rows, with a column for each level: the critical value; that less and plus _MARGIN
    # standard errors; and the least and the most that it may be within a bunched bin.
    by_side: dict[Tail, np.ndarray]
    is_bunched: bool


_MARGIN = 2  # a rate's slope in its critical value is taken over so many standard errors each way
_QUANTILE_SLACK = 2  # without ties, the draws beyond a quantile are within so many of its share
_ROUNDING = 1e-9  # so that a product such as 0.29 * 100 is not rounded down to 28


class CriticalValues:
    """Where one entry's critical values come from, and the rejection rates that they give.

    ``source`` is as in a row's ``null``. Beside its ``method``, it has one of these keys:

    - ``values``: the user's own, by statistic;
    - ``limits``: the exact limit of each statistic;
    - ``curves``: the key of the distributions that a response surface gave;
    - ``entry``: the key of a simulated null;
    - ``WARP_KEY``: the prefix of the entry's own statistics that come from one bootstrap sample
      for each replication, and together make up the null (the warp-speed method);
    - ``FULL_KEY``: the prefix of those that count the draws of a full bootstrap.
    """

    def __init__(self, run: Run, entry: Entry, source: Mapping[str, Any]) -> None:
        self._run = run
        self._entry = entry
        self._source = source
        self._null = entry if WARP_KEY in source else run.entries.get(source.get("entry", ""))
        self._prefix = source.get(WARP_KEY, source.get(FULL_KEY, ""))

    @cached_property
    def _counts(self) -> Mapping[str, Distribution]:
        """Of a full bootstrap: how many of its draws lay beyond each replication's statistic."""
        return self._entry.distributions() if FULL_KEY in self._source else {}

    def _nulls(self) -> Mapping[str, Distribution]:
        if "limits" in self._source:
            from mcsim.distributions.cramer_von_mises import CramerVonMises

            return {name: CramerVonMises(*form) for name, form in self._source["limits"].items()}
        if self._null:
            return self._null.distributions()
        return self._run.curves.get(self._source.get("curves", ""), {})

    def origin(self) -> tuple[Any, ...]:
        """Equal for the rows of a run that have the same critical values."""
        return self._null, repr(self._source), *self._entry.tails.items()

    def at(self, levels: np.ndarray) -> dict[str, Found]:
        """Those that are quantiles of a null distribution, by statistic."""
        nulls = self._nulls()
        found = {}
        for name, tail in self._entry.tails.items():
            null = nulls.get(self._prefix + name)
            if tail in TESTED and null:
                found[name] = _with_margins(null, levels, tail)
        return found

    def is_auxiliary(self, name: str) -> bool:
        """Whether this statistic is only there to give another one's critical values."""
        return bool(self._prefix) and name in [self._prefix + other for other in self._entry.tails]

    def rates(
        self, name: str, simulated: Empirical, levels: np.ndarray, found: Found | None
    ) -> Iterator[Rate]:
        """Those of one statistic, with what ``at`` found for it; none without a critical value."""
        tail = self._entry.tails[name]
        if tail == "decision":
            # The test decided at its own level, which no other critical value can change.
            level = self._entry.variables.get("level", np.nan)
            if np.isin(simulated.upper, (0, 1)).all():  # a stored run may hold other values
                yield _rate(level, {}, "own", *simulated.share_equal(1))
        elif tail in TESTED and name in self._source.get("values", ()):
            bounds = _given_bounds(name, self._source["values"][name], tail)
            shares = [simulated.share_beyond(bound, side) for side, bound in bounds.items()]
            in_bins = sum(simulated.share_error(bound) for bound in bounds.values())
            yield _rate(np.nan, bounds, "given", *_on_any_side(simulated, shares), in_bins)
        elif found:
            failed = self._null.failures(self._prefix + name) if self._null else 0
            for rate in self._by_quantiles(name, simulated, found, levels):
                yield {**rate, "null_failed": failed} if failed else rate
        elif tail in TESTED and (counts := self._counts.get(self._prefix + name)):
            yield from (self._by_pvalues(counts, level) for level in levels)

    def _by_pvalues(self, counts: Distribution, level: float) -> Rate:
        """A replication with the count k has the p-value (k + 1)/(draws + 1)."""
        largest_count = np.floor(level * (self._source["draws"] + 1) + _ROUNDING) - 1
        rate, se = counts.probability(largest_count + 0.5, "left")  # between two whole numbers
        return _rate(level, {}, self._source["method"], rate, se)

    def _by_quantiles(
        self, name: str, simulated: Empirical, found: Found, levels: np.ndarray
    ) -> Iterator[Rate]:
        """A rate has its own binomial error, and borrows that of its critical values."""
        if found.is_bunched and self._entry.draws is not None:
            # Its values bunch in the same bins, though they may be too few there to show it.
            simulated = exact(simulated, self._entry.draws[list(self._entry.tails).index(name)])
        by_side = found.by_side.items()
        shares = [simulated.share_beyond(values, side).T.tolist() for side, values in by_side]
        is_own_null = self._null is self._entry and not self._prefix
        for i, level in enumerate(levels):
            bounds = {side: values[0, i] for side, values in by_side}
            at, low, high, least, most = zip(*(of_side[i] for of_side in shares), strict=True)
            rate, own = _on_any_side(simulated, at)
            # How far each side's share moves with one standard error of its critical value.
            shifts = [abs(a - b) / (2 * _MARGIN) for a, b in zip(low, high, strict=True)]
            borrowed = _joint_shift(shifts, level)
            slack = _QUANTILE_SLACK * len(bounds) / simulated.reps
            if is_own_null and abs(rate - level) <= slack:
                rate, se, in_bins = level, 0.0, 0.0  # by construction; only ties move it further
            else:
                correlation = 0.0 if is_own_null else self._correlation(name, bounds)
                se = np.sqrt(own**2 + borrowed**2 - 2 * correlation * own * borrowed)
                in_null = max(abs(sum(least) - sum(at)), abs(sum(most) - sum(at))) / 2
                in_bins = max(in_null, float(sum(map(simulated.share_error, bounds.values()))))
            yield _rate(level, bounds, self._source["method"], rate, se, in_bins)

    def _correlation(self, name: str, bounds: Bounds) -> float:
        """Of rejections here and in the null, where both saw the same draws and kept them."""
        entry, null = self._entry, self._null
        if null is None or null.dgp != entry.dgp or null.draws is None or entry.draws is None:
            return 0.0
        if self._source["method"] == "simulate":  # such a null has draws of its own
            return 0.0
        count = min(null.reps, entry.reps)
        own = entry.draws[list(entry.tails).index(name), :count]
        under_null = null.draws[list(null.tails).index(self._prefix + name), :count]
        pair = np.array([own, under_null])
        pair = pair[:, ~np.isnan(pair).any(axis=0)]
        rejected = (pair <= bounds.get("left", -np.inf)) | (pair >= bounds.get("right", np.inf))
        if not pair.size or not rejected.var(axis=1).all():
            return 0.0
        # Replications that only one of the two has are independent of the other.
        overlap = pair.shape[1] / np.sqrt(entry.reps_done * null.reps_done)
        return float(np.asarray(np.corrcoef(rejected))[0, 1] * overlap)


def _joint_shift(shifts: list[float], level: float) -> float:
    """The error of a rate from those of its critical values on one side, or on both."""
    covariance = 0.0
    if len(shifts) == 2:
        # A null draw that falls in one tail cannot fall in the other.
        correlation = -level / (2 - level)
        covariance = correlation * math.prod(shifts)
    return np.sqrt(sum(shift * shift for shift in shifts) + 2 * covariance)


def borrowed_se(rate: np.ndarray, se: np.ndarray, reps: np.ndarray) -> np.ndarray:
    """The part of a rate's error that comes from its critical value."""
    return np.sqrt(np.maximum(se**2 - binomial_se(rate, reps) ** 2, 0.0))


def _given_bounds(name: str, given: Any, tail: Tail) -> Bounds:
    """One number c stands for −c and c in a two-sided test."""
    if not isinstance(given, list):
        return {"left": -abs(given), "right": abs(given)} if tail == "both" else {tail: given}
    if tail != "both" or given[0] >= given[1]:
        raise ConfigError(
            f"The critical values of {name} are {given}. A pair is [lower, upper], for tail=both."
        )
    return dict(zip(sides(tail), given, strict=True))


def _on_any_side(simulated: Empirical, shares: Sequence[Any]) -> Estimate:
    return simulated.as_rate(np.asarray(min(sum(shares), 1.0)))


def _with_margins(null: Distribution, levels: np.ndarray, tail: Tail) -> Found:
    shares = levels / len(sides(tail))
    found = {}
    for side, (value, se) in null.critical_values(levels, tail).items():
        margins = [value - _MARGIN * se, value + _MARGIN * se]
        if not isinstance(null, Empirical):
            found[side] = np.array([value, *margins, value, value])
            continue
        if null.is_bunched:  # its quantiles bend too sharply for a standard error to span
            reach, edge = _MARGIN * binomial_se(shares, null.reps), 2 * null.resolution
            ends = np.clip([shares - reach, shares + reach], edge, 1 - edge)
            margins = list(null.critical_value(ends, side)[0])
        bound = _past_ties(null, value, shares, side)
        found[side] = np.array([bound, *margins, *null.possible(bound)])
    return Found(found, isinstance(null, Empirical) and null.is_bunched)


def _past_ties(null: Empirical, values: np.ndarray, shares: np.ndarray, side: Tail) -> np.ndarray:
    """Critical values that are tied, moved outward to the next gap between the histogram's bins.

    A tied value at the quantile has a p-value above the level, and so must not reject.
    """
    is_tied = null.share_beyond(values, side) > shares + _QUANTILE_SLACK / max(null.reps, 1)
    if not is_tied.any():
        return values
    below_all = np.nextafter(null.lower[0], -np.inf)
    above_all = np.nextafter(null.upper[-1], np.inf)
    between_bins = (null.upper[:-1] + null.lower[1:]) / 2
    gaps = np.concatenate([[below_all], between_bins, [above_all]])  # bin i has i and i + 1
    bins = null.lower[1:].searchsorted(values, side="right")
    outer_gaps = gaps[bins + 1] if side == "right" else gaps[bins]
    return np.where(is_tied, outer_gaps, values)


def _rate(
    level: float, bounds: Bounds, method: str, value: Any, se: Any, bin_error: Any = 0.0
) -> Rate:
    critical = {"critical_value": bounds.get("right", bounds.get("left", np.nan))}
    if len(bounds) == 2:
        critical = {"lower_critical_value": bounds["left"], **critical}
    rate = {"level": level, **critical, "method": method, "value": float(value), "se": float(se)}
    if bin_error > 0:
        rate |= {"se": math.hypot(se, bin_error), "bin_error": float(bin_error)}
    return rate
