"""What a run simulated, in sentences."""

import inspect
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from mcsim.core.components import SAMPLE_KEYS
from mcsim.dgps.base import Dgp
from mcsim.engine.rebuilding import built_in_dgp, stored_test
from mcsim.engine.records import Entry, Row
from mcsim.results.names import Namer
from mcsim.results.phrases import joined
from mcsim.results.selection import Selection
from mcsim.results.tables import as_label, label

_MOST_LISTED = 12
_NO_OPTIONS = ("name", "vectorized", "tail", *SAMPLE_KEYS)
_ERRORS = {"gaussian": "Gaussian", "student_t": "Student's t", "skewed": "skewed"}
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
    reps = _span(entry.reps_done for _, entry in finished)
    subject = "one cell, with" if cells == 1 else f"{cells:,} cells, each with"
    yield f"The run has {subject} {reps} replications from the seed {selection.run.seed}."
    if selection.partial:
        yield "It is partial: more replications were asked for."
    values = {
        key: list(dict.fromkeys(label(r.labels[key]) for r, _ in finished if key in r.labels))
        for key in selection.label_keys()
    }
    length, period = (_setting(key, values.pop(key), namer) for key in ("nobs", "period"))
    yield joined(["The series have ", length, " observations, with ", period, " in a cycle."])
    swept = [_setting(k, texts, namer) for k, texts in values.items() if k != "test" and texts]
    if swept:
        yield joined(["The design takes ", joined(swept, "; "), "."])
    if len(finished) > cells:
        yield "All the tests of a cell see the same draws."


def _dgp(selection: Selection, entries: Sequence[Entry], namer: Namer) -> Iterator[str]:
    name, dgp = entries[0].dgp["name"], built_in_dgp(selection.run.seed, entries[0])
    summary = _summary(dgp) if dgp else "the author's function"
    yield f"The process {name}: {summary}."
    specs = [entry.dgp for entry in entries]
    if dgp and hasattr(dgp, "innovations"):
        kinds = dict.fromkeys(_ERRORS[spec.get("innovations", "gaussian")] for spec in specs)
        yield f"Its shocks are {' or '.join(kinds)}."
    yield from _options("dgp", specs, namer, selection.label_keys())


def _summary(dgp: Dgp) -> str:
    """The first sentence about its module."""
    text = inspect.getdoc(inspect.getmodule(dgp)) or "a built-in one"
    sentence = text.partition("\n")[0].partition(". ")[0].rstrip(".")
    return sentence[0].lower() + sentence[1:]


def _test(selection: Selection, rows: Sequence[tuple[Row, Entry]], namer: Namer) -> Iterator[str]:
    row, entry = rows[0]
    test, name = stored_test(entry, "", []), namer.value("test", row.labels["test"])
    if test:
        inner = getattr(test, "test", test)  # a column or a bootstrap wraps it
        yield joined([name, f": {inner.heading()}."])
        yield from filter(None, [inner.hypotheses_in_words()])
    else:
        yield joined([name, f": the author's function {entry.test['name']}."])
    # A reader needs the deterministic terms and the lags, also where they are the defaults.
    usual = {key: v for key, v in inner.settings().items() if v is not None} if test else {}
    specs = [entry.test for _, entry in rows]
    usual = {key: v for key, v in usual.items() if all(key not in spec for spec in specs)}
    yield from _options("test", [{**usual, **s} for s in specs], namer, selection.label_keys())
    tails = {item: None for _, entry in rows for item in entry.tails.items()}
    clauses = [
        joined([how, " with ", _listed([namer.value("statistic", n) for n in names], "and")])
        for tail, how in _TAILS.items()
        if (names := [name for name, own in tails if own == tail])
    ]
    if clauses:
        yield joined(["It rejects ", joined(clauses, "; "), "."])
    yield from _critical_values(selection, rows)
    if others := [namer.value("statistic", name) for name, tail in tails if tail == "none"]:
        yield joined(["It records ", _listed(others, "and"), "."])


def _critical_values(selection: Selection, rows: Sequence[tuple[Row, Entry]]) -> Iterator[str]:
    sources = [row.null for row, _ in rows if row.null]
    methods = dict.fromkeys(source["method"] for source in sources)
    if methods:
        phrases = [_SOURCES.get(method, f"come from a {method}") for method in methods]
        nulls = [selection.run.entries.get(source.get("entry", "")) for source in sources]
        reps = [null.reps_done for null in nulls if null]
        size = f" ({_span(reps)} replications)" if reps else ""
        yield f"Its critical values {', or '.join(phrases)}{size}."


def _options(
    group: str, specs: Sequence[Mapping[str, Any]], namer: Namer, swept: Sequence[str]
) -> Iterator[str]:
    """A spec leaves out what is at its default."""
    keys = dict.fromkeys(key for spec in specs for key in spec if key not in _NO_OPTIONS)
    settings = []
    for key in [key for key in keys if f"{group}.{key}" not in swept]:
        texts = [label(as_label(spec[key])) if key in spec else "its default" for spec in specs]
        settings.append(_setting(key, list(dict.fromkeys(texts)), namer))
    if settings:
        yield joined(["It has ", joined(settings, "; "), "."])


def _setting(key: str, texts: Sequence[str], namer: Namer) -> str:
    return joined([namer.key(key), " = ", _listed([namer.value(key, t) for t in texts], "or")])


def _listed(items: Sequence[str], last: str) -> str:
    if len(items) > _MOST_LISTED:
        return joined([joined([*items[:3], "…", items[-1]], ", "), f" ({len(items)} in all)"])
    return joined([joined(items[:-1], ", "), items[-1]], f" {last} ") if items[1:] else items[0]


def _span(counts: Iterable[int]) -> str:
    ordered = sorted(set(counts))
    return f"{ordered[0]:,}" + (f" to {ordered[-1]:,}" if ordered[1:] else "")
