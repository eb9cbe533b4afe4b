"""What a table of results says in words: its title, its notes, and cells that are no number."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from mcsim.core.options import as_list
from mcsim.formatting.names import Namer
from mcsim.formatting.numbers import count_range, percent
from mcsim.formatting.phrases import Phrase, joined
from mcsim.formatting.tables import label
from mcsim.formatting.wording import Advised
from mcsim.results.columns import varying_keys

_MOST_STATED = 6  # sets of a union's critical values under one table

_TITLES = {
    "rejections": "Rejection rates",
    "quantiles": "Quantiles, with the level in each statistic's rejecting tail",
    "moments": "Moments (kurtosis in excess of 3)",
    "shares": "Shares of replications with each outcome",
    "performance": "Estimates against their true values",
}
# Plain text names a method as its option does, and a typeset table says it in words.
_METHODS = {
    "simulate": Phrase.of("simulate", "simulated", "simulated"),
    "surface": Phrase.of("surface", "from a response surface", "from a response surface"),
    "limit": Phrase.of("limit", "asymptotic", "asymptotic"),
}
_STATUSES = {
    "not reached": "Not reached: the power is lower throughout the sweep.",
    "always above": "Always above: the power is higher throughout the sweep.",
    "not monotone": Advised.of(
        "Not monotone: the power is passed more than once.", "Choose a side with where=."
    ),
    "unresolved": "A range: the sweep is too coarse or too noisy there to say more.",
}


def title(frame: pd.DataFrame, show: str, namer: Namer) -> str:
    if show != "required":
        return _TITLES[show]
    over, power = namer.key(frame.over.iloc[0]), label(frame.power.iloc[0])
    return joined(["The value of ", over, f" at which the power is {power}"])


def answer(line: Mapping[str, Any], figure: str) -> str:
    """For a line of ``required``, whose value is written ``figure``."""
    if line["status"] == "unresolved":
        return f"{label(line['lower'])} to {label(line['upper'])}"
    return figure if line["status"] == "reached" else line["status"]


def notes(frame: pd.DataFrame, show: str, shows_errors: bool, namer: Namer) -> list[str]:
    count = count_range(frame.reps)
    if shows_errors:
        found = [f"Monte Carlo standard errors in brackets; {count} replications."]
    else:
        largest = frame.se.max()
        bound = f"; the largest Monte Carlo standard error is {largest:.2g}" if largest > 0 else ""
        found = [f"{count} replications{bound}."]
    if "method" in frame:
        methods = [_METHODS.get(method, method) for method in frame.method.unique()]
        found.append(joined(["Critical values: ", joined(methods, ", "), "."]))
    if frame.failed.any():
        found.append(
            f"Up to {frame.failed.max():,} replications of a cell failed and are left out."
        )
    if "null_failed" in frame:
        found.append(
            f"Up to {frame.null_failed.max():,} replications of a null failed, so its critical "
            "values are those of the rest."
        )
    found += on_bins(frame) + _on_unions(frame, namer)
    if show == "required":
        return found + _on_required(frame)
    if frame.value.isna().any():
        found.append("n/a: not defined, or too far in the tail for so few replications.")
    return found


def on_bins(frame: pd.DataFrame) -> list[str]:
    if "bin_error" not in frame:
        return []
    names = ", ".join(frame.statistic[frame.bin_error > 0].unique())
    fact = (
        f"The values of {names} bunch within a bin of the histogram, and the standard errors "
        "include its width."
    )
    return [Advised.of(fact, "To resolve it, run the design again with keep_draws=true.")]


def _on_unions(frame: pd.DataFrame, namer: Namer) -> list[str]:
    """The level at which the members are tested; with their critical values, if those are few."""
    if "member_level" not in frame:
        return []
    found: list[str] = []
    for test, rows in frame.dropna(subset="member_level").groupby("test", sort=False):
        levels = [percent(level) for level in (rows.member_level.min(), rows.member_level.max())]
        span = " to ".join(dict.fromkeys(levels))
        name = namer.value("test", str(test))
        found.append(joined([name, f" rejects when one of its members does at {span}."]))
        if "member_critical_values" not in rows:
            continue
        distinct = rows.dropna(subset="member_critical_values").drop_duplicates("member_level")
        if len(distinct) <= _MOST_STATED:
            keys = [key for key in varying_keys(distinct) if key != "statistic"]
            found += [_of_members(line, keys, namer) for line in distinct.to_dict("records")]
    return found


def _of_members(line: Mapping[Any, Any], keys: list[str], namer: Namer) -> str:
    values = []
    for member, bounds in line["member_critical_values"].items():
        test, _, statistic = member.rpartition(" ")
        names = [namer.value("test", test), namer.value("statistic", statistic)]
        written = " and ".join(f"{bound:.3g}" for bound in as_list(bounds))
        values.append(joined([*names, written], " "))
    settings = [namer.setting(key, label(line[key])) for key in keys]
    case = joined([f"At {percent(line['member_level'])}", *settings], ", ")
    return joined([case, ", their critical values are ", joined(values, " and "), "."])


def _on_required(frame: pd.DataFrame) -> list[str]:
    found = [text for status, text in _STATUSES.items() if status in set(frame.status)]
    reached = frame[frame.status == "reached"]
    coarse = reached.interpolation_error[reached.interpolation_error > reached.se]
    if len(coarse):
        found.append(f"Interpolation between the swept values may add up to {coarse.max():.2g}.")
    if reached.interpolation_error.isna().any():
        fact = "Some values lie on a straight line between two points."
        found.append(Advised.of(fact, "Sweep more to check."))
    if not reached.monotone.all():
        found.append("Some curves pass this power once, but both rise and fall elsewhere.")
    return found


def on_marks(marked: int, judged: int, sizes: int) -> str:
    """Of the figures that are ``sizes``, those with a nominal level are ``judged``."""
    if judged:
        return (
            "* A size outside the 95% Monte Carlo band around its nominal level: "
            f"{marked} of the {judged} figures where the null is known to hold."
        )
    if sizes:
        reason = ", since given critical values have no nominal level."
    else:
        reason = ": no null is known to hold here. Name such cells with null_cells=."
    return Advised.of("", f"No size is marked{reason}")


def on_unjudged(tests: list[str]) -> str:
    fact = f"Not judged in every cell, for lack of a known null or level: {', '.join(tests)}."
    return Advised.of(fact, "Name the cells where a null holds with null_cells=.")
