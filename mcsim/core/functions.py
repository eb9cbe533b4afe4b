"""Users' own functions: loading them, and telling them apart."""

import importlib
import inspect
import json
import types
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mcsim.core import files_read, user_modules
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.fingerprints import Fingerprint, fingerprint, unwrapped
from mcsim.core.options import plain
from mcsim.core.paths import find_file
from mcsim.core.signatures import is_scalar, signature_of

_MOST_DEFAULT_VALUES = 100  # a longer array is data, and no setting to report


class Parameter(NamedTuple):
    """What the signature of a user's function says of one, as data that any process can take."""

    kind: Any
    default: list[Any]  # its default alone; empty if it has none that a config could hold
    has_hint: bool
    is_scalar: bool  # by its hint


def _as_data(default: Any) -> list[Any]:
    if isinstance(default, np.ndarray) and default.size > _MOST_DEFAULT_VALUES:
        return []
    try:
        return [json.loads(json.dumps(plain(default), allow_nan=False))]
    except (TypeError, ValueError):
        return []


class UserFunction:
    """A user's function, with its fingerprint as it was before the first call."""

    def __init__(self, function: Callable[..., Any], known_by: Fingerprint, name: str = "") -> None:
        self.call = function
        self.fingerprint = known_by
        inner = unwrapped(function)
        self.name: str = name or getattr(inner, "__name__", type(inner).__name__)
        self.token = uuid.uuid4()  # by which a worker knows that a new run has begun
        self.files: dict[Path, str] = {}  # a hash of each that it was seen to read

    def __repr__(self) -> str:
        return self.name

    @property
    def is_jitted(self) -> bool:
        """Whether Numba compiles it."""
        return inspect.isfunction(inspect.getattr_static(self.call, "py_func", None))

    @property
    def summary(self) -> str:
        """The first line of its docstring."""
        return (inspect.getdoc(unwrapped(self.call)) or "").partition("\n")[0].rstrip(".")

    def signature(self) -> inspect.Signature:
        try:
            return signature_of(unwrapped(self.call) if self.is_jitted else self.call)
        except ValueError:  # built-in functions may have none
            return inspect.signature(lambda *arguments, **options: None)

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        inner = inspect.unwrap(unwrapped(self.call))
        namespace = getattr(inner, "__globals__", {})
        return {
            name: Parameter(
                found.kind,
                _as_data(found.default),
                has_hint=found.annotation is not found.empty,
                is_scalar=is_scalar(found.annotation, namespace),
            )
            for name, found in self.signature().parameters.items()
        }

    def names(self, key: str) -> bool:
        """Whether it has a parameter of this name."""
        return key in self.parameters

    def accepts(self, key: str) -> bool:
        """Whether it names this key, or takes any keyword."""
        kinds = [parameter.kind for parameter in self.parameters.values()]
        return self.names(key) or inspect.Parameter.VAR_KEYWORD in kinds

    def asks_for(self, key: str) -> bool:
        """Whether it names this key, and no ``functools.partial`` has given it a value."""
        return self.names(key) and key not in getattr(self.call, "keywords", ())


@contextmanager
def watched(functions: Sequence[UserFunction]) -> Iterator[None]:
    """Records the files that these functions read inside ``with``, and the modules they import."""
    if not functions:
        yield
        return
    files = {path: text for function in functions for path, text in function.files.items()}
    with user_modules.importing(), files_read.recording(files):
        yield
    for function in functions:
        function.files = files


def sources_of(functions: Iterable[UserFunction]) -> dict[str, str]:
    """A hash of each module and file that they depend on, by a name that a message can use."""
    found: dict[str, set[str]] = {}
    for function in functions:
        files = [(f"the file {path.name}", text) for path, text in function.files.items()]
        for name, text in [*function.fingerprint.sources.items(), *files]:
            found.setdefault(name, set()).add(text)
    return {name: "".join(sorted(found[name])) for name in sorted(found)}


class Failures:
    """Swallows what a user's function raises inside ``with``; that replication counts as failed.

    A missing package or file is a fault of the machine, not of a replication, and stops the run.
    """

    def __init__(self) -> None:
        self.last: Exception | None = None

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, ImportError | FileNotFoundError | PermissionError):
            raise ConfigError(f"Your function cannot run on this machine: {error!r}") from error
        if not isinstance(error, Exception) or isinstance(error, ConfigError | MemoryError):
            return False
        self.last = error
        return True

    def __str__(self) -> str:
        return "" if self.last is None else repr(self.last)


class Functions:
    """The functions of one design. Two objects never get the same fingerprint."""

    def __init__(self) -> None:
        self._adopted: dict[object, UserFunction] = {}
        self._lookalikes: dict[str, int] = {}  # how many functions have had each fingerprint

    def adopt(self, function: Any) -> UserFunction:
        if isinstance(function, UserFunction):
            return function
        if not callable(function):
            raise ConfigError(f"_target_={function!r}: give a function, or FILE.py:FUNCTION.")
        # Each mention of a method makes a new object, which is equal to the others.
        identity = function if inspect.ismethod(function) else id(function)
        if identity not in self._adopted:
            user_modules.forget_edited()
            found = fingerprint(function)
            user_modules.note_edited(found.surrounding)
            earlier = self._lookalikes.get(found.code, 0)
            self._lookalikes[found.code] = earlier + 1
            if earlier:
                found = found.marked(earlier)
            self._adopted[identity] = UserFunction(function, found)
        return self._adopted[identity]


def function_name(function: Any) -> str:
    """How a function is written in a config that is stored or shown."""
    if isinstance(function, UserFunction):
        return function.name
    return getattr(function, "__name__", type(function).__name__)


def load_target(target: str, folders: Sequence[Path]) -> Any:
    """What ``file.py:name`` or ``module.name`` holds: a function, or a dict that defines one.

    ``folders`` are searched first.
    """
    source, _, name = target.rpartition(":" if ":" in target else ".")
    module = load_module(source or target, folders, f"_target_ {target}")
    usable = [key for key, value in vars(module).items() if callable(value) or is_definition(value)]
    if name not in usable:
        raise ConfigError(f"{source} has no function '{name}'. {suggest(name, usable)}")
    return getattr(module, name)


def load_module(source: str, folders: Sequence[Path], subject: str) -> types.ModuleType:
    """Run ``file.py`` or import ``module``. An error says that ``subject`` cannot be loaded."""
    files_read.listen()
    is_file_name = source.endswith(".py")
    relative = source if is_file_name else source.replace(".", "/") + ".py"
    path = find_file(relative, folders, is_needed=is_file_name)
    try:
        user_modules.forget_edited(path.resolve().parent if path else None)
        if path:
            return user_modules.run_file(path.resolve())
        with user_modules.importing():
            return importlib.import_module(source)
    except Exception as error:
        searched = ", ".join(map(str, folders))
        where = str(path) if path else f"no {relative} in {searched}"
        raise ConfigError(f"Cannot load {subject} ({where}): {error!r}") from error


def is_definition(value: Any) -> bool:
    """Whether it is a dict that names a DGP or a test, perhaps with options."""
    return isinstance(value, Mapping) and ("_target_" in value or "name" in value)
