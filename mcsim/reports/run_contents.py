"""What the report of a run holds, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from mcsim.core.errors import ConfigError, McsimError, naming
from mcsim.core.messages import note
from mcsim.design.repeating import Repeat, repeat
from mcsim.engine.records import Entry, Row
from mcsim.formatting.names import Namer
from mcsim.formatting.phrases import joined, marked_up
from mcsim.formatting.tables import Table, label
from mcsim.formatting.wording import facts
from mcsim.reports import result_plots
from mcsim.reports.design_in_words import described
from mcsim.results import display, envelope_lines
from mcsim.results.outline import FigureOptions, Outline, TableOptions
from mcsim.results.replications import traceback_text
from mcsim.results.run_results import Results, only, selection_of
from mcsim.results.selection import Selection

_MOST_FIGURES = 3000  # of a table that nobody asked for
_MOST_PANELS = 9  # of a figure that nobody asked for
_MOST_OUTCOMES = 30  # A count with more is summed up by its moments, and not by their shares.
_MOST_FAILED_ROWS, _MOST_REPLAYED = 40, 3  # lines of the design that are listed, and run again
_USUAL_LEVEL = 0.05
_LONGEST_SEARCH = 20_000  # replications that are run again to find a failure
_CAPTIONS = {
    "power": "Rejection rates, with 95% Monte Carlo bands. The grey line is the nominal level.",
    "heatmap": "Rejection rates.",
    "size_power": "Power against size, with 95% Monte Carlo bands.",
    "density": "Simulated densities.",
    "discrepancy": "Actual less nominal rejection rates, with 95% Monte Carlo bands.",
}


class Picture(NamedTuple):
    figure: Figure
    caption: str
    options: FigureOptions
    label: str = ""


class Failure(NamedTuple):
    sentence: str
    traceback: str = ""


@dataclass
class Contents:
    title: str
    design: list[str]
    repeat: Repeat
    versions: str
    tables: list[Table] = field(default_factory=list)
    table_options: list[TableOptions] = field(default_factory=list)  # each may give several
    pictures: list[Picture] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    failed: Table | None = None
    failures: list[Failure] = field(default_factory=list)


def contents(results: Results, outline: Outline, functions: Any) -> Contents:
    selection = selection_of(results, functions)
    namer = display.namer_for(selection, outline.labels, is_typeset=True)
    found = Contents(
        marked_up(outline.title or "A Monte Carlo study"),
        described(selection, namer),
        repeat(selection),
        ", ".join(f"{name} {version}" for name, version in results.versions.items()),
    )
    if outline.tables is None:
        _add_usual_tables(found, selection, outline)
    for i, asked in enumerate(outline.tables or (), 1):
        with naming(f"Table {i} of the report", ConfigError):
            _add_tables(found, selection, asked, outline)
    if outline.figures is None:
        _add_usual_picture(found, selection, outline)
    for i, drawing in enumerate(outline.figures or (), 1):
        with naming(f"Figure {i} of the report", ConfigError):
            found.pictures.append(_picture(selection, drawing, outline))
    failed = [(row, entry) for row, entry in selection.entries() if entry.tally.most_failures()]
    if failed:
        found.failed = _failure_counts(failed, namer)
        for row, entry in failed[:_MOST_REPLAYED]:
            found.failures.append(_failure(results, row, entry, functions, namer))
    return found


def _labels(own: Any, outline: Outline) -> Any:
    """A table's or a figure's own labels on top of the report's; True if neither has any."""
    if isinstance(own, dict) and isinstance(outline.labels, dict):
        return {**outline.labels, **own}
    for labels in (own, outline.labels):
        if labels not in (None, {}):
            return labels
    return True


def _add_tables(
    found: Contents, selection: Selection, asked: TableOptions, outline: Outline
) -> None:
    show = display.shown(selection, asked)
    shared: dict[str, Any] = {}  # what the report sets for every table of this kind
    if show == "rejections":
        shared = {"mark": True, "null_cells": outline.null_cells, "envelope": outline.envelope}
    elif show == "performance":
        shared = {
            "truth": outline.truth,
            "intervals": outline.intervals,
            "measures": outline.measures,
        }
    unset = {key: value for key, value in shared.items() if getattr(asked, key) is None}
    asked = asked.model_copy(update={**unset, "labels": _labels(asked.labels, outline)})
    tables = display.laid_out(selection, asked, is_typeset=True)
    found.tables += [replace(table, below=facts(table.below)) for table in tables]
    found.table_options.append(asked)


def _add_usual_tables(found: Contents, selection: Selection, outline: Outline) -> None:
    rows: list[Row] = []
    figures = 0
    for row, entry in selection.entries():
        figures += len(entry.tails)
        if figures <= _MOST_FIGURES or not rows:
            rows.append(row)
    if figures > _MOST_FIGURES:
        shown, every = len(rows), len(selection.rows)
        found.left_out.append(f"The tables show the first {shown:,} of the {every:,} lines.")
        selection = replace(selection, rows=rows)
    for options in _usual_tables(selection, outline):
        _add_tables(found, selection, TableOptions.checked(options), outline)


