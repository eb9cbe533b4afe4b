"""A design made ready to run: its cells, and the source of each one's critical values."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from pathlib import Path
from typing import Any

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.options import digest, plain
from mcsim.core.paths import input_path, is_file, working_folder
from mcsim.design import composition
from mcsim.design.grid import Grid
from mcsim.design.interpolation import design_tree, has_interpolation, interpolate
from mcsim.design.known_nulls import known_null
from mcsim.design.nodes import Nodes
from mcsim.design.overrides import VERBATIM_KEYS, Sweep, parse_override
from mcsim.design.points import Point, expand
from mcsim.design.removing import is_removal, remove
from mcsim.design.schema import GIVEN_KEY, RunOptions
from mcsim.dgps.base import Shape
from mcsim.dgps.regressors import DrawnRegressors
from mcsim.distributions.base import TESTED
from mcsim.distributions.curve import Curve
from mcsim.engine.cells import Cell, Simulation
from mcsim.engine.records import MEMBERS, Row
from mcsim.engine.tasks import prepared
from mcsim.results.given import for_cell
from mcsim.statistics.base import BaseTest, Null, note_idle_options
from mcsim.statistics.declarations import NULL_REPS

# Power is steep in the critical value, so by default a small run's null is this many times larger.
_NULL_REPS_FACTOR = 10
_AMPLE_NULL_REPS = 100_000  # beyond this, a null is only as large as its run

_NullKey = tuple[int, Shape, int, str]


def _null_key(simulation: Simulation) -> _NullKey:
    """What decides a row's null, so that rows which agree in it need only one look-up.

    The rows of a sweep mostly share one test object. The plan keeps it alive, so its id is safe.
    """
    test, cell = simulation.test, simulation.cell
    regressors_of = cell.key if test.takes_regressors() else ""
    return id(test), cell.dgp.shape(), simulation.reps, regressors_of


def _null_of(simulation: Simulation) -> Null:
    """If the test takes regressors and its null draws none, they are drawn as in its cell."""
    test, dgp = simulation.test, simulation.cell.dgp
    null = test.null_for(dgp.shape())
    assert null is not None
    if not test.takes_regressors() or null.dgp.shape().regressors == dgp.shape().regressors:
        return null
    drawn = DrawnRegressors(period=dgp.period, nobs=dgp.nobs, process=null.dgp, source=dgp)
    return Null(drawn, null.test)


@dataclass
class Plan:
    """All that a run has to simulate, and the rows under which it is shown."""

    options: RunOptions
    config: dict[str, Any]
    nodes: Nodes
    is_paired: bool = True  # whether its rates may be compared, for which a file keeps some draws
    rows: list[Row] = field(default_factory=list)
    simulations: list[Simulation] = field(default_factory=list)  # one for each row
    curves: dict[str, dict[str, Curve]] = field(default_factory=dict)
    redone: list[str] = field(default_factory=list)  # the labels of the tests that ``redo`` names
    _sources: dict[_NullKey, dict[str, Any] | None] = field(default_factory=dict)
    _nulls: dict[_NullKey, Simulation] = field(default_factory=dict)

    def nulls(self, simulations: Sequence[Simulation]) -> list[Simulation]:
        """The simulations behind the critical values of the rows, at these replications."""
        return [
            self._null(simulation)
            for row, simulation in zip(self.rows, simulations, strict=True)
            if row.null and "entry" in row.null
        ]

    def _null(self, simulation: Simulation) -> Simulation:
        key = _null_key(simulation)
        if key not in self._nulls:
            larger = min(_NULL_REPS_FACTOR * simulation.reps, _AMPLE_NULL_REPS)
            reps = self.options.null_reps or max(simulation.reps, larger)
            null = Simulation.of_null(_null_of(simulation), self.options.seed, reps)
            self._nulls[key] = replace(null, is_paired=self.is_paired)
        return self._nulls[key]

    def add(self, point: Point, cells: dict[str, Cell]) -> set[str]:
        """Add a row. If critical values are given, return the names of its statistics.

        ``cells`` has those of the rows so far, by key, so that equal ones are one object.
        """
        cell = Cell(point.dgp, self.options.seed, is_common=self.options.common_draws)
        cell = cells.setdefault(cell.key, cell)
        simulation = Simulation(cell, point.test, point.reps, is_paired=self.is_paired)
        asked = self.options.critical_values
        # Where values are given, a test that has none among them finds its own.
        method = "auto" if isinstance(asked, dict) else asked
        given_for_all = asked if isinstance(asked, dict) else {}
        given = {**given_for_all, **point.critical_values}
        names = set(_named_test(simulation).tails()) if given else set()
        source = point.test.own_critical_values()
        if source is None and given.keys() & names:
            source = {"method": "given", "values": for_cell(given, point.labels)}
        elif source is None:
            key = _null_key(simulation)
            if key not in self._sources:
                self._sources[key] = self._source(simulation, method)
            source = self._sources[key]
        if source and point.test.members_key:
            source = {**source, MEMBERS: _members(simulation)}
        self.simulations.append(simulation)
        self.rows.append(Row(point.labels, simulation.key, source))
        return names

    def _source(self, simulation: Simulation, method: str) -> dict[str, Any] | None:
        """Where a row's critical values come from, as a file records it; None if it has none."""
        test = simulation.test
        if method == "none" or not test.has_tail(*TESTED):
            return None
        null = test.null()
        if null is None:
            return None
        if method == "auto" and self.options.target_se:
            method = "simulate"  # a surface's error does not shrink, so it could miss the target
        known = known_null(
            test, null, method, GIVEN_KEY, is_seeded=True, has_regressors=test.takes_regressors()
        )
        found: dict[str, Any] = dict(known.distributions) if known else {}
        if method == "limit":
            if not (known and known.is_exact and found.keys() == set(test.tested())):
                raise ConfigError(f"{test.label} has no exact limit; use critical_values=auto.")
            return {"method": method, "limits": {k: list(astuple(v)) for k, v in found.items()}}
        if known:
            key = digest(null.test.spec())
            self.curves[key] = found
            return {"method": known.method, "curves": key}
        return {"method": "simulate", "entry": self._null(simulation).key}


