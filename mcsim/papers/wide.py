"""From a table as it stands in print, with several figures on a line, to a line for each."""

import re
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.distributions.empirical import MOMENTS
from mcsim.papers import printed
from mcsim.papers.design_rows import DesignRows
from mcsim.papers.layout import LIMIT, Layout, canonical

_NO_FIGURE = ("", "-", "--", ".", "n/a", "na")
_NEEDLESS_SPACE = re.compile(r"\s*(=)\s*|\s+(?=%)")  # in "T = 100" and "5 %"
_BETWEEN_WORDS = re.compile(r"[\s,]+|_(?=[\d.]+%$)")  # also the last underscore of F_all_5%


def stacked(
    frame: pd.DataFrame, stubs: Sequence[str], layout: Layout, grid: DesignRows
) -> tuple[pd.DataFrame, list[str]]:
    """The tidy table, and the keys that ran across. ``stubs`` are the columns that label rows."""
    keys = _Headings([name for name in frame if name not in stubs], stubs, layout, grid).keys()
    if not keys:
        raise ConfigError("It has no column of figures. Call that column 'value'.")
    across = list(dict.fromkeys(key for own in keys.values() for key in own))
    for key in across:
        if key in stubs:
            raise ConfigError(f"'{key}' is a column, and is also in the headings of other columns.")
    records, lines = [], []
    labels = dict.fromkeys(stubs, "")
    for line, row in frame.iterrows():
        labels = {name: row[name] or labels[name] for name in stubs}  # print omits repeats
        for heading, own in keys.items():
            if row[heading].lower() not in _NO_FIGURE:
                cell = {**labels, **dict.fromkeys(across, ""), **own}
                records.append({**cell, printed.PUBLISHED: row[heading]})
                lines.append(line)
    if not records:
        raise ConfigError("It has no figures.")
    return pd.DataFrame(records, index=lines, dtype=object), across


class _Headings:
    """Finds what each word of a heading such as ``t_0 5%`` or ``T=100`` is a value of."""

    def __init__(
        self, headings: Sequence[str], stubs: Sequence[str], layout: Layout, grid: DesignRows
    ) -> None:
        self._layout, self._grid, self._stubs = layout, grid, stubs
        taken = {grid.key_of(layout.match.get(name, name)) for name in stubs}
        # The keys that a heading may give a value of. Every design has a period, so that counts
        # only if it varies.
        self._free = [key for key in grid.labels if key not in taken and key != "period"]
        if "period" not in taken and self._is_swept("period"):
            self._free.append("period")
        self._words = {heading: self._split(heading) for heading in headings}
        self._numbers = defaultdict(set)  # by their place in a heading
        for words in self._words.values():
            for place, word in enumerate(words):
                if printed.is_number(word):
                    self._numbers[place].add(canonical(word))

    def _is_swept(self, key: str) -> bool:
        return len(self._grid.values_of(key)) > 1

    def _split(self, heading: str) -> list[str]:
        if heading in self._grid.statistics or self._keys_with({self._value(heading)}):
            return [heading]
        return _BETWEEN_WORDS.split(_NEEDLESS_SPACE.sub(r"\1", heading))

    def _value(self, word: str) -> str:
        return canonical(self._layout.alias(word))

    def _keys_with(self, values: set[str]) -> list[str]:
        return [key for key in self._free if values & set(self._grid.values_of(key))]

    def keys(self) -> dict[str, dict[str, str]]:
        """For each heading, the value that it gives to each key."""
        named = [key for key in self._layout.across() if key not in self._stubs]
        found: dict[str, dict[str, str]] = {}
        for heading, words in self._words.items():
            found[heading] = {}
            for place, word in enumerate(words):
                key, _, value = word.rpartition("=")
                if not key and len(named) == len(words):
                    key = named[place]
                key = key or self._key(word, place, heading)
                if key in found[heading]:
                    raise ConfigError(
                        f"The heading '{heading}' gives {key} twice. Write key=value."
                    )
                found[heading][key] = value
        return found

    def _key(self, word: str, place: int, heading: str) -> str:
        if word in self._grid.statistics:
            return "statistic"
        if word in MOMENTS or re.fullmatch(r"q0?\.\d+", word):
            return "measure"
        if word.endswith("%"):
            return "level"
        if self._value(word) == LIMIT:
            return "nobs"
        # The numbers at one place of all the headings belong to one key.
        is_number = printed.is_number(word)
        keys = self._keys_with(self._numbers[place] if is_number else {self._value(word)})
        if len(keys) > 1:
            written = " or ".join(f"{key}={word}" for key in keys)
            raise ConfigError(f"The heading '{heading}' is ambiguous: write {written}.")
        if keys:
            return keys[0]
        if is_number:
            return "level"
        values = [v for key in self._free if self._is_swept(key) for v in self._grid.values_of(key)]
        known = ["value", *printed.DESCRIBING, *self._grid.names(), *self._grid.statistics, *values]
        raise ConfigError(
            f"The column '{heading}' is no key of the design, nor a statistic, a level or a key's "
            f"value. {suggest(word, dict.fromkeys(known))}"
        )
