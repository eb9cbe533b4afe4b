"""The results of a run, as tidy tables in which every number has its standard error."""

import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.options import Levels, Options, refuse_unknown
from mcsim.distributions.base import TESTED, Distribution, Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine import results_file
from mcsim.engine.records import Entry, Row, Run
from mcsim.results.pivot import TableOptions, render_summary
from mcsim.results.tables import as_label, label

DEFAULT_LEVELS = (0.01, 0.05, 0.1)


class _Asked(Options):
    levels: Levels


class _Sources(Options):
    critical_values: dict[str, float] | None
    adjust_to: dict[str, Any] | None


def checked_levels(levels: Any) -> np.ndarray:
    return np.array(_Asked.checked({"levels": levels}).levels)


class Results:
    """What :func:`mcsim.simulate` and :func:`mcsim.load` return.

    Each table has a column for every swept key, then ``test``, ``period``, ``nobs`` and
    ``statistic``, and ends with ``value``, ``se``, ``reps`` (those that count) and ``failed``.
    A run that is not finished adds the column ``partial``.
    """

    def __init__(self, run: Run, rows: Sequence[Row] | None = None) -> None:
        self._run, self._rows = run, list(run.rows if rows is None else rows)

    @property
    def config(self) -> dict[str, Any]:
        """The resolved config."""
        return self._run.config

    @property
    def seed(self) -> int:
        return self._run.seed

    @property
    def versions(self) -> dict[str, str]:
        """Of the packages that last wrote to the run."""
        return self._run.versions

    @property
    def partial(self) -> bool:
        """Whether replications that were asked for are still missing."""
        keys = [key for row in self._rows for key in (row.entry, (row.null or {}).get("entry"))]
        entries = self._run.entries
        return not all(key in entries and entries[key].is_complete for key in keys if key)

    @property
    def has_rejections(self) -> bool:
        """Whether ``rejections`` works without being given critical values."""
        return any(row.null or "decision" in e.tails.values() for row, e in self._entries())

    def __repr__(self) -> str:
        done = sum(entry.reps_done for _, entry in self._entries())
        state = "partial, " if self.partial else ""
        return f"<Results: {state}{len(self._rows)} rows, {done:,} replications, seed {self.seed}>"

    def quantiles(self, levels: Any = None) -> pd.DataFrame:
        """The values with probability ``level`` in each statistic's rejecting tail.

        For a statistic that has no such tail, ``level`` is the probability below the value.
        """
        levels, records = self._levels(levels), []
        for row, _, name, tail, simulated in self._statistics():
            if tail != "decision":
                side: Tail = "left" if tail == "none" else tail
                for level, *estimate in zip(
                    levels, *simulated.critical_value(levels, side), strict=True
                ):
                    records.append(_record(row, name, {"level": level}, estimate, simulated))
        return self._frame(records, "no statistics but decisions; see its rejections")

    def moments(self) -> pd.DataFrame:
        """Mean, variance, skewness and excess kurtosis."""
        records = [
            _record(row, name, {"moment": moment}, estimate, simulated)
            for row, _, name, _, simulated in self._statistics()
            for moment, estimate in simulated.moments().items()
        ]
        return self._frame(records, "no finished replications")

    def shares(self) -> pd.DataFrame:
        """How often each count, such as the number of lags chosen, took each of its values."""
        counts = [
            (row, name, simulated)
            for row, _, name, tail, simulated in self._statistics()
            if tail == "none" and np.array_equal(simulated.lower, simulated.upper)
        ]
        outcomes = sorted({outcome for _, _, simulated in counts for outcome in simulated.lower})
        records = [
            _record(row, name, {"outcome": outcome}, simulated.share_equal(outcome), simulated)
            for row, name, simulated in counts
            for outcome in outcomes
        ]
        return self._frame(records, "no counts, such as lags chosen by a rule")

    def rejections(
        self,
        levels: Any = None,
        *,
        critical_values: Mapping[str, float] | None = None,
        adjust_to: Mapping[str, Any] | None = None,
    ) -> pd.DataFrame:
        """Rejection rates: size under the null, power elsewhere.

        Critical values are those stored with the run, and ``method`` says whence they came.
        ``critical_values`` gives others by statistic. ``adjust_to``, such as ``{"dgp.rho": 1}``,
        takes them from the run's own cells with those values, which gives size-adjusted power.
        Standard errors include the error of the critical values.
        """
        levels, records = self._levels(levels, (0.05,)), []
        given = _Sources.checked({"critical_values": critical_values, "adjust_to": adjust_to})
        if given.critical_values and adjust_to:
            raise ConfigError("Give critical_values or adjust_to, not both.")
        known = dict.fromkeys(name for _, entry in self._entries() for name in entry.tails)
        refuse_unknown(given.critical_values or (), known)
        matching = self._matching(adjust_to) if adjust_to else None
        for row, entry in self._entries():
            source = row.null or {}
            if matching:
                source = {"method": "size-adjusted", "entry": matching(row).entry}
            elif critical_values is not None:
                source = {"method": "given", "values": given.critical_values}
            nulls = self._nulls(source)
            for name, simulated in entry.distributions().items():
                for columns, estimate in _rates(entry, name, simulated, source, nulls, levels):
                    shown = (
                        name.removeprefix("reject_") if entry.tails[name] == "decision" else name
                    )
                    records.append(_record(row, shown, columns, estimate, simulated))
        return self._frame(
            records,
            "no critical values for its statistics. Give critical_values={statistic: value}, or "
            "name its null cells, as in adjust_to={dgp.rho: 1}",
        )

    def draws(self) -> pd.DataFrame:
        """A row per replication and a column per statistic. Failed replications are NaN."""
        frames = []
        for row, entry in self._entries():
            if entry.draws is None:
                raise ConfigError("This run kept no raw draws. Run it again with keep_draws=true.")
            finished = entry.finished()
            values = dict(zip(entry.tails, entry.draws[:, finished], strict=True))
            frames.append(pd.DataFrame({**row.labels, "rep": finished, **values}))
        if not frames:
            raise ConfigError("This run has no finished replications.")
        return pd.concat(frames, ignore_index=True)

    def table(self, show: str | None = None, **options: Any) -> str:
        """``rejections``, ``quantiles``, ``moments`` or ``shares``, as ``mcsim table`` prints it.

        Options are ``format`` (text, csv, md, tex or json), ``levels``, ``statistics``, ``rows``,
        ``columns``, ``critical_values`` and ``adjust_to``.
        """
        asked = TableOptions.checked({"show": show, **options})
        sources = {"critical_values": asked.critical_values, "adjust_to": asked.adjust_to}
        has_rates = self.has_rejections or any(sources.values())
        show = asked.show or ("rejections" if has_rates else "quantiles")
        if show == "rejections":
            frame = self.rejections(asked.levels, **sources)
        elif any(sources.values()):
            raise ConfigError(f"adjust_to and critical_values are for rejections, not {show}.")
        else:
            frame = self.quantiles(asked.levels) if show == "quantiles" else getattr(self, show)()
        return render_summary(frame, show, asked, _design([e for _, e in self._entries()]))

    def _entries(self) -> list[tuple[Row, Entry]]:
        found = ((row, self._run.entries.get(row.entry)) for row in self._rows)
        return [(row, entry) for row, entry in found if entry and entry.reps_done]

    def _statistics(self) -> Iterator[tuple[Row, Entry, str, Tail, Empirical]]:
        for row, entry in self._entries():
            for name, simulated in entry.distributions().items():
                yield row, entry, name, entry.tails[name], simulated

    def _levels(self, levels: Any, default: Sequence[float] = DEFAULT_LEVELS) -> np.ndarray:
        return checked_levels((self.config.get("levels") or default) if levels is None else levels)

    def _nulls(self, source: Mapping[str, Any]) -> Mapping[str, Distribution]:
        if "limits" in source:
            from mcsim.distributions.cramer_von_mises import CramerVonMises

            return {name: CramerVonMises(*form) for name, form in source["limits"].items()}
        if source.get("entry") in self._run.entries:
            return self._run.entries[source["entry"]].distributions()
        return self._run.curves.get(source.get("curves", ""), {})

    def _matching(self, values: Mapping[str, Any]) -> Any:
        """A function that finds the row with these values and all other labels alike."""
        known = list(dict.fromkeys(key for row in self._rows for key in row.labels))
        for key in values:
            if key not in known:
                raise ConfigError(f"adjust_to: '{key}' is not swept. {suggest(key, known)}")
        rows = {frozenset(row.labels.items()): row for row in [*self._run.rows, *self._rows]}

        def matching(row: Row) -> Row:
            labels = {**row.labels, **{key: as_label(value) for key, value in values.items()}}
            if frozenset(labels.items()) not in rows:
                raise ConfigError(f"adjust_to: the run has no cell with {labels}.")
            return rows[frozenset(labels.items())]

        return matching

    def _frame(self, records: list[dict[str, Any]], otherwise: str) -> pd.DataFrame:
        if not records:
            raise ConfigError(
                f"This run has {otherwise if self._entries() else 'no finished replications'}."
            )
        frame = pd.DataFrame(records)
        labels = dict.fromkeys(key for row, _ in self._entries() for key in row.labels)
        order = [key for key in labels if key in frame]
        frame = frame[order + [column for column in frame if column not in labels]]
        return frame.assign(partial=True) if self.partial else frame