def _named_test(simulation: Simulation) -> BaseTest:
    """A user's function names its statistics only when it is called."""
    return simulation.test if simulation.test.tails() else prepared(simulation)[0]


def _members(simulation: Simulation) -> dict[str, list[list[Any]]]:
    """Those of each statistic, with the keys of their nulls."""
    keys = {name: needed.key for name, needed in simulation.prerequisites.items()}
    return {
        name: [list(member._replace(null=keys[member.null])) for member in members]
        for name, members in _named_test(simulation).members().items()
    }


def make_plan(
    arguments: Sequence[Any],
    keywords: Mapping[str, Any],
    runs_code: bool = True,
    is_paired: bool = True,
) -> Plan:
    """From at most one config, overrides written ``key=value``, and keyword overrides."""
    tree, overrides, folders = read_design(arguments, keywords)
    whole_run: dict[str, Any] = {}
    from_file = _take_run_options(tree, whole_run)
    given = _take_run_options(overrides, whole_run)
    if isinstance(whole_run.get(GIVEN_KEY), dict) and has_interpolation(whole_run[GIVEN_KEY]):
        from_file[GIVEN_KEY] = whole_run.pop(GIVEN_KEY)  # it is resolved in each cell
    options = RunOptions.checked(interpolate(plain(whole_run)))
    shared = {NULL_REPS: options.null_reps} if options.null_reps else {}
    grid = Grid(Nodes([*folders, working_folder()], runs_code), from_file, given, shared)
    points = expand(grid)
    for sentence in sorted(grid.notes):
        note(sentence)
    if NULL_REPS in overrides and options.null_reps:
        _note_own_null_reps(points, options.null_reps)
    note_idle_options([point.test for point in points])
    _note_idle_regressors(points)

    config = {**grid.recorded(), **options.recorded()}
    if GIVEN_KEY in from_file:
        config[GIVEN_KEY] = grid.recorded()[GIVEN_KEY]
    plan = Plan(options, config, grid.nodes, is_paired)
    cells: dict[str, Cell] = {}
    statistics: set[str] = set()
    for point in points:
        statistics |= plan.add(point, cells)
    critical_values = [options.critical_values, *(point.critical_values for point in points)]
    _check_given(critical_values, sorted(statistics))
    plan.redone = _redone(options.redo or (), plan.rows)
    return plan


