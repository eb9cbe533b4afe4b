"""Telling whether a user's function is still the one that made a stored result.

A fingerprint has three parts. The *outline* covers the user's own code and the plain values that it
refers to by name. The *objects* cover the rest of what it refers to: objects of other libraries,
attributes of classes and functions, and so on. These two are in the keys of stored files, so what
they see must never change. The *sources* cover, whole, the modules that it may reach in any other
way. They are stored beside the key, since most edits of a module change no number.
"""

import functools
import hashlib
import importlib.util
import inspect
import re
import sys
import types
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mcsim.core import bytecode, user_modules
from mcsim.core.user_modules import is_users_file, is_users_folder, is_users_module

IN_MEMORY = "a value in your modules"  # among the sources; it can differ from process to process

_PICKLE_PROTOCOL = 4  # a later one hands out buffers in place of bytes
_HASH_DIGITS = 32  # hexadecimal, so 128 bits
_CODE = re.compile(rf"(\w{{{_HASH_DIGITS}}})(\.\w{{{_HASH_DIGITS}}})?")
_CONTAINERS = (list, tuple, dict, set, frozenset)
# By these a function finds code only when it runs: built-in functions, and then any names.
_DYNAMIC_BUILT_INS = {"eval", "exec", "__import__"}
_DYNAMIC_NAMES = {
    *("import_module", "exec_module", "run_module", "run_path", "resolve_name"),
    *("__globals__", "f_globals", "__subclasses__"),
}


class Fingerprint(NamedTuple):
    outline: str
    objects: str  # empty if the outline has seen everything
    former: tuple[str, str]  # those two with docstrings, as in files that have no sources
    sources: dict[str, str]  # a hash for each module's file, and one IN_MEMORY
    opaque: tuple[str, ...]  # what could not be read: types of objects, and such calls as eval()
    modules: tuple[str, ...]  # the user's own, which the function refers to
    surrounding: tuple[str, ...]  # those, and all that it may reach through them
    imported: tuple[str, ...]  # those that are imported inside a function

    @property
    def code(self) -> str:
        return ".".join(filter(None, [self.outline, self.objects]))

    def marked(self, mark: object) -> "Fingerprint":
        """A copy that differs by ``mark``, for functions that look alike but may not be."""
        outline, objects = self.former
        former = (outline, _hash([objects, mark]))
        return self._replace(objects=_hash([self.objects, mark]), former=former)


def outlines(code: str) -> str:
    """One or more fingerprints' codes, without their objects."""
    return _CODE.sub(r"\1", code)


def former(code: str, fingerprints: Iterable[Fingerprint]) -> str:
    """One or more of these fingerprints' codes, as they were while docstrings counted."""
    known = {found.code: ".".join(filter(None, found.former)) for found in fingerprints}
    return _CODE.sub(lambda match: known.get(match[0], match[0]), code)


def codes_in(code: str) -> list[str]:
    """The fingerprints' codes that were joined in it."""
    return [match[0] for match in _CODE.finditer(code)]


