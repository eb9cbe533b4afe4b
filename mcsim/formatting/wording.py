"""Parts of sentences that many results share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

from mcsim.core.text import listed
from mcsim.formatting.phrases import joined

_MOST_LISTED = 12  # values in a sentence; a longer list is cut


def assignments(values: Mapping[str, Any]) -> str:
    """Such as ``period=4, nobs=100``."""
    return ", ".join(f"{key}={value}" for key, value in values.items())


def enumerated(items: Sequence[str], conjunction: str) -> str:
    """Such as "a, b or c", with their mathematics. A long list is cut."""
    if len(items) == 1:
        return items[0]
    if len(items) > _MOST_LISTED:
        return joined([joined([*items[:3], "…", items[-1]], ", "), f" ({len(items)} in all)"])
    return joined([joined(items[:-1], ", "), items[-1]], f" {conjunction} ")


def by_outcome(phrase: str, outcomes: Mapping[str, bool]) -> str:
    """Such as ``rejected by a and b, and not rejected by c``, for the phrase ``rejected by``."""
    true = [name for name, outcome in outcomes.items() if outcome]
    false = [name for name, outcome in outcomes.items() if not outcome]
    parts = []
    if true:
        parts.append(f"{phrase} {listed(true)}")
    if false:
        parts.append(f"not {phrase} {listed(false)}")
    return ", and ".join(parts)


def cautioned(cautions: Iterable[str]) -> list[str]:
    return [f"Caution: {caution}" for caution in cautions]


class Advised(str):
    """A note that ends in advice to whoever runs mcsim. A report's reader gets only the fact."""

    fact: str

    @classmethod
    def of(cls, fact: str, advice: str) -> Self:
        sentence = cls(f"{fact} {advice}".strip())
        sentence.fact = fact
        return sentence


def facts(notes: Iterable[str]) -> list[str]:
    return list(filter(None, (note.fact if isinstance(note, Advised) else note for note in notes)))
