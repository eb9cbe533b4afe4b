"""Telling whether a user's function is still the one that made a stored result.

A fingerprint has two parts. The *outline* covers the user's own code and the plain values that it
refers to. It is part of the keys in stored files, so what it sees must never change. The *holdings*
cover the rest: objects of other libraries, attributes of classes and functions, and so on.
"""

import dis
import functools
import hashlib
import importlib.util
import inspect
import re
import sys
import sysconfig
import types
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mcsim.core.paths import resolved

_PICKLE_PROTOCOL = 4  # a later one hands out buffers in place of bytes
_HASH_DIGITS = 32  # hexadecimal, so 128 bits
_CONTAINERS = (list, tuple, dict, set, frozenset)


class Fingerprint(NamedTuple):
    outline: str
    holdings: str  # empty if the outline has seen everything
    modules: tuple[str, ...]  # the user's own, which the function reaches
    opaque: tuple[str, ...]  # the types of the objects whose state could not be read

    @property
    def code(self) -> str:
        return f"{self.outline}.{self.holdings}" if self.holdings else self.outline

    def marked(self, mark: object) -> "Fingerprint":
        """A copy that differs by ``mark``, for functions that look alike but may not be."""
        return self._replace(holdings=_hash([self.holdings, mark]))


def outlines(code: str) -> str:
    """One or more fingerprints' codes, without their holdings."""
    return re.sub(rf"\.\w{{{_HASH_DIGITS}}}", "", code)


def function_count(code: str) -> int:
    """How many fingerprints' codes were joined in ``code``."""
    return len(outlines(code)) // _HASH_DIGITS


def fingerprint(function: Any) -> Fingerprint:
    walk = _Walk()
    outline = walk.describe(function)
    holdings = []
    while walk.held:  # describing one holding may add others
        holdings.append(walk.describe(walk.held.popleft()))
    return Fingerprint(
        _hash(outline),
        _hash(holdings) if holdings else "",
        tuple(sorted(walk.modules)),
        tuple(sorted(walk.opaque)),
    )


def unwrapped(function: Any) -> Any:
    """The Python function inside a Numba dispatcher or a partial."""
    if isinstance(function, functools.partial):
        return unwrapped(function.func)
    inner = inspect.getattr_static(function, "py_func", None)
    return inner if inspect.isfunction(inner) else function


def _hash(description: Any) -> str:
    return hashlib.sha256(repr(description).encode()).hexdigest()[:_HASH_DIGITS]


class _Walk:
    """Turns values into plain data. What the outline has no place for waits in ``held``."""

    def __init__(self) -> None:
        self.held: deque[Any] = deque()
        self.modules: set[str] = set()
        self.opaque: set[str] = set()
        self._seen: dict[int, Any] = {}  # the values stay alive, so that no id is used twice
        self._opened: dict[int, Any] = {}

    def describe(self, value: Any, names: frozenset[str] = frozenset()) -> Any:
        """``value`` as plain data. Of a user's module, only the members in ``names`` count."""
        if isinstance(value, functools.partial):
            return self.describe([value.func, value.args, value.keywords])
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            return repr(value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, types.CodeType):
            return value.co_code, value.co_names, self.describe(value.co_consts)
        if isinstance(value, _CONTAINERS):
            return self._container(value)
        if isinstance(value, types.MethodType):
            return self.describe([value.__func__, value.__self__])
        if _is_users_module(value):
            return self._module(value, names)
        return self._object(unwrapped(value))

    def _array(self, array: np.ndarray) -> Any:
        if array.dtype.hasobject:
            return array.shape, self.describe(array.tolist())
        if type(array) is not np.ndarray:  # such as a masked array
            self._hold_state(array)
        return array.shape, hashlib.sha256(np.ascontiguousarray(array).tobytes()).hexdigest()

    def _container(self, container: Any) -> Any:
        if id(container) in self._opened:  # it contains itself
            return "seen"
        if type(container) not in _CONTAINERS and _is_users_class(type(container)):
            self.held.append([type(container), getattr(container, "__dict__", {})])
        elif getattr(container, "default_factory", None):
            self.held.append(container.default_factory)
        self._opened[id(container)] = container
        described: list[Any]
        if isinstance(container, set | frozenset):
            described = sorted(repr(self.describe(item)) for item in container)
        elif isinstance(container, dict):
            described = [(self.describe(k), self.describe(v)) for k, v in container.items()]
        else:
            described = [self.describe(item) for item in container]
        del self._opened[id(container)]
        return described

    def _module(self, module: types.ModuleType, names: frozenset[str]) -> Any:
        self.modules.add(module.__name__)
        if not names and id(module) not in self._seen:  # any part of it may be used
            self._seen[id(module)] = module
            self._hold(_attributes(module))
        members = vars(module)
        return [(name, self.describe(members[name])) for name in sorted(names) if name in members]

    def _object(self, value: Any) -> Any:
        kind = value if isinstance(value, type) else type(value)
        is_function = isinstance(value, types.FunctionType)
        if is_function and _is_users_file(value.__code__.co_filename):
            return self._function(value) if self._is_new(value) else "seen"
        if _is_users_class(kind):
            return self._own_object(value, kind) if self._is_new(value) else "seen"
        if self._is_new(value):
            self._hold_foreign(value)
        name = getattr(value, "__qualname__", None) or getattr(value, "__name__", None)
        return name if isinstance(name, str) else kind.__name__

    def _is_new(self, value: Any) -> bool:
        is_new = id(value) not in self._seen
        self._seen[id(value)] = value
        return is_new

    def _function(self, function: types.FunctionType) -> Any:
        self._record_module(function.__module__)
        self._hold(_attributes(function))
        self._hold(list(_imported_sources(function.__code__)))
        codes = _code_objects(function.__code__)
        names = frozenset(name for code in codes for name in code.co_names)
        reached = [function.__globals__[n] for n in sorted(names) if n in function.__globals__]
        own = self.describe([function.__code__, function.__defaults__, function.__kwdefaults__])
        return own, [self.describe(item, names) for item in reached + _enclosed(function)]

    def _own_object(self, value: Any, kind: type) -> Any:
        """A class of the user's, or an instance of one."""
        self._record_module(kind.__module__)
        self._hold([base for base in kind.__bases__ if _is_users_class(base)])
        attributes = _attributes(kind).items()
        self._hold({name: item for name, item in attributes if not inspect.isfunction(item)})
        is_instance = value is not kind
        if is_instance and not _keeps_state_in_dict(kind):
            self._hold_state(value)
        methods = [member for member in vars(kind).values() if inspect.isfunction(member)]
        state = getattr(value, "__dict__", {}) if is_instance else {}
        return self.describe([methods, state])

    def _hold_foreign(self, value: Any) -> None:
        """What a library defines is known by its name; what it made for the user is opened."""
        if isinstance(value, type | types.ModuleType) or inspect.ismemberdescriptor(value):
            return
        if isinstance(value, types.BuiltinMethodType):
            if not isinstance(value.__self__, types.ModuleType | type | None):
                self.held.append(value.__self__)
        elif isinstance(value, property):
            self.held.append(value.fget)
        elif isinstance(value, functools.cached_property):
            self.held.append(value.func)
        elif _is_defined_by_library(value):
            return
        elif isinstance(value, types.FunctionType):
            self.held.append([value.__code__, value.__defaults__, _enclosed(value)])
        elif hasattr(value, "__wrapped__"):  # such as by lru_cache or staticmethod
            self.held.append(value.__wrapped__)
        else:
            self._hold_state(value)

    def _hold_state(self, value: Any) -> None:
        """Hold all that pickle would store of ``value``, or record its type as opaque."""
        try:
            recipe = value.__reduce_ex__(_PICKLE_PROTOCOL)
            if not isinstance(recipe, str):
                self.held.append([list(p) if isinstance(p, Iterator) else p for p in recipe])
        except Exception:  # pickling may raise anything
            self.opaque.add(type(value).__name__)

    def _hold(self, items: list[Any] | dict[str, Any]) -> None:
        if items:
            self.held.append(items)

    def _record_module(self, module_name: str) -> None:
        if _is_users_module(sys.modules.get(module_name)):
            self.modules.add(module_name)


