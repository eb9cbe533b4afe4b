"""What can be measured on a run's statistics: a line for each figure, and what has none."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry, Row
from mcsim.results.columns import LENGTH
from mcsim.results.omissions import Omitted
from mcsim.results.rates import CriticalValues

Line = dict[str, Any]  # one figure: the keys that tell it from others, its value and its error
Finished = Sequence[tuple[Row, Entry]]  # the rows of a run that have replications


class Measured(NamedTuple):
    """The figures of one table, and the statistics that have none in it."""

    show: str  # the kind of table, such as "rejections"
    lines: list[Line]
    omitted: list[Omitted]
    notes: tuple[str, ...] = ()  # on what a reader must know of these figures

    def of(self, names: Sequence[str] | None) -> "Measured":
        """Only these statistics, and those of tests with these labels."""
        if not names:
            return self
        wanted = set(names)
        # A decision such as reject_t_0 is t_0 among the rates, and may be asked for by either name.
        decisions = {among_rates(name, "decision") for name in names}
        lines = []
        for line in self.lines:
            is_wanted_decision = line.get("method") == "own" and line["statistic"] in decisions
            if line["statistic"] in wanted or line["test"] in wanted or is_wanted_decision:
                lines.append(line)
        omitted = []
        for item in self.omitted:
            if wanted & {item.statistic, among_rates(item.statistic, item.tail), item.test}:
                omitted.append(item._replace(is_missed=True))
        return self._replace(lines=lines, omitted=omitted)


def keys_of(row: Row, entry: Entry) -> Line:
    """What every line of this row begins with."""
    return {**row.labels, LENGTH: entry.dgp["nobs"]} if row.is_of_limit else row.labels


def among_rates(name: str, tail: Tail) -> str:
    """A statistic's name in a table of rejections."""
    return name.removeprefix("reject_") if tail == "decision" else name


def quantiles(finished: Finished, levels: np.ndarray) -> Measured:
    has_sides = any("both" in entry.tails.values() for _, entry in finished)

    def lines(row: int, name: str, simulated: Empirical) -> Iterator[Line]:
        _, entry = finished[row]
        tail = entry.tails[name]
        if tail == "decision":
            return
        found = simulated.critical_values(levels, "left" if tail == "none" else tail)
        for i, level in enumerate(levels):
            for side, (values, errors) in found.items():
                keys = {"level": level, "side": side} if has_sides else {"level": level}
                line = {**keys, "value": float(values[i]), "se": float(errors[i])}
                in_bin = float(simulated.value_error(values[i])) if simulated.is_bunched else 0.0
                yield {**line, "bin_error": in_bin} if in_bin else line

    return _measured("quantiles", finished, lines)


def moments(finished: Finished) -> Measured:
    def lines(row: int, name: str, simulated: Empirical) -> Iterator[Line]:
        for moment, (value, se) in simulated.moments().items():
            yield {"moment": moment, "value": float(value), "se": float(se)}

    return _measured("moments", finished, lines)


def shares(finished: Finished) -> Measured:
    """Of the statistics that are counts. Each has a line for every outcome that any has had."""
    counts = {
        (row, name): simulated
        for row, (_, entry) in enumerate(finished)
        for name, simulated in entry.distributions().items()
        if entry.tails[name] == "none" and simulated.is_discrete
    }
    outcomes = sorted({outcome for simulated in counts.values() for outcome in simulated.lower})

    def lines(row: int, name: str, simulated: Empirical) -> Iterator[Line]:
        if (row, name) in counts:
            for outcome in outcomes:
                value, se = simulated.share_equal(outcome)
                yield {"outcome": outcome, "value": float(value), "se": float(se)}

    return _measured("shares", finished, lines)


def rejections(
    finished: Finished, levels: np.ndarray, sources: Sequence[CriticalValues]
) -> Measured:
    """``sources`` has the critical values of each row."""
    origins = [source.origin() for source in sources]
    # The rows of a sweep mostly share one null, which is read once.
    distinct = dict(zip(origins, sources, strict=True))
    found = {origin: source.at(levels) for origin, source in distinct.items()}
    of_rows = [found[origin] for origin in origins]

    def lines(row: int, name: str, simulated: Empirical) -> Iterator[Line]:
        _, entry = finished[row]
        for rate in sources[row].rates(name, simulated, levels, of_rows[row].get(name)):
            yield {"statistic": among_rates(name, entry.tails[name]), **rate}

    measured = _measured("rejections", finished, lines)
    # A bootstrap's own draws are not left out: they are the critical values of the rates.
    used = {
        (row.labels["test"], name)
        for (row, entry), source in zip(finished, sources, strict=True)
        for name in filter(source.is_auxiliary, entry.tails)
    }
    omitted = [item for item in measured.omitted if (item.test, item.statistic) not in used]
    return measured._replace(omitted=omitted)


def _measured(
    show: str,
    finished: Finished,
    lines_of: Callable[[int, str, Empirical], Iterator[Mapping[str, Any]]],
) -> Measured:
    """``lines_of`` gives a statistic's figures, from its row's number, name and distribution."""
    lines, omitted = [], []
    for i, (row, entry) in enumerate(finished):
        lacking, keys = [], keys_of(row, entry)
        for name, simulated in entry.distributions().items():
            counts = {"reps": simulated.reps, "failed": simulated.failed}
            found = list(lines_of(i, name, simulated))
            lines += [{**keys, "statistic": name, **line, **counts} for line in found]
            if not found:
                lacking.append(name)
        is_whole_test = len(lacking) == len(entry.tails)
        for name in lacking:
            # Nobody looks for the number of lags among rejection rates.
            tail = entry.tails[name]
            is_missed = is_whole_test or (show == "rejections" and tail != "none")
            omitted.append(Omitted(row.labels["test"], name, tail, is_missed))
    return Measured(show, lines, omitted)
