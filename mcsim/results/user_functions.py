"""The users' functions behind a run: those that it was made with, or that the caller names."""

import os
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from mcsim.core import components
from mcsim.core.errors import ConfigError
from mcsim.core.fingerprints import IN_MEMORY, fingerprint
from mcsim.core.functions import Functions, UserFunction, load_module, load_target
from mcsim.core.paths import working_folder
from mcsim.engine.cells import Simulation

_Named = str | os.PathLike[str] | Callable[..., Any] | Mapping[str, Any]
UsersFunctions = _Named | Sequence[_Named] | None


class Remembered:
    """What this process simulated with users' functions, and the state that it left them in."""

    def __init__(self, simulations: Iterable[Simulation] = ()) -> None:
        self.simulations = {
            simulation.key: simulation for simulation in simulations if simulation.functions
        }
        functions = {f for simulation in self.simulations.values() for f in simulation.functions}
        self._states: dict[UserFunction, tuple[str, str | None]] = {}
        self.note_states(functions)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is empty, since results must pickle and functions often cannot."""
        return Remembered, ()

    def note_states(self, functions: Iterable[UserFunction]) -> None:
        """Take their fingerprints. Do so after each use, since a function may fill a cache."""
        self._states.update({f: _state(f) for f in functions})

    def are_unchanged(self, functions: Iterable[UserFunction]) -> bool:
        return all(self._states.get(f) == _state(f) for f in functions)


def _state(function: UserFunction) -> tuple[str, str | None]:
    """Of what this process would run, whatever has since happened to the files."""
    found = fingerprint(function.call)
    return found.code, found.sources.get(IN_MEMORY)


def named_functions(given: Any, wanted: Collection[str]) -> list[UserFunction]:
    """From functions, definitions, ``FILE.py:NAME`` and installed names.

    A bare ``FILE.py`` stands for those of its functions that have the ``wanted`` names.
    """
    functions = Functions()
    return [functions.adopt(function) for function in _found(given, wanted)]


def _found(given: Any, wanted: Collection[str]) -> Iterator[Any]:
    if isinstance(given, list | tuple):
        for item in given:
            yield from _found(item, wanted)
    elif isinstance(given, Mapping):
        yield from _found([given.get("_target_"), given.get("null_dgp")], wanted)
    elif isinstance(given, str | os.PathLike):
        yield from _found(_loaded(os.fspath(given), wanted), wanted)
    elif isinstance(given, UserFunction) or callable(given):
        yield given
    elif given is not None:
        raise ConfigError(f"functions={given!r}: give a function, FILE.py or FILE.py:NAME.")


def _loaded(text: str, wanted: Collection[str]) -> Any:
    """What a file, a ``FILE.py:NAME`` or an installed name stands for."""
    if text.endswith(".py"):
        members = vars(load_module(text, [working_folder()], f"functions={text}"))
        return [members[name] for name in wanted if callable(members.get(name))]
    if ":" in text or "." in text:
        return load_target(text, [working_folder()])
    for group in components.GROUPS:
        if text in components.names(group):
            return components.installed_node(group, text)
    raise ConfigError(f"functions={text}: give a function, FILE.py or FILE.py:NAME.")
