"""A run's figures as a table: which figures, how they are laid out, and what the notes say."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.engine.records import Entry
from mcsim.results import estimators, omissions, required, sizes, tables, wording
from mcsim.results.measures import Measured
from mcsim.results.names import Namer, check_labels
from mcsim.results.outline import Outline, TableOptions
from mcsim.results.phrases import Phrase, joined, marked_up
from mcsim.results.pivot import MEASURED, Key, nested, pivot, positions, varying_keys
from mcsim.results.selection import Selection, matches
from mcsim.results.tables import Table, label

_LINE_KEYS = ("statistic", "level", "side", "moment", "outcome", "measure")
_LINE_VALUES = ("bias", "sd", "rmse", "coverage", "mean", "variance", "skewness", "kurtosis")
_FOR_PEOPLE = ("digits", "se", "caption", "labels", "mark", "null_cells")
# Options that belong to some tables only. The first of those is then shown by default.
_OWNERS = {
    "truth": ("performance",),
    "intervals": ("performance",),
    "over": ("required",),
    "power": ("required",),
    "adjust_to": ("rejections", "required"),
    "critical_values": ("rejections", "required"),
    "mark": ("rejections",),
    "null_cells": ("rejections",),
}
# Columns that describe a figure, and do not tell it from others.
_ATTRIBUTES = {"performance": ["true_value"], "required": list(required.OWN_COLUMNS)}
_MARK = Phrase.of("*", "$^{*}$", '<b class="mark">*</b>')
_NO_MARK = Phrase.of(" ", r"\phantom{$^{*}$}", '<b class="mark"></b>')


def rendered(selection: Selection, asked: TableOptions) -> str:
    if asked.format not in ("csv", "json"):
        found = laid_out(selection, asked, is_typeset=asked.format == "tex")
        return "\n\n".join(getattr(table, asked.format)() for table in found)
    chosen, (measured, *_) = _chosen(selection, asked)
    plain = TableOptions.checked({})
    if idle := [key for key in _FOR_PEOPLE if getattr(asked, key) != getattr(plain, key)]:
        note(f"CSV and JSON keep their columns and digits, so {', '.join(idle)} had no effect.")
    frame = chosen.noted(measured)  # one table, with its notes on standard error
    frame, rows, columns = _arranged(frame, measured.show, asked)
    shaped = _wide(frame, rows, columns) if asked.rows or asked.columns else frame
    return tables.render(shaped, Table([], []), asked.format)


def tidy(selection: Selection, asked: TableOptions) -> pd.DataFrame:
    chosen, (measured, *_) = _chosen(selection, asked)
    return chosen.noted(measured)


def laid_out(
    selection: Selection, asked: TableOptions, is_typeset: bool, has_hints: bool = True
) -> list[Table]:
    """Hints name the options that would show more, which a paper's reader cannot give."""
    chosen, wanted = _chosen(selection, asked)
    namer = namer_for(selection, asked.labels, is_typeset)
    own_layout = asked.model_copy(update={"rows": None, "columns": None, "caption": None})
    return [
        _table(chosen, measured, own_layout if i else asked, namer, has_hints)
        for i, measured in enumerate(wanted)
    ]


def namer_for(selection: Selection, labels: Any, is_typeset: bool) -> Namer:
    """The design's own labels serve wherever readable names do."""
    if labels is False or (labels is None and not is_typeset):
        return Namer()
    whole = selection.whole()
    declared = Outline.checked({"labels": selection.declared("labels")}).labels
    own = {**(declared if isinstance(declared, dict) else {})}
    if isinstance(labels, dict):
        values = [label(value) for row in whole.rows for value in row.labels.values()]
        keys = [*whole.label_keys(), *_LINE_KEYS]
        check_labels(labels, dict.fromkeys([*keys, *whole.statistics(), *values, *_LINE_VALUES]))
        own |= labels
    return Namer(own, is_typeset or labels is True, whole.label_keys())


def _chosen(selection: Selection, asked: TableOptions) -> tuple[Selection, list[Measured]]:
    where, label_keys = asked.where or {}, selection.label_keys()
    of_lines = {k: v for k, v in where.items() if k in _LINE_KEYS and k not in label_keys}
    chosen = selection.where({k: v for k, v in where.items() if k not in of_lines})
    chosen.check_statistics(asked.statistics)
    wanted = _wanted(chosen, asked)
    found = [m._replace(lines=[x for x in m.lines if matches(x, of_lines)]) for m in wanted]
    if any(m.lines for m in wanted) and not any(m.lines for m in found):
        raise ConfigError(f"No figure among the {wanted[0].show} has {of_lines}.")
    return chosen, [measured for measured in found if measured.lines] or found[:1]


