"""A run's figures as a table: which figures, how they are written, and with which notes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.plugins import NAME_OPTION
from mcsim.engine.records import Entry
from mcsim.formatting import numbers, tables
from mcsim.formatting.names import Namer, check_labels
from mcsim.formatting.phrases import joined, marked_up
from mcsim.formatting.pivot import pivot
from mcsim.formatting.tables import Table, label
from mcsim.formatting.wording import Advised
from mcsim.results import (
    arrangement,
    captions,
    comparing,
    envelope_lines,
    estimators,
    omissions,
    required,
    sizes,
)
from mcsim.results.columns import SIDES, varying_keys
from mcsim.results.measures import Measured
from mcsim.results.outline import Outline, TableOptions
from mcsim.results.selection import Selection, matches

# Keys that tell apart the figures of one test in one cell, and some values that they take.
_LINE_KEYS = ("statistic", "level", "side", "moment", "outcome", "measure")
_LINE_VALUES = (*estimators.MEASURES, "mean", "variance", "skewness", "kurtosis", "envelope")
# Options that CSV and JSON ignore.
FOR_PEOPLE = (
    "digits",
    "se",
    "percent",
    "hide",
    "caption",
    "label",
    "note",
    "labels",
    "mark",
    "null_cells",
)
_OF_THE_FIRST = ("rows", "columns", "hide", "caption", "label", "note", "percent")
# Options that belong to some tables only. The first of those is then shown by default.
_TABLES_OF_OPTION = {
    "truth": ("performance",),
    "intervals": ("performance",),
    "measures": ("performance",),
    "envelope": ("rejections",),
    "over": ("required",),
    "power": ("required",),
    "compare": ("compare",),
    "adjust_to": ("rejections", "required", "compare"),
    "critical_values": ("rejections", "required", "compare"),
    "percent": ("rejections", "shares", "compare"),
    "mark": ("rejections",),
    "null_cells": ("rejections",),
}


def rendered(selection: Selection, asked: TableOptions) -> str:
    """What ``Results.table`` returns."""
    if asked.format not in ("csv", "json"):
        found = laid_out(selection, asked, is_typeset=asked.format == "tex")
        return tables.written(found, asked.format)
    chosen, wanted = _chosen(selection, asked)
    defaults = TableOptions.checked({})
    idle = [key for key in FOR_PEOPLE if getattr(asked, key) != getattr(defaults, key)]
    if idle:
        note(f"CSV and JSON keep their columns and digits, so {', '.join(idle)} had no effect.")
    measured = wanted[0]  # these formats hold one table, whose notes go to standard error
    frame, rows, columns = arrangement.arranged(chosen.noted(measured), measured.show, asked)
    if asked.rows or asked.columns:
        frame = arrangement.wide(frame, rows, columns)
    return tables.to_csv(frame) if asked.format == "csv" else tables.to_json(frame)


def tidy(selection: Selection, asked: TableOptions) -> pd.DataFrame:
    """The first table's figures, with a row for each."""
    chosen, wanted = _chosen(selection, asked)
    return chosen.noted(wanted[0])


def laid_out(selection: Selection, asked: TableOptions, is_typeset: bool) -> list[Table]:
    chosen, (first, *others) = _chosen(selection, asked)
    namer = namer_for(selection, asked.labels, is_typeset)
    found = [_table(chosen, first, asked, namer)]
    # The user's layout and caption were meant for the first table.
    for_others = asked.model_copy(update=dict.fromkeys(_OF_THE_FIRST))
    return found + [_table(chosen, other, for_others, namer) for other in others]


def namer_for(selection: Selection, labels: Any, is_typeset: bool) -> Namer:
    """Readable names if they are asked for or typeset, with the design's labels and these."""
    if labels is False or (labels is None and not is_typeset):
        return Namer()
    whole = selection.whole()
    declared = Outline.checked({"labels": selection.declared("labels")}).labels
    own = dict(declared) if isinstance(declared, dict) else {}
    if isinstance(labels, dict):
        values = [label(value) for row in whole.rows for value in row.labels.values()]
        keys = [*whole.label_keys(), *_LINE_KEYS]
        check_labels(labels, dict.fromkeys([*keys, *whole.statistics(), *values, *_LINE_VALUES]))
        own |= labels
    return Namer(own, is_typeset or labels is True, whole.label_keys())


