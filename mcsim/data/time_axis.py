"""Find the column, or the columns together, that date the rows of a grid."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.data.date_forms import fold, is_season, read_date
from mcsim.data.dates import parse_dates
from mcsim.data.numerals import Cell, cell_text, is_number
from mcsim.data.spacing import infer_spacing, period_starts

YEAR_NAMES = {"year", "yr", "jahr", "annee", "ano", "anno", "jaar"}
_SEASON_LETTERS = {
    **dict.fromkeys(("month", "mon", "mo", "monat", "mois", "mes", "mese", "maand"), "M"),
    **dict.fromkeys(("quarter", "qtr", "quartal", "trimestre", "kwartaal"), "Q"),
    **dict.fromkeys(("week", "woche", "semaine"), "W"),
}
_DAY_NAMES = {"day", "tag", "jour", "dia", "giorno", "dag"}
_HOUR_NAMES = {"hour", "hr", "stunde", "heure", "hora"}
_TIME_NAME = re.compile(
    r"(?!releas|last|updat)(.*[ _])?"
    r"(date|datum|fecha|time|timestamp|datetime|period|periode|periodo|zeit|yyyymm(dd)?)"
)
_SEARCHED_COLUMNS = 60


@dataclass(frozen=True)
class Axis:
    """The date of each row as text, and the columns that it was put together from."""

    labels: list[str]
    columns: tuple[int, ...]
    n_dates: int
    numeric: bool = False  # Every date could also be a plain number.
    years_filled: bool = False

    @property
    def weight(self) -> float:
        """Values that count 2001, 2002, ... must not outweigh dates written as dates."""
        return self.n_dates / (1 + self.numeric)


def names_time(text: str) -> bool:
    """Whether a heading says that its column holds dates or a part of them."""
    name = fold(text)
    return name in YEAR_NAMES or name in _SEASON_LETTERS or bool(_TIME_NAME.fullmatch(name))


def date_text(cell: Cell) -> str:
    """A cell as text, less the ``.0`` that some programs add to whole years and months."""
    text = cell_text(cell)
    return text[:-2] if text.endswith((".0", ",0")) and text[:-2].isdecimal() else text


def is_year(text: str) -> bool:
    """Whether the text is a year and nothing finer."""
    return any(stamp.months == 12 for stamp in read_date(text).values())


def find_axes(cells: np.ndarray, date_format: str | None, only: int | None = None) -> list[Axis]:
    """The ways to date the rows, the one with most dates first; ``only`` fixes the column."""
    texts = [[date_text(cell) for cell in column] for column in cells.T[:_SEARCHED_COLUMNS]]
    if only is not None and only >= len(texts):
        texts = [[date_text(cell) for cell in column] for column in cells.T]
    axes = []
    for column in range(len(texts)) if only is None else [only]:
        labels = texts[column]
        if _holds_dates(labels, date_format, insist=only is not None):
            parts = [
                _axis(joined, used, date_format, years_filled=filled)
                for joined, used, filled in _joined(texts, column)
            ]
            whole = _axis(labels, (column,), date_format)
            axes.append(max([whole, *parts], key=lambda axis: axis.n_dates))
    axes = [axis for axis in axes if axis.n_dates > (only is None)]
    return sorted(axes, key=lambda axis: (-axis.weight, len(axis.columns)))


def rival_of(best: Axis, others: list[Axis], date_format: str | None) -> Axis | None:
    """Another axis with about as many dates as ``best``, but different ones."""
    for other in others:
        if 2 * other.n_dates > best.n_dates and other.numeric == best.numeric:
            mine, theirs = (_starts(axis, date_format) for axis in (best, other))
            if mine is None or theirs is None or not mine.equals(theirs):
                return other
    return None


def _starts(axis: Axis, date_format: str | None) -> pd.DatetimeIndex | None:
    labels = [label for label in axis.labels if read_date(label, date_format)]
    try:
        return (
            period_starts(parse_dates(labels, date_format, None, []).dropna()) if labels else None
        )
    except DataError:
        return None


def _axis(
    labels: list[str], columns: tuple[int, ...], date_format: str | None, years_filled: bool = False
) -> Axis:
    dated = {label for label in set(labels) if read_date(label, date_format)}
    return Axis(labels, columns, len(dated), all(map(is_number, dated)), years_filled)


def _holds_dates(labels: list[str], date_format: str | None, insist: bool) -> bool:
    # A sample is enough to dismiss a column of values, and long files have many.
    filled = [label for label in labels if label]
    sample = filled[:: len(filled) // 200 + 1]
    dated = [label for label in sample if read_date(label, date_format)]
    numbers = sum(is_number(label) and not read_date(label, date_format) for label in sample)
    if insist or len(dated) <= numbers:
        return insist
    if sum(map(is_number, dated)) < 0.9 * len(dated) or any(map(names_time, filled[:50])):
        return True
    dated = [label for label in filled if read_date(label, date_format)]
    return _advance_like_dates(dated, date_format)


def _advance_like_dates(labels: list[str], date_format: str | None) -> bool:
    """Whether numbers such as 1990 or 199001 step through a calendar rather than wander."""
    try:
        dates = parse_dates(labels, date_format, None, []).dropna()
    except DataError:
        return False
    distinct = dates.unique().sort_values()
    spacing = infer_spacing(distinct)
    if spacing is None or spacing.period is None:
        return len(distinct) == 1
    jumps = [b - a for a, b in pairwise(spacing.positions[distinct.get_indexer(dates)]) if a != b]
    return max(jumps.count(1), jumps.count(-1)) >= 0.8 * len(jumps)


def _joined(
    texts: list[list[str]], column: int
) -> Iterator[tuple[list[str], tuple[int, ...], bool]]:
    """Labels that join a year to a season and a day, or a day to a time."""
    labels = texts[column]
    dated = [i for i, label in enumerate(labels) if read_date(label)]
    if not dated:
        return
    headings = [{fold(text) for text in other[: dated[0]]} for other in texts]
    hour = next((j for j, found in enumerate(headings) if found & _HOUR_NAMES), None)
    used: tuple[int, ...] = (column,)
    filled = False
    if all(is_year(labels[i]) for i in dated[len(dated) // 2 :][:3]):
        season = _season_column(texts, headings, column, dated)
        if season is None:
            return
        other, mark = season
        years = _fill_years(labels, texts[other])
        filled = years != labels
        labels = [
            f"{year}{mark}{text}" if text and is_year(year) else year or text
            for year, text in zip(years, texts[other], strict=True)
        ]
        used += (other,)
        yield labels, used, filled
        day = next((j for j, found in enumerate(headings) if found & _DAY_NAMES), None)
        if day is None:
            return
        days = zip(labels, texts[day], strict=True)
        labels = [f"{re.sub(r' M(?=[0-9])', ' ', month)} {text}".strip() for month, text in days]
        used += (day,)
        yield labels, used, filled
    for j, times in enumerate(texts):
        if j == hour or re.fullmatch(r"\d\d?:\d\d(:\d\d)?( ?[AaPp][Mm])?", times[dated[-1]]):
            clock = [f"{time}:00" if time.isdecimal() else time for time in times]
            yield (
                [f"{a} {b}".strip() for a, b in zip(labels, clock, strict=True)],
                (*used, j),
                filled,
            )


def _season_column(
    texts: list[list[str]], headings: list[set[str]], year: int, dated: list[int]
) -> tuple[int, str] | None:
    """The column of seasons that goes with a column of years, and the text that joins them."""
    found = []
    n_years = len({texts[year][i] for i in dated})
    for j, column in enumerate(texts):
        if j == year:
            continue
        body = [text for text in column[dated[0] : dated[-1] + 12] if text]
        letters = [_SEASON_LETTERS[name] for name in headings[j] if name in _SEASON_LETTERS]
        small = [int(text) for text in body if text.isdecimal() and len(text) <= 2]
        cycles = sum(abs(b - a) == 1 for a, b in pairwise(small)) > 0.45 * len(body)
        if 2 * sum(map(is_season, body[:200])) > len(body[:200]):
            found.append((len(set(body)), j, " "))
        elif letters and 2 * len(small) > len(body):
            found.append((len(set(small)), j, f" {letters[0]}"))
        elif j == year + 1 and n_years < 0.6 * len(body) and cycles and max(small) in (4, 12):
            found.append((0, j, ":"))
    return max(found, key=lambda entry: entry[0])[1:] if found else None


def _fill_years(years: list[str], seasons: list[str]) -> list[str]:
    """Repeat a year down the rows that leave it blank."""
    filled, last = [], ""
    for year, season in zip(years, seasons, strict=True):
        if year:
            last = year if is_year(year) else ""
        filled.append(year or (last if season else ""))
    return filled