def _redone(given: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """Commas part the labels, unless one has a comma itself."""
    known = list(dict.fromkeys(row.labels["test"] for row in rows))
    labels, words = [], ",".join(given).split(",") if given else []
    while words:
        starts = (",".join(words[:count]) for count in range(len(words), 0, -1))
        label = next((start for start in starts if start in known), None)
        if label is None:
            raise ConfigError(f"redo: there is no test '{words[0]}'. {suggest(words[0], known)}")
        labels.append(label)
        del words[: label.count(",") + 1]
    return labels


def read_design(
    arguments: Sequence[Any], keywords: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any], list[Path]]:
    """The design as plain data, its overrides, and the folders of the user's own files."""
    design, overrides = _design_and_overrides([a for a in arguments if not is_removal(a)])
    overrides.update(plain(keywords))
    tree, folders = _design(design, overrides.pop("config_dir", None))
    for word in filter(is_removal, arguments):
        remove(word, [tree, overrides], [*folders, working_folder()])
    return tree, overrides, folders


def _design_and_overrides(arguments: Sequence[Any]) -> tuple[Any, dict[str, Any]]:
    """Tell the two apart among positional arguments. Without a design, it is an empty one."""
    designs: list[Any] = []
    overrides: list[str] = []
    for argument in arguments:
        if isinstance(argument, str) and "=" in argument and not is_file(argument):
            overrides.append(argument)
        else:
            designs.append(argument)
    if len(designs) > 1:
        raise ConfigError(f"'{designs[1]}' is not of the form key=value, as in reps=1000.")
    design = designs[0] if designs else {}
    return design, dict(map(_override, overrides))


def _design(design: Any, config_dir: Any) -> tuple[dict[str, Any], list[Path]]:
    """A design as plain data, and the folders with the user's own configs and functions."""
    folders = [] if config_dir is None else [input_path(config_dir)]
    if folders and not folders[0].is_dir():
        raise ConfigError(f"config_dir={config_dir} is not a folder.")
    if isinstance(design, Mapping):
        return design_tree(design), folders
    if not isinstance(design, str | os.PathLike):
        raise ConfigError(f"A design is a path, a name or a dict, not {design!r}.")
    path = composition.locate(Path(design), folders[0] if folders else None)
    return composition.compose(path.parent, path.name), [*folders, path.parent]


def _take_run_options(source: Mapping[Any, Any], whole_run: dict[str, Any]) -> dict[str, Any]:
    """Move the keys of the whole run into ``whole_run``, and return the rest."""
    rest = {}
    for key, value in source.items():
        head, _, inner = str(key).partition(".")
        if head not in RunOptions.model_fields:
            rest[key] = value
        elif isinstance(value, Sweep) and key != "levels":
            raise ConfigError(f"'{key}' applies to the whole run, and cannot be swept.")
        elif inner:  # such as fit.level, which leaves the rest of fit as it is
            earlier = whole_run.get(head)
            others = earlier if isinstance(earlier, dict) else {}
            whole_run[head] = {**others, inner: value}
        else:
            whole_run[key] = value
    return rest


def _override(text: str) -> tuple[str, Any]:
    key, _, value = text.lstrip("+").partition("=")
    if key in VERBATIM_KEYS:
        return key, None if value in ("", "null") else value
    return parse_override(text)


def _note_own_null_reps(points: Sequence[Point], asked: int) -> None:
    own = {reps for point in points for _, reps in point.test.prerequisites().values()}
    own.discard(asked)
    if own:
        note(
            f"{NULL_REPS}={asked} does not replace the design's test.{NULL_REPS}={min(own)}. "
            f"To change that too, give test.{NULL_REPS}={asked}."
        )


def _note_idle_regressors(points: Sequence[Point]) -> None:
    tests = [point.test for point in points if point.dgp.shape().regressors]
    # A bootstrap, which has its own critical values, may use them too.
    if tests and not any(test.takes_regressors() or test.own_critical_values() for test in tests):
        note("No test uses the DGP's regressors. A built-in one that can needs test.exog=true.")


def _check_given(critical_values: Sequence[object], known: Sequence[str]) -> None:
    for given in critical_values:
        if not isinstance(given, dict):
            continue
        for name in given:
            if name not in known:
                raise ConfigError(f"critical_values names '{name}'. {suggest(name, known)}")
