"""A long text file, at pandas' speed: its two ends show the layout, and pandas reads the body.

Whatever is unusual gives None. The ordinary reader then reads the file, or names the fault.
"""

import io
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.core.messages import without_warnings
from mcsim.data.date_forms import ISO, read_date, read_time
from mcsim.data.grids import text_grid, to_cell
from mcsim.data.layouts import find_table, interruption
from mcsim.data.numerals import decimal_mark, is_missing, is_number
from mcsim.data.options import ReadOptions
from mcsim.data.stacks import joint_codes
from mcsim.data.table import Column, Table
from mcsim.data.text import COMMENT
from mcsim.data.time_axis import TIME, Axis, date_text, join

HEAD_LINES, TAIL_LINES = 1100, 50
# Before 3.1, pandas may be one off in a number's last binary digit.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
_USUAL_MISSING = ["", ".", "..", "...", "-", ":", "NA", "N/A", "#N/A", "NaN", "nan", "null", "NULL"]


def long_table(content: bytes, options: ReadOptions, notes: list[str]) -> Table | None:
    """The Table of a long text in UTF-8 that has a row for each date."""
    count = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    if count < 2 * (HEAD_LINES + TAIL_LINES):
        return None
    stream, tail = io.BytesIO(content), len(content)
    head = [stream.readline() for _ in range(HEAD_LINES)]
    for _ in range(TAIL_LINES + 1):
        tail = content.rindex(b"\n", 0, tail)
    skipped = count - HEAD_LINES - TAIL_LINES
    said: list[str] = []
    try:
        grid = text_grid(b"".join(head) + content[tail + 1 :], options, said)
        lines = [line + skipped * (line > HEAD_LINES) for line in grid.lines]
        ends = find_table(replace(grid, lines=lines), options, said)
        first, last = ends.lines[[0, -1]]
        lacks_years = ends.axis is not None and ends.axis.years_filled
        if ends.reshaped or lacks_years or not first <= HEAD_LINES < last:
            return None
        start = sum(map(len, head[: first - 1]))
        if content.find(b"#", start) >= 0:
            body = re.sub(COMMENT.pattern.encode(), b"", content[start:])
            stream, start = io.BytesIO(body), 0
        stream.seek(start)
        table = _with_body(ends, stream, np.arange(first, last + 1), options, said)
    except (ValueError, LookupError):  # DataError and pandas' ParserError among them
        return None
    notes += said
    return table


def _with_body(
    ends: Table, stream: io.BytesIO, lines: np.ndarray, options: ReadOptions, notes: list[str]
) -> Table:
    frame, stamp_kind = _body(ends, stream, len(lines), options, notes)
    if len(frame) != len(lines):
        raise DataError("A quoted cell spans lines.")
    empty = Column(np.array([""], dtype=object), np.zeros(len(lines), np.int8))
    columns, times = [empty] * len(ends.names), None
    everywhere = np.arange(len(lines), dtype=np.int32)
    for j in list(frame):
        cells = frame.pop(j)
        if cells.dtype.kind in "ifM":
            kind = "M8[s]" if cells.dtype.kind == "M" else float
            columns[j] = Column(cells.to_numpy(kind), everywhere)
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
    ends: Table, stream: io.BytesIO, rows: int, options: ReadOptions, notes: list[str]
) -> tuple[pd.DataFrame, str]:
    """The body, and the type of bytes that holds a date with its time, if that is not parsed."""
    start = stream.tell()
    parse = partial(_parse, ends, stream, start, rows, options, notes)
    if not ends.axis or TIME in ends.axis.marks or not _has_times(ends, options):
        return parse({}), ""
    column = ends.axis.columns[0]
    stamps = ends.columns[column].labels()
    if options.date_format is None and all(map(ISO.fullmatch, stamps)):
        frame = parse({column: None})
        if pd.api.types.is_datetime64_dtype(frame[column]) and not frame[column].hasnans:
            return frame, ""
    kind = f"S{max(map(len, stamps)) + 4}"
    return parse({column: kind}), kind


