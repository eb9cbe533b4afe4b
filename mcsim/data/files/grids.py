"""Load a text file, a workbook, a Stata file or a Parquet file as grids of cells."""

import importlib.util
import io
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import python_calamine as calamine

from mcsim.core.errors import DataError, McsimError, suggest
from mcsim.core.messages import without_warnings
from mcsim.data.files.decoding import NOT_READ
from mcsim.data.files.numerals import Cell
from mcsim.data.files.table import find_column
from mcsim.data.files.text import split_cells
from mcsim.data.options import ReadOptions, split_list

MAX_MEGABYTES = 200
MAX_CELLS = 5_000_000
_SMALLER = "Save the series you need in a smaller file."
# The first bytes of files that are read, and of those that are not.
_ZIP, _OLD_EXCEL, _STATA, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<stata_dta>", b"PAR1"
_FOREIGN = {
    (b"\x1f\x8b", b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): "an archive or an R data file",
    (b"%PDF",): "a PDF document",
    (b"New MicroTSP", b"EViews File"): "an EViews workfile",
    (b"$FL2", b"$FL3"): "an SPSS file",
    (b"\x89HDF", b"CDF\x01", b"CDF\x02"): "an HDF5 or netCDF file",
    (b"MATLAB 5", b"MATLAB 7"): "a MATLAB file",
}
# Other periods have labels that mislead: 2011Q1 of a year that ends in March starts in April 2010.
_NAMED_BY_CALENDAR = ("period[Y-DEC]", "period[Q-DEC]", "period[M]")


@dataclass(frozen=True, eq=False)
class CellGrid:
    """A rectangle of cells, in which an empty one is ``""``."""

    cells: np.ndarray  # of Cell
    lines: list[int]  # the line of the file that each row came from
    widths: list[int]  # the cells that each row had before padding
    separator: str | None = None
    sheet: str | None = None
    has_periods: bool = False  # Its dates are the true starts of periods that pandas stored.


def binary_grids(content: bytes, suffix: str, sheet: Any) -> list[CellGrid] | None:
    """A grid for each sheet that is asked for and not empty; None for a text file."""
    for signatures, what in _FOREIGN.items():
        if content.startswith(signatures):
            raise DataError(f"This is {what}, {NOT_READ}")
    if content.startswith((_ZIP, _OLD_EXCEL)):
        grids = _parsed(lambda: _workbook(content, sheet), "a workbook")
    elif sheet is not None:
        raise DataError(f"sheet={sheet} was given, but this is not a workbook.")
    elif content.startswith(_STATA) or suffix.lower() == ".dta":
        grids = _parsed(lambda: _frame(pd.read_stata(io.BytesIO(content))), "a Stata file")
    elif content.startswith(_PARQUET) and content.endswith(_PARQUET):
        if importlib.util.find_spec("pyarrow") is None:
            raise DataError("This is a Parquet file, which needs pyarrow: pip install pyarrow.")
        grids = _parsed(lambda: _frame(pd.read_parquet(io.BytesIO(content))), "a Parquet file")
    else:
        return None
    grids = [grid for grid in grids if (grid.cells != "").any()]
    if not grids:
        raise DataError("The file is empty." if sheet is None else "The sheet is empty.")
    return grids


def text_grid(content: bytes, options: ReadOptions, notes: list[str]) -> CellGrid:
    """The grid of a text in UTF-8."""
    text = content.decode()
    is_markup = text.lstrip().startswith(("<", "{", "[{"))
    if is_markup and not text.lstrip().startswith("<DATE>"):  # a heading in files of share prices
        raise DataError("This is HTML, XML or JSON, not a table. Download the data as CSV.")
    _check_cells(max(map(text.count, ",;\t|\n")))  # roughly, before the text is split
    grid = _grid(*split_cells(text, options.separator, options.decimal, notes))
    if not (grid.cells != "").any():
        raise DataError("The file is empty.")
    return grid


def read_bytes(path: Path) -> bytes:
    limit = MAX_MEGABYTES * 10**6
    try:
        if path.is_dir():
            raise DataError("This is a folder. Name a file in it.")
        with path.open("rb") as file:
            size = path.stat().st_size or limit  # A pipe has no size.
            content = file.read(min(size, limit) + 1)
    except FileNotFoundError:
        raise DataError(f"There is no such file in {path.absolute().parent}.") from None
    except OSError as error:
        raise DataError(f"The file cannot be opened: {error.strerror}.") from None
    if len(content) > limit:
        raise DataError(f"The file is larger than the limit of {MAX_MEGABYTES} MB. {_SMALLER}")
    return content


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise DataError(
            f"The file has more than the limit of {MAX_CELLS:,} cells, counting the empty ones "
            f"between its values. {_SMALLER}"
        )


