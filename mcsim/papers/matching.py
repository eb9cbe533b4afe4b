"""What each printed figure is: its cell of the design, its statistic and its measure.

All of it is settled before anything is simulated, so that a mistake costs no time.
"""

import math
import re
import statistics
from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError, naming, suggest
from mcsim.core.options import as_list
from mcsim.distributions.base import TESTED, Tail
from mcsim.distributions.empirical import MOMENTS
from mcsim.papers import agreement, printed
from mcsim.papers.design_rows import DesignRow, DesignRows
from mcsim.papers.layout import LIMIT, Layout, canonical
from mcsim.statistics.base import BaseTest
from mcsim.statistics.declarations import NULL_REPS

REJECTION, SHARE, QUANTILE = "rejection", "share of", "critical value"
_MEASURES = {
    **dict.fromkeys(("rejection", "rejections", "rejection rate", "size", "power"), REJECTION),
    **dict.fromkeys(("critical value", "critical values", "quantile", "quantiles"), QUANTILE),
    **{moment: moment for moment in MOMENTS},
}
_FIELD = re.compile(r"\{([^{}]+)\}")  # {frequency} in a template such as t_{frequency}
_SPECIAL = (*printed.DESCRIBING, *printed.REMARKS, printed.REPS, printed.PUBLISHED)
_USUAL_LEVEL = 0.05
_NEAR_LEVEL = 1 / 3  # A size is typically within this share of its nominal level.

Cell = Mapping[Any, str]


class Target(NamedTuple):
    """What to compute for one printed figure."""

    row: tuple[str, ...]  # its row of the design, as from ``row_key``
    statistic: str
    tail: Tail
    measure: str
    level: float  # of a rejection; the probability beyond a quantile; the outcome of a share
    side: Tail  # on which a quantile has that probability
    scale: int  # 100 for a rate in percent
    digits: int  # the decimals that it was rounded to
    papers_reps: int
    # For a rate, the variance of a simulated critical value, in normal deviates:
    own_shift: float  # of a null that acts inside each replication; a run measures any other
    papers_shift: float
    limit_of: BaseTest | None  # the test, if the figure is for an infinite length

    @property
    def is_rate(self) -> bool:
        return self.measure in (REJECTION, SHARE)


class Matched(NamedTuple):
    targets: list[Target]
    keys: list[str]  # the labels that tell the design's rows apart
    reps: int  # the design's
    assumptions: list[str]  # what was guessed, in sentences for the table's notes


def row_key(keys: list[str], labels: Mapping[Any, Any]) -> tuple[str, ...]:
    """The values of these keys, spelled alike whether they come from print or from a design."""
    return tuple(canonical(labels.get(key)) for key in keys)


def labels_rows(column: str, layout: Layout, grid: DesignRows) -> bool:
    """Whether a column of a wide table labels its rows, rather than holding figures.

    A column such as ``mean`` holds figures, unless the design sweeps a key of that name.
    """
    key = grid.key_of(column)
    if _is_named(column, layout) or key in grid.labels:
        return True
    may_be_figures = column in (*MOMENTS, *grid.statistics)
    return key is not None and not may_be_figures


def _is_named(column: str, layout: Layout) -> bool:
    """Whether it has a meaning of its own, or the ``paper`` block gives it one."""
    counts = (layout.reps, layout.critical_value_reps)
    by_column = [key for reps in counts if isinstance(reps, dict) for key in reps]
    in_left_out = [key for selection in layout.left_out for key in selection.where]
    in_block = [*layout.match, *layout.ignore, *by_column, *in_left_out, *_in_templates(layout)]
    return column in (*_SPECIAL, *in_block)


def _in_templates(layout: Layout) -> list[str]:
    """The columns that ``paper.statistic`` and ``paper.measure`` refer to."""
    fields = _FIELD.findall(layout.statistic + layout.measure)
    return [name for field in fields for name in (field, *re.findall(r"\w+", field))]


