"""Some rows of a run, and the figures that are measured on them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.options import Levels, Options, is_limit, plain, refuse_unknown
from mcsim.engine.cells import Simulation
from mcsim.engine.records import MEMBERS, Entry, Row, Run
from mcsim.formatting.tables import as_label
from mcsim.results import captions, measures, omissions
from mcsim.results.adjusting import Adjustment
from mcsim.results.columns import HIDDEN, IF_ANY, check_statistics
from mcsim.results.given import Given, for_cell
from mcsim.results.limits import at_limit
from mcsim.results.measures import Measured
from mcsim.results.rates import CriticalValues
from mcsim.results.user_functions import Remembered
from mcsim.statistics.support.bootstrapped import FULL_KEY, WARP_KEY

DEFAULT_LEVELS = (0.01, 0.05, 0.1)  # of quantiles and critical values
_DEFAULT_RATE_LEVELS = (0.05,)


class _Asked(Options):
    levels: Levels


class _Sources(Options):
    critical_values: Given | None
    adjust_to: dict[str, Any] | None


def checked_levels(levels: Any) -> np.ndarray:
    return np.array(_Asked.checked({"levels": levels}).levels)


def matches(labels: Mapping[str, Any], where: Mapping[str, Any]) -> bool:
    """``where`` has a value, or a list of values, for each of some keys."""
    for key, wanted in plain(where).items():
        # A list may also be one value, as dgp.ma=[0.5] is.
        allowed = [wanted, *wanted] if isinstance(wanted, list) else [wanted]
        if key == "nobs":
            allowed = [math.inf if is_limit(value) else value for value in allowed]
        if labels.get(key) not in map(as_label, allowed):
            return False
    return True


@dataclass(frozen=True)
class Selection:
    """A row is one test in one cell of the design. Its entry holds what was simulated for it."""

    run: Run
    rows: Sequence[Row]
    remembered: Remembered = field(default_factory=Remembered)
    functions: Any = None  # those that the caller hands in, for a loaded run

    @property
    def partial(self) -> bool:
        """Whether a row, or the simulated null of one, still lacks replications."""
        keys = [key for row in self.rows for key in row.entry_keys()]
        entries = self.run.entries
        return not all(key in entries and entries[key].is_complete for key in keys)

    @property
    def has_rejections(self) -> bool:
        return any(row.null or "decision" in entry.tails.values() for row, entry in self.entries())

    def entries(self) -> list[tuple[Row, Entry]]:
        """The rows that have replications, with their entries."""
        found = ((row, self.run.entries.get(row.entry)) for row in self.rows)
        return [(row, entry) for row, entry in found if entry and entry.reps_done]

    def finished(self) -> list[tuple[Row, Entry]]:
        """``entries``, or an error if there are none."""
        entries = self.entries()
        if not entries:
            raise ConfigError("This run has no finished replications.")
        return entries

    def label_keys(self) -> list[str]:
        return list(dict.fromkeys(key for row in self.rows for key in row.labels))

    def statistics(self) -> list[str]:
        """Under their own names, and under those that they have among rejection rates."""
        tails = dict.fromkeys(item for _, entry in self.entries() for item in entry.tails.items())
        shown = [measures.among_rates(name, tail) for name, tail in tails]
        return list(dict.fromkeys([*shown, *(name for name, _ in tails)]))

    def check_statistics(self, names: Sequence[str] | None) -> None:
        """A test's label stands for all its statistics."""
        if names:
            tests = [row.labels["test"] for row in self.rows]
            check_statistics(names, [*self.statistics(), *tests])

    def whole(self) -> "Selection":
        """With the run's other rows; its own may then come twice."""
        return replace(self, rows=[*self.run.rows, *self.rows])

    def refuse_hidden(self, columns: Sequence[str]) -> None:
        """Refuse a variable of the design that has the name of one of a table's own columns."""
        for key in self.label_keys():
            if key in columns:
                raise ConfigError(f"vars.{key} would hide this table's own column. Rename it.")

    def declared(self, key: str, given: Any = None) -> Any:
        """What is given, or else what the design's ``report`` block says."""
        if given is not None:
            return given
        report = self.run.config.get("report") or {}
        return report.get(key)

    def where(self, wanted: Mapping[str, Any] | None) -> "Selection":
        if not wanted:
            return self
        rows = [row for row in self.rows if matches(row.labels, wanted)]
        if not rows:
            raise ConfigError(f"No cell has {dict(wanted)}. {self._why_none(wanted)}".rstrip())
        return replace(self, rows=rows)

    def _why_none(self, wanted: Mapping[str, Any]) -> str:
        for key, value in wanted.items():
            if key not in self.label_keys():
                return f"'{key}' is not swept. {suggest(key, self.label_keys())}"
            if not any(matches(row.labels, {key: value}) for row in self.rows):
                values = dict.fromkeys(row.labels[key] for row in self.rows if key in row.labels)
                return f"{key} has other values. {suggest('', values)}"
        return ""

    def measure(
        self, show: str, levels: Any = None, critical_values: Any = None, adjust_to: Any = None
    ) -> Measured:
        """The figures of one table, with no note on what it leaves out."""
        finished = self.finished()
        if show == "rejections":
            sources = self._sources(critical_values, adjust_to)
            found = measures.rejections(
                finished, self._levels(levels, _DEFAULT_RATE_LEVELS), sources
            )
        elif show == "quantiles":
            found = measures.quantiles(finished, self._levels(levels))
        else:
            found = measures.moments(finished) if show == "moments" else measures.shares(finished)
        return at_limit(found)

    def frame(self, measured: Measured) -> pd.DataFrame:
        """A row for each figure, with the labels in its first columns."""
        if not measured.lines:
            raise ConfigError(" ".join(omissions.explained(measured.omitted, measured.show)))
        frame = pd.DataFrame(measured.lines)
        labels = dict.fromkeys(key for row, _ in self.entries() for key in row.labels)
        # The line with the most figures gives the order, since a one-sided test lacks some.
        fullest = max(measured.lines, key=lambda line: len(line.keys() - labels))
        columns = dict.fromkeys([*labels, *fullest, *frame])
        frame = frame[[column for column in columns if column in frame and column not in HIDDEN]]
        for column in IF_ANY:
            if column in frame and column not in labels:
                values = frame.pop(column).fillna(0)
                frame[column] = values.astype(int) if column == "null_failed" else values
        return frame.assign(partial=True) if self.partial else frame

    def noted(self, measured: Measured) -> pd.DataFrame:
        """``frame``, with a note on what a reader would miss in it."""
        frame = self.frame(measured)
        missed = [omitted for omitted in measured.omitted if omitted.is_missed]
        explained = omissions.explained(missed, measured.show)
        for sentence in [*explained, *captions.on_bins(frame), *measured.notes]:
            note(sentence)
        return frame

    def rates_at(
        self, level: float, statistics: Sequence[str] | None = None, **sources: Any
    ) -> pd.DataFrame:
        """Rejection rates that are all at this one level."""
        self.check_statistics(statistics)
        return self.at_one_level(self.measure("rejections", level, **sources).of(statistics), level)

    def at_one_level(self, measured: Measured, level: float) -> pd.DataFrame:
        rates = self.noted(measured)
        is_at_another = (rates.method == "own") & ~np.isclose(rates.level, level)
        own = rates.level[is_at_another].dropna()
        if len(own):
            raise ConfigError(
                f"A test in this run decided at its own level. Give level={own.iloc[0]}."
            )
        return rates

    def _levels(self, levels: Any, default: Sequence[float] = DEFAULT_LEVELS) -> np.ndarray:
        own = self.run.config.get("levels") or default
        return checked_levels(own if levels is None else levels)

    def _sources(self, critical_values: Any, adjust_to: Any) -> list[CriticalValues]:
        """Where each finished row's critical values come from."""
        asked = _Sources.checked({"critical_values": critical_values, "adjust_to": adjust_to})
        given = asked.critical_values or {}
        if given and adjust_to:
            raise ConfigError("Give critical_values or adjust_to, not both.")
        known = dict.fromkeys(name for _, entry in self.entries() for name in entry.tails)
        refuse_unknown(given, known)
        adjusted = self._adjusted(asked.adjust_to) if asked.adjust_to else {}
        sources = []
        for place, (row, entry) in enumerate(self.entries()):
            source = row.null or {}
            members = {MEMBERS: source[MEMBERS]} if MEMBERS in source else {}
            if place in adjusted:
                source = {**members, "method": "size-adjusted", "entry": adjusted[place]}
            elif given.keys() & entry.tails.keys() and not _is_bootstrap(row):
                source = {"method": "given", "values": for_cell(given, row.labels)}
            sources.append(CriticalValues(self.run, entry, source))
        return sources

    def nulls_for(self, adjust_to: Mapping[str, Any]) -> dict[int, str | Simulation]:
        """By the place of each finished row: the key of its null, or what the run lacks for it."""
        adjustment = Adjustment(self.run, self.rows, adjust_to, self.remembered)
        rows = enumerate(row for row, _ in self.entries())
        return {place: adjustment.null(row) for place, row in rows if not _is_bootstrap(row)}

    def _adjusted(self, adjust_to: Mapping[str, Any]) -> dict[int, str]:
        nulls = self.nulls_for(adjust_to)
        if lacking := [null for null in nulls.values() if isinstance(null, Simulation)]:
            from mcsim.engine import runner, settings, store

            label = "Simulating the nulls of adjust_to"
            runner.execute(store.Store(self.run), lacking, settings.Execution(), label)
            self.remembered.note_states(f for null in lacking for f in null.functions)
        return {place: n if isinstance(n, str) else n.key for place, n in nulls.items()}


def _is_bootstrap(row: Row) -> bool:
    """If so, it keeps the critical values that it made itself."""
    return bool(row.null and (WARP_KEY in row.null or FULL_KEY in row.null))
