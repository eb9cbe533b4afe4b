"""The command that repeats a stored run.

It is planned and compared with the run before it is offered, unless that would load a user's code.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import yaml

from mcsim.core import components, shell
from mcsim.core.components import GROUPS
from mcsim.core.errors import McsimError
from mcsim.core.fingerprints import codes_in
from mcsim.core.options import plain
from mcsim.design.interpolation import has_interpolation
from mcsim.design.nodes import CodeRefused
from mcsim.design.overrides import Sweep, parse_override
from mcsim.design.plan import Plan, make_plan
from mcsim.design.schema import GIVEN_KEY, CellSize, RunOptions
from mcsim.engine.cells import REVISION, Simulation
from mcsim.engine.rebuilding import built_in_dgp
from mcsim.engine.records import Row
from mcsim.engine.runner import distinct
from mcsim.results.given import for_cell
from mcsim.results.selection import Selection

UNKNOWN_FILE = "FILE.py"
_ROLES = (*GROUPS, "null_dgp", "bootstrap")  # the keys whose value can be a function
_OUT = "out=repeated.h5"
_BARE = re.compile(r"[A-Za-z_][\w./:+-]*", re.ASCII)  # text that may need no quotes
_SIGNS = re.compile(r"[\\()\[\]{}:=, ]")  # which a key of a dict must escape
_CANNOT = "No command can repeat this run from the file alone"
_OTHER_SHELLS = (
    f"It is written for {shell.NAME}. In another shell, save the design in it as repeat.yaml, and "
    "run the last line."
)


class Repeat(NamedTuple):
    command: str  # empty if there is none
    remark: str


def repeat(selection: Selection) -> Repeat:
    """The command, with a remark on how far it can be trusted or on why there is none."""
    command, remark = _repeat(selection)
    return Repeat(command, f"{remark} {_OTHER_SHELLS}" if "\n" in command else remark)


def _repeat(selection: Selection) -> Repeat:
    if any(entry.revision != REVISION for _, entry in selection.entries()):
        return Repeat("", f"{_CANNOT}: it was made by an mcsim whose seeds give other draws.")
    return stored_design(selection)[1]


def stored_design(selection: Selection) -> tuple[dict[str, Any], Repeat]:
    """The design that comes nearest to the run, and its command."""
    design = _design(selection)
    if any(entry.code for entry in selection.run.entries.values()):
        return _with_functions(design, selection)
    # A surface may have come since the run, and a function that gave critical values is gone.
    for source in ({}, {GIVEN_KEY: "simulate"}, {GIVEN_KEY: "none"}):
        tried = {**design, **source}
        for arguments, command in _commands(tried):
            try:
                plan = make_plan(arguments, {}, runs_code=False)
            except CodeRefused:
                return _with_functions(design, selection)
            except McsimError:
                continue
            if not _has_same_draws(plan, selection):
                continue
            if _has_same_nulls(plan, selection):
                remark = "It was checked to plan the same cells, draws and nulls."
                return tried, Repeat(command, remark)
            if source.get(GIVEN_KEY) == "none":
                return tried, Repeat(
                    command,
                    "It gives the same draws and statistics, but no command can give the same "
                    "critical values: the file does not say how.",
                )
    remark = f"{_CANNOT}: its stored design no longer gives these cells and replications."
    return design, Repeat("", remark)


def _with_functions(design: dict[str, Any], selection: Selection) -> tuple[dict[str, Any], Repeat]:
    """For a run of a user's functions, which cannot be planned here."""
    lost: list[str] = []
    design = _located(design, _function_names(selection), lost)
    remarks = []
    if isinstance(design.get(GIVEN_KEY), dict) and not _are_formulas(design[GIVEN_KEY], selection):
        design[GIVEN_KEY] = "none"
        remarks.append("Its critical values came from a function, which no command can give.")
    if lost:
        names = ", ".join(dict.fromkeys(lost))
        first = (
            f"{_CANNOT}: it does not say where your functions are ({names}). Define them in a "
            f"file, and put its name for {UNKNOWN_FILE}."
        )
    else:
        first = (
            "It needs your own functions, unchanged: run it where their files and configs are. "
            "It was not checked, since that would run them."
        )
    _, command = next(_commands(design))
    return design, Repeat(command, " ".join([first, *remarks]))