class Matcher:
    """Gives each figure of a tidy printed table its Target."""

    def __init__(self, frame: pd.DataFrame, layout: Layout, grid: DesignRows, measure: str) -> None:
        """``measure`` is what the name of the column of figures implies, if anything."""
        self._frame, self._layout, self._grid = frame, layout, grid
        self._assumptions: dict[str, None] = {}  # an ordered set
        self._columns = self._matched_columns()
        self._keys = [key for key in dict.fromkeys(self._columns.values()) if key in grid.labels]
        if len({row_key(self._keys, row.labels) for row in grid.rows}) < len(grid.rows):
            self._keys = grid.labels  # The printed keys alone do not tell the rows apart.
        self._reps = max(row.simulation.reps for row in grid.rows)
        self._figures = [printed.figure(text, line) for line, text in frame.published.items()]
        self._median = statistics.median(map(float, self._figures))
        from_column = "{measure}" if "measure" in frame else ""
        self._measure = layout.measure or from_column or measure or self._guessed_measure()

    def matched(self) -> Matched:
        levels, below = self._shares("level"), self._shares("probability")
        targets = []
        for i, cell in enumerate(self._frame.to_dict("records")):
            with naming(f"Line {self._frame.index[i]}", ConfigError):
                targets.append(self._target(cell, self._figures[i], levels[i], below[i]))
        return Matched(self._rates_alike(targets), self._keys, self._reps, list(self._assumptions))

    def _assume(self, sentence: str) -> None:
        self._assumptions[sentence] = None

    def _shares(self, column: str) -> list[float]:
        if column not in self._frame:
            return [math.nan] * len(self._frame)
        return printed.shares(self._frame[column])

    def _matched_columns(self) -> dict[str, str]:
        """The design's key for each column that stands for one."""
        layout, grid = self._layout, self._grid
        found = {}
        for column, name in layout.match.items():
            key = grid.key_of(name)
            if key is None:
                choices = suggest(name, grid.labels)
                raise ConfigError(f"paper.match: the design has no key '{name}'. {choices}")
            found[column] = key
        settled = [*found, *_SPECIAL, *layout.ignore]
        for column in self._frame.columns.drop(settled, errors="ignore"):
            key = grid.key_of(column)
            if key is None and not _is_named(column, layout):
                choices = suggest(column, [*grid.names(), *printed.DESCRIBING])
                raise ConfigError(
                    f"The column '{column}' is no key of the design. {choices} Or name it in "
                    "paper.match or paper.ignore."
                )
            # A column that names the statistic may be called like an option by accident.
            if key and (key in grid.labels or column not in _in_templates(layout)):
                found[column] = key
        return found

    def _guessed_measure(self) -> str:
        if "probability" in self._frame:
            return QUANTILE
        given = self._grid.design.tree.get("critical_values", "auto")
        has_critical_values = given not in ("auto", "surface", "simulate")
        are_rates = given != "none" and self._look_like_rates(has_critical_values)
        kind = "rejection rates" if are_rates else "critical values"
        self._assume(f"The figures are read as {kind}; paper.measure can say otherwise.")
        return REJECTION if are_rates else QUANTILE

    def _look_like_rates(self, has_critical_values: bool) -> bool:
        rows = self._grid.rows
        if self._has_percent_signs():
            return True
        if not 0 <= self._median <= 100:
            return False
        if has_critical_values or any(map(_can_reject_off_the_null, rows)):
            if self._median > 1:
                raise ConfigError(
                    "Are the figures critical values, or rejection rates in percent? Give "
                    "paper.measure: 'critical value' or 'rejection'."
                )
            return True
        # Under the null, a rate is near its level, and a critical value seldom is.
        levels = [_USUAL_LEVEL if math.isnan(level) else level for level in self._shares("level")]
        ratios = [float(text) / level for text, level in zip(self._figures, levels, strict=True)]
        can_reject = any(row.test.null() for row in rows)
        return can_reject and statistics.median(abs(ratio - 1) for ratio in ratios) < _NEAR_LEVEL

    def _has_percent_signs(self) -> bool:
        return any("%" in text for text in self._frame.published)

    def _rates_alike(self, targets: list[Target]) -> list[Target]:
        """The targets, with one unit and one precision for all the rates among them.

        A rate printed as 1 or 0.95, among others with four decimals, has only lost its zeros.
        """
        rates = [text for text, t in zip(self._figures, targets, strict=True) if t.is_rate]
        if not rates:
            return targets
        decimals = [count for count in map(printed.decimals, rates) if count]
        usual = statistics.mode(decimals) if decimals else 0
        percent = self._layout.percent
        if percent is None:
            percent = self._has_percent_signs() or statistics.median(map(float, rates)) > 1
        if percent:
            self._assume("Rates are in percent.")
        scale = 100 if percent else 1
        return [
            t._replace(scale=scale, digits=max(t.digits, usual)) if t.is_rate else t
            for t in targets
        ]

    def _target(self, cell: Cell, figure: str, level: float, below: float) -> Target:
        """``level`` and ``below`` are its columns level and probability, or NaN without them."""
        wanted = {
            column: (key, canonical(self._layout.alias(cell[column])))
            for column, key in self._columns.items()
        }
        finite = {column: (key, value) for column, (key, value) in wanted.items() if value != LIMIT}
        is_limit = len(finite) < len(wanted) or self._grid.design.has_only_limits()
        row, statistic = self._row_and_statistic(cell, self._grid.matching(finite), is_limit)
        measure, number = _parsed(self._filled(self._measure, cell))
        tail = row.test.tails().get(statistic, "decision")
        side: Tail = "left"
        if measure == QUANTILE:
            below = below if math.isnan(number) else number
            level, side = self._position(cell, level, below, tail)
        elif is_limit:
            raise ConfigError("only a critical value has a limit. List it in paper.left_out.")
        elif measure == REJECTION:
            level = self._rejection_level(row, statistic, tail, level)
        else:
            level = number
        own_shift, papers_shift = self._shifts(cell, row, statistic, measure, level)
        return Target(
            row=row_key(self._keys, row.labels),
            statistic=statistic,
            tail=tail,
            measure=measure,
            level=level,
            side=side,
            scale=1,
            digits=max(printed.decimals(figure), self._layout.decimals),
            papers_reps=self._papers_reps(cell),
            own_shift=own_shift,
            papers_shift=papers_shift,
            limit_of=row.test if is_limit else None,
        )

    def _filled(self, template: str, cell: Cell) -> str:
        """The template with each field filled in: a column's name, or arithmetic on columns."""

        def value(field: re.Match[str]) -> str:
            if field[1] in cell:
                return self._layout.alias(cell[field[1]])
            numbers = {key: float(text) for key, text in cell.items() if printed.is_number(text)}
            if field[1].isidentifier():
                raise ConfigError(f"{field[0]} names no column. {suggest(field[1], cell)}")
            return canonical(calculate(field[1], numbers))

        return _FIELD.sub(value, template)

    def _row_and_statistic(
        self, cell: Cell, rows: list[DesignRow], is_limit: bool
    ) -> tuple[DesignRow, str]:
        template = self._layout.statistic or ("{statistic}" if "statistic" in cell else "")
        known = list(dict.fromkeys(name for row in rows for name in _names(row.test)))
        statistic = self._filled(template, cell) if template else _only_statistic(rows, known)
        rows = [row for row in rows if statistic in _names(row.test)]
        if not rows:
            raise ConfigError(f"there is no statistic '{statistic}'. {suggest(statistic, known)}")
        if is_limit:  # Any length gives the same limit, so one row stands for them all.
            longest = max(row.test.nobs for row in rows)
            rows = [row for row in rows if row.test.nobs == longest]
        if len(rows) > 1:
            varying = [
                key for key in self._grid.labels if len({row.labels.get(key) for row in rows}) > 1
            ]
            raise ConfigError(
                f"it matches {len(rows)} cells of the design, which differ in "
                f"{', '.join(varying)}. Add a column for that, or name it in paper.match."
            )
        return rows[0], statistic

    def _level(self, level: float) -> float:
        """The level to compute at, given the printed one or NaN."""
        if math.isnan(level):
            levels = as_list(self._layout.level or self._grid.design.tree.get("levels") or [])
            if len(levels) == 1:
                level = float(levels[0])
            else:
                level = _USUAL_LEVEL
                self._assume("The level is taken to be 5%; paper.level can say otherwise.")
        return self._layout.level_meant_by(level)

    def _rejection_level(self, row: DesignRow, statistic: str, tail: Tail, level: float) -> float:
        if tail == "none":
            raise ConfigError(f"'{statistic}' has no tail, and so no rejection rate.")
        if tail != "decision":
            return self._level(level)
        own = row.test.variables().get("level", level)
        if not math.isnan(level) and not math.isclose(own, level):
            raise ConfigError(f"{row.test.label} decides at level {own:g}, not {level:g}.")
        return _USUAL_LEVEL  # any will do, since the test keeps its own

    def _position(self, cell: Cell, level: float, below: float, tail: Tail) -> tuple[float, Tail]:
        """The probability beyond a quantile, and on which side."""
        if math.isnan(below):
            if math.isnan(level) and cell.keys() & {"level", "probability"}:
                raise ConfigError("its level is missing.")
            level = self._level(level)
            if tail == "both" and cell.get("side") in ("left", "right"):
                return level / 2, "left" if cell["side"] == "left" else "right"
            is_in_right_tail = tail == "right" and level <= 0.5
            if is_in_right_tail:
                return level, "right"
            below = level  # as in a left tail, or for the 0.95 that is printed for a right one
        return (below, "left") if below <= 0.5 else (1 - below, "right")

    def _papers_reps(self, cell: Cell) -> int:
        reps = self._layout.reps
        if isinstance(reps, int):
            return reps
        if reps:
            column, by_value = next(iter(reps.items()))
            if canonical(cell[column]) not in by_value:
                raise ConfigError(f"paper.reps has nothing for {column}={cell[column]}.")
            return by_value[canonical(cell[column])]
        if text := cell.get(printed.REPS):
            if not printed.is_number(text) or float(text) < 1:
                raise ConfigError(f"'{text}' is no number of replications.")
            return int(float(text))
        self._assume(
            f"The paper is taken to have had {self._reps:,} replications, like the design; "
            "paper.reps can say otherwise."
        )
        return self._reps

    def _critical_value_reps(self, cell: Cell) -> int | None:
        reps = self._layout.critical_value_reps
        if not isinstance(reps, dict):
            return reps
        for column, by_value in reps.items():
            if column not in cell:
                choices = suggest(column, cell)
                raise ConfigError(f"paper.critical_value_reps: '{column}' is no column. {choices}")
            return by_value.get(canonical(cell[column]))
        return None

    def _shifts(
        self, cell: Cell, row: DesignRow, statistic: str, measure: str, level: float
    ) -> tuple[float, float]:
        """A Target's ``own_shift`` and ``papers_shift``."""
        ours = min((reps for _, reps in row.test.prerequisites().values()), default=None)
        theirs = self._critical_value_reps(cell)
        if set(self._layout.pooled) & set(cell.values()):
            units = row.simulation.cell.dgp.shape().units
            if not units or not ours:
                raise ConfigError(
                    f"paper.pooled is for a panel test that has the option {NULL_REPS}."
                )
            return units / ours, units / (theirs or ours)  # all units err alike, by the same draws
        if measure == REJECTION and row.test.tails().get(statistic) in TESTED:
            ours, of_one_draw = None, agreement.shift_variance(level, level * (1 - level))
        else:
            own_level = row.test.variables().get("level", level)
            of_one_draw = agreement.shift_variance(own_level, row.test.level_variance(statistic))
        return of_one_draw / (ours or math.inf), of_one_draw / (theirs or math.inf)


