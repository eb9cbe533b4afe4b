"""The power envelope beside a run's rejection rates."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from mcsim.core.errors import ConfigError, naming
from mcsim.core.options import digest
from mcsim.dgps.base import Dgp
from mcsim.engine.blas import single_threaded
from mcsim.engine.rebuilding import built_in_dgp
from mcsim.engine.records import Entry, Row
from mcsim.results.measures import Line, Measured
from mcsim.results.replications import dgp_and_test
from mcsim.results.selection import Selection
from mcsim.statistics.support.best_test import Comparison, Hypotheses

LABEL, METHOD = "envelope", "exact"  # what its lines have as test and as method
NOTE = (
    "The envelope is the exact power of the best test of the whole null against that cell's DGP, "
    "among those invariant to scale and to the deterministic terms."
)
Asked = bool | dict[str, Any] | None


def checked(asked: Any) -> Any:
    if isinstance(asked, Mapping):
        Hypotheses.checked(asked, f"{LABEL}.")
        return asked or True
    if asked is not None and not isinstance(asked, bool):
        raise ConfigError(f"envelope={asked!r}: give true, or a dict such as {{null_dgp: NAME}}.")
    return asked


def added(selection: Selection, rates: Measured, asked: Asked, adjust_to: Any) -> Measured:
    """With the envelope after the tests of each cell, for each of their statistics and levels."""
    envelopes = beside(selection, rates.lines, asked, adjust_to)
    keys = selection.label_keys()
    groups = [_key(envelope, keys) if envelope else None for envelope in envelopes]
    last = {group: place for place, group in enumerate(groups)}
    waiting: dict[Any, dict[Any, Line]] = {}
    lines = []
    for place, (line, envelope) in enumerate(zip(rates.lines, envelopes, strict=True)):
        lines.append(line)
        if envelope:
            group = waiting.setdefault(groups[place], {})
            group[envelope["statistic"], envelope["level"]] = envelope
            if last[groups[place]] == place:
                lines += group.values()
    return rates._replace(lines=lines, remarks=(*rates.remarks, NOTE))


def beside(
    selection: Selection, rates: Sequence[Mapping[Any, Any]], asked: Asked, adjust_to: Any
) -> list[Line]:
    """The line of the envelope over each rate; an empty one if the rate has no nominal level."""
    keys = selection.label_keys()
    levels = sorted({rate["level"] for rate in rates if pd.notna(rate["level"])})
    if not levels:
        raise ConfigError("The envelope needs a level, and these rejection rates have none.")
    if any(row.labels["test"] == LABEL for row in selection.rows):
        raise ConfigError(f"A test of this run is labelled '{LABEL}', as the envelope would be.")
    if asked is True and isinstance(selection.declared(LABEL), dict):
        asked = selection.declared(LABEL)
    given = Hypotheses.checked(asked if isinstance(asked, dict) else {}, f"{LABEL}.")
    shown = {_key(rate, keys) for rate in rates if pd.notna(rate["level"])}
    rows = [(row, entry) for row, entry in selection.entries() if _key(row.labels, keys) in shown]
    comparisons = [_comparison(selection, row, entry, given, adjust_to) for row, entry in rows]
    identities = list(map(_identity, comparisons))
    labels = _labels([row for row, _ in rows], identities)
    with single_threaded():
        powers = {
            identity: dict(zip(levels, comparison.powers(levels), strict=True))
            for identity, comparison in dict(zip(identities, comparisons, strict=True)).items()
        }
    selection.remembered.note_states(
        function for c in comparisons for function in c.alternative.functions() + c.null.functions()
    )
    places = {_key(row.labels, keys): place for place, (row, _) in enumerate(rows)}

    def over(rate: Mapping[Any, Any]) -> Line:
        place = places[_key(rate, keys)]
        about = {**labels[place], "statistic": rate["statistic"], "level": rate["level"]}
        figure = {"value": powers[identities[place]][rate["level"]], "se": 0.0}
        return {**about, **figure, "method": METHOD, "reps": 0, "failed": 0}

    return [over(rate) if pd.notna(rate["level"]) else {} for rate in rates]


def _key(labels: Mapping[str, Any], keys: Sequence[str]) -> tuple[Any, ...]:
    """A frame has NaN for a label that a row lacks."""
    return tuple(None if pd.isna(labels.get(key)) else labels[key] for key in keys)


def _comparison(
    selection: Selection, row: Row, entry: Entry, given: Hypotheses, adjust_to: Any
) -> Comparison:
    run = selection.run
    with naming("The envelope", ConfigError):
        dgp, test = dgp_and_test(selection, entry)
    if row.labels["nobs"] != dgp.nobs:
        raise ConfigError(f"For the envelope at nobs={row.labels['nobs']}, use mcsim.envelope.")
    null: Dgp | None = None
    if adjust_to:
        labels = {**row.labels, **adjust_to}
        named = selection.whole().where(labels).finished()[0][1]
        null, _ = dgp_and_test(selection, named)
    elif own := test and test.null():
        null = own.dgp
    elif simulated := run.entries.get((row.null or {}).get("entry", "")):
        null = built_in_dgp(run.seed, simulated)  # all that a file has of a function's null
    return given.for_test(dgp, test, {**entry.options("test"), "name": row.labels["test"]}, null)


def _identity(comparison: Comparison) -> str:
    dgps = (comparison.alternative, comparison.null)
    return digest([comparison.terms, *([dgp.spec(), dgp.code()] for dgp in dgps)])


def _labels(rows: Sequence[Row], identities: Sequence[str]) -> list[dict[str, Any]]:
    """Of each row's envelope: its cell's, and those options that all the tests under it share."""
    groups = []
    shared: dict[Any, dict[str, Any]] = {}
    for row, identity in zip(rows, identities, strict=True):
        cell = frozenset(item for item in row.labels.items() if item[0].split(".")[0] != "test")
        groups.append((cell, identity))
        own = {**row.labels, "test": LABEL}
        so_far = shared.get(groups[-1], own)
        shared[groups[-1]] = {key: v for key, v in so_far.items() if own.get(key) == v}
    if len({frozenset(labels.items()) for labels in shared.values()}) < len(shared):
        raise ConfigError(
            "These tests differ in their deterministic terms or their nulls, so they have no one "
            "envelope. Choose some with where=, or say which to draw, as in "
            "envelope={deterministic: dummies, null_dgp: unit_roots}."
        )
    return [shared[group] for group in groups]