@functools.lru_cache(maxsize=4096)
def _is_users_file(file: str) -> bool:
    if file.startswith("<"):  # typed at a prompt, unless it is frozen into Python
        return not file.startswith("<frozen")
    path = resolved(file)
    installed = "site-packages" in path.parts or "dist-packages" in path.parts
    ours = path.is_relative_to(Path(__file__).resolve().parents[1])
    standard = path.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
    return not (installed or ours or standard)


def _is_users_module(module: Any) -> bool:
    file = vars(module).get("__file__") if isinstance(module, types.ModuleType) else None
    return bool(file) and _is_users_file(str(file))


def _is_users_class(kind: type) -> bool:
    return kind.__module__ == "__main__" or _is_users_module(sys.modules.get(kind.__module__))


def _keeps_state_in_dict(kind: type) -> bool:
    """Whether ``__dict__`` is all the state of an instance: no slots, and no library's base."""
    bases = kind.mro()[:-1]  # the last is object
    return all(_is_users_class(base) and "__slots__" not in vars(base) for base in bases)


def _is_defined_by_library(value: Any) -> bool:
    """Whether it stands at the top of its module, as ``scipy.stats.norm`` and ``np.mean`` do."""
    for name in (getattr(value, "__module__", None), type(value).__module__):
        module = sys.modules.get(name) if isinstance(name, str) else None
        is_library = module and name != "__main__" and not _is_users_module(module)
        if is_library and any(member is value for member in list(vars(module).values())):
            return True
    return False


def _attributes(owner: Any) -> dict[str, Any]:
    """Those of a module, class or function, without the ones that Python itself adds."""
    return {
        name: member
        for name, member in vars(owner).items()
        if not name.startswith("__") and name != "_abc_impl"
    }


def _code_objects(code: types.CodeType) -> Iterator[types.CodeType]:
    """``code``, and that of every function, class and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _code_objects(constant)


def _enclosed(function: types.FunctionType) -> list[Any]:
    """The values in its closure."""
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            values.append(cell.cell_contents)
    return values


def _imported_sources(code: types.CodeType) -> Iterator[bytes]:
    """The text of each module of the user's that is imported inside the function."""
    for part in _code_objects(code):
        for step in dis.get_instructions(part):
            if step.opname == "IMPORT_NAME":
                with suppress(ImportError, ValueError, OSError):
                    found = importlib.util.find_spec(step.argval)
                    if found and found.has_location and _is_users_file(str(found.origin)):
                        yield Path(str(found.origin)).read_bytes()
