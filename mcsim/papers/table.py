"""One printed table: a design with a ``paper`` block, and the CSV of its figures."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from mcsim.core.errors import ConfigError, McsimError, naming, suggest
from mcsim.design.composition import compose
from mcsim.formatting.wording import assignments
from mcsim.papers import matching, printed, wide
from mcsim.papers.design_rows import Design, DesignRows
from mcsim.papers.layout import Layout
from mcsim.papers.matching import Matched

# A reproduction adds these columns.
_OUTPUT = ("simulated", "se", "z", "verdict", "reps", "size", "size_se", "nominal_size", "method")


@dataclass(frozen=True, eq=False)
class PaperTable:
    name: str
    layout: Layout  # with its rows and columns filled in
    design: Design
    source: Path | None = None  # the CSV
    cells: pd.DataFrame | None = None  # the printed keys and ``published``, as text
    left_out: pd.DataFrame = field(default_factory=pd.DataFrame)  # likewise, with a ``reason``
    matched: Matched | None = None  # of a simulated table

    @property
    def paper(self) -> str:
        return self.layout.name or self.name

    @property
    def heading(self) -> str:
        numbered = re.search(r"-(\d+)$", self.name)
        number = self.layout.table or (numbered[1] if numbered and self.layout.name else "")
        return f"{self.paper}, Table {number}" if number else self.paper

    def common_keys(self) -> dict[str, str]:
        """The keys that are the same in every cell, and so in neither the rows nor the columns."""
        if self.cells is None:
            return {}
        shown = (*self.layout.down(), *self.layout.across())
        common = {}
        for key in _keys(self.layout, self.cells):
            values = self.cells[key].unique()
            if key not in shown and len(values) == 1 and values[0]:
                common[key] = values[0]
        return common


def load(path: Path, source: Path) -> PaperTable:
    """The table whose design is at ``path``, and whose figures belong at ``source``."""
    tree = compose(path.parent, path.name)
    with naming(path, McsimError):
        block = tree.pop("paper", None) or {}
        if not isinstance(block, dict):
            raise ConfigError("'paper' should hold keys, such as title and reps.")
        table = PaperTable(path.stem, Layout.checked(block, "paper."), Design(tree, path.parent))
        if not source.is_file():
            if table.layout.computed_by and table.layout.columns is not None:
                return table  # derived from definitions, and shown without a verdict
            raise ConfigError(f"Its printed figures belong in {source}, which does not exist.")
        grid = None if table.layout.computed_by else DesignRows(table.design)
    with naming(source, McsimError):
        return _with_figures(replace(table, source=source), printed.read(source), grid)


def _with_figures(table: PaperTable, frame: pd.DataFrame, grid: DesignRows | None) -> PaperTable:
    """The table with the figures of its CSV. ``grid`` is None unless it is simulated."""
    layout = table.layout
    across = None  # the keys in the headings of a wide table
    if layout.formula:
        frame = printed.by_formula(frame, layout)
    column = printed.figures_column(frame)
    if column:
        frame = frame.rename(columns={column: printed.PUBLISHED})
    elif grid:
        stubs = [name for name in frame if matching.labels_rows(name, layout, grid)]
        frame, across = wide.stacked(frame, stubs, layout, grid)
    else:
        raise ConfigError("It has no column 'value'.")
    _check_block(layout, frame)
    frame, left_out = _without_left_out(frame, layout)
    matched = None
    if grid:
        implied = printed.FIGURES[column] if column else ""
        matched = matching.Matcher(frame, layout, grid, implied).matched()
    figures = [printed.figure(text, line) for line, text in frame.published.items()]
    frame = frame.assign(published=figures).drop(columns=list(_OUTPUT), errors="ignore")
    layout = _arranged(layout, frame, across)
    cells = frame.reset_index(drop=True)
    return replace(table, layout=layout, cells=cells, left_out=left_out, matched=matched)


def _check_block(layout: Layout, frame: pd.DataFrame) -> None:
    """Each column that the block names is there, and each of its selections has a cell."""
    selections = {"left_out": layout.left_out, "known": layout.known}
    named = {
        "rows": layout.down(),
        "columns": layout.across(),
        "match": layout.match,
        "ignore": layout.ignore,
        "reps": layout.reps if isinstance(layout.reps, dict) else (),
        "left_out": [name for selection in layout.left_out for name in selection.where],
        "known": [name for selection in layout.known for name in selection.where],
    }
    for key, names in named.items():
        for name in names:
            if name in _OUTPUT and key != "ignore":
                raise ConfigError(f"The results have their own column '{name}'. Rename this one.")
            if name not in frame:
                choices = suggest(name, frame.columns.drop(printed.PUBLISHED))
                raise ConfigError(
                    f"paper.{key} names the column '{name}', which it lacks. {choices}"
                )
    cells = frame.to_dict("records")
    for key, listed in selections.items():
        for selection in listed:
            if not any(map(selection.selects, cells)):
                where = {name: list(values) for name, values in selection.where.items()}
                raise ConfigError(f"paper.{key} has where: {where}, but no figure is there.")


def _without_left_out(frame: pd.DataFrame, layout: Layout) -> tuple[pd.DataFrame, pd.DataFrame]:
    reasons = [
        next((listed.reason for listed in layout.left_out if listed.selects(cell)), None)
        for cell in frame.to_dict("records")
    ]
    is_kept = pd.isna(reasons)
    if not is_kept.any():
        raise ConfigError("paper.left_out leaves no figure to compare.")
    return frame[is_kept], frame.assign(reason=reasons)[~is_kept].reset_index(drop=True)


def _keys(layout: Layout, frame: pd.DataFrame) -> list[str]:
    unread = [printed.PUBLISHED, printed.REPS, *printed.REMARKS, *layout.ignore]
    return [name for name in frame if name not in unread]


def _arranged(layout: Layout, frame: pd.DataFrame, across: Sequence[str] | None) -> Layout:
    """The layout with any rows and columns it leaves open: as typed, or with levels across."""
    keys = _keys(layout, frame)
    varying = [key for key in keys if frame[key].nunique() > 1] or keys[:1]
    columns: Sequence[str] | None = layout.columns
    if columns is None and layout.rows is not None:
        columns = [key for key in varying if key not in layout.rows]
    if columns is None:
        inner = [key for key in ("level", "probability", "measure", "statistic") if key in varying]
        columns = across or inner[:1]
    rows = layout.rows
    if rows is None:
        rows = tuple(key for key in varying if key not in columns)
    _refuse_shared_places(frame, [*rows, *columns])
    return layout.model_copy(update={"rows": rows, "columns": tuple(columns)})


def _refuse_shared_places(frame: pd.DataFrame, keys: list[str]) -> None:
    seen: dict[tuple[str, ...], object] = {}
    for line, cell in zip(frame.index, frame.to_dict("records"), strict=True):
        place = matching.row_key(keys, cell)
        if place in seen:
            shown = assignments({key: cell[key] for key in keys})
            raise ConfigError(
                f"Lines {seen[place]} and {line} both give a figure for {shown or 'its one cell'}. "
                "Remove one, or put every key in paper.rows or paper.columns."
            )
        seen[place] = line