def _parse(
    ends: Table,
    stream: io.BytesIO,
    start: int,
    rows: int,
    options: ReadOptions,
    notes: list[str],
    stamps: dict[int, str | None],
) -> pd.DataFrame:
    """Plain numbers as floats; ``stamps`` as given, None for ISO times; the rest as text."""
    # Words are quicker inferred than declared.
    declared = [j for j, column in enumerate(ends.columns) if not _holds_words(column)]
    asked = dict.fromkeys(declared, "str") | stamps
    kinds = {j: kind for j, kind in asked.items() if kind}
    read = partial(
        pd.read_csv,
        stream,
        sep={" ": r"\s+", "": "\x01"}.get(str(ends.separator), ends.separator),
        header=None,
        nrows=rows,
        keep_default_na=False,
        skip_blank_lines=False,
        skipinitialspace=True,
        parse_dates=[j for j in stamps if j not in kinds],
        date_format="ISO8601",
        **_EXACT,
    )
    samples = _plain_samples(ends)
    floats = list(samples)
    marks = [*_USUAL_MISSING, *(cell for j in floats for cell in samples[j] if is_missing(cell))]
    said: list[str] = []
    # A column is left to pandas' inference, which keeps text where a cell is no plain number.
    with suppress(DataError), without_warnings():
        decimal = options.decimal or _decimal(samples, ends.separator, said)
        stream.seek(start)
        frame = read(
            dtype={j: kind for j, kind in kinds.items() if j not in floats},
            decimal=decimal,
            na_values=dict.fromkeys(floats, marks),
        )
        if all(frame[j].dtype.kind in "if" for j in floats):
            notes += said
            return frame
    stream.seek(start)  # Flags, thousands or a doubtful decimal mark: each cell is examined.
    return read(dtype=kinds)


def _holds_words(column: Column) -> bool:
    return not column.holds_numbers and not all(map(is_missing, column.distinct))


def _plain_samples(ends: Table) -> dict[int, np.ndarray]:
    """The cells of each column of numbers. Codes such as 007 must stay text."""
    return {
        j: column.distinct
        for j, column in enumerate(ends.columns)
        if j not in ends.date_columns
        and column.holds_series()
        and not any(re.match(r"0\d", cell) for cell in column.distinct)
    }


def _has_times(ends: Table, options: ReadOptions) -> bool:
    labels = ends.labels.labels() if ends.labels else []
    return any(s.seconds for text in labels for s in read_date(text, options.date_format).values())


def _decimal(samples: dict[int, np.ndarray], separator: str | None, notes: list[str]) -> str:
    cells = np.concatenate([*samples.values(), np.empty(0, object)])
    if all(cell.lstrip("-").isdecimal() for cell in cells if is_number(cell)):
        return "\x02"  # No mark is known, so a later 1.234 must fail to parse.
    return decimal_mark(cells, set, separator, notes)


def _days_and_times(stamps: np.ndarray) -> tuple[Column, Column]:
    """A million times are a few thousand days with a few thousand times of day."""
    letters = stamps.view(np.uint8).reshape(len(stamps), -1)
    if letters[:, -1].any():
        raise DataError("A date is longer than those at the ends.")
    colons = np.strings.find(stamps, b":")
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
    """A code for each row of bytes, and the distinct rows as text. Eight bytes make a number."""
    padded = np.zeros((len(letters), -(-letters.shape[1] // 8) * 8), np.uint8)
    padded[:, : letters.shape[1]] = letters
    words = [word for word in padded.view(np.int64).T if word.any()]
    codes, rows = _combine(words or [padded[:, 0]])
    return codes, padded.view(f"S{padded.shape[1]}")[rows, 0]


def _combine(parts: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """A code for each combination of the parts' values, and a row that has each."""
    codes = joint_codes(parts)
    rows = np.empty(codes.max() + 1, np.intp)
    rows[codes] = np.arange(len(codes))
    return codes, rows


def _with_labels(table: Table, axis: Axis, options: ReadOptions, notes: list[str]) -> Table:
    """Join the parts of the dates, once for each distinct day."""
    parts, times = [table.columns[j] for j in axis.columns], table.times
    if parts[0].distinct.dtype.kind == "M":
        return replace(table, labels=parts[0])
    if TIME in axis.marks:
        clock = parts.pop()
        texts = [join("", TIME, date_text(cell)).strip() for cell in clock.distinct]
        times = Column(np.array(texts, dtype=object), clock.codes)
    codes, rows = _combine([part.codes for part in parts])
    labels, *more = ([date_text(cell) for cell in p.distinct[p.codes[rows]]] for p in parts)
    for mark, cells in zip(axis.marks, more, strict=False):
        labels = [join(label, mark, cell) for label, cell in zip(labels, cells, strict=True)]
    if times and None in map(read_time, times.distinct):
        raise DataError("A time is not read.")
    for label, row in zip(labels, rows, strict=True):
        if label not in ("", *table.names) and not read_date(label, options.date_format):
            notes.append(interruption(table.lines[row], label))
            break
    return replace(table, labels=Column(np.array(labels, dtype=object), codes), times=times)
