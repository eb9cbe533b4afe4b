"""Differences between rejection rates, with errors that allow for shared draws."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from mcsim.core.errors import ConfigError, naming, suggest
from mcsim.formatting.names import DIFFERENCE, Namer
from mcsim.formatting.phrases import joined
from mcsim.formatting.tables import label
from mcsim.formatting.wording import Advised
from mcsim.results import covariance
from mcsim.results.columns import HIDDEN, IF_ANY, MEASURED, SIDES, TERMS
from mcsim.results.measures import Line, Measured
from mcsim.results.outline import TableOptions
from mcsim.results.rates import LEAST_COUNT
from mcsim.results.selection import Selection, matches

OWN_COLUMNS = ("first", "second")
_OF_LINES = ("statistic", "level")
_NAMES = ("test", "statistic")  # the keys whose values speak for themselves
_UNPAIRED = Advised.of(
    "The rates count as independent, since no draws were kept, so the errors are too large.",
    "To pair them, run the design again with keep_draws=true.",
)


def compared(selection: Selection, asked: TableOptions) -> Measured:
    """The first side's rates less the second's, wherever their other keys agree."""
    if asked.compare is None:
        raise ConfigError("Say what to compare, as in compare=GLS,OLS.")
    selection.refuse_hidden(OWN_COLUMNS)
    first, second = (_rates(selection, side, asked) for side in asked.compare)
    named = {key for side in asked.compare for key in side}
    pairs = _pairs(first.lines, second.lines, named)
    lines = [_difference(*pair) for pair in pairs]
    notes = list(dict.fromkeys([*first.notes, *second.notes]))
    if any(covariance.are_unpaired(line[TERMS]) for line in lines):
        notes.append(_UNPAIRED)
    return Measured("compare", lines, [], tuple(notes))


def title(asked: TableOptions, namer: Namer) -> str:
    sides = joined([_in_words(side, namer) for side in asked.compare or ()], " less ")
    kind = "size-adjusted power" if asked.adjust_to else "rejection rates"
    return joined([f"Differences in {kind}: ", sides])


def _rates(selection: Selection, side: Mapping[str, Any], asked: TableOptions) -> Measured:
    of_lines = {key: value for key, value in side.items() if key in _OF_LINES}
    with naming("compare", ConfigError):
        rows = selection.where({key: side[key] for key in side if key not in of_lines})
        given = asked.critical_values
        if given:  # one side may lack a statistic that the other has
            selection.check_statistics(list(given))
            given = {name: value for name, value in given.items() if name in rows.statistics()}
        rates = rows.measure("rejections", asked.levels, given, asked.adjust_to)
        rows.frame(rates)  # it raises, with the reason, if there is none
        known = dict.fromkeys(line["statistic"] for line in rates.lines)
        rates = rates if "statistic" in side else rates.of(asked.statistics)
        lines = [line for line in rates.lines if matches(line, of_lines)]
        if not lines:
            wanted = side.get("statistic") or ", ".join(asked.statistics or ())
            raise ConfigError(
                f"{_in_words(side, Namer())} has no such rejection rate. {suggest(wanted, known)}"
            )
    return rates._replace(lines=lines)


def _keys(lines: Sequence[Line]) -> dict[str, set[str]]:
    """The values that each key takes."""
    keys = dict.fromkeys(key for line in lines for key in line if key not in (*MEASURED, *HIDDEN))
    return {key: {label(line.get(key, "")) for line in lines} for key in keys}


def _pairs(first: list[Line], second: list[Line], named: set[str]) -> list[tuple[Line, Line]]:
    """A key that is named, or has only one value on each side, need not agree."""
    of_first, of_second = _keys(first), _keys(second)
    shared = [key for key in of_first if key in of_second and key not in named]

    def must_agree(key: str) -> bool:
        if key == "level":  # a rate by given critical values has none, and goes with any
            return {""} not in (of_first[key], of_second[key])
        return len(of_first[key]) > 1 or len(of_second[key]) > 1

    agreeing = list(filter(must_agree, shared))
    partners: dict[tuple[str, ...], list[Line]] = {}
    for line in second:
        partners.setdefault(tuple(label(line.get(key, "")) for key in agreeing), []).append(line)
    pairs = [
        (line, partner)
        for line in first
        for partner in partners.get(tuple(label(line.get(key, "")) for key in agreeing), [])
    ]
    if pairs:
        return pairs
    apart = [key for key in agreeing if not of_first[key] & of_second[key]] or agreeing
    one, other = (min(values[apart[0]]) for values in (of_first, of_second))
    raise ConfigError(
        f"compare: the two sides never have the same {' and '.join(apart)}. Name it on each side, "
        f"as in {{{apart[0]}: {one}}} and {{{apart[0]}: {other}}}, beside their other keys."
    )


def _difference(first: Line, second: Line) -> Line:
    """A key in which they differ shows both values."""
    line: Line = {}
    for key in _keys([first, second]):
        values = [side[key] for side in (first, second) if label(side.get(key, ""))]
        if len(set(map(label, values))) == 1:
            line[key] = values[0]
        elif values:
            line[key] = DIFFERENCE.join(map(label, values))
    terms = first[TERMS] + covariance.scaled(second[TERMS], -1)
    value, reps = first["value"] - second["value"], min(first["reps"], second["reps"])
    is_one_rate = first[TERMS] == second[TERMS]
    se = 0.0 if is_one_rate else max(covariance.standard_error(terms), LEAST_COUNT / max(reps, 1))
    line |= {
        "method": ", ".join(dict.fromkeys([first["method"], second["method"]])),
        "first": first["value"],
        "second": second["value"],
        "value": value,
        "se": math.nan if math.isnan(value) else se,
        "reps": reps,
        TERMS: terms,
        SIDES: (first["test"], second["test"]),
    }
    for key in ("failed", *IF_ANY):
        if key in first or key in second:
            line[key] = max(first.get(key, 0), second.get(key, 0))
    return line


def _in_words(side: Mapping[str, Any], namer: Namer) -> str:
    words = [(namer.value if k in _NAMES else namer.setting)(k, label(v)) for k, v in side.items()]
    return joined(words, " ")
