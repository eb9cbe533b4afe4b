"""Load a text file, a workbook, a Stata file or a Parquet file as grids of cells."""

import gzip
import importlib.util
import io
import json
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from decimal import Decimal
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd
import python_calamine as calamine

from mcsim.core.errors import DataError, McsimError
from mcsim.core.messages import without_warnings
from mcsim.data.calendar.spacing import abridge
from mcsim.data.files.decoding import NOT_READ
from mcsim.data.files.numerals import Cell, cell_text, is_number
from mcsim.data.files.table import choose
from mcsim.data.files.text import split_cells
from mcsim.data.options import ReadOptions, split_list

MAX_MEGABYTES = 200
MAX_CELLS = 5_000_000
_SMALLER = "Save the series you need in a smaller file."
# The first bytes of files that are read; those, or the suffixes, of files that are not.
_ZIP, _OLD_EXCEL, _STATA, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"<stata_dta>", b"PAR1"
_GZIP = b"\x1f\x8b"
_FOLDER_OR_HIDDEN = re.compile(r"/$|(^|/)\.[^/]*$")
_FOREIGN = {
    (_GZIP, b"BZh9", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!"): "an archive or an R data file",
    (b".tar", b".tgz"): "a tar archive",
    (b".tsf",): "a tsf file",
    (b".gdt", b".gdtb"): "a gretl file",
    (b"%PDF",): "a PDF document",
    (b"New MicroTSP", b"EViews File"): "an EViews workfile",
    (b"$FL2", b"$FL3"): "an SPSS file",
    (b"\x89HDF", b"CDF\x01", b"CDF\x02"): "an HDF5 or netCDF file",
    (b"MATLAB 5", b"MATLAB 7"): "a MATLAB file",
}
# Other periods have labels that mislead: 2011Q1 of a year that ends in March starts in April 2010.
_NAMED_BY_CALENDAR = {"period[Y-DEC]", "period[Q-DEC]", "period[M]"}


@dataclass(frozen=True, eq=False)
class CellGrid:
    """A rectangle of cells, in which an empty one is ``""``."""

    cells: np.ndarray  # of Cell
    lines: np.ndarray  # the line of the file that each row came from
    widths: np.ndarray  # the cells that each row had before padding
    separator: str | None = None
    sheet: str | None = None
    has_periods: bool = False  # Its dates are the true starts of periods that pandas stored.

    @cached_property
    def numbers(self) -> Any:
        """Which cells are numbers, as an array."""
        return np.vectorize(is_number, otypes=[bool])(self.cells)

    def row_text(self, row: int) -> str:
        return " ".join(map(cell_text, self.cells[row])).strip()


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    try:
        with without_warnings():  # They concern labels and encodings, not values.
            yield
    except (McsimError, KeyboardInterrupt):
        raise
    except calamine.PasswordError:
        raise DataError("The workbook has a password. Save it without one.") from None
    except BaseException as error:  # On a damaged file parsers raise anything, and Rust panics.
        raise DataError(
            f"The file is damaged or is not {kind} ({error}). Save it as xlsx or CSV."
        ) from error


def binary_grids(content: bytes, suffix: str, sheet: Any) -> list[CellGrid] | None:
    """A grid for each sheet that is asked for and not empty; None for a text file."""
    if content.startswith((_ZIP, _OLD_EXCEL)):
        return _workbook(content, sheet)
    if sheet is not None:
        raise DataError(f"sheet={sheet} was given, but this is not a workbook.")
    if content.startswith(_STATA) or suffix == ".dta":
        return [_stata(content)]
    if content.startswith(_PARQUET) and content.endswith(_PARQUET):
        return [_parquet(content)]
    return None


def text_grid(content: bytes, options: ReadOptions, notes: list[str]) -> CellGrid:
    """The grid of a text in UTF-8."""
    text = content.decode()
    is_markup = text.lstrip().startswith(("<", "{", "[{"))
    if is_markup and not text.lstrip().startswith("<DATE>"):  # a heading in files of share prices
        raise DataError("This is HTML, XML or JSON, not a table. Download the data as CSV.")
    _check_cells(max(map(text.count, ",;\t|\n")))  # roughly, before the text is split
    return _grid(*split_cells(text, options.separator, options.decimal, notes))


def read_bytes(path: Path) -> tuple[bytes, str]:
    """The content and the suffix of a file, or of the one that it packs."""
    try:
        if path.is_dir():
            raise DataError("This is a folder. Name a file in it.")
        with path.open("rb") as file:
            content = _limited(file, path.stat().st_size)
    except FileNotFoundError:
        raise DataError(f"There is no such file in {path.absolute().parent}.") from None
    except OSError as error:
        raise DataError(f"The file cannot be opened: {error.strerror}.") from None
    content, name = _unpacked(content, path.name.lower())
    for marks, what in _FOREIGN.items():
        if content.startswith(marks) or name.encode(errors="replace").endswith(marks):
            raise DataError(f"This is {what}, {NOT_READ}")
    return content, Path(name).suffix


def _limited(file: IO[bytes] | gzip.GzipFile, size: int = 0) -> bytes:
    """All of a file, whose size is 0 if it is not known, as for a pipe."""
    _check_bytes(size)
    content = file.read((size or MAX_MEGABYTES * 10**6) + 1)
    _check_bytes(len(content))
    return content


def _check_bytes(count: int) -> None:
    if count > MAX_MEGABYTES * 10**6:
        raise DataError(f"The file, unpacked, is over the limit of {MAX_MEGABYTES} MB. {_SMALLER}")


@_parsing("an archive or a workbook")
def _unpacked(content: bytes, name: str) -> tuple[bytes, str]:
    if content.startswith(_GZIP):
        return _limited(gzip.GzipFile(fileobj=io.BytesIO(content))), name.removesuffix(".gz")
    if not content.startswith(_ZIP) or name.endswith(".gdtb"):
        return content, name
    archive = _opened_zip(content)
    names = [one for one in archive.namelist() if not _FOLDER_OR_HIDDEN.search(one)]
    if any(one.startswith(("xl/", "content.xml")) for one in names):  # a workbook
        return content, name
    # Other methods than zip's usual one would unpack past the limit before it could be checked.
    if len(names) != 1 or archive.getinfo(names[0]).compress_type > zipfile.ZIP_DEFLATED:
        raise DataError(f"This archive holds {abridge(names)}. Unpack it, and name one file.")
    return _limited(archive.open(names[0])), names[0].lower()


def _opened_zip(content: bytes) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_bytes(sum(part.file_size for part in archive.infolist()))
    return archive


def _check_cells(count: int) -> None:
    if count > MAX_CELLS:
        raise DataError(
            f"The file has more than the limit of {MAX_CELLS:,} cells, counting the empty ones "
            f"between its values. {_SMALLER}"
        )


@_parsing("a workbook")
def _workbook(content: bytes, wanted: Any) -> list[CellGrid]:
    if content.startswith(_ZIP):  # It may have come out of an archive, with its size unchecked.
        _opened_zip(content)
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
        grids.append(_grid(rows, range(1, len(rows) + 1), sheet=name))
    if filled := [grid for grid in grids if (grid.cells != "").any()]:
        return filled
    raise DataError("The workbook is empty." if wanted is None else "The sheet is empty.")


def _sheets(names: list[str], wanted: Any) -> list[str]:
    """The sheets that a name, a number, a list of these or ``all`` stands for."""
    if wanted is None or (wanted == "all" and wanted not in names):
        return names
    listed = [wanted] if wanted in names else split_list(wanted)  # A name may hold a comma.
    return [names[choose(str(one), names, f"There is no sheet '{one}'")] for one in listed]


@_parsing("a Stata file")
def _stata(content: bytes) -> CellGrid:
    try:
        return _of_frame(pd.read_stata(io.BytesIO(content)))
    except ValueError:  # pandas refuses a label that several values share; their codes will do.
        return _of_frame(pd.read_stata(io.BytesIO(content), convert_categoricals=False))


@_parsing("a Parquet file")
def _parquet(content: bytes) -> CellGrid:
    if importlib.util.find_spec("pyarrow") is None:
        raise DataError("This is a Parquet file, which needs pyarrow: pip install pyarrow.")
    from pyarrow import parquet

    table = parquet.read_table(io.BytesIO(content))
    about = table.schema.pandas_metadata or {}
    kinds = [level["numpy_type"] for level in about.get("column_indexes", [])]
    if len(kinds) != 1 or not kinds[0].startswith("period"):
        return _of_frame(pd.read_parquet(io.BytesIO(content)))
    # pandas stores periods as headings, but cannot read them back.
    plain = {"pandas": json.dumps(about | {"column_indexes": []})}
    frame = table.replace_schema_metadata(plain).to_pandas()
    return _of_frame(frame.set_axis(pd.PeriodIndex(frame.columns, dtype=kinds[0]), axis=1))


def _of_frame(frame: pd.DataFrame) -> CellGrid:
    _check_cells(frame.size)
    headings = frame.columns
    if not isinstance(frame.index, pd.RangeIndex):
        frame = frame.reset_index(allow_duplicates=True)
    kinds = set(map(str, [headings.dtype, *frame.dtypes])) - _NAMED_BY_CALENDAR
    has_periods = any(kind.startswith("period") for kind in kinds)
    rows = [list(frame.columns), *frame.astype(object).to_numpy().tolist()]
    if has_periods:
        rows = [[getattr(value, "start_time", value) for value in row] for row in rows]
    return replace(_grid(rows, range(len(rows))), has_periods=has_periods)


def _grid(
    rows: list[Any], lines: Sequence[int], separator: str | None = None, sheet: str | None = None
) -> CellGrid:
    width = max(map(len, rows), default=0)
    _check_cells(width * len(rows))
    cells = np.full((len(rows), width), "", dtype=object)
    for i, row in enumerate(rows):
        cells[i, : len(row)] = [to_cell(value) for value in row]
    widths = [width if separator is None else len(row) for row in rows]
    return CellGrid(cells, np.array(lines), np.array(widths), separator, sheet)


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
    is_real = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    return float(value) if is_real else str(value)
