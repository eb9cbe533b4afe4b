"""Users' own functions: loading them, keeping them apart, and sending them away."""

import importlib
import inspect
import sys
import threading
import types
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Annotated, Any, Self

import cloudpickle
from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from mcsim.core.components import Component
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.fingerprints import Fingerprint, fingerprint, unwrapped
from mcsim.core.paths import find_file

_PACKING = threading.Lock()  # cloudpickle has one list of modules for the whole process


class UserFunction:
    """A user's function, with its fingerprint as it was before the first call."""

    def __init__(self, function: Callable[..., Any], known_by: Fingerprint) -> None:
        self.call, self.fingerprint = function, known_by
        inner = unwrapped(function)
        self.name: str = getattr(inner, "__name__", type(inner).__name__)

    def __repr__(self) -> str:
        return self.name


class Functions:
    """The functions of one design. Two objects never get the same fingerprint."""

    def __init__(self) -> None:
        self._adopted: dict[object, UserFunction] = {}
        self._lookalikes: dict[str, int] = {}

    def adopt(self, function: Callable[..., Any]) -> UserFunction:
        # Each mention of a method makes a new object, which is equal to the others.
        identity = function if inspect.ismethod(function) else id(function)
        if identity not in self._adopted:
            found = fingerprint(function)
            earlier = self._lookalikes.get(found.code, 0)
            self._lookalikes[found.code] = earlier + 1
            self._adopted[identity] = UserFunction(
                function, found.twin(earlier) if earlier else found
            )
        return self._adopted[identity]


def _adopted(function: Any) -> UserFunction:
    if isinstance(function, UserFunction):
        return function
    if not callable(function):
        raise ValueError("should be a function, or FILE.py:FUNCTION")
    return Functions().adopt(function)


class Plugin(Component):
    """A DGP or test made of a user's function. Options it does not know go to the function."""

    model_config = ConfigDict(extra="allow", arbitrary_types_allowed=True)

    function: Annotated[UserFunction, BeforeValidator(_adopted)] = Field(
        alias="_target_", exclude=True
    )

    def spec(self) -> dict[str, Any]:
        return {**super().spec(), "name": self.function.name}

    def code(self) -> str:
        return self.function.fingerprint.code

    def fingerprints(self) -> list[Fingerprint]:
        return [self.function.fingerprint]

    def keywords(self) -> dict[str, Any]:
        """The user's options, and ``period`` if the function asks for it."""
        asks = "period" in self._signature().parameters
        return {**({"period": self.period} if asks else {}), **(self.model_extra or {})}

    def positional(self) -> Sequence[str]:
        """What mcsim passes first."""
        raise NotImplementedError

    def _signature(self) -> inspect.Signature:
        try:
            return inspect.signature(getattr(self.function.call, "py_func", self.function.call))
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


def pack(payload: Any, components: Sequence[Component]) -> bytes:
    """Pickle with the user's own modules by value, so that workers need no copy of their files."""
    names = {name for c in components for found in c.fingerprints() for name in found.modules}
    with _PACKING:
        names -= cloudpickle.list_registry_pickle_by_value()  # the user's own choice stays
        modules = [sys.modules[name] for name in names if name in sys.modules]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            return cloudpickle.dumps(payload)
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
