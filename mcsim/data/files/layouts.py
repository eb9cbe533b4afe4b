"""Recognise how a grid lays out its series, and bring it to a FileTable.

The dates run down a column or across a row, or the grid is one of years by seasons, or it has no
dates.
"""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from mcsim.core.errors import DataError, suggest
from mcsim.data.calendar.date_forms import is_season, starts_like_date
from mcsim.data.calendar.headings import fold, names_fiscal_year, names_time, part_named
from mcsim.data.calendar.languages import in_english, may_be_date
from mcsim.data.files.grids import CellGrid
from mcsim.data.files.numerals import cell_text, is_missing, is_number
from mcsim.data.files.table import (
    LINE,
    TABLE,
    Column,
    FileTable,
    choose,
    counts_rows,
    find_column,
    mostly_numbers,
)
from mcsim.data.files.time_axis import (
    SEARCHED_COLUMNS,
    Axis,
    date_text,
    find_axes,
    is_year,
    rival_of,
)
from mcsim.data.options import ReadOptions

HEADER_ROWS = 60  # Titles and headings end within so many rows.
_WIDEST_GRID = 200  # columns that are searched for the seasons of a year-by-season grid
_ROWS_TO_YEARS = 20  # Its first year stands within so many rows of them.
_QUOTED = 40  # characters of a line in a note
_EXCEL_SERIAL = re.compile(r"[1-5]\d{4}")  # a day from 1927 to 2064
_NUMBER_IN_TEXT = re.compile(r"(?<!\S)[<>~-]?\d")  # a word that starts like 5, -5, <5 or ~5
_STARTS_LIKE_NUMBER = re.compile(r"[-+(]?\d\S*")  # 4..5 or (3)
_NO_NUMBERS = (
    "Found no column of numbers. Headings but no rows may mean a download that failed. If the "
    "columns were not split, give separator=; if a workbook holds formulas, open and save it so "
    "that it stores their results."
)
# What the columns of a year-by-season grid stand for, by their count, if they are only numbered.
_NUMBERED = {4: "Q", 12: "M", 24: "fortnight ", 36: "D", 52: "W", 53: "W"}


def find_table(grid: CellGrid, options: ReadOptions, notes: list[str]) -> FileTable:
    """The data in a grid, without its titles and footers."""
    if not (grid.cells != "").any():
        raise DataError("The file is empty.")
    titles, starts = _titles(grid)
    wanted = dict(options.where).get(TABLE)
    if titles and wanted is not None:
        found = choose(wanted, titles, f"There is no table '{wanted}'")
        rows = slice(starts[found], starts[found + 1])
        grid = replace(
            grid, cells=grid.cells[rows], lines=grid.lines[rows], widths=grid.widths[rows]
        )
    table = _by_layout(grid, options, notes)
    if not table.value_columns:
        raise DataError(_NO_NUMBERS)
    return replace(table, separator=grid.separator, sheet=grid.sheet, titles=titles)


def _titles(grid: CellGrid) -> tuple[list[str], list[int]]:
    """The titles of several tables that stand one under another, and the rows that part them."""
    is_blank, has_number = (grid.cells == "").all(axis=1), grid.numbers.any(axis=1)
    tops = np.flatnonzero(~is_blank & np.r_[True, is_blank[:-1]]).tolist()
    starts, start = [], None
    for top, end in pairwise([*tops, len(is_blank)]):
        if start is None and not has_number[top]:  # A table starts with words, below an empty row.
            start = top
        if start is not None and has_number[top:end].sum() > 1:
            starts.append(start)
            start = None
    if len(starts) < 2 or TABLE in (fold(str(cell)) for cell in grid.cells[:HEADER_ROWS].flat):
        return [], []
    return list(map(grid.row_text, starts)), [*starts, len(is_blank)]


