"""A design's rows, under the names that a printed table may give to their keys."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.core.components import GROUPS
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import as_list
from mcsim.design.plan import Plan, make_plan
from mcsim.engine.cells import Simulation
from mcsim.engine.tasks import prepared
from mcsim.formatting.wording import assignments
from mcsim.papers.layout import LIMIT, canonical
from mcsim.statistics.base import BaseTest

_LENGTHS = ("T", "n", "nobs")  # what papers call the length of a series
_ANY_LENGTH = 10_000  # for a design of limits alone, which is never run at it


class Design(NamedTuple):
    """A table's config without its ``paper`` block. Its lengths may include the limit, ``inf``."""

    tree: dict[str, Any]
    folder: Path  # with the user's functions

    def has_only_limits(self) -> bool:
        return "nobs" in self.tree and not self._finite_lengths()

    def _finite_lengths(self) -> list[Any]:
        lengths = as_list(self.tree["nobs"]) or [None]
        return [nobs for nobs in lengths if canonical(nobs) != LIMIT]

    def plan(self, **overrides: Any) -> Plan:
        """The plan of a run at the finite lengths."""
        tree = dict(self.tree)
        if self.has_only_limits():
            tree["nobs"] = _ANY_LENGTH
        elif isinstance(tree.get("nobs"), list) and tree["nobs"]:
            tree["nobs"] = self._finite_lengths()
        return make_plan([tree], {"config_dir": self.folder, **overrides}, is_paired=False)


class DesignRow(NamedTuple):
    labels: dict[str, Any]
    simulation: Simulation
    test: BaseTest  # a user's function has been called, so that its statistics are known
    values: dict[str, str]  # of the labels and of every other option


class DesignRows:
    """The rows of a design, to be looked up by the keys and values that a table prints."""

    def __init__(self, design: Design) -> None:
        plan = design.plan(critical_values="none")
        variables = dict(plan.config.get("vars", {}))
        for key, value in plan.config.items():
            if key.startswith("vars."):
                variables[key.removeprefix("vars.")] = value
        self.design = design
        self.rows = [
            _row(row.labels, simulation, variables)
            for row, simulation in zip(plan.rows, plan.simulations, strict=True)
        ]
        self.labels = list(dict.fromkeys(key for row in self.rows for key in row.labels))
        self.statistics = list(dict.fromkeys(name for r in self.rows for name in r.test.tails()))
        self._keys = dict.fromkeys(key for row in self.rows for key in row.values)
        self._with_value = cache(self._rows_by_value)

    def key_of(self, name: str) -> str | None:
        """The key that a column of this name stands for: ``rho`` will do for ``dgp.rho``."""
        for known in (self.labels, self._keys):
            if name in known:
                return name
            found = [f"{group}.{name}" for group in GROUPS if f"{group}.{name}" in known]
            # Two such keys are no problem if they are equal in every row.
            columns = {tuple(row.values.get(key) for row in self.rows) for key in found}
            if len(columns) > 1:
                raise ConfigError(f"The column '{name}' could be {' or '.join(found)}. Rename it.")
            if found:
                return found[0]
        return "nobs" if name in _LENGTHS else None

    def names(self) -> list[str]:
        """The short names by which a column can refer to a label, such as ``rho``."""
        return list(dict.fromkeys(key.rpartition(".")[2] for key in self.labels))

    def values_of(self, key: str) -> list[str]:
        return list(self._with_value(key))

    def _rows_by_value(self, key: str) -> dict[str, set[int]]:
        rows = defaultdict(set)
        for i, row in enumerate(self.rows):
            if key in row.values:
                rows[row.values[key]].add(i)
        return rows

    def matching(self, wanted: Mapping[str, tuple[str, str]]) -> list[DesignRow]:
        """The rows that have, for each printed column, this value of this key."""
        found = set(range(len(self.rows)))
        for column, (key, value) in wanted.items():
            if value not in self._with_value(key):
                choices = suggest(value, self.values_of(key))
                if key == "nobs" and self.design.has_only_limits():
                    choices = "It has only the limit."
                raise ConfigError(f"{column}={value} is not in the design. {choices}")
            found &= self._with_value(key)[value]
        if not found:
            shown = assignments({column: value for column, (_, value) in wanted.items()})
            raise ConfigError(f"no cell of the design has {shown} together.")
        return [self.rows[i] for i in sorted(found)]


def _row(labels: dict[str, Any], simulation: Simulation, variables: dict[str, Any]) -> DesignRow:
    dgp, test = simulation.cell.dgp, simulation.test
    if not test.tails():
        test = prepared(simulation)[0]
    values = {"dgp": dgp.label, **variables}
    for group, part in (("dgp", dgp), ("test", test)):
        scalars = {key: value for key, value in part if isinstance(value, str | int | float)}
        values |= {f"{group}.{key}": value for key, value in {**scalars, **part.spec()}.items()}
    values |= labels
    return DesignRow(labels, simulation, test, {k: canonical(v) for k, v in values.items()})
