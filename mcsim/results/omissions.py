"""Saying what a table leaves out of a run, and where to find it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from mcsim.distributions.base import TESTED, Tail

_MOST_NAMED = 6  # statistics in a sentence; the rest are counted
GIVE_CRITICAL_VALUES = (
    'Give "critical_values={statistic: value}", or name the null cells, as in '
    '"adjust_to={dgp.rho: 1}"'
)


class Omitted(NamedTuple):
    test: str
    statistic: str
    tail: Tail
    is_missed: bool  # a reader would expect it in the table


def explained(omitted: Iterable[Omitted], show: str) -> list[str]:
    """A sentence for each test and reason."""
    if show in ("required", "compare"):  # these are made of the rates, and lack what those lack
        show = "rejections"
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for item in dict.fromkeys(omitted):
        groups[item.test, _reason(item.tail, show)].append(item.statistic)
    return [
        f"Not among the {show}: {_abridged(names)} of {test}, {reason}."
        for (test, reason), names in groups.items()
    ]


def _reason(tail: Tail, show: str) -> str:
    if tail == "decision" and show == "rejections":
        return "whose decisions are not all 0 or 1; return 1 for every rejection, and run it again"
    if tail == "decision":
        return "which the test decided itself; see show=rejections"
    if show != "rejections":
        return "with values that are no counts; see show=quantiles"
    if tail in TESTED:
        return f"for lack of critical values; see show=quantiles. {GIVE_CRITICAL_VALUES}"
    return "with no rejecting tail; see show=moments or show=shares"


def _abridged(names: list[str]) -> str:
    names = list(dict.fromkeys(names))
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
