"""Sending users' functions to other processes, which must then run the same code as this one."""

import io
import pickle
import sys
import threading
import types
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import cloudpickle

from mcsim.core import user_modules
from mcsim.core.errors import ConfigError
from mcsim.core.functions import UserFunction

_PACKING = threading.Lock()  # cloudpickle has one list of modules for the whole process
_NOT_SENT = ("__builtins__", "__loader__", "__spec__")  # of a module; they belong to the process
_THIS_PROCESS = uuid.uuid4()
_met: set[uuid.UUID] = set()  # the functions that this worker has been sent


def pack(payload: Any, functions: Iterable[UserFunction]) -> bytes:
    """Pickle with the user's own modules by value, so that workers need no copy of their files."""
    functions = list(functions)
    prints = [function.fingerprint for function in functions]
    imported = {n: sys.modules[n] for f in prints for n in f.imported if n in sys.modules}
    heading = pickle.dumps((_THIS_PROCESS, {function.token for function in functions}))
    with suppress(Exception):  # pickling may raise anything
        return heading + _pickled((payload, imported), {n for f in prints for n in f.surrounding})
    try:  # with only the modules that the functions refer to; the worker imports the others
        return heading + _pickled((payload, {}), {n for f in prints for n in f.modules})
    except Exception as error:
        raise ConfigError(
            f"Your function cannot be sent to another process: {error!r}. Use backend=threads, "
            "or make that object inside the function."
        ) from error


def unpack(packed: bytes) -> Any:
    stream = io.BytesIO(packed)
    sender, tokens = pickle.load(stream)
    if sender == _THIS_PROCESS:
        return pickle.load(stream)[0]
    if tokens - _met:  # a worker outlives a run, and the user's files may have been edited since
        _met.update(tokens)
        user_modules.forget(list(sys.modules))
    payload, imported = pickle.load(stream)
    sys.modules.update(imported)  # for the imports inside a function
    return payload


def _pickled(payload: Any, modules: Collection[str]) -> bytes:
    stream = io.BytesIO()
    with _by_value(modules):
        _Pickler(stream, modules).dump(payload)
    return stream.getvalue()


@contextmanager
def _by_value(names: Collection[str]) -> Iterator[None]:
    with _PACKING:
        own_choice = cloudpickle.list_registry_pickle_by_value()  # the user's, which stays
        modules = [sys.modules[n] for n in names if n in sys.modules and n not in own_choice]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            yield
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """It makes a module before its members, so that modules may refer to each other."""

    def __init__(self, stream: io.BytesIO, modules: Collection[str]) -> None:
        super().__init__(stream)
        self._modules = modules

    def reducer_override(self, value: Any) -> Any:
        if not isinstance(value, types.ModuleType) or value.__name__ not in self._modules:
            return super().reducer_override(value)
        members = {name: item for name, item in vars(value).items() if name not in _NOT_SENT}
        if "__path__" in members:
            members["__path__"] = list(members["__path__"])
        return types.ModuleType, (value.__name__,), members
