"""What a run simulated, in sentences."""

import inspect
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mcsim.core.components import SAMPLE_KEYS
from mcsim.core.plugins import NAME_OPTION
from mcsim.dgps.base import Dgp
from mcsim.engine.rebuilding import built_in_dgp, stored_test
from mcsim.engine.records import Entry, Row
from mcsim.formatting.names import Namer
from mcsim.formatting.numbers import count_range
from mcsim.formatting.phrases import joined, mathematics
from mcsim.formatting.tables import as_label, label
from mcsim.formatting.wording import enumerated
from mcsim.results.selection import Selection

_NO_OPTIONS = ("name", "vectorized", "tail", *SAMPLE_KEYS)  # keys of a spec that are told elsewhere
_TAILS = {
    "left": "for small values",
    "right": "for large values",
    "both": "in both tails",
    "decision": "by its own decision",
}
_SOURCES = {
    "surface": "come from a response surface",
    "simulate": "come from a simulation of its null",
    "limit": "are those of its limit distribution",
    "given": "were given",
}


def described(selection: Selection, namer: Namer) -> list[str]:
    """Paragraphs: on the sweep, on each DGP, and on each test."""
    finished = selection.finished()
    by_dgp: dict[str, list[Entry]] = {}
    by_test: dict[str, list[tuple[Row, Entry]]] = {}
    for row, entry in finished:
        by_dgp.setdefault(entry.dgp["name"], []).append(entry)
        by_test.setdefault(row.labels["test"], []).append((row, entry))
    return [
        joined(_sweep(selection, namer), " "),
        *(joined(_dgp(selection, entries, namer), " ") for entries in by_dgp.values()),
        *(joined(_test(selection, rows, namer), " ") for rows in by_test.values()),
    ]


def _sweep(selection: Selection, namer: Namer) -> Iterator[str]:
    finished = selection.finished()
    cells = len({repr(entry.dgp) for _, entry in finished})
    reps = count_range(entry.reps_done for _, entry in finished)
    subject = "one cell, with" if cells == 1 else f"{cells:,} cells, each with"
    yield f"The run has {subject} {reps} replications from the seed {selection.run.seed}."
    if selection.partial:
        yield "It is partial: more replications were asked for."
    values = {}
    for key in selection.label_keys():
        texts = [label(row.labels[key]) for row, _ in finished if key in row.labels]
        values[key] = list(dict.fromkeys(texts))
    length, period = (_setting(key, values.pop(key), namer) for key in ("nobs", "period"))
    yield joined(["The series have ", length, " observations, with ", period, " in a cycle."])
    swept = [_setting(k, texts, namer) for k, texts in values.items() if k != "test" and texts]
    if swept:
        yield joined(["The design takes ", joined(swept, "; "), "."])
    if len(finished) > cells:
        yield "All the tests of a cell see the same draws."
    if len({entry.stream for _, entry in finished}) < cells:
        yield "Cells of one length share their random numbers, and all errors allow for that."
    if ladder := sorted({entry.dgp["nobs"] for row, entry in finished if row.is_of_limit}):
        lengths = enumerated([f"{nobs:,}" for nobs in ladder], "and")
        yield joined(["The limit is extrapolated from cells of ", lengths, " observations."])


def _dgp(selection: Selection, entries: Sequence[Entry], namer: Namer) -> Iterator[str]:
    name = entries[0].dgp["name"]
    dgps = [built_in_dgp(selection.run.seed, entry) for entry in entries]
    summary = _summary(dgps[0]) if dgps[0] else "the author's function"
    yield f"The process {name}: {summary}."
    if shocks := " or ".join(dict.fromkeys(dgp.shocks_in_words() for dgp in dgps if dgp)):
        yield f"Its shocks are {shocks}."
    specs = [entry.options("dgp") for entry in entries]
    yield from _options("dgp", specs, namer, selection.label_keys())


def _summary(dgp: Dgp) -> str:
    """The first sentence of its module's docstring, as a clause."""
    text = inspect.getdoc(inspect.getmodule(dgp)) or "a built-in one"
    sentence = text.partition("\n")[0].partition(". ")[0].rstrip(".")
    return sentence[0].lower() + sentence[1:]


def _test(selection: Selection, rows: Sequence[tuple[Row, Entry]], namer: Namer) -> Iterator[str]:
    row, entry = rows[0]
    name = namer.value("test", row.labels["test"])
    test = stored_test(entry, "", [])
    settings: dict[str, Any] = {}
    if test:
        inner = getattr(test, "test", test)  # a column or a bootstrap wraps it
        yield joined([name, f": {inner.heading()}."])
        if hypotheses := inner.hypotheses_in_words():
            yield joined(hypotheses.split("L^period"), mathematics("L^S"))
        settings = inner.settings()
    else:
        yield joined([name, f": the author's function {entry.test['name']}."])
    # A reader needs the deterministic terms and the lags, also where they are the defaults.
    specs = [entry.options("test") for _, entry in rows]
    defaults = {
        key: value
        for key, value in settings.items()
        if value is not None and all(key not in spec for spec in specs)
    }
    yield from _options("test", [{**defaults, **s} for s in specs], namer, selection.label_keys())
    by_tail = _statistics_by_tail(rows, namer)
    clauses = [
        joined([how, " with ", enumerated(by_tail[tail], "and")])
        for tail, how in _TAILS.items()
        if tail in by_tail
    ]
    if clauses:
        yield joined(["It rejects ", joined(clauses, "; "), "."])
    yield from _critical_values(selection, rows)
    if "none" in by_tail:
        yield joined(["It records ", enumerated(by_tail["none"], "and"), "."])


def _statistics_by_tail(rows: Sequence[tuple[Row, Entry]], namer: Namer) -> dict[str, list[str]]:
    by_tail: dict[str, list[str]] = {}
    for name, tail in dict.fromkeys(pair for _, entry in rows for pair in entry.tails.items()):
        by_tail.setdefault(tail, []).append(namer.value("statistic", name))
    return by_tail


def _critical_values(selection: Selection, rows: Sequence[tuple[Row, Entry]]) -> Iterator[str]:
    sources = [row.null for row, _ in rows if row.null]
    methods = dict.fromkeys(source["method"] for source in sources)
    if methods:
        phrases = [_SOURCES.get(method, f"come from a {method}") for method in methods]
        nulls = [selection.run.entries.get(source.get("entry", "")) for source in sources]
        reps = [null.reps_done for null in nulls if null]
        size = f" ({count_range(reps)} replications)" if reps else ""
        yield f"Its critical values {', or '.join(phrases)}{size}."


def _options(
    group: str, specs: Sequence[Mapping[str, Any]], namer: Namer, swept: Sequence[str]
) -> Iterator[str]:
    """A sentence on the options that are set but not swept. A spec leaves out its defaults."""
    keys = dict.fromkeys(key for spec in specs for key in spec if key not in _NO_OPTIONS)
    settings = []
    for key in keys:
        shown = "name" if key == NAME_OPTION else key
        if f"{group}.{shown}" in swept:
            continue
        texts = [label(as_label(spec[key])) if key in spec else "its default" for spec in specs]
        settings.append(_setting(shown, list(dict.fromkeys(texts)), namer))
    if settings:
        yield joined(["It has ", joined(settings, "; "), "."])


def _setting(key: str, texts: Sequence[str], namer: Namer) -> str:
    return joined([namer.key(key), " = ", enumerated([namer.value(key, t) for t in texts], "or")])
