"""Any one replication of a run, drawn again, with proof that it is what the run saw."""

import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from mcsim.core.components import GROUPS, built_in
from mcsim.core.errors import ConfigError, StoreError
from mcsim.core.fingerprints import IN_MEMORY
from mcsim.core.functions import UserFunction, sources_of
from mcsim.core.messages import note
from mcsim.core.options import Options, Whole
from mcsim.dgps.base import Dgp, Sample
from mcsim.engine import rebuilding, redrawing
from mcsim.engine.cells import REVISION, Cell, Simulation
from mcsim.engine.records import Entry, Row, Run
from mcsim.results.selection import Selection
from mcsim.results.user_functions import named_functions
from mcsim.statistics.base import BaseTest

_HAND_IN = "A results file holds no code: give functions=FILE.py, or in Python the function itself."


@dataclass(frozen=True, eq=False)
class Replication:
    """What `Results.replay` returns: one replication, drawn and tested again.

    Attributes
    ----------
    labels : dict
        Its values of the keys that the run varies, and its ``test``, ``period`` and ``nobs``.
    rep : int
        Its number, from 0, as in `Results.draws`.
    y : numpy.ndarray
        The series, or a panel of shape (nobs, units). It is NaN if the DGP raised.
    exog : numpy.ndarray or None
        The regressors, of shape (nobs, k), if the DGP draws any.
    statistics : dict of str to float
        What the test gave; NaN where it failed.
    error : Exception or None
        What the DGP or the test raised, with its traceback. A replication can also fail by giving
        NaN, with no error.
    """

    labels: dict[str, Any]
    rep: int
    y: np.ndarray
    exog: np.ndarray | None
    statistics: dict[str, float]
    error: Exception | None


class _Asked(Options):
    replication: Annotated[Whole, Field(ge=0)] | Literal["failed"]
    where: dict[str, Any] | None


def sample(selection: Selection, replication: Any, where: Any, functions: Any) -> Sample:
    """``Results.sample``. It needs only the DGP, unless the test has to find a failure."""
    asked = _Asked.checked({"replication": replication, "where": where})
    if asked.replication == "failed":
        found = replay(selection, replication, where, functions)
        return Sample(found.y, found.exog)
    entries = _entries_of_one_cell(selection.where(asked.where))
    # The cell's tests may differ in their replications.
    entry = next((entry for entry in entries if _has(entry, asked.replication)), entries[0])
    _check_number(entry, asked.replication)
    with _rebuilt(selection, entry, functions) as rebuilt:
        rebuilt.confirm_draws(asked.replication)
        return redrawing.draw(rebuilt.cell, asked.replication)


def replay(selection: Selection, replication: Any, where: Any, functions: Any) -> Replication:
    """``Results.replay``."""
    asked = _Asked.checked({"replication": replication, "where": where})
    rows = selection.where(asked.where).finished()
    if asked.replication == "failed":
        rows = [(row, entry) for row, entry in rows if entry.tally.most_failures()][:1]
        if not rows:
            raise ConfigError(f"No replication failed{' in these cells' if where else ''}.")
    _refuse_several(rows, "tests or cells")
    ((row, entry),) = rows
    with _rebuilt(selection, entry, functions) as rebuilt:
        retester = rebuilt.retester()
        number = retester.first_failed() if asked.replication == "failed" else asked.replication
        if number is None:
            raise rebuilt.other_numbers()
        _check_number(entry, number)
        if not retester.confirms(number):
            raise rebuilt.other_numbers()
        drawn = redrawing.draw(rebuilt.cell, number)
        values, error = retester.at(number)  # the last column is this replication's
    statistics = dict(zip(entry.tails, values[:, -1].tolist(), strict=True))
    return Replication(dict(row.labels), number, drawn.values, drawn.exog, statistics, error)


def dgp_and_test(selection: Selection, entry: Entry) -> tuple[Dgp, BaseTest | None]:
    """Those that made an entry. The test is None if it needs a function that is not at hand."""
    with _rebuilt(selection, entry, selection.functions) as rebuilt:
        if rebuilt.cell.dgp.functions():
            rebuilt.confirm_draws(0)
        return rebuilt.cell.dgp, None if isinstance(rebuilt.test, Exception) else rebuilt.test


def _entries_of_one_cell(selection: Selection) -> list[Entry]:
    """The tests of a cell all saw the same draws, so they need not be told apart."""
    rows = selection.finished()
    cells = {(repr(entry.dgp), row.labels.get("dgp")): (row, entry) for row, entry in rows}
    _refuse_several(list(cells.values()), "cells")
    return [entry for _, entry in rows]


def _refuse_several(rows: list[tuple[Row, Entry]], kind: str) -> None:
    if len(rows) > 1 and all(row.is_of_limit for row, _ in rows):
        raise ConfigError("nobs=inf is extrapolated, and has no samples. Choose a finite length.")
    if len(rows) > 1:
        first, *others = [row.labels for row, _ in rows]
        keys = [key for key in first if any(other.get(key) != first[key] for other in others)]
        example = ", ".join(f"{key}: {first[key]}" for key in keys)
        raise ConfigError(f'There are {len(rows)} {kind}. Choose one, as in "where={{{example}}}".')


def _has(entry: Entry, replication: int) -> bool:
    chunk, place = divmod(replication, entry.chunk_reps)
    return chunk < len(entry.done) and place < entry.done[chunk]


def _check_number(entry: Entry, replication: int) -> None:
    if replication >= entry.reps:
        raise ConfigError(f"replication={replication}: this cell has 0 to {entry.reps - 1}.")
    if not _has(entry, replication):
        raise ConfigError(f"Replication {replication} has not been run: these results are partial.")