def _parsed(load: Callable[[], list[CellGrid]], kind: str) -> list[CellGrid]:
    try:
        with without_warnings():  # They concern labels and encodings, not values.
            return load()
    except (McsimError, KeyboardInterrupt):
        raise
    except calamine.PasswordError:
        raise DataError("The workbook has a password. Save it without one.") from None
    except BaseException as error:  # On a damaged file parsers raise anything, and Rust panics.
        raise DataError(
            f"The file is damaged or is not {kind} ({error}). Save it as xlsx or CSV."
        ) from error


def _workbook(content: bytes, wanted: Any) -> list[CellGrid]:
    if content.startswith(_ZIP):
        parts = zipfile.ZipFile(io.BytesIO(content)).infolist()
        if not any(part.filename.startswith(("xl/", "content.xml")) for part in parts):
            raise DataError("This is a zip archive or a document, not a workbook. Unpack it.")
        if sum(part.file_size for part in parts) > MAX_MEGABYTES * 10**6:
            raise DataError(f"The workbook unpacks to over {MAX_MEGABYTES} MB. {_SMALLER}")
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
    worksheet = calamine.SheetTypeEnum.WorkSheet  # and not a chart
    names = [about.name for about in book.sheets_metadata if about.typ == worksheet]
    grids, count = [], 0
    for name in _sheets(names, wanted):
        try:
            sheet = book.get_sheet_by_name(name)
        except calamine.CalamineError as error:
            if "limit" in str(error):  # its own guard against a value in a far corner
                _check_cells(MAX_CELLS + 1)
            raise
        last_row, last_column = sheet.end or (0, 0)
        count += (last_row + 1) * (last_column + 1)
        _check_cells(count)
        rows = sheet.to_python(skip_empty_area=False)
        grids.append(_grid(rows, list(range(1, len(rows) + 1)), sheet=name))
    return grids


def _sheets(names: list[str], wanted: Any) -> list[str]:
    """The sheets that a name, a number, a list of these or ``all`` stands for."""
    if wanted is None or (wanted == "all" and wanted not in names):
        return names
    listed = [wanted] if wanted in names else split_list(wanted)  # A name may hold a comma.
    chosen = []
    for one in listed:
        found = find_column(str(one), names, [], by_position=True)
        if found is None:
            raise DataError(f"There is no sheet '{one}'. {suggest(one, names)}")
        chosen.append(names[found])
    return chosen


def _frame(frame: pd.DataFrame) -> list[CellGrid]:
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(allow_duplicates=True)
    _check_cells(frame.size)
    has_periods = False
    for j, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, pd.PeriodDtype) and dtype.name not in _NAMED_BY_CALENDAR:
            frame.isetitem(j, frame.iloc[:, j].dt.start_time)
            has_periods = True
    rows = [list(frame.columns), *frame.astype(object).to_numpy().tolist()]
    return [replace(_grid(rows, list(range(len(rows)))), has_periods=has_periods)]


def _grid(
    rows: list[Any], lines: list[int], separator: str | None = None, sheet: str | None = None
) -> CellGrid:
    width = max(map(len, rows), default=0)
    _check_cells(width * len(rows))
    cells = np.full((len(rows), width), "", dtype=object)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = [to_cell(value) for value in row]
    widths = [width if separator is None else len(row) for row in rows]
    return CellGrid(cells, lines, widths, separator, sheet)


def to_cell(value: Any) -> Cell:
    """Tidy text, or a float for what the file stores as a number."""
    if isinstance(value, str):
        text = " ".join(value.replace("\N{ZERO WIDTH SPACE}", "").split())
        is_formula = text.startswith('="') and text.endswith('"')  # ="007" keeps zeros in Excel.
        return text[2:-1] if is_formula else text
    if pd.isna(value) is True:
        return ""
    if isinstance(value, datetime):  # Serial dates carry rounding error, as in 00:59:59.999.
        rounded = str(value + timedelta(milliseconds=500))
        return re.sub(r"\.\d+", "", rounded).removesuffix(" 00:00:00")
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    return float(value) if is_number else str(value)
