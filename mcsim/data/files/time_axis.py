"""Find the column, or the columns together, that date the rows of a grid."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.data.calendar.date_forms import is_season, read_date
from mcsim.data.calendar.dates import parse_dates
from mcsim.data.calendar.headings import names_time, part_named
from mcsim.data.calendar.languages import in_english
from mcsim.data.calendar.spacing import period_starts, spacing_of
from mcsim.data.files.numerals import Cell, cell_text, is_number
from mcsim.data.options import ReadOptions

SEARCHED_COLUMNS = 60  # Most dates stand near the left edge, and a file may have thousands.
_SAMPLED_CELLS = 200  # of a column: enough to see what kind of cells it holds
_HEADING_CELLS = 50  # the first of a column, among which its heading is
_FOLLOWED_CELLS = 1000  # the first of a column of numbers, to see whether they advance like dates
_NEARLY_ALL = 0.9  # If this share of the dates could be plain numbers, the column may be values.
_STEADY_SHARE = 0.8  # Numbers are dates if this share of their changes are one step, one way.
# Numbers without a heading are seasons if the years beside them repeat, and they count by one.
_MOST_YEARS_PER_ROW = 0.6
_COUNTING_SHARE = 0.45
_SEASONS = "MPQWHD"  # the parts of a date that can follow its year, as ``part_named`` gives them
_CLOCK = r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?"  # 13:30, 13:30:00 or 1:30 PM
TIME = "time"  # the mark of a column of times of day


@dataclass(frozen=True, eq=False)
class Axis:
    """The date of each row as text, and the columns that it was put together from."""

    labels: list[str]
    columns: tuple[int, ...]
    marks: tuple[str, ...]  # what joins each column after the first to those before it
    is_dated: np.ndarray  # for each row
    n_dates: int  # distinct ones
    numeric: bool = False  # Every date could also be a plain number.
    years_filled: bool = False  # Some rows had no year, and got that of the row above.

    @property
    def weight(self) -> float:
        """Values that count 2001, 2002, ... must not outweigh dates written as dates."""
        return self.n_dates / 2 if self.numeric else self.n_dates


def date_text(cell: Cell) -> str:
    """A cell as text, less the ``.0`` that some programs add to whole years and months."""
    text = cell_text(cell)
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdecimal() else text


def is_year(text: str) -> bool:
    """Whether the text is a year and nothing finer."""
    return any(stamp.months == 12 for stamp in read_date(text).values())


def join(label: str, mark: str, part: str) -> str:
    """A date with its next part: a season after a year, a day after a month, or a time."""
    if mark == TIME:
        return f"{label} {part}:00" if part.isdecimal() else f"{label} {part}".strip()
    if mark == "day":  # "2010 M4" and "1" give "2010 4 1".
        return f"{re.sub(r' [MP](?=[0-9])', ' ', label)} {part}".strip()
    if not part or not read_date(label):
        return label or part
    return label + (mark if part.isdecimal() else " ") + part


def find_axes(cells: np.ndarray, options: ReadOptions, only: int | None = None) -> list[Axis]:
    """The ways to date the rows, the one with most dates first; ``only`` fixes the column."""
    searched = cells.T[: (only or 0) + SEARCHED_COLUMNS]
    texts = [in_english(list(map(date_text, column))) for column in searched]
    if only is None:
        columns = [j for j, labels in enumerate(texts) if _holds_dates(labels, options)]
    else:
        columns = [only]
    axes = [
        max(_joined(texts, column, options.date_format), key=lambda axis: axis.n_dates)
        for column in columns
    ]
    fewest = 2 if only is None else 1  # A title may hold one date.
    axes = [axis for axis in axes if axis.n_dates >= fewest]
    return sorted(axes, key=lambda axis: (-axis.weight, len(axis.columns)))


def rival_of(best: Axis, others: list[Axis], options: ReadOptions) -> Axis | None:
    """Another axis with about as many dates as ``best``, but different ones."""
    for other in others:
        if other.n_dates > best.n_dates / 2 and other.numeric == best.numeric:
            mine, theirs = (_starts(axis.labels, options) for axis in (best, other))
            if mine is None or theirs is None or not mine.equals(theirs):
                return other
    return None


def _starts(labels: list[str], options: ReadOptions) -> pd.DatetimeIndex | None:
    """The start of the period of each label that is a date; None if they are ambiguous."""
    try:
        dates = pd.DatetimeIndex(parse_dates(labels, options, []).date.dropna().to_numpy())
    except DataError:
        return None
    return period_starts(dates, spacing_of(dates))


def _holds_dates(labels: list[str], options: ReadOptions) -> bool:
    # A sample is enough to dismiss a column of values, and long files have many.
    filled = [label for label in labels if label]
    sample = filled[:: len(filled) // _SAMPLED_CELLS + 1]
    dated = [label for label in sample if read_date(label, options.date_format)]
    numbers = [label for label in sample if is_number(label) and label not in dated]
    if len(dated) <= len(numbers):
        return False
    may_be_values = sum(map(is_number, dated)) >= _NEARLY_ALL * len(dated)
    if not may_be_values or any(map(names_time, filled[:_HEADING_CELLS])):
        return True
    return _advance_like_dates(filled[:_FOLLOWED_CELLS], options)


def _advance_like_dates(labels: list[str], options: ReadOptions) -> bool:
    """Whether numbers such as 1990 or 199001 step through a calendar rather than wander."""
    dates = _starts(labels, options)
    if dates is None:
        return False
    spacing = spacing_of(dates)
    if spacing is None or spacing.period is None:  # One year on every row is still a date.
        return len({label for label in labels if read_date(label, options.date_format)}) == 1
    jumps = np.diff(spacing.positions[dates.factorize(sort=True)[0]])
    steady = max(np.count_nonzero(jumps == step) for step in (1, -1))
    return bool(steady >= _STEADY_SHARE * np.count_nonzero(jumps))


def _joined(texts: list[list[str]], column: int, date_format: str | None) -> Iterator[Axis]:
    """The column alone, and then with each further part of its dates."""

    def axis(labels: list[str], parts: dict[int, str], filled: bool = False) -> Axis:
        dated = {label for label in set(labels) if read_date(label, date_format)}
        numeric = all(map(is_number, dated))
        rows = np.array([label in dated for label in labels])
        return Axis(labels, (column, *parts), (*parts.values(),), rows, len(dated), numeric, filled)

    def extended(labels: list[str], other: int, mark: str) -> list[str]:
        return [join(label, mark, part) for label, part in zip(labels, texts[other], strict=True)]

    labels = texts[column]
    yield axis(labels, {})
    dated = [i for i, label in enumerate(labels) if read_date(label)]
    if not dated:
        return
    # For each column, the parts of a date that its headings name.
    named = [{part_named(text) for text in other[: dated[0]]} for other in texts]
    parts: dict[int, str] = {}  # the further columns, each with the mark that joins it on
    filled = False
    middle = len(dated) // 2  # away from any dates in titles and footers
    if all(is_year(labels[i]) for i in dated[middle : middle + 3]):
        top = dated[0]
        texts = [other[:top] + in_english(other[top:], yearless=True) for other in texts]
        parts = _season_column(texts, named, column, dated)
        if not parts:
            return
        labels = _fill_years(labels, texts[min(parts)])
        filled = labels != texts[column]
    if parts or any(stamp.months == 1 for stamp in read_date(labels[dated[-1]]).values()):
        parts = parts | _part_column(named, {column, *parts})
    so_far = {}
    for other, mark in parts.items():
        labels = extended(labels, other, mark)
        so_far[other] = mark
        yield axis(labels, so_far, filled)
    for j, times in enumerate(texts):
        if "hour" in named[j] or re.fullmatch(_CLOCK, times[dated[-1]]):
            yield axis(extended(labels, j, TIME), parts | {j: TIME}, filled)


def _part_column(named: list[set[str | None]], taken: set[int]) -> dict[int, str]:
    """The column of days, halves or thirds of a month."""
    for part, mark in (("day", "day"), ("H", " H"), ("D", " D")):
        for j, found in enumerate(named):
            if part in found and j not in taken:
                return {j: mark}
    return {}


def _season_column(
    texts: list[list[str]], named: list[set[str | None]], year: int, dated: list[int]
) -> dict[int, str]:
    """The column of seasons that goes with a column of years, and the text that joins them."""
    found = []
    n_years = len({texts[year][i] for i in dated})
    for j, column in enumerate(texts):
        if j == year:
            continue
        # The last year may be written only on the first of its twelve rows.
        body = [text for text in column[dated[0] : dated[-1] + 12] if text]
        may_be_unnamed = j == year + 1 and n_years < _MOST_YEARS_PER_ROW * len(body)
        if mark := _season_mark(body, named[j], may_be_unnamed):
            # The finest seasons win. Bare numbers without a heading are the last resort.
            is_guess = mark != " " and not named[j] & set(_SEASONS)
            found.append((0 if is_guess else len(set(body)), {j: mark}))
    return max(found, key=lambda entry: entry[0])[1] if found else {}


def _season_mark(body: list[str], named: set[str | None], may_be_unnamed: bool) -> str | None:
    """What joins a year to these cells, if they are seasons."""
    sample = body[:_SAMPLED_CELLS]
    if sum(map(is_season, sample)) > len(sample) / 2:
        return " "
    letter = next((letter for letter in _SEASONS if letter in named), None)
    small = [int(text) for text in body if text.isdecimal() and len(text) <= 2]
    if letter and len(small) > len(body) / 2:
        return " fortnight " if letter == "H" and max(small) > 2 else f" {letter}"
    steps_of_one = sum(abs(after - before) == 1 for before, after in pairwise(small))
    if may_be_unnamed and steps_of_one > _COUNTING_SHARE * len(body):
        return {4: " Q", 12: " P"}.get(max(small))
    return None


def _fill_years(years: list[str], seasons: list[str]) -> list[str]:
    """Repeat a year down the rows that leave it blank."""
    filled, last = [], ""
    for year, season in zip(years, seasons, strict=True):
        if year:
            last = year if is_year(year) else ""
        filled.append(year or (last if season else ""))
    return filled
