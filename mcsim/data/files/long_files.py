"""A long text file, at pandas' speed: its two ends show the layout, and pandas reads the body.

Whatever is unusual gives None. The ordinary reader then reads the file, or names the fault.
"""

import io
import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.core.messages import without_warnings
from mcsim.data.calendar.date_forms import ISO, read_date, read_time
from mcsim.data.calendar.languages import in_english
from mcsim.data.files.grids import text_grid, to_cell
from mcsim.data.files.layouts import find_table, interruption
from mcsim.data.files.numerals import decimal_mark, is_missing, is_number
from mcsim.data.files.table import Column, FileTable
from mcsim.data.files.text import COMMENT, NO_SEPARATOR
from mcsim.data.files.time_axis import TIME, Axis, date_text, join
from mcsim.data.options import ReadOptions
from mcsim.data.stacks import joint_codes

# The head has room for titles and the 1,000 rows that the ordinary reader looks at closely.
HEAD_LINES, TAIL_LINES = 1100, 50
# Before 3.1, pandas may be one off in a number's last binary digit.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
_USUAL_MISSING = ["", ".", "..", "...", "-", ":", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL"]
_UNKNOWN_DECIMAL = "\x02"  # Text cannot hold this character, so any decimals fail to parse.
_SPARE_BYTES = 4  # for dates in the body that are longer than those at the ends

Read = Callable[..., pd.DataFrame]  # pandas' read_csv, on the body


def long_table(content: bytes, options: ReadOptions, notes: list[str]) -> FileTable | None:
    """The FileTable of a long text in UTF-8 that has a row for each date."""
    count = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    if count < 2 * (HEAD_LINES + TAIL_LINES):
        return None
    stream = io.BytesIO(content)
    head = [stream.readline() for _ in range(HEAD_LINES)]
    tail = len(content)
    for _ in range(TAIL_LINES + 1):
        tail = content.rindex(b"\n", 0, tail)
    skipped = count - HEAD_LINES - TAIL_LINES
    remarks: list[str] = []  # These become notes only if this reader succeeds.
    try:
        grid = text_grid(b"".join(head) + content[tail + 1 :], options, remarks)
        lines = grid.lines + skipped * (grid.lines > HEAD_LINES)
        ends = find_table(replace(grid, lines=lines), options, remarks)
        first, last = ends.lines[[0, -1]]
        lacks_years = ends.axis is not None and ends.axis.years_filled
        if ends.reshaped or lacks_years or not first <= HEAD_LINES < last:
            return None
        start = sum(map(len, head[: first - 1]))
        if content.find(b"#", start) >= 0:
            body = re.sub(COMMENT.pattern.encode(), b"", content[start:])
            stream, start = io.BytesIO(body), 0
        stream.seek(start)
        table = _with_body(ends, stream, np.arange(first, last + 1), options, remarks)
    except (ValueError, LookupError):  # DataError and pandas' ParserError among them
        return None
    notes += remarks
    return table


def _with_body(
    ends: FileTable, stream: io.BytesIO, lines: np.ndarray, options: ReadOptions, notes: list[str]
) -> FileTable:
    """The table that has the layout of ``ends``, and the rows on ``lines`` of the stream."""
    start = stream.tell()

    def read(**how: Any) -> pd.DataFrame:
        stream.seek(start)
        return pd.read_csv(
            stream,
            sep={" ": r"\s+", "": NO_SEPARATOR}.get(str(ends.separator), ends.separator),
            header=None,
            nrows=len(lines),
            keep_default_na=False,
            skip_blank_lines=False,
            skipinitialspace=True,
            **how | _EXACT,
        )

    frame, stamp_kind = _body(read, ends, options, notes)
    if len(frame) != len(lines):
        raise DataError("A quoted cell spans lines.")
    empty = Column(np.array([""], dtype=object), np.zeros(len(lines), np.int8))
    columns = [empty] * len(ends.names)
    times = None
    own_codes = np.arange(len(lines), dtype=np.int32)
    for j in list(frame):
        cells = frame.pop(j)
        if cells.dtype.kind in "ifM":
            kind = "M8[s]" if cells.dtype.kind == "M" else float
            columns[j] = Column(cells.to_numpy(kind), own_codes)
        elif stamp_kind and j == ends.date_columns[0]:
            columns[j], times = _days_and_times(np.asarray(cells, stamp_kind))
        else:
            codes, distinct = cells.fillna("").factorize()
            columns[j] = Column(np.array(list(map(to_cell, distinct)), dtype=object), codes)
    if ends.separator == " " and not columns[-1].is_number().all():
        raise DataError("A row may be short.")
    table = replace(ends, columns=columns, lines=lines, times=times)
    return _with_labels(table, ends.axis, options, notes) if ends.axis else table


def _body(
    read: Read, ends: FileTable, options: ReadOptions, notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """The body; and, if its dates with times are left as bytes, their dtype, such as "S20"."""
    # pandas reads a column of words faster if it is left to find that they are text.
    kinds = {j: "str" for j, column in enumerate(ends.columns) if not _holds_words(column)}
    if not ends.axis or TIME in ends.axis.marks or not _has_times(ends, options):
        return _parse(read, kinds, ends, options, notes), ""
    column = ends.axis.columns[0]
    stamps = ends.columns[column].labels()
    if options.date_format is None and all(map(ISO.fullmatch, stamps)):
        as_iso = partial(read, parse_dates=[column], date_format="ISO8601")
        frame = _parse(as_iso, {j: "str" for j in kinds if j != column}, ends, options, notes)
        if pd.api.types.is_datetime64_dtype(frame[column]) and not frame[column].hasnans:
            return frame, ""
    kinds[column] = f"S{max(map(len, stamps)) + _SPARE_BYTES}"
    return _parse(read, kinds, ends, options, notes), kinds[column]


def _parse(
    read: Read, kinds: dict[int, str], ends: FileTable, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    """The body, with plain numbers as floats and the rest as ``kinds`` says."""
    samples = _plain_samples(ends)
    marks = [*_USUAL_MISSING, *(cell for j in samples for cell in samples[j] if is_missing(cell))]
    remarks: list[str] = []
    # A column is left to pandas' inference, which keeps text where a cell is no plain number.
    with suppress(DataError), without_warnings():
        frame = read(
            dtype={j: kind for j, kind in kinds.items() if j not in samples},
            decimal=options.decimal or _decimal(samples, ends.separator, remarks),
            na_values=dict.fromkeys(samples, marks),
        )
        if all(frame[j].dtype.kind in "if" for j in samples):
            notes += remarks
            return frame
    return read(dtype=kinds)  # Flags, thousands or a doubtful decimal mark: each cell is examined.


def _holds_words(column: Column) -> bool:
    return not column.holds_numbers and not all(map(is_missing, column.distinct))


def _plain_samples(ends: FileTable) -> dict[int, np.ndarray]:
    """The cells of each column of numbers. Codes such as 007 must stay text."""
    return {
        j: column.distinct
        for j, column in enumerate(ends.columns)
        if j not in ends.date_columns
        and column.holds_series()
        and not any(re.match(r"0\d", cell) for cell in column.distinct)
    }


def _has_times(ends: FileTable, options: ReadOptions) -> bool:
    labels = ends.labels.labels() if ends.labels else []
    readings = (read_date(label, options.date_format) for label in labels)
    return any(stamp.seconds for found in readings for stamp in found.values())


def _decimal(samples: dict[int, np.ndarray], separator: str | None, notes: list[str]) -> str:
    cells = np.concatenate([*samples.values(), np.empty(0, object)])
    if all(cell.lstrip("-").isdecimal() for cell in cells if is_number(cell)):
        return _UNKNOWN_DECIMAL  # A 1.234 in the body then has each cell examined.
    return decimal_mark(cells, marks_elsewhere=set, separator=separator, notes=notes)


def _days_and_times(stamps: np.ndarray) -> tuple[Column, Column]:
    """Dates with times, as bytes, cut into a column of days and one of times of day.

    A million dates have only a few thousand of each, so few texts are left to be read.
    """
    letters = stamps.view(np.uint8).reshape(len(stamps), -1)
    if letters[:, -1].any():
        raise DataError("A date is longer than those at the ends.")
    colons = np.strings.find(stamps, b":")
    # The time starts with the two digits before its colon. Without one, all of it is the day.
    cuts = np.where(colons < 2, letters.shape[1] - 1, colons - 2)
    texts: tuple[list[str], list[str]] = ([], [])
    codes = np.empty((2, len(stamps)), np.int32)
    for cut in np.flatnonzero(np.bincount(cuts)):
        rows = slice(None) if cuts.min() == cuts.max() else cuts == cut
        for side, part in enumerate((letters[rows, :cut], letters[rows, cut:])):
            found, distinct = _factorize(part)
            codes[side, rows] = found + len(texts[side])
            texts[side].extend(text.decode().strip(" ,T") for text in distinct.tolist())
    days, times = (Column(np.array(texts[side], object), codes[side]) for side in (0, 1))
    return days, times


def _factorize(letters: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A code for each row of bytes, and the distinct rows as text.

    Each eight bytes are viewed as an integer, since pandas factorizes those far faster than text.
    """
    width = 8 * math.ceil(letters.shape[1] / 8)
    padded = np.zeros((len(letters), width), np.uint8)
    padded[:, : letters.shape[1]] = letters
    words = [word for word in padded.view(np.int64).T if word.any()]
    codes, rows = _combine(words or [padded[:, 0]])
    return codes, padded.view(f"S{width}")[rows, 0]


def _combine(parts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A code for each combination of the parts' values, and a row that has each."""
    codes = joint_codes(parts)
    rows = np.empty(codes.max() + 1, np.intp)
    rows[codes] = np.arange(len(codes))
    return codes, rows


def _with_labels(table: FileTable, axis: Axis, options: ReadOptions, notes: list[str]) -> FileTable:
    """Join the parts of the dates, once for each distinct day."""
    parts, times = [table.columns[j] for j in axis.columns], table.times
    if parts[0].distinct.dtype.kind == "M":
        return replace(table, labels=parts[0])
    if TIME in axis.marks:
        clock = parts.pop()
        texts = [join("", TIME, date_text(cell)).strip() for cell in clock.distinct]
        times = Column(np.array(texts, dtype=object), clock.codes)
    codes, rows = _combine([part.codes for part in parts])
    written = (list(map(date_text, part.distinct[part.codes[rows]])) for part in parts)
    labels, *more = (in_english(texts, yearless=True) for texts in written)
    for mark, cells in zip(axis.marks, more, strict=False):
        labels = [join(label, mark, cell) for label, cell in zip(labels, cells, strict=True)]
    if times and None in map(read_time, times.distinct):
        raise DataError("A time is not read.")
    for label, row in zip(labels, rows, strict=True):
        if label not in ("", *table.names) and not read_date(label, options.date_format):
            if "" in labels:
                raise DataError("Another table may start below an empty line.")
            notes.append(interruption(table.lines[row], label))
            break
    return replace(table, labels=Column(np.array(labels, dtype=object), codes), times=times)
