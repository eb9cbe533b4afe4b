"""The one shape that every layout is brought to: named columns and a row per date."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mcsim.core.errors import DataError, suggest
from mcsim.data.date_forms import fold
from mcsim.data.numerals import cell_text, is_missing, is_number


@dataclass(frozen=True)
class Table:
    """The body of a file. Rows may repeat dates, if it stacks several series."""

    cells: np.ndarray  # of Cell
    names: list[str]
    lines: np.ndarray
    labels: np.ndarray | None  # the date of each row as text
    date_columns: tuple[int, ...] = ()
    aliases: list[list[str]] = field(default_factory=list)  # other headings over each column
    reshaped: bool = False  # The columns are not the file's, and the last holds the values.
    years_filled: bool = False

    def take(self, rows: np.ndarray) -> "Table":
        labels = None if self.labels is None else self.labels[rows]
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], labels=labels)

    def texts(self, column: int) -> np.ndarray:
        return np.array([cell_text(cell) for cell in self.cells[:, column]], dtype=object)

    @cached_property
    def value_columns(self) -> list[int]:
        """The columns that hold a series: mostly numbers, and not dates or row numbers."""
        if self.reshaped:
            return [len(self.names) - 1]
        columns = [
            column
            for column in range(len(self.names))
            if column not in self.date_columns and mostly_numbers(self.cells[:, column])
        ]
        if len(columns) > 1 and columns[0] == 0 and counts_rows(self.texts(0)):
            return columns[1:]
        return columns

    def find(self, wanted: object, key: str) -> int:
        """The column that option ``key`` names, by heading or by position from 1."""
        column = find_column(wanted, self.names, self.aliases, by_position=not self.reshaped)
        if column is None:
            raise DataError(f"{key}: there is no column '{wanted}'. {suggest(wanted, self.names)}")
        return column


def mostly_numbers(cells: Sequence | np.ndarray) -> bool:
    """Whether numbers are at least half of the cells that are not missing."""
    present = [cell for cell in set(cells) if not is_missing(cell)]
    return bool(present) and 2 * sum(map(is_number, present)) >= len(present)


def counts_rows(texts: Sequence[str] | np.ndarray) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    filled = [text for text in texts if text]
    return any(filled == [str(i + first) for i in range(len(filled))] for first in (0, 1))


def find_column(
    wanted: object, names: Sequence[str], aliases: Sequence[Sequence[str]], by_position: bool
) -> int | None:
    """The column with that heading or number. An int is a number first, text a heading first."""
    text = " ".join(str(wanted).split())
    numbered = by_position and text.isdecimal() and 1 <= int(text) <= len(names)
    if numbered and not isinstance(wanted, str):
        return int(text) - 1
    for found in (
        [i for i, name in enumerate(names) if name == text],
        [i for i, name in enumerate(names) if fold(name) == fold(text)],
        [i for i, others in enumerate(aliases) if fold(text) in map(fold, others)],
    ):
        if len(found) > 1:
            numbers = " or ".join(str(i + 1) for i in found[:8])
            raise DataError(f"Several columns are headed '{text}'. Give its number: {numbers}.")
        if found:
            return found[0]
    return int(text) - 1 if numbered else None
