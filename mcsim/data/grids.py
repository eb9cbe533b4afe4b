"""Load a text file, a workbook or a Stata file as grids of cells."""

import io
import warnings
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError, McsimError, suggest
from mcsim.data.date_forms import fold
from mcsim.data.numerals import Cell
from mcsim.data.options import ReadOptions
from mcsim.data.text import decode, split_cells

MAX_MEGABYTES = 50
MAX_UNPACKED_MEGABYTES = 200
MAX_CELLS = 5_000_000
_SMALLER = "Save the series you need in a smaller file."
_FOREIGN = {
    b"\xd0\xcf\x11\xe0": "an old .xls or a password-protected workbook. Save it as xlsx or CSV",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"%PDF": "a PDF document. Download the data as CSV or xlsx",
}


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells, in which an empty one is ``""``."""

    cells: np.ndarray  # of Cell
    lines: list[int]  # the line of the file that each row came from
    widths: list[int]  # the cells that each row had before padding
    separator: str | None = None
    sheet: str | None = None


def load_grids(path: Path, options: ReadOptions, notes: list[str]) -> list[Grid]:
    """One grid, or one for each sheet in use if ``sheet`` is not given."""
    content = _read_bytes(path)
    for signature, what in _FOREIGN.items():
        if content.startswith(signature):
            raise DataError(f"This is {what}.")
    if content.startswith(b"PK\x03\x04"):
        grids = _load_binary(_workbook, "an xlsx workbook", content, options.sheet)
    elif options.sheet is not None:
        raise DataError(f"sheet={options.sheet} was given, but this is not an xlsx workbook.")
    elif content.startswith(b"<stata_dta>") or path.suffix.lower() == ".dta":
        grids = _load_binary(_stata, "a Stata file", content)
    else:
        text = decode(content, options.encoding, notes)
        if text.lstrip().startswith(("<", "{", "[{")) and not text.lstrip().startswith("<DATE>"):
            raise DataError("This is HTML, XML or JSON, not a table. Download the data as CSV.")
        _check_cells(max(map(text.count, ",;\t|\n")))
        rows, lines, separator = split_cells(text, options.separator, options.decimal)
        grids = [_grid(rows, lines, separator)]
    grids = [grid for grid in grids if (grid.cells != "").any()]
    if not grids:
        raise DataError("The file is empty." if options.sheet is None else "The sheet is empty.")
    return grids


def _read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise DataError("This is a folder. Name a file in it.")
        with path.open("rb") as file:
            content = file.read(MAX_MEGABYTES * 10**6 + 1)
    except FileNotFoundError:
        raise DataError(f"There is no such file in {path.absolute().parent}.") from None
    except OSError as error:
        raise DataError(f"The file cannot be opened: {error.strerror}.") from None
    if len(content) > MAX_MEGABYTES * 10**6:
        raise DataError(f"The file is larger than the limit of {MAX_MEGABYTES} MB. {_SMALLER}")
    return content


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise DataError(f"The file has more than the limit of {MAX_CELLS:,} cells. {_SMALLER}")


def _load_binary(load: Any, kind: str, *arguments: Any) -> list[Grid]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They concern styles and extensions, not values.
            return load(*arguments)
    except McsimError:
        raise
    except Exception as error:  # The parsers raise almost anything on a damaged file.
        raise DataError(f"The file is damaged or is not {kind} ({error}).") from error


def _workbook(content: bytes, sheet: str | int | None) -> list[Grid]:
    import openpyxl  # slow to import, and most files are text

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if not any(name.startswith("xl/") for name in archive.namelist()):
            raise DataError(
                "This is a zip archive, not xlsx. Unpack it, or save it as xlsx or CSV."
            )
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_MEGABYTES * 10**6:
            raise DataError(
                f"The workbook unpacks to over the limit of {MAX_UNPACKED_MEGABYTES} MB. {_SMALLER}"
            )
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = book.worksheets
    if sheet is not None:
        named = [page for page in sheets if fold(page.title) == fold(str(sheet))]
        sheets = named or [page for i, page in enumerate(sheets, 1) if str(i) == str(sheet)]
        if not sheets:
            raise DataError(f"There is no sheet '{sheet}'. {suggest(sheet, book.sheetnames)}")
    grids, count = [], 0
    for page in sheets:
        page.reset_dimensions()  # Some programs record a wrong size, which would cut rows off.
        rows = []
        for row in page.iter_rows(values_only=True):
            rows.append(row)
            _check_cells(count := count + len(row))
        grids.append(_grid(rows, list(range(1, len(rows) + 1)), sheet=page.title))
    return grids


def _stata(content: bytes) -> list[Grid]:
    frame = pd.read_stata(io.BytesIO(content))
    _check_cells(frame.size)
    rows = [list(frame.columns), *frame.astype(object).to_numpy().tolist()]
    return [_grid(rows, list(range(len(rows))))]


def _grid(
    rows: list[Any], lines: list[int], separator: str | None = None, sheet: str | None = None
) -> Grid:
    width = max(map(len, rows), default=0)
    _check_cells(width * len(rows))
    cells = np.full((len(rows), width), "", dtype=object)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = [_cell(value) for value in row]
    widths = [width if separator is None else len(row) for row in rows]
    return Grid(cells, lines, widths, separator, sheet)


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        text = " ".join(value.replace("\u200b", "").split())
        return text[2:-1] if text.startswith('="') and text.endswith('"') else text
    if pd.isna(value):
        return ""
    if isinstance(value, datetime):  # Serial dates carry rounding error, as in 00:59:59.999.
        return str(value + timedelta(milliseconds=500))[:19].removesuffix(" 00:00:00")
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else str(value)