def _chosen(selection: Selection, asked: TableOptions) -> tuple[Selection, list[Measured]]:
    """The rows that ``where`` leaves, and the figures of each table; there is at least one."""
    label_keys = selection.label_keys()
    # ``where`` picks rows by their labels, and then figures by such keys as the level.
    of_rows, of_lines = {}, {}
    for key, value in (asked.where or {}).items():
        if key in _LINE_KEYS and key not in label_keys:
            of_lines[key] = value
        else:
            of_rows[key] = value
    chosen = selection.where(of_rows)
    chosen.check_statistics(asked.statistics)
    wanted = _wanted(chosen, asked)
    found = []
    for measured in wanted:
        lines = [line for line in measured.lines if matches(line, of_lines)]
        if lines:
            found.append(measured._replace(lines=lines))
    if found:
        return chosen, found
    if any(measured.lines for measured in wanted):
        raise ConfigError(f"No figure among the {wanted[0].show} has {of_lines}.")
    return chosen, wanted[:1]  # it has no figures, and its omissions will say why


def shown(selection: Selection, asked: TableOptions) -> str:
    """The kind of table: that which is named, or else implied by an option, or else the usual."""
    given = [key for key in _TABLES_OF_OPTION if _is_given(getattr(asked, key))]
    show: str
    if asked.show:
        show = asked.show
    elif given:
        show = _TABLES_OF_OPTION[given[0]][0]
    else:
        show = "rejections" if selection.has_rejections else "quantiles"
    for key in given:
        suited = _TABLES_OF_OPTION[key]
        if show not in suited:
            is_source = key in ("adjust_to", "critical_values")
            subject = "adjust_to and critical_values are" if is_source else f"{key} is"
            raise ConfigError(f"{subject} for {suited[0]}, not {show}.")
    return show


def _is_given(value: Any) -> bool:
    """A true value of 0 is given, although it equals False."""
    return value is not None and value is not False and value != {}


def _wanted(selection: Selection, asked: TableOptions) -> list[Measured]:
    """By default, the rejection rates and then the quantiles of the statistics without any."""
    show = shown(selection, asked)
    sources = (asked.critical_values, asked.adjust_to)
    if show == "performance":
        measured = estimators.performance(selection, asked.truth, asked.intervals, asked.measures)
        measured = measured.of(asked.statistics)
        if not measured.lines:
            raise ConfigError(f"truth has no true value for {', '.join(asked.statistics or ())}.")
        return [measured]
    if show == "compare":
        return [comparing.compared(selection, asked)]
    if show == "required":
        rates = selection.measure("rejections", asked.levels, *sources).of(asked.statistics)
        power = asked.power or required.DEFAULT_POWER
        return [required.required(selection, rates, asked.over, power)]
    first = selection.measure(show, asked.levels, *sources).of(asked.statistics)
    if asked.envelope and first.lines:
        first = envelope_lines.added(selection, first, asked.envelope, asked.adjust_to)
    # A test with critical values for only some statistics is taken to need no others, unless they
    # are asked for by name.
    served = set() if asked.statistics else {line["test"] for line in first.lines}
    missed = {(item.test, item.statistic) for item in first.omitted if item.test not in served}
    if asked.show or show == "quantiles" or not missed:
        return [first]
    quantiles = selection.measure("quantiles", asked.levels)
    rest = [line for line in quantiles.lines if (line["test"], line["statistic"]) in missed]
    return [first, quantiles._replace(lines=rest, omitted=[])]


def _table(selection: Selection, measured: Measured, asked: TableOptions, namer: Namer) -> Table:
    show = measured.show
    frame = selection.frame(measured)
    marks, on_marks = _marks(selection, measured, frame, asked)
    if asked.percent:
        frame = frame.assign(value=100 * frame.value, se=100 * frame.se)
    notes = captions.notes(frame[~envelope_lines.are_among(frame)], show, asked.se, namer)
    explained = [Advised.of("", text) for text in omissions.explained(measured.omitted, show)]
    own = [marked_up(asked.note)] if asked.note else []
    fixed = [key for key in arrangement.keys_of(frame, show) if key not in varying_keys(frame)]
    frame, rows, columns = arrangement.for_people(frame, show, asked)
    said = [key for key in fixed if key not in (*rows, *columns, *(asked.hide or ()))]
    tests = {test for line in measured.lines for test in line.get(SIDES, [line["test"]])}
    entries = [entry for row, entry in selection.entries() if row.labels["test"] in tests]
    title = comparing.title(asked, namer) if asked.compare else captions.title(frame, show, namer)
    if asked.percent:
        title = joined([title, ", in percentage points" if asked.compare else ", in per cent"])
    # Under the user's caption, a note still says what the figures are.
    above: list[str] = [joined([title, "."])] if asked.caption else []
    above += [_design(entries, namer), _settings(frame, said, namer)]
    caption = marked_up(asked.caption) if asked.caption else title
    warning = "PARTIAL RUN. " if "partial" in frame else ""
    return pivot(
        frame.assign(text=pd.Series(_texts(frame, show, asked, marks), frame.index, dtype=object)),
        rows,
        columns,
        "text",
        namer=namer,
        title=joined([warning, caption]),
        above=above,
        below=[*notes, *measured.notes, *on_marks, *explained, *own],
        label=asked.label or "",
    )


