"""The one FileTable of a workbook: from its only sheet of data, or from a sheet for each year."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from mcsim.core.errors import DataError, naming
from mcsim.data.calendar.spacing import abridge
from mcsim.data.files.grids import CellGrid
from mcsim.data.files.layouts import find_table
from mcsim.data.files.numerals import Cell
from mcsim.data.files.table import Column, FileTable
from mcsim.data.files.time_axis import is_year
from mcsim.data.options import ReadOptions

_NUMBERS_IN_NOTES = 3  # A sheet of notes has a few too, such as the year of release.


def table_of_sheets(grids: list[CellGrid], options: ReadOptions, notes: list[str]) -> FileTable:
    """The sheets that ``sheet=`` names, joined; without it, the only one that holds numbers."""
    with_data = [grid for grid in grids if len(grids) == 1 or _holds_data(grid)]
    headings = [heading for heading in map(_heading, with_data) if heading]
    # The sheet of a year that has just begun is small, but is headed like the others.
    begun = [grid for grid in grids if grid not in with_data and _heading(grid) in headings]
    if options.sheet is not None:
        with_data = [grid for grid in grids if grid in with_data or grid in begun]
    elif begun:
        notes.append(f"Left out {_titles(begun)}, with the same headings; sheet=all joins sheets.")
    if not with_data or (len(with_data) > 1 and options.sheet is None):
        raise DataError(
            f"The workbook has several sheets: {_titles(with_data or grids)}. Choose one with "
            "sheet=, or give sheet=all to join sheets that continue one another."
        )
    if options.sheet is not None and len(with_data) < len(grids):
        left_out = [grid for grid in grids if grid not in with_data]
        notes.append(f"Left out sheets that hold no data: {_titles(left_out)}.")
    if len(with_data) == 1:
        return _table(with_data[0], options, notes)
    tables: list[FileTable] = []
    for grid in with_data:
        own = options
        if grid in begun and tables and tables[0].axis:  # One row cannot show which are dates.
            own = options.model_copy(update={"date_column": tables[0].date_columns[0] + 1})
        with naming(f"sheet '{grid.sheet}'", DataError):
            tables.append(_table(grid, own, notes))
    return _joined(tables)


def _holds_data(grid: CellGrid) -> bool:
    return bool(_year_of(grid) or grid.numbers.sum() > _NUMBERS_IN_NOTES)


def _heading(grid: CellGrid) -> list[Cell]:
    """The cells of the row above the first number."""
    first = grid.numbers.any(axis=1).argmax()
    return [cell for cell in grid.cells[first - 1] if cell != ""] if first else []


def _titles(sheets: list[CellGrid] | list[FileTable]) -> str:
    return abridge([str(one.sheet) for one in sheets])


def _year_of(grid: CellGrid) -> str:
    """The year in a title such as 2019, 2019-20 or Sales 2019."""
    title = grid.sheet or ""
    return next(filter(is_year, [title, *title.replace("_", " ").split()]), "")


def _table(grid: CellGrid, options: ReadOptions, notes: list[str]) -> FileTable:
    """Where the sheet has seasons and no dates, its title gives their year."""
    grids = []
    if year := _year_of(grid):
        years = np.where(grid.numbers.any(axis=1), year, "year").astype(object)
        # The new column goes last, so that the others keep their numbers.
        grids = [grid, replace(grid, cells=np.c_[grid.cells, years], widths=grid.widths + 1)]
    for tried in grids:
        with suppress(DataError):
            remarks: list[str] = []
            if (table := find_table(tried, options, remarks)).labels:
                notes += remarks
                return table
    return find_table(grid, options, notes)


def _unindented(table: FileTable) -> FileTable:
    """Where dates ran across and each row has one label, in whichever column, they share one."""
    if not table.has_labels_across:
        return table
    labels = np.array([column.texts() for column in table.columns[:-2]])
    if (labels != "").sum(axis=0).max() > 1:
        return table
    columns = [Column.of(labels.sum(axis=0)), *table.columns[-2:]]
    return replace(table, columns=columns, names=["label", *table.names[-2:]])


def _joined(tables: list[FileTable]) -> FileTable:
    """One under another, with columns matched by heading, less any year in it."""
    if len({len(table.names) for table in tables}) > 1:
        tables = list(map(_unindented, tables))
    first = tables[0]
    headings = [
        [name.replace(str(table.sheet), "").strip() or name for name in table.names]
        for table in tables
    ]
    for table, names in zip(tables, headings, strict=True):
        if table.labels is None:
            raise DataError(f"The sheet '{table.sheet}' has no dates, so it cannot be joined.")
        if names != headings[0] and (sorted(names) != sorted(set(headings[0]))):
            raise DataError(
                f"The sheets '{first.sheet}' and '{table.sheet}' have different columns: "
                f"{abridge(headings[0])} against {abridge(names)}. Give them the same headings, "
                "or list the sheets to join, as in sheet=2018,2019."
            )

    def stacked(parts: list[Column]) -> Column:
        return Column.of(np.concatenate([part.distinct[part.codes] for part in parts]))

    def in_first_order(table: FileTable, names: list[str]) -> list[Column]:
        if names == headings[0]:  # Headings may then repeat.
            return table.columns
        return [table.columns[names.index(name)] for name in headings[0]]

    ordered = list(map(in_first_order, tables, headings))
    return replace(
        first,
        columns=[stacked(list(parts)) for parts in zip(*ordered, strict=True)],
        names=headings[0],
        lines=np.concatenate([table.lines for table in tables]),
        labels=stacked([table.labels for table in tables if table.labels]),
        sheet=_titles(tables),
    )
