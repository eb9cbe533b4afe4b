"""The ``paper`` block of a design: how its printed table is read, and what is known about it."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from mcsim.core.options import Count, Level, Options, Reps, as_list
from mcsim.formatting.tables import as_label, label
from mcsim.formatting.wording import assignments
from mcsim.statistics.sequential_hegy import first_stage_level

_MONTHS_IN_QUARTER = 3
LIMIT = "inf"  # the length of a series that stands for the limit distribution
DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}", "---")
_SPELLINGS = {"∞": LIMIT, ".inf": LIMIT, "True": "true", "False": "false"}


def canonical(value: Any) -> str:
    """One spelling of a key's value, so that a printed 0.90 is a design's 0.9."""
    text = str(as_label(value)).strip().translate(DASHES)
    try:
        return label(float(text) + 0.0)  # the sum turns −0 into 0
    except ValueError:
        return _SPELLINGS.get(text, text)


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Names = Annotated[tuple[Text, ...], BeforeValidator(as_list)]
Value = Annotated[str, BeforeValidator(canonical)]
Values = Annotated[tuple[Value, ...], BeforeValidator(as_list), Field(min_length=1)]


class CellFilter(Options):
    """The printed cells that have one of these values in each of these columns."""

    where: dict[str, Values]

    def selects(self, cell: Mapping[Any, Any]) -> bool:
        return all(canonical(cell[key]) in values for key, values in self.where.items())


class LeftOut(CellFilter):
    """Printed cells that are not compared."""

    reason: str


class Known(CellFilter):
    """A difference is excused only if computed − published lies ``within`` the two bounds."""

    within: tuple[float, float]
    relative: bool = False  # the bounds are shares of the printed figure's absolute value
    finding: str
    rerun: bool = False  # first try ten times the replications

    @model_validator(mode="after")
    def _check_bounds(self) -> Self:
        if self.within[0] > self.within[1]:
            raise ValueError("'within' is [lower, upper]")
        return self

    def excuses(self, cell: Mapping[str, Any]) -> bool:
        published = float(cell["published"])
        unit = abs(published) if self.relative else 1
        low, high = (bound * unit for bound in self.within)
        return self.selects(cell) and low <= cell["simulated"] - published <= high

    def in_words(self) -> str:
        low, high = (f"{100 * b:g}%" if self.relative else f"{b:g}" for b in self.within)
        cells = assignments({key: " or ".join(values) for key, values in self.where.items()})
        return f"{low} to {high}" + (f" where {cells}" if cells else "")


class Data(Options):
    """The data of an application."""

    bundled: str | None = None
    files: tuple[str, ...] = ()  # a file in the user's folder has one of these in its name
    source: str = ""
    status: str = ""  # how the data to be had differ from the paper's
    caption: str = "The series."
    start: str
    end: str


class Figures(Options):
    """Which part of a table's power curves and fitted surfaces the report shows."""

    x: str  # the key along the horizontal axis
    lines: dict[str, Any] = {}  # the cells that are shown as power curves
    fit: dict[str, Any] = {}  # and those shown with their fitted surface
    statistics: Names | None = None


class Layout(Options):
    """docs/auditing.md describes the usual keys. ``{key}`` is that column of a printed cell."""

    name: Text = ""
    table: Text = ""
    title: Text = ""
    via: str = ""  # where the figures were copied from, if not from the page
    rows: Names | None = None
    columns: Names | None = None
    decimals: Count = 0
    left_out: tuple[LeftOut, ...] = ()
    known: tuple[Known, ...] = ()
    findings: Names = ()
    # A simulated table:
    reps: Reps | dict[str, dict[Value, Reps]] | None = None  # or by the values of one column
    critical_value_reps: Reps | dict[str, dict[Value, Reps]] | None = None  # where it states them
    measure: str = ""  # rejection, critical value, share of k, q0.95, or a moment
    statistic: str = ""
    level: Level | None = None
    percent: bool | None = None
    match: dict[str, str] = {}  # printed column: key of the design
    ignore: Names = ()
    aliases: dict[Value, Text] = {}  # printed value: its name in a statistic or in the design
    formula: str = ""  # of the printed columns, if these are coefficients
    at: dict[str, Values] = {}  # the formula's other variables
    pooled: tuple[str, ...] = ()  # printed values that mark a pooled panel test, for its error
    first_stage: Literal["SE1", "SE2"] | None = None  # printed levels are this test's overall ones
    draws_of: str | None = None  # another table with this design, whose simulation it shares
    figures: Figures | None = None
    # An analytic table, or an application. In place of a design, ``computed_by`` names a
    # FILE.py:FUNCTION, which gets ``options`` and returns the printed keys and "simulated".
    computed_by: str | None = None
    options: dict[str, Any] = {}
    data: Data | None = None  # those of a bundled application

    @model_validator(mode="after")
    def _check_reps(self) -> Self:
        for key in ("reps", "critical_value_reps"):
            reps = getattr(self, key)
            if isinstance(reps, dict) and len(reps) > 1:
                raise ValueError(f"'{key}' can go by one column, not by {' and '.join(reps)}")
        return self

    def down(self) -> tuple[str, ...]:
        """The keys that label the table's rows."""
        return self.rows or ()

    def across(self) -> tuple[str, ...]:
        """The keys that head the table's columns."""
        return self.columns or ()

    def level_meant_by(self, printed: float) -> float:
        """The level to compute at, for a printed one."""
        if self.first_stage:
            return first_stage_level(self.first_stage, printed, _MONTHS_IN_QUARTER)
        return printed

    def alias(self, printed: str) -> str:
        return self.aliases.get(canonical(printed), printed)