def _usual_tables(selection: Selection, outline: Outline) -> Iterator[dict[str, Any]]:
    """The options of each table that a run gets if none is asked for."""
    estimates, counts = [], []  # the statistics that have no rejecting tail
    for _, entry in selection.entries():
        for name, simulated in entry.distributions().items():
            # A bootstrap records what it gave for each statistic, under a prefix.
            is_bootstraps_own = "bootstrap" in entry.test and name.partition("_")[2] in entry.tails
            if entry.tails[name] != "none" or is_bootstraps_own:
                continue
            if simulated.is_discrete and len(simulated.counts) <= _MOST_OUTCOMES:
                counts.append(name)
            else:
                estimates.append(name)
    yield {}  # what Results.table shows by default
    if outline.truth is not None:
        yield {"show": "performance"}
    if estimates:
        yield {"show": "moments", "statistics": list(dict.fromkeys(estimates))}
    for name in dict.fromkeys(counts):
        if name not in estimates:
            yield {"show": "shares", "statistics": name}


def _picture(selection: Selection, asked: FigureOptions, outline: Outline) -> Picture:
    asked = asked.model_copy(update={"labels": _labels(asked.labels, outline)})
    kind = result_plots.kind_of(selection.where(asked.where), asked)
    if kind == "power" and asked.envelope is None:
        asked = asked.model_copy(update={"envelope": outline.envelope})
    figure = result_plots.draw(selection, asked)
    usual = _CAPTIONS[kind] + (f" {envelope_lines.NOTE}" if asked.envelope else "")
    if asked.adjust_to:
        usual = usual.replace("Rejection rates", "Size-adjusted power")
    caption = marked_up(asked.caption) if asked.caption else usual
    return Picture(figure, caption, asked, asked.label or "")


def _add_usual_picture(found: Contents, selection: Selection, outline: Outline) -> None:
    """Add the first kind of figure that suits the run, or as large a part of it as can be drawn."""
    for where, kind in product(_ever_narrower(selection), ("power", "heatmap", "density")):
        names, level = _drawable(selection.where(where), kind)
        asked = {"kind": kind, "statistics": names[:_MOST_PANELS], "level": level, "where": where}
        try:
            found.pictures.append(_picture(selection, FigureOptions.checked(asked), outline))
        except ConfigError:
            continue
        if len(names) > _MOST_PANELS:
            found.left_out.append(f"The figure shows {_MOST_PANELS} of {len(names)} statistics.")
        if where:
            namer = display.namer_for(selection, outline.labels, is_typeset=True)
            part = joined([namer.setting(key, label(value)) for key, value in where.items()], ", ")
            found.left_out.append(joined(["The figure is for ", part, "."]))
        return
    found.left_out.append("This run has nothing to draw: no rate varies, and no density exists.")


def _ever_narrower(selection: Selection) -> Iterator[dict[str, Any]]:
    """No choice of cells, and then the last value of one more key at a time: the tests last."""
    labels = [row.labels for row, _ in selection.entries()]
    counts = {key: len({label(own.get(key)) for own in labels}) for key in labels[-1]}
    keys = sorted((k for k in counts if counts[k] > 1), key=lambda k: (k == "test", counts[k]))
    for fixed in range(len(keys) + 1):
        yield {key: labels[-1][key] for key in keys[:fixed]}


def _drawable(selection: Selection, kind: str) -> tuple[list[str], float]:
    """The statistics that this kind of figure can show, and the level for it."""
    if kind == "density":
        continuous = [
            name
            for _, entry in selection.entries()
            for name, simulated in entry.distributions().items()
            if not simulated.is_discrete
        ]
        return list(dict.fromkeys(continuous)), _USUAL_LEVEL
    lines = selection.measure("rejections").lines
    # A test that makes its own decision has a rate only at its own level.
    own = [line["level"] for line in lines if line["method"] == "own" and line["level"] > 0]
    level = own[0] if own else _USUAL_LEVEL
    return list(dict.fromkeys(line["statistic"] for line in lines)), level


def _failure_counts(failed: list[tuple[Row, Entry]], namer: Namer) -> Table:
    keys = list(dict.fromkeys(key for row, _ in failed for key in row.labels))
    body = [
        [
            *(namer.value(key, label(row.labels.get(key, ""))) for key in keys),
            f"{entry.tally.most_failures():,}",
            f"{entry.reps_done:,}",
        ]
        for row, entry in failed[:_MOST_FAILED_ROWS]
    ]
    notes = ["They are left out of every figure, and were not drawn again."]
    if len(failed) > len(body):
        notes.append(f"These are the first {len(body)} of {len(failed):,} lines with failures.")
    header = [[*map(namer.key, keys), "failed", "of"]]
    return Table(
        header, body, len(keys), "Replications that raised an error or gave NaN", below=notes
    )


def _failure(results: Results, row: Row, entry: Entry, functions: Any, namer: Namer) -> Failure:
    cell = joined([namer.setting(key, label(value)) for key, value in row.labels.items()], ", ")
    start = joined(["With ", cell, ", "])
    if entry.draws is None and entry.reps_done > _LONGEST_SEARCH * entry.tally.most_failures():
        return Failure(joined([start, "failures are too rare to look for the first."]))
    try:
        found = only(results, [row]).replay("failed", functions=functions)
    except McsimError as error:
        note(f"The report does not show the first failure. {error}")
        return Failure(joined([start, "the first failure could not be run again."]))
    first = f"the first to fail was replication {found.rep}"
    if found.error is None:
        return Failure(joined([start, f"{first}, which gave NaN and raised nothing."]))
    return Failure(joined([start, f"{first}, which raised:"]), traceback_text(found.error))
