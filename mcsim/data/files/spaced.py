"""Columns that are parted by spaces, which mark neither an empty cell nor a heading's place."""

import re
from collections import Counter

from mcsim.core.errors import DataError
from mcsim.data.calendar.date_forms import read_date
from mcsim.data.calendar.headings import names_time
from mcsim.data.files.numerals import is_missing, is_number

_SAMPLED_ROWS = 200  # spread over the data, to count their columns
_MOST_LABEL_WORDS = 2  # before the first date or number of a row


def is_data(cell: str) -> bool:
    """Whether the cell is a number or a date."""
    cell = " ".join(cell.split())
    return is_number(cell) or bool(read_date(cell))


def in_columns(
    rows: list[list[str]], lines: list[int], text: list[str], notes: list[str]
) -> list[list[str]]:
    """Rows of words as rows of cells. A line of prose becomes one cell, and so does a remark."""
    data = _data_rows(rows)
    if not data:
        return [[" ".join(row)] for row in rows]
    width = len(rows[data[0]])
    cells = {i: rows[i] for i in data}
    if any(len(rows[i]) != width for i in data):
        sample = data[:: len(data) // _SAMPLED_ROWS + 1]
        width = _width_before_remarks([rows[i] for i in sample])
        cells = {i: _with_remark(rows[i], width, lines[i]) for i in data}
        remark = next(row[-1] for row in cells.values() if row[-1])
        notes.append(f"Words after a row's numbers, such as '{remark}', are taken as a remark.")
    first = data[0]
    cells |= _headings(rows[:first], [text[line - 1] for line in lines[: first + 1]], width)
    below = {i: row for i, row in enumerate(rows) if i > first and len(row) == width}
    return [cells.get(i) or below.get(i) or [" ".join(row)] for i, row in enumerate(rows)]


def _headings(rows: list[list[str]], text: list[str], width: int) -> dict[int, list[str]]:
    """The cells of each of ``rows`` that is a heading.

    ``text`` has their lines as written, and then the first line of data.
    """
    places = _places(text[-1])[:width]
    found: dict[int, list[str]] = {}
    for i in reversed(range(len(rows))):
        # Above a heading, a line with single spaces and a word for each column is a sentence.
        is_heading = not found or "  " in text[i].strip() or any(map(names_time, rows[i]))
        if is_heading and len(rows[i]) == width:
            found[i] = rows[i]
        elif is_heading and (by_place := _by_place(text[i], places)):
            found[i] = by_place
        elif is_heading and len(rows[i]) == width + 1 and names_time(rows[i][0]):
            found[i] = rows[i]  # It heads the remarks too.
        elif rows[i] and (found or len(rows[i]) > width):
            break
    return found


def _is_value(word: str) -> bool:
    return is_data(word) or is_missing(word)


def _data_rows(rows: list[list[str]]) -> list[int]:
    """The rows that start with a date or a number, or with a label if most rows do."""
    for column in range(_MOST_LABEL_WORDS + 1):
        found = [i for i, row in enumerate(rows) if len(row) > column and is_data(row[column])]
        if not found:
            continue
        rows_from_first = sum(len(row) > 1 for row in rows[found[0] :])
        if len(found) >= rows_from_first / 2:
            break
    else:
        return []

    def is_prose(i: int) -> bool:
        return not any(map(_is_value, rows[i][column + 1 :])) and len(rows[i]) > 1

    proper = [i for i in found if not is_prose(i)] or found
    first, last = proper[0], proper[-1]
    return [i for i in found if first <= i <= last or len(rows[i]) == len(rows[first])]


def _width_before_remarks(rows: list[list[str]]) -> int:
    """The columns up to the last in which most rows have a value."""
    counts = Counter(j for row in rows for j, word in enumerate(row) if _is_value(word))
    return 1 + max((j for j in counts if counts[j] > len(rows) / 2), default=0)


def _with_remark(row: list[str], width: int, line: int) -> list[str]:
    """The row with its remark as one more cell. With a number too few or too many it is refused."""
    too_few = len(row) < width or not _is_value(row[width - 1])
    too_many = len(row) > width and is_number(row[width])
    if too_few or too_many:
        raise DataError(
            f"Line {line} has {len(row)} cells between spaces where others have {width} before "
            "any remark, so its columns are unclear. Mark missing values with NA."
        )
    return [*row[:width], " ".join(row[width:])]


def _places(line: str) -> list[tuple[int, int]]:
    """Where each word of a line starts and ends."""
    return [word.span() for word in re.finditer(r"\S+", line.expandtabs())]


def _by_place(line: str, places: list[tuple[int, int]]) -> list[str] | None:
    """The words of a heading, each over the column that it overlaps; None for prose."""
    cells = [""] * len(places)
    for word, (start, end) in zip(line.split(), _places(line), strict=True):
        overlaps = [min(end, right) - max(start, left) for left, right in places]
        column = overlaps.index(max(overlaps))
        if max(overlaps) < 0 or (cells[column] and "  " not in line.strip()):
            return None
        cells[column] = f"{cells[column]} {word}".strip()
    return cells if any(cells) else None
