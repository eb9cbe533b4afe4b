"""The papers, their tables, and what was printed."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Options
from mcsim.core.paths import bundled
from mcsim.design.composition import compose

PAPERS = {
    "montasser": "El Montasser (2015)",
    "kunst": "Kunst (1997)",
    "pons": "Pons Rotger",
    "hsu": "Hsu (2019)",
}
_ROMAN = ("I", "II", "III", "IV")


class Data(Options):
    """The data of an application."""

    bundled: str | None = None
    files: tuple[str, ...] = ()  # a file in the user's folder has one of these in its name
    source: str = ""
    status: str = ""  # how the data to be had differ from the paper's
    start: str
    end: str


class Layout(Options):
    """The ``paper`` section of a table's config. ``{key}`` is that key of a printed cell."""

    title: str
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    # A simulated table:
    measure: str = ""  # rejection, critical value, share of k, q0.95, or a moment
    statistic: str = ""
    match: dict[str, str] = {}  # printed key: label of the design
    aliases: dict[str, str] = {}  # printed value: its name in a statistic
    pooled: tuple[str, ...] = ()  # printed values that mark a pooled panel test
    first_stage: Literal["SE1", "SE2"] | None = None  # printed levels are this test's overall ones
    draws_of: str | None = None
    # An analytic table, or an application:
    computed_by: str | None = None
    options: dict[str, Any] = {}
    data: Data | None = None


@dataclass(frozen=True)
class PaperTable:
    name: str
    layout: Layout
    design: dict[str, Any]

    @property
    def paper(self) -> str:
        return self.name.partition("-")[0]

    @property
    def heading(self) -> str:
        number = int(self.name.partition("-")[2])
        return (
            f"{PAPERS[self.paper]}, Table {_ROMAN[number - 1] if self.paper == 'kunst' else number}"
        )

    def published(self) -> pd.DataFrame | None:
        """Keys and figures as text, with the digits that were printed."""
        path = bundled("tables") / "published" / f"{self.name}.csv"
        return (
            pd.read_csv(path, dtype=str).rename(columns={"value": "published"})
            if path.is_file()
            else None
        )


def _folder() -> Path:
    return bundled("configs") / "papers"


def table_names() -> list[str]:
    stems = [path.stem.split("-") for path in _folder().glob("*.yaml")]
    return ["-".join(s) for s in sorted(stems, key=lambda s: (list(PAPERS).index(s[0]), int(s[1])))]


@cache
def paper_table(name: str) -> PaperTable:
    design = compose(_folder(), name)
    return PaperTable(name, Layout.checked(design.pop("paper"), "paper."), design)


def select(names: Sequence[str]) -> list[PaperTable]:
    """Tables by their own names or their paper's; all of them for no name."""
    known, chosen = table_names(), []
    for name in names or PAPERS:
        found = [table for table in known if name in (table, table.partition("-")[0])]
        if not found:
            raise ConfigError(
                f"There is no paper or table '{name}'. {suggest(name, [*PAPERS, *known])}"
            )
        chosen += found
    return [paper_table(name) for name in dict.fromkeys(chosen)]
