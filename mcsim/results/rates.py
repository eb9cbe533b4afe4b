"""Rejection rates, with the error of their critical values."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.distributions.base import TESTED, Distribution, Estimate, Tail, sides
from mcsim.distributions.bunching import exact
from mcsim.distributions.empirical import Empirical, binomial_se
from mcsim.engine.records import MEMBERS, Entry, Run
from mcsim.results.columns import CRITICAL_SE, OF_UNIONS, TERMS
from mcsim.results.covariance import Term, Terms, standard_error
from mcsim.statistics.base import Member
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
LEAST_COUNT = 0.7  # the error of a count of replications that differ, even if none was seen to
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

    For a union it also has ``MEMBERS``: by statistic, each ``Member`` with the key of its null.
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
                rate, se = simulated.share_equal(1)
                term = Term(float(se), self._entry, name, "right", 0.5, float(rate))
                yield _rate(level, {}, "own", rate, se, (term,))
        elif tail in TESTED and name in self._source.get("values", ()):
            bounds = _given_bounds(name, self._source["values"][name], tail)
            shares = [simulated.share_beyond(bound, side) for side, bound in bounds.items()]
            in_bins = sum(simulated.share_error(bound) for bound in bounds.values())
            terms = self._own_terms(name, simulated, bounds, shares)
            yield _rate(np.nan, bounds, "given", *_on_any_side(simulated, shares), terms, in_bins)
        elif found:
            failed = self._null.failures(self._prefix + name) if self._null else 0
            for line in self._by_quantiles(name, simulated, found, levels):
                line |= self._of_members(name, line["critical_value"])
                yield {**line, "null_failed": failed} if failed else line
        elif tail in TESTED and (counts := self._counts.get(self._prefix + name)):
            yield from (self._by_pvalues(name, counts, level) for level in levels)

    def _of_members(self, name: str, level: float) -> Rate:
        """A union's statistic is its members' smallest p-value, so its bound is a level."""
        members = [Member(*member) for member in self._source.get(MEMBERS, {}).get(name, ())]
        if not members or any(member.null not in self._run.entries for member in members):
            return {}
        return of_members(members, self._distributions, level)

    @cached_property
    def _distributions(self) -> Callable[[str], Mapping[str, Distribution]]:
        return cache(lambda key: self._run.entries[key].distributions())

    def _by_pvalues(self, name: str, counts: Distribution, level: float) -> Rate:
        """A replication with the count k has the p-value (k + 1)/(draws + 1)."""
        largest_count = np.floor(level * (self._source["draws"] + 1) + _ROUNDING) - 1
        bound = largest_count + 0.5  # between two whole numbers
        rate, se = counts.probability(bound, "left")
        term = Term(float(se), self._entry, self._prefix + name, "left", bound, float(rate))
        return _rate(level, {}, self._source["method"], rate, se, (term,))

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
        by_level = {side: values.T.tolist() for side, values in by_side}  # floats are quicker
        for i, level in enumerate(levels.tolist()):
            bounds = {side: values[i][0] for side, values in by_level.items()}
            at, low, high, least, most = zip(*(of_side[i] for of_side in shares), strict=True)
            rate, own = _on_any_side(simulated, at)
            # How far each side's share moves with one standard error of its critical value.
            shifts = [abs(a - b) / (2 * _MARGIN) for a, b in zip(low, high, strict=True)]
            terms = self._own_terms(name, simulated, bounds, at)
            terms += self._null_terms(name, bounds, shifts, level)
            slack = _QUANTILE_SLACK * len(bounds) / simulated.reps
            widest = max(abs(values[i][2] - values[i][1]) for values in by_level.values())
            critical_se = {CRITICAL_SE: widest / (2 * _MARGIN)}
            if is_own_null and abs(rate - level) <= slack:
                # That is so by construction; only ties move it further.
                yield _rate(level, bounds, self._source["method"], level, 0.0, ()) | critical_se
                continue
            se = math.sqrt(own**2 + _joint_shift(shifts, level) ** 2)
            if self._null and self._null.stream == self._entry.stream and not is_own_null:
                se = max(standard_error(terms), LEAST_COUNT / simulated.reps)
            in_null = max(abs(sum(least) - sum(at)), abs(sum(most) - sum(at))) / 2
            in_own = sum(map(simulated.share_error, bounds.values())) if simulated.is_bunched else 0
            in_bins = max(in_null, float(in_own))
            yield (
                _rate(level, bounds, self._source["method"], rate, se, terms, in_bins) | critical_se
            )

    def _own_terms(
        self, name: str, simulated: Empirical, bounds: Bounds, shares: Sequence[Any]
    ) -> Terms:
        return tuple(
            Term(float(binomial_se(share, simulated.reps)), self._entry, name, *bound, float(share))
            for bound, share in zip(bounds.items(), shares, strict=True)
        )

    def _null_terms(self, name: str, bounds: Bounds, shifts: list[float], level: float) -> Terms:
        """More of the null's draws beyond a critical value push it outward, and lower the rate."""
        origin = self._null or self._source.get("curves")
        return tuple(
            Term(-shift, origin, self._prefix + name, *bound, level / len(bounds))
            for bound, shift in zip(bounds.items(), shifts, strict=True)
            if shift
        )


def of_members(
    members: Sequence[Member], nulls: Callable[[str], Mapping[str, Distribution]], level: float
) -> Rate:
    """The columns of a union: the level at which each member is tested, and its critical value."""
    values = {}
    for member in members:
        by_side = nulls(member.null)[member.statistic].critical_values(level, member.tail)
        bounds = [float(value) for value, _ in by_side.values()]
        values[f"{member.label} {member.statistic}"] = bounds if len(bounds) > 1 else bounds[0]
    return dict(zip(OF_UNIONS, (float(level), values), strict=True))


def _joint_shift(shifts: list[float], level: float) -> float:
    """The error of a rate from those of its critical values on one side, or on both."""
    covariance = 0.0
    if len(shifts) == 2:
        # A null draw that falls in one tail cannot fall in the other.
        correlation = -level / (2 - level)
        covariance = correlation * math.prod(shifts)
    return math.sqrt(sum(shift * shift for shift in shifts) + 2 * covariance)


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
    return simulated.as_rate(min(float(sum(shares)), 1.0))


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
    level: float,
    bounds: Bounds,
    method: str,
    value: Any,
    se: Any,
    terms: Terms,
    bin_error: Any = 0.0,
) -> Rate:
    critical = {"critical_value": bounds.get("right", bounds.get("left", np.nan))}
    if len(bounds) == 2:
        critical = {"lower_critical_value": bounds["left"], **critical}
    rate = {"level": level, **critical, "method": method, "value": float(value), "se": float(se)}
    if bin_error > 0:
        rate |= {"se": math.hypot(se, bin_error), "bin_error": float(bin_error)}
        terms += (Term(float(bin_error), object()),)
    return {**rate, TERMS: terms}
