"""How the errors of a run's figures move together.

To first order, a figure's error is a sum of *terms*. Each is the error of a share: that of a cell's
replications which reject, or that of a null's which lie beyond its critical value. Two terms are
correlated only if they come from the same random numbers, and the draws that were kept show how.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from mcsim.distributions.base import Tail
from mcsim.engine.records import EARLY_REPS, Entry

_MOST_VALUES = 2**24  # of the draws that are compared at once


class Term(NamedTuple):
    """The error of the share of a statistic's values at or beyond a bound."""

    se: float  # what it adds to the figure, with a sign
    origin: Entry | Hashable  # or else a name for something that has no draws, such as a surface
    statistic: str = ""
    side: Tail = "right"
    bound: float = 0.0
    share: float = 0.5


Terms = tuple[Term, ...]


def scaled(terms: Terms, factor: float) -> Terms:
    return tuple(term._replace(se=factor * term.se) for term in terms)


def standard_error(terms: Terms) -> float:
    return float(np.sqrt(max(covariance([terms])[0, 0], 0.0)))


def covariance(figures: Sequence[Terms], are_nested: bool = False) -> np.ndarray:
    """Where shared draws were not kept, terms count as independent.

    If they ``are_nested`` instead, the rarer event is taken to imply the other.
    """
    by_stream: dict[Hashable, list[tuple[int, Term]]] = defaultdict(list)
    for place, terms in enumerate(figures):
        for term in terms:
            by_stream[_stream(term)].append((place, term))
    found = np.zeros((len(figures), len(figures)))
    for members in by_stream.values():
        places, terms = zip(*members, strict=True)
        se = np.array([term.se for term in terms])
        np.add.at(found, np.ix_(places, places), np.outer(se, se) * _correlation(terms, are_nested))
    return found


def are_independent(figures: Sequence[Terms]) -> bool:
    streams = [stream for terms in figures for stream in set(map(_stream, terms))]
    return len(set(streams)) == len(streams)


def are_unpaired(terms: Terms) -> bool:
    """Whether some share their draws, but the run kept none that would show how."""
    by_stream: dict[Hashable, set[tuple[Entry, str]]] = defaultdict(set)
    for term in terms:
        if isinstance(term.origin, Entry):
            by_stream[term.origin.stream].add((term.origin, term.statistic))
    shared = [pair for pairs in by_stream.values() if len(pairs) > 1 for pair in pairs]
    return any(np.isnan(entry.known_values(name)).all() for entry, name in shared)


def _stream(term: Term) -> Hashable:
    return term.origin.stream if isinstance(term.origin, Entry) else term.origin


def _correlation(terms: Sequence[Term], are_nested: bool) -> np.ndarray:
    """Of terms from one stream."""
    if len(terms) == 1:
        return np.ones((1, 1))
    # Each event is turned so that it is the rarer one, whose few replications say the most.
    shares = np.array([term.share for term in terms])
    signs = np.where(shares > 0.5, -1.0, 1.0)
    rare = np.minimum(shares, 1 - shares)
    rarer = np.minimum.outer(rare, rare)
    both = _jointly(terms, signs < 0, rare)

    # Two bounds on one statistic need no draws: one event implies the other, or excludes it.
    numbers: dict[Hashable, int] = {}
    statistics = [numbers.setdefault((t.origin, t.statistic), len(numbers)) for t in terms]
    is_right = np.array([term.side == "right" for term in terms]) == (signs > 0)
    is_one = np.equal.outer(statistics, statistics)
    both = np.where(is_one, rarer * np.equal.outer(is_right, is_right), both)
    independent = np.outer(rare, rare)
    nested = rarer * np.equal.outer(signs, signs)
    both = np.where(np.isnan(both), nested if are_nested else independent, both)

    spread = np.sqrt(rare * (1 - rare))
    with np.errstate(invalid="ignore", divide="ignore"):
        found = np.nan_to_num((both - independent) / np.outer(spread, spread), posinf=0, neginf=0)
    found = np.clip(found, -1, 1) * np.outer(signs, signs)
    # Replications that only one of two entries has are independent of the other.
    reps = np.array(
        [t.origin.reps_done if isinstance(t.origin, Entry) else 1 for t in terms], float
    )
    found *= np.minimum.outer(reps, reps) / np.sqrt(np.outer(reps, reps))
    np.fill_diagonal(found, 1.0)
    return found


def _jointly(terms: Sequence[Term], is_turned: np.ndarray, rare: np.ndarray) -> np.ndarray:
    """The probability of each two events: that of the rarer, times the other's given it.

    It is NaN where no draws show it.
    """
    most = max(_MOST_VALUES // len(terms), EARLY_REPS)
    known = [
        t.origin.known_values(t.statistic)[:most] if isinstance(t.origin, Entry) else np.zeros(0)
        for t in terms
    ]
    shape = (len(terms), max(map(len, known)))
    is_known, occurs = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    for i, (term, values) in enumerate(zip(terms, known, strict=True)):
        is_beyond = values >= term.bound if term.side == "right" else values <= term.bound
        is_known[i, : len(values)] = ~np.isnan(values)
        occurs[i, : len(values)] = (is_beyond != is_turned[i]) & ~np.isnan(values)
    with np.errstate(invalid="ignore", divide="ignore"):
        given_row = rare[:, None] * (occurs @ occurs.T) / (occurs @ is_known.T)
    is_rarer = np.less.outer(rare, rare) | (
        np.equal.outer(rare, rare) & np.tri(len(rare), dtype=bool)
    )
    return np.where(is_rarer, given_row, given_row.T)