def _are_formulas(given: Mapping[str, Any], selection: Selection) -> bool:
    """Whether the critical values can be given again; of a function, only the name is stored."""
    if has_interpolation(given):
        return True
    try:
        return all(for_cell(given, row.labels) for row in selection.rows)
    except McsimError:
        return False


def _function_names(selection: Selection) -> set[str]:
    """The names in the run that stand for a user's functions."""
    run = selection.run
    names: set[str] = set()
    for entry in run.entries.values():
        if not entry.code:
            continue
        besides_the_test = []
        bootstrap = entry.test.get("bootstrap")
        if isinstance(bootstrap, dict) and "name" in bootstrap:
            besides_the_test.append(bootstrap["name"])
        if built_in_dgp(run.seed, entry) is None:
            besides_the_test.append(entry.dgp["name"])
        names.update(besides_the_test)
        # A user's test may have a built-in name. It is theirs if a fingerprint is left over.
        has_own_code = len(codes_in(entry.code)) > len(besides_the_test)
        if has_own_code or not components.built_in("test", entry.test["name"]):
            names.add(entry.test["name"])
    return names


def _located(value: Any, functions: set[str], lost: list[str], key: str = "") -> Any:
    """With a place-holder for the file of each function that was given as an object.

    ``key`` is the one under which ``value`` stands. The functions' names are added to ``lost``.
    """
    if isinstance(value, list):
        return [_located(item, functions, lost, key) for item in value]
    if isinstance(value, dict):
        located = {}
        for name, item in value.items():
            inner_key = "test" if key == "tests" else name  # the names under tests are only labels
            located[name] = _located(item, functions, lost, inner_key)
        return located
    if not isinstance(value, str):
        return value
    role = key.rpartition(".")[2]
    is_function = role == "_target_" or (role in _ROLES and value in functions)
    if not is_function or ":" in value or "." in value or components.is_installed(value):
        return value
    lost.append(value)
    name = "NAME" if value == "<lambda>" else value
    return f"{UNKNOWN_FILE}:{name}"


def _design(selection: Selection) -> dict[str, Any]:
    """The stored config without what is at its default, or changes no number."""
    config = plain(selection.run.config)
    fields = {**RunOptions.model_fields, "reps": CellSize.model_fields["reps"]}
    design = {}
    for key, value in config.items():
        is_default = key in fields and value == fields[key].default
        if not is_default and key not in ("report", "fit", "shard"):
            design[key] = _without_defaults(key, value) if key in GROUPS else value
    # A file keeps all its replications when a later command asks for fewer.
    stored = {entry.reps for _, entry in selection.entries()}
    if len(stored) == 1 and not reps_may_vary(config):
        design["reps"] = stored.pop()
    return {**design, "seed": selection.run.seed}


def reps_may_vary(design: Mapping[str, Any]) -> bool:
    reps = design.get("reps")
    is_swept = (
        isinstance(reps, list) or has_interpolation(reps) or "reps" in design.get("sweep", ())
    )
    return bool(is_swept or design.get("target_se") or "cases" in design)


def _without_defaults(group: str, node: Any) -> Any:
    if not isinstance(node, dict) or "_target_" in node:
        return node
    kind = components.built_in(group, str(node.get("name")))
    if not kind:
        return node
    fields = {key: kind.model_fields[key] for key in kind.option_names()}
    defaults = {key: field.get_default(call_default_factory=True) for key, field in fields.items()}
    # Through JSON, as the stored config went: tuples become lists, and nested options dicts.
    defaults = json.loads(json.dumps(defaults, default=dict))
    return {key: v for key, v in node.items() if key not in defaults or v != defaults[key]}