def shown(selection: Selection, asked: TableOptions) -> str:
    values = {key: getattr(asked, key) for key in _OWNERS}
    # A true value of 0 is given, although it equals False.
    given = [k for k, v in values.items() if v is not None and v is not False and v != {}]
    usual = "rejections" if selection.has_rejections else "quantiles"
    show = asked.show or (_OWNERS[given[0]][0] if given else usual)
    for key in given:
        if show not in _OWNERS[key]:
            subject = "adjust_to and critical_values are" if len(_OWNERS[key]) > 1 else f"{key} is"
            raise ConfigError(f"{subject} for {_OWNERS[key][0]}, not {show}.")
    return show


def _wanted(selection: Selection, asked: TableOptions) -> list[Measured]:
    """By default, the rejection rates and then the quantiles of the statistics without any."""
    show, sources = shown(selection, asked), (asked.critical_values, asked.adjust_to)
    if show == "performance":
        measured = estimators.performance(selection, asked.truth, asked.intervals)
        if not measured.of(asked.statistics).lines:
            raise ConfigError(f"truth has no true value for {', '.join(asked.statistics or ())}.")
        return [measured.of(asked.statistics)]
    if show == "required":
        rates = selection.measure("rejections", asked.levels, *sources).of(asked.statistics)
        return [
            required.required(selection, rates, asked.over, asked.power or required.DEFAULT_POWER)
        ]
    first = selection.measure(show, asked.levels, *sources).of(asked.statistics)
    # Critical values that name some statistics of a test are a choice of those.
    served = {line["test"] for line in first.lines if not asked.statistics}
    missed = {(o.test, o.statistic) for o in first.omitted if o.test not in served}
    if asked.show or show == "quantiles" or not missed:
        return [first]
    lines = selection.measure("quantiles", asked.levels).lines
    rest = [line for line in lines if (line["test"], line["statistic"]) in missed]
    return [first, Measured("quantiles", rest, [])]


def _table(
    selection: Selection, measured: Measured, asked: TableOptions, namer: Namer, has_hints: bool
) -> Table:
    frame, show = selection.frame(measured), measured.show
    marks, on_marks = _marks(selection, measured, frame, asked, has_hints)
    frame, rows, columns = _arranged(frame, show, asked)
    texts = _texts(frame, show, asked, marks)
    fixed = [key for key in _keys(frame, show) if key not in rows + columns]
    values = {key: label(frame[key].iloc[0]) for key in fixed}
    settings = [namer.setting(key, value) for key, value in values.items() if value]
    tests = set(frame.test)
    entries = [entry for row, entry in selection.entries() if row.labels["test"] in tests]
    title = wording.title(frame, show, namer)
    # Under the user's caption, a note still says what the figures are.
    above: list[str] = [joined([title, "."])] if asked.caption else []
    above += [_design(entries, namer), joined([joined(settings, ", "), "."]) if settings else ""]
    caption = marked_up(asked.caption) if asked.caption else title
    explained = omissions.explained(measured.omitted, show) if has_hints else []
    return pivot(
        frame.assign(text=pd.Series(texts, frame.index, dtype=object)),
        rows,
        columns,
        "text",
        namer=namer,
        title=joined(["PARTIAL RUN. " if "partial" in frame else "", caption]),
        above=above,
        below=[*wording.notes(frame, show, asked.se), *on_marks, *explained],
    )


def _marks(
    selection: Selection,
    measured: Measured,
    frame: pd.DataFrame,
    asked: TableOptions,
    has_hints: bool,
) -> tuple[pd.Series, list[str]]:
    """Which figures are sizes outside their band, and the note that says so."""
    is_asked = asked.null_cells is not None if asked.mark is None else asked.mark
    if measured.show != "rejections" or not is_asked:
        return pd.Series(False, frame.index), []
    declared = selection.declared("null_cells", asked.null_cells)
    cells = Outline.checked({"null_cells": declared}).null_cells
    are_sizes = sizes.are_sizes(selection, measured.lines, cells)
    are_judged = are_sizes & frame.level.notna().to_numpy() & frame.value.notna().to_numpy()
    marks = pd.Series(are_judged & sizes.are_outside_band(frame), frame.index)
    if not are_judged.any() and not has_hints:
        return marks, []
    return marks, [wording.on_marks(int(marks.sum()), int(are_judged.sum()), int(are_sizes.sum()))]


