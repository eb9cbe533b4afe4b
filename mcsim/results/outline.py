"""The options of a table, of a plot, and of a report that has several of each."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mcsim.core.errors import ConfigError
from mcsim.core.options import Level, Levels, Options, Period, Whole, as_list
from mcsim.formatting.names import Labels
from mcsim.formatting.phrases import marked_up
from mcsim.formatting.tables import Format
from mcsim.results import envelope_lines
from mcsim.results.estimators import Intervals, Measures, Truth
from mcsim.results.given import Given

Show = Literal["rejections", "quantiles", "moments", "shares", "performance", "required", "compare"]
Names = Annotated[tuple[str, ...] | None, BeforeValidator(as_list)]
Kind = Literal["power", "heatmap", "density", "discrepancy", "size_power", "surface", "series"]

_MOST_DIGITS = 15  # a float has no more


def _checked_text(text: Any) -> Any:
    if isinstance(text, str):
        marked_up(text)  # it raises if the mathematics cannot be set
    return text


def _checked_label(name: Any) -> Any:
    """LaTeX has no way to escape one."""
    if isinstance(name, dict):
        raise ConfigError("label is the name for LaTeX's \\ref. Your names for keys go in labels=.")
    if name is not None and not re.fullmatch(r"[A-Za-z0-9:._+/-]+", str(name)):
        raise ConfigError(f"label={name!r} can have only letters, digits and the signs : . _ + / -")
    return name


def _checked_sides(sides: Any) -> Any:
    if sides is None:
        return None
    if not isinstance(sides, list | tuple) or len(sides) != 2:
        raise ConfigError(
            "compare takes two sides: the labels of tests, as in compare=GLS,OLS, or swept "
            'values, as in "compare=[{dgp.c: 10}, {dgp.c: 5}]".'
        )
    return [side if isinstance(side, dict) else {"test": str(side)} for side in sides]


Sides = Annotated[tuple[dict[str, Any], dict[str, Any]] | None, BeforeValidator(_checked_sides)]
Text = Annotated[str | None, BeforeValidator(_checked_text)]
Label = Annotated[str | None, BeforeValidator(_checked_label)]
NullCells = Annotated[tuple[dict[str, Any], ...] | None, BeforeValidator(as_list)]
Envelope = Annotated[envelope_lines.Asked, BeforeValidator(envelope_lines.checked)]


class TableOptions(Options):
    """``Results.table`` documents them."""

    show: Show | None = None
    format: Format = "text"
    levels: Levels | None = None
    statistics: Names = None
    where: dict[str, Any] | None = None
    rows: Names = None
    columns: Names = None
    digits: Annotated[Whole, Field(ge=0, le=_MOST_DIGITS)] | None = None
    se: bool = True
    percent: bool | None = None
    hide: Names = None
    caption: Text = None
    label: Label = None
    note: Text = None
    labels: Labels = None
    mark: bool | None = None
    null_cells: NullCells = None
    critical_values: Given | None = None
    adjust_to: dict[str, Any] | None = None
    truth: Truth = None
    intervals: Intervals = None
    measures: Measures = None
    envelope: Envelope = None
    over: str | None = None
    power: Level | None = None
    compare: Sides = None


class Drawing(Options):
    """What a plot and a report's figure share. ``mcsim.plot`` documents them."""

    kind: Kind | None = None
    statistics: Names = None
    where: dict[str, Any] = {}
    x: str | None = None
    y: str | None = None
    overlay: bool = False
    panels: Names = None
    labels: Labels = None
    level: Level = 0.05
    adjust_to: dict[str, Any] | None = None
    critical_values: Given | None = None
    envelope: Envelope = None


class PlotOptions(Drawing):
    out: Path | None = None
    period: Period | None = None


class FigureOptions(Drawing):
    caption: Text = None
    label: Label = None


class Outline(Options):
    """A design's ``report`` block. Without ``tables`` or ``figures``, a report chooses its own."""

    title: Text = None
    labels: Labels = None
    null_cells: NullCells = None
    truth: Truth = None
    intervals: Intervals = None
    measures: Measures = None
    envelope: Envelope = None
    tables: Annotated[tuple[TableOptions, ...] | None, BeforeValidator(as_list)] = None
    figures: Annotated[tuple[FigureOptions, ...] | None, BeforeValidator(as_list)] = None
