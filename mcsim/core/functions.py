"""Users' own functions: loading them, telling them apart, and pickling them for workers."""

import importlib
import inspect
import sys
import threading
import types
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.fingerprints import Fingerprint, fingerprint, unwrapped
from mcsim.core.paths import find_file

_PACKING = threading.Lock()  # cloudpickle has one list of modules for the whole process


class UserFunction:
    """A user's function, with its fingerprint as it was before the first call."""

    def __init__(self, function: Callable[..., Any], known_by: Fingerprint, name: str = "") -> None:
        self.call = function
        self.fingerprint = known_by
        inner = unwrapped(function)
        self.name: str = name or getattr(inner, "__name__", type(inner).__name__)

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
            return inspect.signature(unwrapped(self.call) if self.is_jitted else self.call)
        except ValueError:  # built-in functions may have none
            return inspect.signature(lambda *arguments, **options: None)

    @cached_property
    def _parameter_kinds(self) -> dict[str, Any]:
        return {name: parameter.kind for name, parameter in self.signature().parameters.items()}

    def names(self, key: str) -> bool:
        """Whether it has a parameter of this name."""
        return key in self._parameter_kinds

    def accepts(self, key: str) -> bool:
        """Whether it names this key, or takes any keyword."""
        return self.names(key) or inspect.Parameter.VAR_KEYWORD in self._parameter_kinds.values()

    def asks_for(self, key: str) -> bool:
        """Whether it names this key, and no ``functools.partial`` has given it a value."""
        return self.names(key) and key not in getattr(self.call, "keywords", ())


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
            found = fingerprint(function)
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
    is_file_name = source.endswith(".py")
    relative = source if is_file_name else source.replace(".", "/") + ".py"
    path = find_file(relative, folders, is_needed=is_file_name)
    try:
        return _run_file(path.resolve()) if path else importlib.import_module(source)
    except Exception as error:
        searched = ", ".join(map(str, folders))
        where = str(path) if path else f"no {relative} in {searched}"
        raise ConfigError(f"Cannot load {subject} ({where}): {error!r}") from error


def is_definition(value: Any) -> bool:
    """Whether it is a dict that names a DGP or a test, perhaps with options."""
    return isinstance(value, Mapping) and ("_target_" in value or "name" in value)


def _run_file(path: Path) -> types.ModuleType:
    # Not imported: an earlier import, or a .pyc of the same second, could hide an edit.
    module = types.ModuleType(f"_mcsim_user_{path.stem}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    sys.path.insert(0, str(path.parent))
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    finally:
        sys.path.remove(str(path.parent))
    return module


def pack(payload: Any, functions: Iterable[UserFunction]) -> bytes:
    """Pickle with the user's own modules by value, so that workers need no copy of their files."""
    names = {name for function in functions for name in function.fingerprint.modules}
    with _PACKING:
        names -= cloudpickle.list_registry_pickle_by_value()  # the user's own choice stays
        modules = [sys.modules[name] for name in names if name in sys.modules]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(payload)
        except Exception as error:  # pickling may raise anything
            raise ConfigError(
                f"Your function cannot be sent to another process: {error!r}. Use backend=threads, "
                "or make that object inside the function."
            ) from error
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
