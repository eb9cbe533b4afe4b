"""The figures for nobs=inf, each extrapolated from the same figure at several lengths."""

import math
from collections.abc import Sequence

import numpy as np

from mcsim.core.text import listed
from mcsim.distributions.ladder import lengths_for, limit_of
from mcsim.results.columns import CRITICAL_SE, HIDDEN, IF_ANY, LENGTH, MEASURED, TERMS
from mcsim.results.covariance import Term, scaled
from mcsim.results.measures import Line, Measured

_SHARES = ("rejections", "shares")  # the tables whose figures lie between 0 and 1
_MOST_NAMED = 6


def at_limit(measured: Measured) -> Measured:
    """With one line for each figure of the limit, in the place of its lengths' lines."""
    if not any(LENGTH in line for line in measured.lines):
        return measured
    groups: dict[object, list[Line]] = {}
    for place, line in enumerate(measured.lines):
        keys = [item for item in line.items() if item[0] not in (*MEASURED, *HIDDEN, "true_value")]
        groups.setdefault(repr(keys) if LENGTH in line else place, []).append(line)
    lines, lengths, unsettled = [], set(), []
    for group in groups.values():
        if LENGTH not in group[0]:
            lines += group
            continue
        lengths |= {line[LENGTH] for line in group}
        lines.append(_extrapolated(sorted(group, key=lambda line: line[LENGTH]), measured.show))
        if math.isnan(lines[-1]["value"]) and all(np.isfinite(line["value"]) for line in group):
            unsettled.append(f"{group[0]['statistic']} of {group[0]['test']}")
    notes = [f"The limit is extrapolated from {min(lengths):,} to {max(lengths):,} observations."]
    if unsettled:
        names = listed(list(dict.fromkeys(unsettled))[:_MOST_NAMED])
        notes.append(
            f"Some figures of {names} do not settle over those lengths, and have no limit."
        )
    return measured._replace(lines=lines, notes=(*measured.notes, *notes))


def _extrapolated(group: Sequence[Line], show: str) -> Line:
    line = {key: value for key, value in group[-1].items() if key != LENGTH}
    lengths = [member[LENGTH] for member in group]
    values, se = (np.array([member[key] for member in group]) for key in ("value", "se"))
    is_whole = lengths == lengths_for(line["period"])  # a partial run may lack some
    limit = limit_of(lengths, values, se) if is_whole else None
    line["reps"] = min(member["reps"] for member in group)
    for key in ("failed", *IF_ANY):
        if any(key in member for member in group):
            line[key] = max(member.get(key, 0) for member in group)
    for key in {"critical_value", "lower_critical_value"} & line.keys():
        line[key] = _critical_value(group, key) if is_whole else math.nan
    if any(member.get("true_value") != line.get("true_value") for member in group):
        line["true_value"] = math.nan  # it follows the length
    if "member_level" in line:  # its members' critical values are those of one length
        line["member_level"] = line["critical_value"]
        del line["member_critical_values"]
    if limit is None:
        return line | {"value": math.nan, "se": math.nan, TERMS: ()}
    value = float(limit.weights @ values)
    is_share = show in _SHARES or line.get("measure") == "coverage"
    terms = [scaled(m.get(TERMS, ()), w) for m, w in zip(group, limit.weights, strict=True)]
    return line | {
        "value": min(max(value, 0.0), 1.0) if is_share else value,
        "se": math.hypot(np.linalg.norm(limit.weights * se), limit.misfit),
        TERMS: sum(terms, (Term(limit.misfit, object()),)),
    }


def _critical_value(group: Sequence[Line], key: str) -> float:
    """A rate may settle although its critical value diverges."""
    values = np.array([member[key] for member in group])
    se = np.array([member.get(CRITICAL_SE, 0.0) for member in group])
    limit = limit_of([member[LENGTH] for member in group], values, se)
    return float(limit.weights @ values) if limit else math.nan