def fingerprint(function: Any) -> Fingerprint:
    former = _FormerWalk().hashes(function)
    walk = _Walk()
    outline, objects = walk.hashes(function)
    # A module that is taken whole may hold a lock or an open file that nothing here uses.
    modules, opaque = tuple(sorted(walk.modules)), set(walk.opaque)
    values = []
    while walk.namespaces:  # describing one may add others
        values.append(walk.hashes(walk.namespaces.popleft()))
    sources = {IN_MEMORY: _hash(values)} if values else {}
    # Its own file is followed by name alone, since that has other tests and perhaps the design.
    own_files = {"__main__", getattr(unwrapped(function), "__module__", None)} - walk.whole
    surrounding = sorted(walk.modules | walk.whole)
    for name in surrounding:
        if name not in own_files and (text := user_modules.source(sys.modules.get(name))):
            sources[f"the module {name.removeprefix(user_modules.RUN_PREFIX)}"] = text
    opaque |= walk.dynamic
    return Fingerprint(
        outline,
        objects,
        former,
        sources,
        tuple(sorted(opaque)),
        modules,
        tuple(surrounding),
        tuple(sorted(walk.imported)),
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
        self.namespaces: deque[dict[str, Any]] = deque()  # of the modules that are taken whole
        self.whole: set[str] = set()  # their names
        self.modules: set[str] = set()
        self.imported: set[str] = set()
        self.opaque: set[str] = set()
        self.dynamic: set[str] = set()
        self._seen: dict[int, Any] = {}  # the values stay alive, so that no id is used twice
        self._opened: dict[int, Any] = {}
        self._taken: dict[int, Any] = {}

    def hashes(self, value: Any) -> tuple[str, str]:
        """Of its outline and its objects."""
        outline = self.describe(value)
        objects = []
        while self.held:  # describing one object may add others
            objects.append(self.describe(self.held.popleft()))
        return _hash(outline), _hash(objects) if objects else ""

    def describe(self, value: Any, names: frozenset[str] = frozenset()) -> Any:
        """``value`` as plain data. Of a user's module, only the members in ``names`` count."""
        if isinstance(value, functools.partial):
            return self.describe([value.func, value.args, value.keywords])
        if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
            return repr(value)
        if isinstance(value, np.ndarray):
            return self._array(value)
        if isinstance(value, types.CodeType):
            return self._code(value)
        if isinstance(value, _CONTAINERS):
            return self._container(value)
        if isinstance(value, types.MethodType):
            return self.describe([value.__func__, value.__self__])
        if is_users_module(value) or is_users_folder(value):
            self._take_whole(vars(value))
        if is_users_module(value):
            return self._module(value, names)
        return self._object(unwrapped(value))

    def _code(self, code: types.CodeType) -> Any:
        steps, constants = bytecode.without_docstring(code)
        return steps, code.co_names, self.describe(constants)

    def _take_whole(self, namespace: dict[str, Any]) -> None:
        if id(namespace) not in self._taken:
            self._taken[id(namespace)] = namespace
            self.namespaces.append(_public(namespace))
            if namespace.get("__name__") in sys.modules:
                self.whole.add(namespace["__name__"])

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
        if is_function and is_users_file(value.__code__.co_filename):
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
        codes = bytecode.nested(function.__code__)
        names = frozenset(name for code in codes for name in code.co_names)
        self._follow_lookups(function, names)
        reached = [function.__globals__[n] for n in sorted(names) if n in function.__globals__]
        own = self.describe([function.__code__, function.__defaults__, function.__kwdefaults__])
        return own, [self.describe(item, names) for item in reached + _enclosed(function)]

    def _follow_lookups(self, function: types.FunctionType, names: frozenset[str]) -> None:
        """Take in what it finds only when it runs: by an import, or by a name that is text."""
        namespace = function.__globals__
        for statement in bytecode.imports(function.__code__):
            for module in user_modules.imported_by(statement, namespace):
                self.imported.add(module.__name__)
                self._take_whole(vars(module))
        built_ins = bytecode.global_names(function.__code__) - namespace.keys()
        self.dynamic |= (built_ins & _DYNAMIC_BUILT_INS) | (names & _DYNAMIC_NAMES)
        if any(namespace.get(name) is importlib.import_module for name in names):
            self.dynamic.add("import_module")
        if "modules" in names and ("sys" in names or any(namespace.get(n) is sys for n in names)):
            self.dynamic.add("sys.modules")
        if "globals" in built_ins and "__file__" in namespace:
            self._take_whole(namespace)
        elif "globals" in built_ins:  # a notebook's hold its whole history
            self.dynamic.add("globals")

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
        if is_users_module(sys.modules.get(module_name)):
            self.modules.add(module_name)


class _FormerWalk(_Walk):
    """With docstrings, and with the text of the modules that a function imports."""

    def _code(self, code: types.CodeType) -> Any:
        return code.co_code, code.co_names, self.describe(code.co_consts)

    def _follow_lookups(self, function: types.FunctionType, names: frozenset[str]) -> None:
        texts = []
        for statement in bytecode.imports(function.__code__):
            with suppress(Exception):  # finding a module imports its package
                found = importlib.util.find_spec(statement.module)
                if found and found.has_location and is_users_file(str(found.origin)):
                    texts.append(Path(str(found.origin)).read_bytes())
        self._hold(texts)


def _is_users_class(kind: type) -> bool:
    return kind.__module__ == "__main__" or is_users_module(sys.modules.get(kind.__module__))


def _keeps_state_in_dict(kind: type) -> bool:
    """Whether ``__dict__`` is all the state of an instance: no slots, and no library's base."""
    bases = kind.mro()[:-1]  # the last is object
    return all(_is_users_class(base) and "__slots__" not in vars(base) for base in bases)


def _is_defined_by_library(value: Any) -> bool:
    """Whether it stands at the top of its module, as ``scipy.stats.norm`` and ``np.mean`` do."""
    for name in (getattr(value, "__module__", None), type(value).__module__):
        module = sys.modules.get(name) if isinstance(name, str) else None
        is_library = module and name != "__main__" and not is_users_module(module)
        if is_library and any(member is value for member in list(vars(module).values())):
            return True
    return False


def _attributes(owner: Any) -> dict[str, Any]:
    return _public(vars(owner))


def _public(members: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a module, class or function, without the ones that Python itself adds."""
    return {
        name: member
        for name, member in members.items()
        if not name.startswith("__") and name != "_abc_impl"
    }


def _enclosed(function: types.FunctionType) -> list[Any]:
    """The values in its closure."""
    values = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # not assigned yet
            values.append(cell.cell_contents)
    return values
