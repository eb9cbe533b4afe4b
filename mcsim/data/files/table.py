"""The one shape that every layout is brought to: named columns and a row per date."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError, suggest
from mcsim.data.calendar.headings import fold
from mcsim.data.files.numerals import Cell, cell_text, is_missing, is_number
from mcsim.data.files.time_axis import Axis
from mcsim.data.stacks import runs_in_blocks

LINE = "line"  # the column that names a series by its line, where the dates run across
TABLE = "table"  # the key by which where= picks one of several tables
_COUNTED_ROWS = 1000  # enough to see that a column only numbers the rows
_MOST_LISTED = 8  # column numbers in a message


@dataclass(frozen=True)
class Column:
    """Cells held as the distinct ones and a code for each row, so each is examined once.

    Taking some rows leaves ``distinct`` whole, so all cells still show how numbers are written.
    """

    distinct: np.ndarray  # of Cell; or plain floats, with NaN where one is missing
    codes: np.ndarray

    @classmethod
    def of(cls, cells: Sequence[Cell] | np.ndarray) -> "Column":
        codes, distinct = pd.factorize(np.asarray(cells, dtype=object))
        return cls(distinct, codes)

    def take(self, rows: np.ndarray | slice) -> "Column":
        return Column(self.distinct, self.codes[rows])

    def in_use(self) -> np.ndarray:
        """The distinct cells of the rows that are left."""
        return self.distinct[np.flatnonzero(np.bincount(self.codes))]

    def is_number(self) -> np.ndarray:
        if self.distinct.dtype == float:
            return ~np.isnan(self.distinct)[self.codes]
        return np.array([is_number(cell) for cell in self.distinct], dtype=bool)[self.codes]

    @cached_property
    def holds_numbers(self) -> bool:
        return bool(self.is_number().any())

    def holds_series(self) -> bool:
        if self.distinct.dtype == float:
            return self.holds_numbers
        return mostly_numbers(self.in_use())

    @cached_property
    def text(self) -> "Column":
        """As text, with only the cells in use, in the order in which they first appear."""
        if self.distinct.dtype == float:  # Plain floats are kept row by row, so they may repeat.
            codes, cells = pd.factorize(self.distinct[self.codes], use_na_sentinel=False)
        else:
            codes, used = pd.factorize(self.codes)
            cells = self.distinct[used]
        texts = Column.of([cell_text(cell) for cell in cells.tolist()])
        return texts.take(codes)  # The number 1.0 and the text "1" become one label.

    def labels(self) -> list[str]:
        """The distinct texts, in the order in which they first appear."""
        return self.text.distinct.tolist()

    def texts(self) -> np.ndarray:
        return self.text.distinct[self.text.codes]

    def runs_in_blocks(self) -> bool:
        """Whether it has several labels, each on one run of rows."""
        return "" not in self.labels() and runs_in_blocks(self.text.codes)

    def rows_with(self, labels: Sequence[str]) -> np.ndarray:
        return np.flatnonzero(pd.Index(self.labels()).isin(labels)[self.text.codes])


@dataclass(frozen=True)
class FileTable:
    """The body of a file. Rows may repeat dates, if it stacks several series."""

    columns: list[Column]
    names: list[str]
    lines: np.ndarray  # the line of the file that each row came from
    labels: Column | None  # the date of each row as text, or as datetime64 if it is plain
    dates: pd.Index = field(default_factory=lambda: pd.Index([]))  # or positions, once it is dated
    times: Column | None = None  # the time of day as text, if it is not in the labels
    axis: Axis | None = None  # the columns that the labels came from
    aliases: list[list[str]] = field(default_factory=list)  # other headings over each column
    reshaped: bool = False  # The columns are not the file's, and the last holds the values.
    fiscal: bool = False  # The heading over the years calls them fiscal.
    separator: str | None = None
    sheet: str | None = None
    titles: Sequence[str] = ()  # of the tables that stand one under another, if there are several

    @property
    def has_labels_across(self) -> bool:
        """Whether the dates ran across, and labels name the rows."""
        return self.reshaped and self.names[-2:-1] == [LINE] and len(self.names) > 2

    @property
    def date_columns(self) -> tuple[int, ...]:
        return self.axis.columns if self.axis else ()

    def take(self, rows: np.ndarray) -> "FileTable":
        """The table at some of its rows, which must rise."""
        if len(rows) == len(self.lines):
            return self
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            lines=self.lines[rows],
            dates=self.dates[rows] if len(self.dates) else self.dates,
            labels=self.labels and self.labels.take(rows),
            times=self.times and self.times.take(rows),
        )

    @cached_property
    def value_columns(self) -> list[int]:
        """The columns that hold a series: mostly numbers, and not dates or row numbers."""
        if self.reshaped:
            return [len(self.names) - 1]
        found = [j for j in self.other_columns([]) if self.columns[j].holds_series()]
        top = self.columns[0].take(slice(_COUNTED_ROWS))
        return found[1:] if len(found) > 1 and found[0] == 0 and counts_rows(top.texts()) else found

    def other_columns(self, values: list[int]) -> list[int]:
        """The columns that hold neither the dates nor these values."""
        return sorted(set(range(len(self.names))) - {*values, *self.date_columns})

    @property
    def label_columns(self) -> list[int]:
        """The columns of text, which may tell stacked series apart."""
        others = self.other_columns(self.value_columns)
        return [j for j in others if self.columns[j].distinct.dtype == object]

    def is_line_column(self, column: int) -> bool:
        """Whether the column holds the line numbers that reshaping added, and not labels."""
        return self.reshaped and self.names[column] == LINE

    def find(self, wanted: object, key: str) -> int:
        """The column that option ``key`` names, by heading or by position from 1."""
        fault = f"{key}: there is no column '{wanted}'"
        return choose(wanted, self.names, fault, self.aliases, by_position=not self.reshaped)


def mostly_numbers(cells: Sequence | np.ndarray) -> bool:
    """Whether numbers are at least half of the cells that are not missing."""
    present = [cell for cell in set(cells) if not is_missing(cell)]
    return bool(present) and sum(map(is_number, present)) >= len(present) / 2


def counts_rows(texts: Sequence[str] | np.ndarray) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    filled = [text for text in texts if text]
    return any(filled == [str(i + first) for i in range(len(filled))] for first in (0, 1))


def choose(
    wanted: object,
    names: Sequence[str],
    fault: str,
    aliases: Sequence[Sequence[str]] = (),
    by_position: bool = True,
) -> int:
    """As ``find_column``, also for sheets and labels, but with an error that lists the choices."""
    found = find_column(wanted, names, aliases, by_position)
    if found is None:
        raise DataError(f"{fault}. {suggest(wanted, names)}")
    return found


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
            numbers = " or ".join(str(i + 1) for i in found[:_MOST_LISTED])
            raise DataError(f"Several columns are headed '{text}'. Give its number: {numbers}.")
        if found:
            return found[0]
    return int(text) - 1 if numbered else None