def _by_layout(grid: CellGrid, options: ReadOptions, notes: list[str]) -> FileTable:
    cells = grid.cells
    if options.date_column == "none":
        return _undated(grid, notes)
    if options.date_column is not None:
        column = _date_column(cells, options.date_column)
        if axes := find_axes(cells, options, only=column):
            return _dates_down(grid, axes[0], notes)
        raise _unreadable_dates(cells[:, column], column)
    lines = np.broadcast_to(grid.lines[:, None], cells.shape)
    table = _year_by_season(cells, lines) or _year_by_season(cells.T, lines.T)
    if table:
        return table
    filled = cells != ""  # A lone column or row holds values, whatever they look like.
    down = find_axes(cells, options) if filled.any(axis=0).sum() > 1 else []
    across = find_axes(cells.T, options) if filled.any(axis=1).sum() > 1 else []
    across = [axis for axis in across if not _is_among_values(grid, axis)]
    if across and (not down or across[0].weight > down[0].weight):
        return _dates_across(grid, across[0])
    if not down:
        table = _undated(grid, notes)
        if (unread := _unread_dates(table, notes)) is None:
            return table
        if unread < SEARCHED_COLUMNS or not (down := find_axes(cells, options, only=unread)):
            raise _unreadable_dates(table.columns[unread].texts(), unread)
    if rival := rival_of(down[0], down[1:], options):
        first, second = sorted(axis.columns[0] + 1 for axis in (down[0], rival))
        raise DataError(
            f"Columns {first} and {second} hold different dates. "
            f"Give date_column={first} or date_column={second}."
        )
    return _dates_down(grid, down[0], notes)


def _is_among_values(grid: CellGrid, axis: Axis) -> bool:
    """Whether a row that looks like years, such as 1500 and 1501, follows rows of other values."""
    return axis.numeric and grid.numbers[: min(axis.columns), axis.is_dated].all(axis=1).sum() > 1


def _date_column(cells: np.ndarray, wanted: str | int) -> int:
    tops = [[cell_text(cell) for cell in column[:HEADER_ROWS]] for column in cells.T]
    headings = [[text for text in top if text and not is_number(text)] for top in tops]
    column = find_column(wanted, [""] * len(tops), headings, by_position=True)
    if column is None:
        names = [found[0] for found in headings if found]
        raise DataError(f"date_column: there is no column '{wanted}'. {suggest(wanted, names)}")
    return column


