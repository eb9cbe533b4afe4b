"""The public interface of one copy of mcsim, as facts that every later copy must share.

As a program it prints them as JSON. Its argument is the folder with that copy's configs.
"""

import inspect
import io
import json
import re
import sys
import typing
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

import yaml

import mcsim

Facts = Iterator[tuple[str, Any]]

_REQUIRED = " is required"
_DESIGN = ("dgp=white_noise", "test=dhf", "period=4", "nobs=40")


def differences(old: dict[str, Any], new: dict[str, Any]) -> list[str]:
    """Facts may be added, except that an old function may not require more."""
    found = []
    for fact, value in old.items():
        if fact not in new and not fact.endswith(_REQUIRED):
            found.append(f"{fact} is gone.")
        elif new.get(fact, value) != value:
            found.append(f"{fact} was {value}, and is {new[fact]}.")
    added = [fact for fact in new if fact not in old and fact.endswith(_REQUIRED)]
    return found + [f"{fact} now." for fact in added if fact.partition("(")[0] in old]


def names(path: str, item: Any) -> Facts:
    """A public object, and all that is public in it."""
    if inspect.ismodule(item):
        for name in item.__all__:
            yield from names(f"{path}.{name}", getattr(item, name))
    elif inspect.isclass(item):
        yield path, "a class"
        yield from _members(path, item)
    elif inspect.isfunction(item) or inspect.ismethod(item):
        yield path, "a function"
        yield from _parameters(path, item)
    else:
        yield path, "an attribute"


def _members(path: str, kind: type) -> Facts:
    package = kind.__module__.partition(".")[0]
    for base in kind.__mro__[1:]:
        if base.__module__ == "builtins" or base.__name__ in mcsim.__all__:
            yield f"{path} as a subclass of {base.__name__}", True
    own = [base for base in kind.__mro__ if base.__module__.partition(".")[0] == package]
    for name in {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}:
        if not name.startswith("_"):
            yield from names(f"{path}.{name}", getattr(kind, name, None))


def _parameters(path: str, function: Callable[..., Any]) -> Facts:
    """Each way to pass a parameter is a fact, so a later version may allow more of them."""
    for form in [*typing.get_overloads(function), function]:
        for position, parameter in enumerate(inspect.signature(form).parameters.values()):
            name, kind = f"{path}({parameter.name})", parameter.kind
            if kind is parameter.VAR_POSITIONAL:
                yield f"{path}(*arguments) position", position
            elif typing.get_origin(parameter.annotation) is typing.Unpack:
                (keywords,) = typing.get_args(parameter.annotation)
                yield from ((f"{path}({key}) by name", True) for key in keywords.__annotations__)
            if kind is parameter.VAR_KEYWORD:
                yield f"{path}(**keywords)", True
            if kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                continue
            if kind is not parameter.KEYWORD_ONLY:
                yield f"{name} position", position
            if kind is not parameter.POSITIONAL_ONLY:
                yield f"{name} by name", True
            if parameter.default is parameter.empty:
                yield name + _REQUIRED, True
            elif parameter.default is not ...:
                yield f"{name} default", repr(parameter.default)


def _output(*words: str) -> str:
    main = entry_points(group="console_scripts")["mcsim"].load()
    with redirect_stdout(io.StringIO()) as output:
        if main(words):
            sys.exit(f"mcsim {' '.join(words)} failed.")
    return output.getvalue()


def commands() -> Facts:
    """Each command, and the keys that its help names."""
    for command in re.findall(r"^  (\w+)  ", _output("--help"), re.MULTILINE):
        yield f"mcsim {command}", "a command"
        keys = re.findall(
            r"(?<![\w.=])([a-z_]+)=", _output(command, "--help").partition("Example")[0]
        )
        yield from ((f"mcsim {command} {key}=", "a key") for key in keys)


def _leaves(path: str, value: Any) -> Facts:
    if isinstance(value, dict) and value:
        for key, inner in value.items():
            yield from _leaves(f"{path}.{key}", inner)
    else:
        yield path, value


def configs(folder: Path) -> Facts:
    for path in sorted(folder.glob("configs/test/*.yaml")):
        yield from _leaves(f"configs/test/{path.stem}", yaml.safe_load(path.read_text("utf-8")))
    for path in sorted(folder.glob("configs/dgp/*.yaml")):
        yield from _leaves(f"configs/dgp/{path.stem}", _with_parents(path))
    run = _output("run", *_DESIGN, "dry_run=true")
    yield from _leaves("run", yaml.safe_load(run))
    results = mcsim.simulate(*_DESIGN, critical_values="none")
    yield "run.reps", int(results.moments().reps.max())  # which a dry run does not show


def _with_parents(path: Path) -> dict[str, Any]:
    config = yaml.safe_load(path.read_text("utf-8"))
    inherited: dict[str, Any] = {}
    for parent in config.pop("defaults", []):
        if parent != "_self_":
            inherited |= _with_parents(path.with_stem(parent))
    return inherited | config


if __name__ == "__main__":
    print(json.dumps(dict([*names("mcsim", mcsim), *commands(), *configs(Path(sys.argv[1]))])))