def _can_reject_off_the_null(row: DesignRow) -> bool:
    """Whether the row would give a power, or a rate that needs no simulated null."""
    null = row.test.null()
    if null is None:
        return row.test.has_tail("decision") or row.test.own_critical_values() is not None
    return null.dgp.spec() != row.simulation.cell.dgp.spec()


def _names(test: BaseTest) -> list[str]:
    """Its statistics; a decision is also known by the name that it has among rates."""
    tails = test.tails()
    return [*tails, *(name.removeprefix("reject_") for name in tails if tails[name] == "decision")]


def _only_statistic(rows: list[DesignRow], known: list[str]) -> str:
    tested = {name for row in rows for name, tail in row.test.tails().items() if tail in TESTED}
    if len(tested or known) > 1:
        raise ConfigError(
            f"which statistic is it? Add a column 'statistic', or paper.statistic. "
            f"{suggest('', known)}"
        )
    return (tested or set(known)).pop()


def _parsed(measure: str) -> tuple[str, float]:
    """The kind of a measure, and the number in "share of 3" or "q0.95"; otherwise NaN."""
    plain = measure.lower().replace("_", " ")
    if plain in _MEASURES:
        return _MEASURES[plain], math.nan
    if share := re.fullmatch(r"share of (-?\d+)", plain):
        return SHARE, float(share[1])
    if quantile := re.fullmatch(r"q(0?\.\d*[1-9]\d*)", plain):
        return QUANTILE, float(quantile[1])
    choices = suggest(measure, [REJECTION, QUANTILE, "q0.95", "share of 3", *MOMENTS])
    raise ConfigError(f"there is no measure '{measure}'. {choices}")
