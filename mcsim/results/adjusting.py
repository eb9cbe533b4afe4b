"""Size-adjusted power: the simulation that gives a row its critical values under ``adjust_to``.

It is the row's own test, on the DGP of the cell that ``adjust_to`` names. Mostly that is another
row of the run. It is not if a test's option follows the adjusted variable, as ``cbar: ${vars.c}``
does: the null cell then has another statistic.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.fingerprints import codes_in
from mcsim.core.options import is_limit
from mcsim.distributions.base import TESTED
from mcsim.engine import rebuilding
from mcsim.engine.cells import Simulation
from mcsim.engine.records import Entry, Row, Run, is_spare
from mcsim.formatting.tables import as_label
from mcsim.results.columns import set_by_names
from mcsim.results.user_functions import Remembered


class Adjustment:
    def __init__(
        self, run: Run, rows: Sequence[Row], values: Mapping[str, Any], remembered: Remembered
    ) -> None:
        known = list(dict.fromkeys(key for row in rows for key in row.labels))
        for key in values:
            if key not in known:
                raise ConfigError(f"adjust_to: '{key}' is not swept. {suggest(key, known)}")
        if is_limit(values.get("nobs")):
            raise ConfigError(
                "adjust_to needs cells that were simulated, and nobs=inf is extrapolated. Give "
                'asymptotic critical values as numbers, as in "critical_values={t_0: -2.86}".'
            )
        self._run, self._remembered = run, remembered
        self._values = {key: as_label(value) for key, value in values.items()}
        labels = pd.DataFrame([row.labels for row in [*run.rows, *rows]])
        # The name of a case stands for the DGP's options that it sets.
        follow = set_by_names(labels, by=list(values))
        self._ignored = [key for key in follow if key not in values and key.startswith("dgp")]
        self._rows = {self._place(row.labels, row): row for row in [*run.rows, *rows]}

    def _place(self, labels: Mapping[str, Any], row: Row) -> tuple[object, ...]:
        """The rows of a limit have the same labels, and each is matched at its own length."""
        entry = self._run.entries.get(row.entry)
        length = entry.dgp["nobs"] if entry and is_limit(labels["nobs"]) else None
        return frozenset(item for item in labels.items() if item[0] not in self._ignored), length

    def null(self, row: Row) -> str | Simulation:
        """The key of its entry, or what must be simulated if the run has none."""
        labels = {**row.labels, **self._values}
        if self._place(labels, row) not in self._rows:
            raise ConfigError(f"adjust_to: the run has no cell with {labels}.")
        key = self._rows[self._place(labels, row)].entry
        own, named = self._run.entries[row.entry], self._run.entries.get(key)
        if named is None or not self._may_need_its_own(own, named):
            return key
        test = self._test(own, named)
        code = self._codes(named)[0] + self._codes(own)[1]
        if (test, code) == (named.test, named.code):
            return key
        wanted = replace(named, test=test, code=code)
        return self._stored(wanted) or self._simulation(wanted, own, named)

    def _may_need_its_own(self, own: Entry, named: Entry) -> bool:
        """Not if the tests are alike, nor if the wish is for another test's or length's values."""
        if (own.test, own.code) == (named.test, named.code) or "test" in self._values:
            return False
        moves_dgp = own.dgp != named.dgp or self._codes(own)[0] != self._codes(named)[0]
        moves_size = any(own.dgp[key] != named.dgp[key] for key in ("period", "nobs"))
        is_tested = not set(TESTED).isdisjoint(own.tails.values())
        return is_tested and moves_dgp and not moves_size

    def _test(self, own: Entry, named: Entry) -> dict[str, Any]:
        """The row's test, but for the options that ``adjust_to`` itself names."""
        keys = {key.split(".")[1] for key in self._values if key.startswith("test.")}
        test = {key: value for key, value in own.test.items() if key not in keys}
        return test | {key: value for key, value in named.test.items() if key in keys}

    def _codes(self, entry: Entry) -> tuple[str, str]:
        """The fingerprints of its DGP and of its test."""
        if not entry.code or rebuilding.built_in_dgp(self._run.seed, entry):
            return "", entry.code
        first = codes_in(entry.code)[0]
        return first, entry.code.removeprefix(first)

    def _stored(self, wanted: Entry) -> str | None:
        for entry in self._run.entries.values():
            is_same = (entry.code, entry.test, entry.dgp) == (wanted.code, wanted.test, wanted.dgp)
            if is_same and entry.reps_done >= wanted.reps_done and not is_spare(entry.key):
                return entry.key
        return None

    def _simulation(self, wanted: Entry, own: Entry, named: Entry) -> Simulation:
        """On the draws of the named cell."""
        known = self._remembered.simulations
        functions = [f for e in (own, named) if e.key in known for f in known[e.key].functions]
        dgp = known[named.key].cell.dgp if named.key in known else None
        dgp = dgp or rebuilding.built_in_dgp(self._run.seed, named)
        test = rebuilding.stored_test(wanted, self._codes(own)[1], functions)
        if dgp and test and self._remembered.are_unchanged(functions):
            cell = rebuilding.cell_of(self._run.seed, named, dgp)
            return Simulation(cell, test.for_shape(dgp.shape()), named.reps, is_paired=True)
        raise ConfigError(
            f"adjust_to: the test {own.test['name']} changes with {', '.join(self._values)}, so "
            "each cell needs a null of its own. That takes your function as it was, which a file "
            "does not hold. Repeat the 'mcsim run' command with this adjust_to=, which stores "
            "those nulls; in Python, ask the results that mcsim.simulate returns."
        )
