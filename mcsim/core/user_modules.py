"""The user's own modules: which they are, what their source says, and loading them afresh."""

import ast
import functools
import importlib
import importlib.util
import sys
import sysconfig
import types
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from mcsim.core.bytecode import Import
from mcsim.core.messages import note, without_warnings
from mcsim.core.options import digest
from mcsim.core.paths import resolved

RUN_PREFIX = "_mcsim_user_"  # of the name of a module that was run from its file


class _Sighting(NamedTuple):
    """A module as it was when mcsim first saw it."""

    spec: object  # a reload gives it a new one
    source: str
    is_ours: bool  # mcsim imported it for the user, and so may import it again
    folder: Path | None = None  # that was on the path then, and so is for its inner imports


_sightings: dict[str, _Sighting] = {}


@functools.lru_cache(maxsize=4096)
def is_users_file(file: str) -> bool:
    if file.startswith("<"):  # typed at a prompt, unless it is frozen into Python
        return not file.startswith("<frozen")
    path = resolved(file)
    installed = "site-packages" in path.parts or "dist-packages" in path.parts
    ours = path.is_relative_to(Path(__file__).resolve().parents[1])
    standard = path.is_relative_to(Path(sysconfig.get_path("stdlib")).resolve())
    return not (installed or ours or standard)


def is_users_module(module: Any) -> bool:
    file = vars(module).get("__file__") if isinstance(module, types.ModuleType) else None
    return bool(file) and is_users_file(str(file))


def is_users_folder(module: Any) -> bool:
    """Whether it is a package of the user's that has no ``__init__.py``."""
    if not isinstance(module, types.ModuleType) or vars(module).get("__file__"):
        return False
    return any(map(is_users_file, vars(module).get("__path__", ())))


def source(module: types.ModuleType | None) -> str:
    """A hash of its file, without docstrings, comments and layout; empty if it has none."""
    try:
        return meaning(Path(getattr(module, "__file__", None) or "").read_bytes())
    except OSError:
        return ""


@functools.lru_cache(maxsize=256)
def meaning(text: bytes) -> str:
    try:
        with without_warnings():
            tree = ast.parse(text)
    except (SyntaxError, ValueError):  # halfway through an edit, or a compiled extension
        return digest(text.hex())
    for node in ast.walk(tree):
        is_documented = isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
        if is_documented and ast.get_docstring(node) is not None:  # type: ignore[arg-type]
            del node.body[0]  # type: ignore[attr-defined]
    return digest(ast.dump(tree))


def run_file(path: Path) -> types.ModuleType:
    # Not imported: an earlier import, or a .pyc of the same second, could hide an edit.
    module = types.ModuleType(RUN_PREFIX + path.stem)
    module.__file__ = str(path)
    sys.modules.pop(module.__name__, None)
    with importing(path.parent):
        sys.modules[module.__name__] = module
        exec(compile(path.read_bytes(), str(path), "exec"), vars(module))
    return module


def imported_by(statement: Import, namespace: Mapping[str, Any]) -> list[types.ModuleType]:
    """Carry out an import inside a function, if it is of the user's modules, and return those."""
    sighting = _sightings.get(str(namespace.get("__name__")))
    try:
        with importing(sighting.folder if sighting else None):
            dotted = "." * statement.level + statement.module
            name = importlib.util.resolve_name(dotted, namespace.get("__package__"))
            top = name.partition(".")[0]
            if not _is_users_name(top):
                return []
            __import__(name, fromlist=statement.names)
    except Exception:  # the function meets the same error, if it comes to that line
        return []
    names = [top, name, *(f"{name}.{member}" for member in statement.names)]
    return [sys.modules[name] for name in dict.fromkeys(names) if name in sys.modules]


def _is_users_name(name: str) -> bool:
    if name in sys.modules:
        return is_users_module(sys.modules[name]) or is_users_folder(sys.modules[name])
    spec = importlib.util.find_spec(name)
    if spec is None:
        return False
    places = [spec.origin] if spec.has_location else spec.submodule_search_locations
    return any(is_users_file(str(place)) for place in places or ())


@contextmanager
def importing(folder: Path | None = None) -> Iterator[None]:
    """With ``folder`` on the path. What is imported inside is imported again after an edit."""
    before = set(sys.modules)
    if folder:
        sys.path.insert(0, str(folder))
    try:
        yield
    finally:
        for name, module in _loaded(set(sys.modules) - before):
            _sightings[name] = _Sighting(module.__spec__, source(module), True, folder)
        if folder:
            sys.path.remove(str(folder))


def _loaded(names: Iterable[str]) -> Iterator[tuple[str, types.ModuleType]]:
    """Those of these modules that are the user's, and that Python could import again."""
    for name in names:
        module = sys.modules.get(name)
        is_source = is_users_module(module) and str(vars(module)["__file__"]).endswith(".py")
        if module and (is_source or is_users_folder(module)) and name != "__main__":
            yield name, module


def _is_as_sighted(name: str, module: types.ModuleType) -> bool:
    return name in _sightings and _sightings[name].spec is module.__spec__


def forget_edited(folder: Path | None = None) -> None:
    """Drop all that mcsim imported, if one of them was edited, or ``folder`` has its namesake."""
    ours = {
        name: module
        for name, module in _loaded(list(_sightings))
        if _is_as_sighted(name, module) and _sightings[name].is_ours
    }
    edited = [module for name, module in ours.items() if source(module) != _sightings[name].source]
    for module in edited:  # Python trusts a .pyc from the same second as the edit
        with suppress(OSError, AttributeError, TypeError):
            Path(module.__spec__.cached).unlink()  # type: ignore[union-attr, arg-type]
    if edited or (folder and any(_is_hidden(module, folder) for module in ours.values())):
        forget(ours)


def _is_hidden(module: types.ModuleType, folder: Path) -> bool:
    place = folder.joinpath(*module.__name__.split("."))
    files = [file for file in (place.with_suffix(".py"), place / "__init__.py") if file.is_file()]
    return bool(files) and resolved(vars(module).get("__file__") or "") not in files


def forget(names: Iterable[str]) -> None:
    """Have Python read those that are the user's again, when they are next imported."""
    for name, _ in list(_loaded(names)):
        sys.modules.pop(name, None)
    importlib.invalidate_caches()


def note_edited(names: Iterable[str]) -> None:
    """Say which modules were edited since the user imported them; only the user may reload one."""
    for name, module in _loaded(names):
        if module.__spec__ is None:  # it was run, not imported
            continue
        if not _is_as_sighted(name, module):
            _sightings[name] = _Sighting(module.__spec__, source(module), is_ours=False)
        elif source(module) != _sightings[name].source:
            note(
                f"The module {name} was edited after Python imported it, so its old code runs. "
                f"For the new code, call importlib.reload({name}) or start Python again."
            )