def _settings(frame: pd.DataFrame, fixed: list[str], namer: Namer) -> str:
    """Such as ``period=4, level=0.05.``, for the keys that are the same in the whole table."""
    values = {key: label(frame[key].iloc[0]) for key in fixed}
    settings = [namer.setting(key, value) for key, value in values.items() if value]
    return joined([joined(settings, ", "), "."]) if settings else ""


def _marks(
    selection: Selection, measured: Measured, frame: pd.DataFrame, asked: TableOptions
) -> tuple[pd.Series, list[str]]:
    """Which figures are sizes outside their band, and the note that says so."""
    is_asked = asked.mark
    if is_asked is None:
        is_asked = asked.null_cells is not None
    if measured.show != "rejections" or not is_asked:
        return pd.Series(False, frame.index), []
    declared = selection.declared("null_cells", asked.null_cells)
    cells = Outline.checked({"null_cells": declared}).null_cells
    are_sizes, unjudged = sizes.find(selection, measured.lines, cells)
    are_sizes &= ~envelope_lines.are_among(frame).to_numpy()
    are_judged = are_sizes & frame.level.notna().to_numpy() & frame.value.notna().to_numpy()
    marks = pd.Series(are_judged & sizes.are_outside_band(frame), frame.index)
    notes = [captions.on_marks(int(marks.sum()), int(are_judged.sum()), int(are_sizes.sum()))]
    # Given critical values have no level by which to judge a size.
    unjudged += list(frame.test[are_sizes & frame.level.isna().to_numpy()])
    if are_judged.any() and unjudged:
        notes.append(captions.on_unjudged(list(dict.fromkeys(unjudged))))
    return marks, notes


def _texts(frame: pd.DataFrame, show: str, asked: TableOptions, marks: pd.Series) -> list[str]:
    """Each figure, written with its standard error and its mark."""
    if asked.digits is not None:
        decimals = [asked.digits] * len(frame)
    elif show in ("rejections", "shares", "required", "compare"):
        decimals = [numbers.decimals_for(frame.se.nlargest(1))] * len(frame)
    else:  # statistics and moments differ in scale, so each has its own decimals
        alike = [frame[key] for key in ("statistic", "moment") if key in frame]
        decimals = list(frame.se.groupby(alike).transform(numbers.decimals_for).astype(int))
    errors = frame.se if asked.se else np.zeros(len(frame))
    texts = list(map(numbers.with_error, frame.value, errors, decimals))
    if show == "required":
        return list(map(captions.answer, frame.to_dict("records"), texts))
    return list(map(numbers.marked, texts, marks[frame.index])) if marks.any() else texts


def _design(entries: Sequence[Entry], namer: Namer) -> str:
    """What all the entries share, so that a printed table says what was simulated."""
    unsaid = ["name", "period", "nobs"]
    if namer.is_readable:  # a paper's reader has no use for these
        unsaid += ["vectorized", "tail"]
    groups = {"DGP": [entry.dgp for entry in entries], "Test": [entry.test for entry in entries]}
    sentences = []
    for group, specs in groups.items():
        shared = _shared(specs)
        said = {"name" if k == NAME_OPTION else k: v for k, v in shared.items() if k not in unsaid}
        words = [f"{key}={label(value)}" for key, value in said.items()]
        if shared.get("name"):
            words.insert(0, shared["name"])
        if words:
            sentences.append(f"{group}: {', '.join(words)}.")
    return " ".join(sentences)


def _shared(specs: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    first = specs[0].items()
    return {key: value for key, value in first if all(spec.get(key) == value for spec in specs)}