@dataclass
class _Rebuilt:
    """An entry's cell and test, built again."""

    run: Run
    entry: Entry
    cell: Cell
    test: BaseTest | ConfigError | StoreError  # or why it is not to be had
    doubt: str  # why the draws may not be the run's, unless they give its numbers; or empty

    def retester(self) -> redrawing.Retester:
        if isinstance(self.test, Exception):
            raise self.test
        simulation = Simulation(self.cell, self.test, self.entry.reps)
        return redrawing.Retester(self.run, self.entry, simulation)

    def confirm_draws(self, replication: int) -> None:
        if isinstance(self.test, Exception):
            if self.doubt:
                note(f"These draws are not confirmed: {self.doubt}. {self.test}")
            return
        # A function may read a file or the environment, which no fingerprint shows.
        needs_proof = self.doubt or self.cell.dgp.functions()
        if needs_proof and not self.retester().confirms(replication):
            raise self.other_numbers()

    def other_numbers(self) -> StoreError:
        cause = "your function, or what it reads," if self.entry.code else "a library"
        return StoreError(f"The stored numbers do not come out again: {cause} has changed.")


@contextmanager
def _rebuilt(selection: Selection, entry: Entry, given: Any) -> Iterator[_Rebuilt]:
    """From the objects that this process simulated with, or else from what the file says."""
    run, remembered = selection.run, selection.remembered
    if entry.revision != REVISION:
        raise StoreError("This run was made by an mcsim whose seeds give other draws.")
    simulation = remembered.simulations.get(entry.key)
    if simulation is None or given is not None:
        functions = named_functions(given, _function_names(entry))
        _note_edits(entry, functions)
        yield _from_file(run, entry, functions)
        return
    dgp, test = simulation.cell.dgp, simulation.test
    if not remembered.are_unchanged(dgp.functions()):
        raise _changed("DGP", dgp.label)
    is_same = remembered.are_unchanged(test.functions())
    usable = test if is_same else _changed("test", test.label)
    try:
        yield _Rebuilt(run, entry, simulation.cell, usable, doubt="")
    finally:  # what a function has changed in itself by running is no change by the user
        remembered.note_states(simulation.functions if is_same else dgp.functions())


def _note_edits(entry: Entry, functions: list[UserFunction]) -> None:
    for name, text in sources_of(functions).items():
        if name != IN_MEMORY and text not in entry.sources.get(name, text):
            note(f"Since the run, {name} was edited; the kept replications are the only check.")


def _function_names(entry: Entry) -> list[str]:
    """The names of its DGP, its test, and any members or bootstrap of that, in this order."""
    return list(_names_in([entry.dgp, entry.test]))


def _names_in(value: Any) -> Iterator[str]:
    if isinstance(value, Mapping):
        if "name" in value:
            yield value["name"]
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _names_in(item)


def _from_file(run: Run, entry: Entry, functions: list[UserFunction]) -> _Rebuilt:
    dgp, code = _dgp(run, entry, functions)
    doubt = ""
    is_opaque = any(function.fingerprint.opaque for function in dgp.functions())
    if is_opaque or code not in (dgp.code(), dgp.former_code()):
        doubt = f"the file cannot vouch for the objects that {dgp.label} holds"
    elif run.versions.get("numpy") != np.__version__:
        doubt = f"the run used NumPy {run.versions.get('numpy')}"
    test = rebuilding.stored_test(entry, entry.code.removeprefix(code), functions)
    found: BaseTest | ConfigError | StoreError
    if test:
        found = test.for_shape(dgp.shape())
    else:
        names = list(_names_in(entry.test))
        own = [name for name in names if not any(built_in(group, name) for group in GROUPS)]
        needed = (own or names)[-1]
        found = _lacking("test", entry.test["name"], needed, functions)
    return _Rebuilt(run, entry, rebuilding.cell_of(run.seed, entry, dgp), found, doubt)


def _dgp(run: Run, entry: Entry, functions: list[UserFunction]) -> tuple[Dgp, str]:
    """With its part of the entry's fingerprint."""
    if dgp := rebuilding.built_in_dgp(run.seed, entry):
        return dgp, ""
    if not entry.code:
        raise StoreError(f"This mcsim cannot build the run's DGP, {entry.dgp}. Upgrade mcsim.")
    for function in functions:
        if found := rebuilding.users_dgp(run.seed, entry, function):
            return found
    raise _lacking("DGP", entry.dgp["name"], entry.dgp["name"], functions)


def _lacking(
    kind: str, label: str, needed: str, functions: list[UserFunction]
) -> ConfigError | StoreError:
    """Why a DGP or a test could not be built: its function has changed, or was not handed in."""
    if needed in [function.name for function in functions]:
        return _changed(kind, label)
    return ConfigError(f"The {kind} needs your function {needed}. {_HAND_IN}")


def _changed(kind: str, label: str) -> StoreError:
    return StoreError(
        f"Your {kind} {label} has changed since the run, or this is another version of Python, so "
        "its replications cannot be made again."
    )


def traceback_text(error: Exception) -> str:
    """Without mcsim's own frames, and without the folders of this machine."""
    package = Path(__file__).parents[1]
    frames = [
        f"{Path(file).name}, line {number}, in {function}\n    {line}".rstrip()
        for file, number, function, line in traceback.extract_tb(error.__traceback__)
        if not Path(file).is_relative_to(package)
    ]
    return "\n".join([*frames, f"{type(error).__name__}: {error}"])