def _commands(design: dict[str, Any]) -> Iterator[tuple[list[Any], str]]:
    """One line if any shell can say it all; then a design file. Each with its arguments."""
    overrides = dict(_overrides(design))
    words = [f"{key}={_written(value)}" for key, value in overrides.items()]
    reads_back = all(map(_reads_as, words, overrides.items()))
    set_by_cases = {key for case in design.get("cases", ()) for key in case}
    changes_case = not set_by_cases.isdisjoint(overrides)  # which an override may not
    if reads_back and not changes_case and all(map(shell.is_portable, words)):
        yield words, shell.command_line(["mcsim", "run", *words, _OUT])
    design = {key: value for key, value in design.items() if (key, value) != ("sweep", {})}
    text = yaml.safe_dump(design, sort_keys=False, default_flow_style=None, allow_unicode=True)
    yield [design], f"{shell.saving(text, 'repeat.yaml')}\nmcsim run repeat.yaml {_OUT}"


def _overrides(design: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for key, value in design.items():
        if key in GROUPS and isinstance(value, dict):
            options = dict(value)
            named_by = "_target_" if "_target_" in options else "name"
            yield key, options.pop(named_by, None)
            yield from ((f"{key}.{option}", item) for option, item in options.items())
        elif key == "vars":
            yield from ((f"vars.{name}", item) for name, item in value.items())
        elif key == "sweep":
            yield from ((path, Sweep(values)) for path, values in value.items())
        else:
            yield key, value


def _written(value: Any) -> str:
    """In Hydra's grammar."""
    if isinstance(value, list):
        items = ",".join(map(_written, value))
        return items if isinstance(value, Sweep) else f"[{items}]"
    if isinstance(value, dict):
        pairs = [_SIGNS.sub(r"\\\g<0>", key) + ":" + _written(item) for key, item in value.items()]
        return "{" + ",".join(pairs) + "}"
    if isinstance(value, str):
        is_bare = _BARE.fullmatch(value) and _reads_as(f"a={value}", ("a", value))
        return value if is_bare else "'" + value.replace("'", r"\'") + "'"
    return "inf" if value == np.inf else json.dumps(value)


def _reads_as(word: str, meant: tuple[str, Any]) -> bool:
    """Whether this override gives the key and the value that are meant."""
    try:
        key, value = parse_override(word)
    except McsimError:
        return False
    return (key, value) == meant and type(value) is type(meant[1])


def as_overrides(options: Mapping[str, Any]) -> list[str] | None:
    """A word for each; None if one would be read as something else."""
    words = [f"{key}={_written(value)}" for key, value in options.items()]
    return words if all(map(_reads_as, words, options.items())) else None


def _has_same_draws(plan: Plan, selection: Selection) -> bool:
    if not _are_same_rows(plan.rows, selection.rows, with_nulls=False):
        return False
    return _has_same_reps(plan, selection, plan.simulations)


def _has_same_nulls(plan: Plan, selection: Selection) -> bool:
    if not _are_same_rows(plan.rows, selection.rows, with_nulls=True):
        return False
    stored = selection.run.curves
    are_same_curves = all(
        name in stored.get(key, ()) and np.array_equal(curve.quantiles, stored[key][name].quantiles)
        for key, curves in plan.curves.items()
        for name, curve in curves.items()
    )
    return are_same_curves and _has_same_reps(plan, selection, plan.nulls(plan.simulations))


def _are_same_rows(planned: Sequence[Row], stored: Sequence[Row], with_nulls: bool) -> bool:
    def identity(row: Row) -> str:
        null = row.null if with_nulls else None
        return json.dumps([row.labels, row.entry, null], sort_keys=True)

    return sorted(map(identity, planned)) == sorted(map(identity, stored))


def _has_same_reps(plan: Plan, selection: Selection, simulations: list[Simulation]) -> bool:
    if plan.options.target_se:  # then the run finds its own numbers of replications
        return True
    stored = selection.run.entries
    return all(stored[s.key].reps == s.reps for s in distinct(simulations) if s.key in stored)