def _texts(frame: pd.DataFrame, show: str, asked: TableOptions, marks: pd.Series) -> list[str]:
    if asked.digits is not None:
        decimals = [asked.digits] * len(frame)
    elif show in ("rejections", "shares", "required"):
        decimals = [tables.decimals_for(frame.se.nlargest(1))] * len(frame)
    else:
        alike = [frame[key] for key in ("statistic", "moment") if key in frame]
        decimals = list(frame.se.groupby(alike).transform(tables.decimals_for).astype(int))
    errors = frame.se if asked.se else np.zeros(len(frame))
    texts = list(map(tables.with_error, frame.value, errors, decimals))
    if show == "required":
        return list(map(wording.answer, frame.to_dict("records"), texts))
    return list(map(_marked, texts, marks[frame.index])) if marks.any() else texts


def _marked(text: str, is_marked: bool) -> str:
    """A blank as wide as the mark keeps the digits in line."""
    value, space, error = text.partition(" ")
    return joined([value, _MARK if is_marked else _NO_MARK, space + error])


def _keys(frame: pd.DataFrame, show: str) -> list[str]:
    return [key for key in frame if key not in (*MEASURED, *_ATTRIBUTES.get(show, ()))]


def _arranged(
    frame: pd.DataFrame, show: str, asked: TableOptions
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The frame in the order of its rows, the keys that go down, and those that go across."""
    rows, columns = _layout(frame[_keys(frame, show)], show, asked)
    if asked.rows:
        row_keys = [tuple(map(label, key)) for key in frame[rows].itertuples(index=False)]
        rank = {key: i for i, key in enumerate(nested(row_keys))}
        frame = frame.iloc[sorted(range(len(frame)), key=lambda i: rank[row_keys[i]])]
    return frame, rows, columns


def _layout(keys: pd.DataFrame, show: str, asked: TableOptions) -> tuple[list[str], list[str]]:
    rows, columns = list(asked.rows or ()), list(asked.columns or ())
    for key in rows + columns:
        if key not in keys:
            raise ConfigError(f"There is no key '{key}' to lay out. {suggest(key, keys)}")
    free = [key for key in varying_keys(keys) if key not in rows + columns]
    if asked.columns is not None:
        return rows + free, columns
    if asked.rows is not None:
        return rows, free
    columns = ["measure"] if show == "performance" else _default_columns(keys, free)
    return [key for key in dict.fromkeys([*free, "statistic"]) if key not in columns], columns


def _default_columns(frame: pd.DataFrame, free: list[str]) -> list[str]:
    """Statistics go across, unless there are many or something shorter can."""
    others = [key for key in ("moment", "level", "side", "outcome") if key in free]
    if len(free) > 1 + len(others) and 1 < frame.statistic.nunique() <= 10:
        return ["statistic"]
    # A key that only repeats another, as nobs may repeat years, would leave most cells empty.
    crossed = [
        key
        for key in free
        if key != "statistic"
        and all(frame.groupby(o)[key].nunique().max() > 1 for o in free if o != key)
    ]
    inner = others or crossed[-1:]
    return [key for key in inner if frame[key].nunique() <= 13]


def _wide(frame: pd.DataFrame, rows: list[str], columns: list[str]) -> pd.DataFrame:
    records: dict[Key, dict[str, Any]] = {}
    for (row, column), cell in positions(frame, rows, columns)[2].items():
        record = records.setdefault(row, {k: cell[k] for k in [*rows, "partial"] if k in cell})
        name = " ".join(column) or "value"
        record.update({name: cell["value"], f"{name} se": cell["se"]})
    return pd.DataFrame(records.values())


def _design(entries: Sequence[Entry], namer: Namer) -> str:
    """What all the entries share, so that a printed table says what was simulated."""
    parts, unsaid = [], ["name", "period", "nobs"]
    if namer.is_readable:  # a paper's reader has no use for these
        unsaid += ["vectorized", "tail"]
    for group, specs in (("DGP", [e.dgp for e in entries]), ("Test", [e.test for e in entries])):
        shared = {k: v for k, v in specs[0].items() if all(spec.get(k) == v for spec in specs)}
        options = [f"{k}={label(v)}" for k, v in shared.items() if k not in unsaid]
        if described := ", ".join(filter(None, [shared.get("name"), *options])):
            parts.append(f"{group}: {described}.")
    return " ".join(parts)
