"""The power envelope beside a run's rejection rates."""

from collections.abc import Iterable, Mapping, Sequence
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
from mcsim.statistics.support.best_test import (
    WANTED_ERROR,
    Comparison,
    Hypotheses,
    Limit,
    limit_along,
)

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


def are_among(frame: pd.DataFrame) -> pd.Series:
    """Which of its rows are the envelope's."""
    return frame.get("method", pd.Series("", frame.index)) == METHOD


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
    return rates._replace(lines=lines, notes=(*rates.notes, NOTE))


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
    rows: dict[Any, Row] = {}
    ladders: dict[Any, list[Comparison]] = {}  # one for a row; or for a limit, one for each length
    for row, entry in sorted(selection.entries(), key=lambda pair: pair[1].dgp["nobs"]):
        if (key := _key(row.labels, keys)) in shown:
            rows[key] = row
            ladders.setdefault(key, []).append(_comparison(selection, row, entry, given, adjust_to))
    identities = {key: digest([c.identity() for c in ladder]) for key, ladder in ladders.items()}
    labels = dict(zip(rows, _labels(rows.values(), identities.values()), strict=True))
    distinct = {identity: key for key, identity in identities.items()}
    with single_threaded():
        powers = {
            identity: _powers(ladders[key], levels, rows[key].is_of_limit)
            for identity, key in distinct.items()
        }
    dgps = [dgp for c, *_ in ladders.values() for dgp in (c.alternative, c.null)]
    selection.remembered.note_states(function for dgp in dgps for function in dgp.functions())

    def over(rate: Mapping[Any, Any]) -> Line:
        key = _key(rate, keys)
        about = {**labels[key], "statistic": rate["statistic"], "level": rate["level"]}
        value, error = powers[identities[key]][rate["level"]]
        se = 0.0 if error < WANTED_ERROR else error  # or a table would show it as its last digit
        return {**about, "value": value, "se": se, "method": METHOD, "reps": 0, "failed": 0}

    return [over(rate) if pd.notna(rate["level"]) else {} for rate in rates]


def _powers(ladder: list[Comparison], levels: list[float], is_limit: bool) -> dict[float, Limit]:
    if is_limit:
        return {level: limit_along(ladder, level) for level in levels}
    powers = zip(levels, ladder[0].powers(levels), strict=True)
    return {level: Limit(power, 0.0) for level, power in powers}


def _key(labels: Mapping[str, Any], keys: Sequence[str]) -> tuple[Any, ...]:
    """A frame has NaN for a label that a row lacks."""
    return tuple(None if pd.isna(labels.get(key)) else labels[key] for key in keys)


def _comparison(
    selection: Selection, row: Row, entry: Entry, given: Hypotheses, adjust_to: Any
) -> Comparison:
    run = selection.run
    with naming("The envelope", ConfigError):
        dgp, test = dgp_and_test(selection, entry)
    null: Dgp | None = None
    if adjust_to:
        named = [e for _, e in selection.whole().where({**row.labels, **adjust_to}).finished()]
        nearest = min(named, key=lambda other: abs(other.dgp["nobs"] - dgp.nobs))
        null, _ = dgp_and_test(selection, nearest)
    elif own := test and test.null():
        null = own.dgp
    elif simulated := run.entries.get((row.null or {}).get("entry", "")):
        null = built_in_dgp(run.seed, simulated)  # all that a file has of a function's null
    return given.for_test(dgp, test, {**entry.options("test"), "name": row.labels["test"]}, null)


def _labels(rows: Iterable[Row], identities: Iterable[str]) -> list[dict[str, Any]]:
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
            '"envelope={deterministic: dummies, null_dgp: unit_roots}".'
        )
    return [shared[group] for group in groups]