def finished_entries(results: Results) -> list[tuple[Row, Entry]]:
    """The rows that have replications, with their entries."""
    return results._entries()


def only(results: Results, rows: Sequence[Row]) -> Results:
    return Results(results._run, rows)


def warn_of_gaps(results: Results) -> Results:
    """Say if replications failed or are missing."""
    failed = [entry.tally.most_failures() for _, entry in results._entries()]
    if any(failed):
        note(
            f"{sum(failed):,} replications failed, in {np.count_nonzero(failed)} of "
            f"{len(failed)} rows. They are left out, and counted in the column 'failed'."
        )
    if results.partial:
        note("These results are partial: the run has not finished, or is one shard of it.")
    return results


def _design(entries: Sequence[Entry]) -> str:
    """What all the entries share, so that a printed table says what was simulated."""
    parts = []
    for group, specs in (("DGP", [e.dgp for e in entries]), ("Test", [e.test for e in entries])):
        shared = {k: v for k, v in specs[0].items() if all(spec.get(k) == v for spec in specs)}
        options = [
            f"{k}={label(v)}" for k, v in shared.items() if k not in ("name", "period", "nobs")
        ]
        if described := ", ".join(filter(None, [shared.get("name"), *options])):
            parts.append(f"{group}: {described}.")
    return " ".join(parts)