def _unreadable_dates(cells: np.ndarray, column: int) -> DataError:
    texts = [cell_text(cell) for cell in cells if cell != ""] or [""]
    example = texts[len(texts) // 2]
    advice = "Give a date_format= such as %d.%m.%Y (or excel, for serial numbers), or"
    if may_be_date(example):
        advice = f"If it names a month, its language is unknown or unclear: write numbers. {advice}"
    return DataError(
        f"Column {column + 1} should hold dates, but '{example}' is not read as one. {advice} "
        "date_column=none to take the rows as they stand, oldest first."
    )


def _unread_dates(table: FileTable, notes: list[str]) -> int | None:
    """A column that seems to hold dates: it could show gaps, or rows that run newest first."""
    for column, name in sorted(enumerate(table.names), key=lambda one: not names_time(one[1])):
        texts = [text for text in table.columns[column].texts() if not is_missing(text)]
        if len(table.names) == 1 or len(set(texts)) < 2 or counts_rows(texts):
            continue
        worded = [text for text in in_english(texts, yearless=True) if not is_number(text)]
        datelike = [text for text in worded if is_season(text) or re.search(r"\d", text)]
        if names_time(name) or len(datelike) > len(texts) / 2:
            return column
        if column == 0 and all(map(str.isdecimal, texts)):
            ways = set(np.sign(np.diff(list(map(float, texts)))))
            are_serial = len(ways) == 1 and all(map(_EXCEL_SERIAL.fullmatch, texts))
            if are_serial or counts_rows(texts[::-1]):
                return column
            if ways == {-1} and len(texts) > 2:  # such as 0312, or seconds since 1970
                notes.append(
                    f"'{name}' falls on every row. If it dates them, they run newest first: "
                    "give date_format=, or reverse them."
                )
    return None


def _dates_down(grid: CellGrid, axis: Axis, notes: list[str]) -> FileTable:
    rows = _dated_body(axis, np.delete(grid.numbers, axis.columns, axis=1).any(axis=1))
    names, aliases = _headings(grid, rows, axis.columns)
    for i in np.setdiff1d(np.arange(rows[0], rows[-1]), rows):
        repeats_heading = (grid.cells[: rows[0]] == grid.cells[i]).all(axis=1).any()
        if grid.row_text(i) and not repeats_heading:
            notes.append(interruption(grid.lines[i], grid.row_text(i)))
            break
    columns = [Column.of(cells) for cells in grid.cells[rows].T]
    labels, lines = Column.of(axis.labels).take(rows), grid.lines[rows]
    fiscal = names_fiscal_year(names[axis.columns[0]])
    return FileTable(columns, names, lines, labels, axis=axis, aliases=aliases, fiscal=fiscal)


def interruption(line: int, text: str) -> str:
    """The note on a line of text between rows of data."""
    advice = "Check that the same series continues below it."
    return f"Line {line}, '{text[:_QUOTED]}', interrupts the data. {advice}"


def _dated_body(axis: Axis, has_number: np.ndarray) -> np.ndarray:
    """The rows of data, given those that have a number beside their dates."""
    dated = axis.is_dated
    # A title or a footer may carry a date too, but it has no number beside it.
    if not (dated & has_number).any():
        raise DataError(_NO_NUMBERS)
    first, last = np.flatnonzero(dated & has_number)[[0, -1]]
    # Keep the rows that adjoin the data, so that a typo there is refused and not passed over.
    while first and (
        dated[first - 1] or (starts_like_date(axis.labels[first - 1]) and has_number[first - 1])
    ):
        first -= 1
    while last + 1 < len(dated) and dated[last + 1]:
        last += 1
    rows = np.arange(len(dated))
    return rows[(rows >= first) & (has_number | (dated & (rows <= last)))]


def _headings(
    grid: CellGrid, body: np.ndarray, date_columns: tuple[int, ...]
) -> tuple[list[str], list[list[str]]]:
    """A name for each column, and everything else that is written above it."""
    above = [[cell_text(cell) for cell in row] for row in grid.cells[: body[0]]]
    width = grid.cells.shape[1]
    filled = np.flatnonzero((grid.cells[body] != "").any(axis=0))
    used = [j for j in filled if j not in date_columns]
    headed = [i for i, row in enumerate(above) if any(row[j] for j in used)]
    if not headed:
        _refuse_split_numbers(grid, body, None)
        return [f"column {j + 1}" for j in range(width)], []

    def merit(i: int) -> tuple[bool, int, int]:
        """The heading is in the last block of rows above the data, and names the most columns."""
        row = above[i]
        in_last_block = all(any(later) for later in above[i : headed[-1]])
        n_names = len({row[j] for j in used if not is_missing(row[j])})
        if any(names_time(row[j]) for j in date_columns):
            n_names += 1
        # Among equals, the top row if there are dates, since units follow it; else the lowest.
        tie_break = -i if date_columns else i
        return in_last_block, n_names, tie_break

    header = max(headed, key=merit)
    _refuse_split_numbers(grid, body, max(grid.widths[i] for i in headed if i >= header))
    names = [text or f"column {j + 1}" for j, text in enumerate(above[header])]
    aliases = [[above[i][j] for i in headed if above[i][j]] for j in range(width)]
    return names, aliases


def _refuse_split_numbers(grid: CellGrid, body: np.ndarray, header_width: int | None) -> None:
    """An unquoted 1,234 adds a cell to its row and shifts the rest."""
    usual = np.bincount(grid.widths[body]).argmax()
    limit = usual if header_width is None else header_width
    ends_in_numbers = grid.numbers[body, limit - 1].mean() > 0.5
    for i in body[grid.widths[body] > limit]:
        # The extra cell may be a flag or empty, and then only the number before it is out of place.
        shifted = grid.separator == "," and usual == limit and grid.numbers[i, limit - 1]
        remark = ends_in_numbers and not is_missing(grid.cells[i, limit])
        if grid.numbers[i, limit:].any() or (shifted and not remark):
            raise DataError(
                f"Line {grid.lines[i]} has {grid.widths[i]} cells, but the table has {limit} "
                "columns. If a number holds the separator, quote it; otherwise give every "
                "column a heading."
            )


def _stack(
    keys: np.ndarray, names: list[str], values: np.ndarray, labels: np.ndarray, lines: np.ndarray
) -> FileTable:
    """A long table from a block of values, with a row of ``keys`` for each of its rows."""
    cells = np.column_stack([np.repeat(keys, values.shape[1], axis=0), values.ravel()])
    columns = [Column.of(column) for column in cells.T]
    return FileTable(
        columns, [*names, "value"], lines.ravel(), Column.of(labels.ravel()), reshaped=True
    )


def _dates_across(grid: CellGrid, axis: Axis) -> FileTable:
    header = max(axis.columns)  # The axis was found in the transposed grid, so these are rows.
    first = axis.is_dated.argmax()
    while first > 1 and starts_like_date(axis.labels[first - 1]):  # A typo must be refused.
        first -= 1
    rows = header + 1 + np.flatnonzero(grid.numbers[header + 1 :, first:].any(axis=1))
    if not len(rows):
        raise DataError(_NO_NUMBERS)
    _refuse_split_numbers(grid, rows, grid.widths[header])
    body, lines = grid.cells[rows], grid.lines[rows]
    end = np.flatnonzero(axis.is_dated | grid.numbers[rows].any(axis=0))[-1] + 1
    values = body[:, first:end]
    outside = [j for j in range(len(axis.labels)) if not first <= j < end]
    keys = [j for j in outside if (body[:, j] != "").any()]
    names = [cell_text(grid.cells[header, j]) or f"label {j + 1}" for j in keys]
    return _stack(
        keys=np.column_stack([body[:, keys], lines.astype(str).astype(object)]),
        names=[*names, LINE],
        values=values,
        labels=np.broadcast_to(np.array(axis.labels[first:end], dtype=object), values.shape),
        lines=np.broadcast_to(lines[:, None], values.shape),
    )


def _season_headings(row: list[str]) -> dict[int, str]:
    """The seasons that head the columns of a year-by-season grid, as endings for a year."""
    named = {j: f" {text}" for j, text in enumerate(row) if is_season(text)}
    # A few columns P1, P2, ... or W1, W2, ... are series, not fiscal periods or weeks.
    lettered = all(re.match(r" [pw]\d", text, re.IGNORECASE) for text in named.values())
    fewest = 12 if lettered else 4
    if len(set(named.values())) >= fewest:
        return named
    numbered = {j: text for j, text in enumerate(row) if text.isdecimal()}
    unit = _NUMBERED.get(len(numbered))
    if unit is None or sorted(map(int, numbered.values())) != list(range(1, len(numbered) + 1)):
        return {}
    # Bare numbers are seasons only beside a heading such as "Year" or "Month".
    parts = set(map(part_named, row))
    if parts & {"Y", unit} and "day" not in parts:
        return {j: f" {unit}{text}" for j, text in numbered.items()}
    return {}


def _year_by_season(cells: np.ndarray, lines: np.ndarray) -> FileTable | None:
    """The table of a grid with a row for each year and a column for each season, if it is one."""
    for header, top in enumerate(cells[:HEADER_ROWS]):
        row = [cell_text(cell) for cell in top[:_WIDEST_GRID]]
        below = map(date_text, cells[header + 1 : header + _ROWS_TO_YEARS, : len(row)].flat)
        may_be_named = sum(not is_number(text) for text in row if text) >= 4
        is_worth_translating = may_be_named and any(map(is_year, below))
        seasons = _season_headings(in_english(row, yearless=True) if is_worth_translating else row)
        if not seasons:
            continue
        columns = list(seasons)
        rows = [
            i
            for i in range(header + 1, len(cells))
            if any(map(is_number, cells[i, columns])) and list(cells[i]) != list(top)
        ]
        outside = [j for j in range(len(row)) if j < columns[0] or part_named(row[j]) == "Y"]
        texts = {j: [date_text(cell) for cell in cells[rows, j]] for j in outside}
        year = next((j for j in outside if sum(map(is_year, texts[j])) > len(rows) / 2), None)
        if year is None:
            continue
        if len(set(seasons.values())) < len(seasons):
            raise DataError("Several year-by-season grids stand side by side. Keep one.")
        keys = [j for j in outside if j != year]
        names = [row[j] or f"label {j + 1}" for j in keys]
        labels = np.add.outer(np.array(texts[year], object), list(seasons.values()))
        values = cells[rows][:, columns]
        table = _stack(cells[rows][:, keys], names, values, labels, lines[rows][:, columns])
        # The empty cell of a year that has 52 weeks is no gap.
        pairs = zip(labels.flat, values.flat, strict=True)
        kept = [not (label.endswith("53") and is_missing(value)) for label, value in pairs]
        return replace(table.take(np.flatnonzero(kept)), fiscal=names_fiscal_year(row[year]))
    return None


def _undated(grid: CellGrid, notes: list[str]) -> FileTable:
    cells, numeric = grid.cells, np.flatnonzero(grid.numbers.any(axis=1))
    if len(numeric) == 1:
        row, count = numeric[0], grid.numbers[numeric].sum()
        if not grid.numbers[row, 0] and sum(map(is_year, map(cell_text, cells[row]))) == count:
            raise DataError(_NO_NUMBERS)  # These years are headings.
        if count > 2 and row and (cells[row - 1] != "").sum() > 2:
            raise DataError(
                "The file has a single row of values, under headings that are not dates."
            )
        if count > 2:
            ones = np.ones(cells.shape[1], int)
            return _undated(CellGrid(cells[numeric].T, ones * grid.lines[row], ones), notes)
    columns = [j for j in range(cells.shape[1]) if mostly_numbers(cells[numeric, j])]
    has_value = grid.numbers[:, columns].any(axis=1)
    rows = _undated_body(cells[:, columns], np.flatnonzero(has_value))
    for i in np.setdiff1d(np.arange(max(rows[0] - 1, 0), len(cells)), rows):
        text = grid.row_text(i)
        if (i <= rows[-1] + 1 or has_value[i]) and _NUMBER_IN_TEXT.search(text):
            notes.append(f"Line {grid.lines[i]}, '{text[:_QUOTED]}', is not taken as data.")
    names, aliases = _headings(grid, rows, ())
    body = [Column.of(column) for column in cells[rows].T]
    return FileTable(body, names, grid.lines[rows], None, aliases=aliases)


def _undated_body(cells: np.ndarray, numeric: np.ndarray) -> np.ndarray:
    """The rows of data, given the columns of numbers and the rows that have any."""
    if not len(numeric):
        raise DataError(_NO_NUMBERS)
    first = next((i for i in numeric if not _is_heading(cells[i])), numeric[0])
    last = next((i for i in reversed(numeric) if not _is_heading(cells[i])), numeric[-1])
    # Keep a mistyped first or last value, so that it is refused and not taken for a title.
    while first and _is_stray_value(cells[first - 1]):
        first -= 1
    while last + 1 < len(cells) and _is_stray_value(cells[last + 1]):
        last += 1
    return np.arange(first, last + 1)


def _is_heading(cells: np.ndarray) -> bool:
    texts = [cell_text(cell) for cell in cells]
    pandas_default = texts[:2] == ["", "0"] and counts_rows(texts)  # ",0,1,2" from to_csv
    return pandas_default or any(
        not (is_missing(text) or is_number(text) or starts_like_date(text)) for text in texts
    )


def _is_stray_value(cells: np.ndarray) -> bool:
    texts = [cell_text(cell) for cell in cells]
    return all(text and (is_missing(text) or _STARTS_LIKE_NUMBER.fullmatch(text)) for text in texts)
