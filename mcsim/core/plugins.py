"""Users' own functions: loading them, noticing when their code changes, and sending them away."""

import functools
import hashlib
import importlib
import inspect
import sys
import sysconfig
import types
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

import cloudpickle
import numpy as np
from pydantic import ConfigDict, Field, model_validator

from mcsim.core.components import Component
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.paths import find_file, resolved


class Plugin(Component):
    """A DGP or test made of a user's function. Options it does not know go to the function."""

    model_config = ConfigDict(extra="allow")

    function: Callable[..., Any] = Field(alias="_target_", exclude=True)

    def spec(self) -> dict[str, Any]:
        inner = _unwrapped(self.function)
        return {**super().spec(), "name": getattr(inner, "__name__", type(inner).__name__)}

    def code(self) -> str:
        return hashlib.sha256(repr(_describe(self.function, set())).encode()).hexdigest()[:32]

    def keywords(self) -> dict[str, Any]:
        """The user's options, and ``period`` if the function asks for it."""
        asks = "period" in self._signature().parameters
        return {**({"period": self.period} if asks else {}), **(self.model_extra or {})}

    def positional(self) -> Sequence[str]:
        """What mcsim passes first."""
        raise NotImplementedError

    def _signature(self) -> inspect.Signature:
        try:
            return inspect.signature(getattr(self.function, "py_func", self.function))
        except ValueError:  # built-in functions may have none
            return inspect.signature(lambda *arguments, **options: None)

    @model_validator(mode="after")
    def _check_call(self) -> Self:
        try:
            self._signature().bind(*self.positional(), **self.keywords())
            self.spec()
        except (TypeError, ValueError) as error:
            call = ", ".join([*self.positional(), *(f"{key}=..." for key in self.keywords())])
            raise ConfigError(
                f"Your function {self._signature()} cannot be called with ({call}): {error}. "
                "Options must be numbers, text or lists of them."
            ) from None
        return self


def load_target(target: str, folders: Sequence[Path]) -> Callable[..., Any]:
    """The function at ``file.py:name`` or ``module.name``; ``folders`` are searched first."""
    source, _, name = target.rpartition(":" if ":" in target else ".")
    relative = source if source.endswith(".py") else source.replace(".", "/") + ".py"
    path = find_file(relative, folders, is_needed=relative == source)
    try:
        module = _run_file(path.resolve()) if path else importlib.import_module(source or target)
    except Exception as error:
        searched = ", ".join(map(str, folders))
        where = str(path) if path else f"no {relative} in {searched}"
        raise ConfigError(f"Cannot load _target_ {target} ({where}): {error!r}") from error
    functions = [key for key, value in vars(module).items() if callable(value)]
    if name not in functions:
        raise ConfigError(f"{source} has no function '{name}'. {suggest(name, functions)}")
    return getattr(module, name)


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


def _unwrapped(function: Any) -> Any:
    """The Python function inside a Numba dispatcher or a partial."""
    if isinstance(function, functools.partial):
        return _unwrapped(function.func)
    return getattr(function, "py_func", function)


@functools.lru_cache(maxsize=4096)
def _is_users_file(file: str) -> bool:
    path = resolved(file)
    installed = "site-packages" in path.parts or "dist-packages" in path.parts
    ours = path.is_relative_to(Path(__file__).resolve().parents[1])
    standard = path.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
    return not (installed or ours or standard or file.startswith("<frozen"))


def _is_users_module(module: Any) -> bool:
    file = vars(module).get("__file__") if isinstance(module, types.ModuleType) else None
    return bool(file) and _is_users_file(str(file))


def _names_in(code: types.CodeType) -> set[str]:
    inner = (_names_in(c) for c in code.co_consts if isinstance(c, types.CodeType))
    return set(code.co_names).union(*inner)


def _describe(value: Any, seen: set[Any], names: frozenset[str] = frozenset()) -> Any:
    """Plain data that changes when the code of ``value``, or anything it refers to, does.

    ``seen`` guards against cycles and collects the user's modules that were reached.
    """
    if isinstance(value, functools.partial):
        return _describe([value.func, value.args, value.keywords], seen)
    value = _unwrapped(value)
    if value is None or isinstance(value, str | bytes | int | float | complex | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray):
        return value.shape, hashlib.sha256(np.ascontiguousarray(value).tobytes()).hexdigest()
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_names, _describe(value.co_consts, seen)
    if isinstance(value, set | frozenset):
        return sorted(repr(_describe(item, seen)) for item in value)
    if isinstance(value, list | tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, dict):
        return [(_describe(key, seen), _describe(item, seen)) for key, item in value.items()]
    if isinstance(value, types.MethodType):
        return _describe([value.__func__, value.__self__], seen)
    if _is_users_module(value):
        used = [name for name in sorted(names) if name in vars(value)]
        seen.add(value)
        return [(name, _describe(vars(value)[name], seen)) for name in used]
    if id(value) in seen:
        return "seen"
    if isinstance(value, types.FunctionType) and _is_users_file(value.__code__.co_filename):
        seen.update([id(value), sys.modules.get(value.__module__)])
        used_names = frozenset(_names_in(value.__code__))
        reached = [value.__globals__[n] for n in sorted(used_names) if n in value.__globals__]
        reached += [cell.cell_contents for cell in value.__closure__ or ()]
        own = _describe([value.__code__, value.__defaults__, value.__kwdefaults__], seen)
        return own, [_describe(item, seen, used_names) for item in reached]
    kind = value if isinstance(value, type) else type(value)
    if kind.__module__ == "__main__" or _is_users_module(sys.modules.get(kind.__module__)):
        seen.update([id(value), sys.modules.get(kind.__module__)])
        methods = [member for member in vars(kind).values() if inspect.isfunction(member)]
        return _describe([methods, {} if value is kind else getattr(value, "__dict__", {})], seen)
    return getattr(value, "__qualname__", None) or getattr(value, "__name__", kind.__name__)


def pack(payload: Any, components: Sequence[Component]) -> bytes:
    """Pickle with the user's own modules by value, so that workers need no copy of their files."""
    seen: set[Any] = set()
    for component in components:
        _describe(getattr(component, "function", None), seen)
    modules = [module for module in seen if _is_users_module(module)]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(payload)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