def rates_at(results: Results, level: float, **sources: Any) -> pd.DataFrame:
    """Rejection rates that are all at this one level."""
    rates = results.rejections(level, **sources)
    own = rates.level[(rates.method == "own") & ~np.isclose(rates.level, level)].dropna()
    if len(own):
        raise ConfigError(f"A test in this run decided at its own level. Give level={own.iloc[0]}.")
    return rates


def _record(
    row: Row, statistic: str, columns: dict[str, Any], estimate: Any, simulated: Empirical
) -> dict[str, Any]:
    value, se = map(float, estimate)
    counts = {"reps": simulated.reps, "failed": simulated.failed}
    return {**row.labels, "statistic": statistic, **columns, "value": value, "se": se, **counts}


def _rates(
    entry: Entry,
    name: str,
    simulated: Empirical,
    source: Mapping[str, Any],
    nulls: Mapping[str, Distribution],
    levels: np.ndarray,
) -> Iterator[tuple[dict[str, Any], Any]]:
    tail = entry.tails[name]

    def columns(level: float, critical: float, method: str) -> dict[str, Any]:
        return {"level": level, "critical_value": critical, "method": method}

    if tail == "decision":
        # The test decided at its own level, which no other critical value can change.
        yield columns(entry.variables.get("level", np.nan), np.nan, "own"), simulated.share_equal(1)
    elif tail in TESTED and name in source.get("values", ()):
        critical = source["values"][name]
        yield columns(np.nan, critical, "given"), simulated.probability(critical, tail)
    elif tail in TESTED and name in nulls:
        for level, critical, error in zip(
            levels, *nulls[name].critical_value(levels, tail), strict=True
        ):
            (rate, low, high), se = simulated.probability(
                critical + error * np.array([0, -2, 2]), tail
            )
            yield (
                columns(level, critical, source["method"]),
                (rate, np.hypot(se[0], (high - low) / 4)),
            )


def load(path: str | os.PathLike[str]) -> Results:
    """Open a results file, finished or not. Nothing is simulated, and no code in it is run."""
    if not isinstance(path, str | os.PathLike):
        raise ConfigError(f"Give results or the path of their file, not a {type(path).__name__}.")
    return warn_of_gaps(Results(results_file.read(Path(path).expanduser())))
