"""Finding the user's files behind a design, while its functions are loaded."""

import ast
import importlib.util
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from mcsim.core import components, files_read, user_modules
from mcsim.core.fingerprints import unwrapped
from mcsim.core.functions import UserFunction
from mcsim.core.messages import without_warnings
from mcsim.core.paths import bundled, find_file, resolved, working_folder
from mcsim.design.nodes import Nodes
from mcsim.engine.provenance import UsedCode, relative

_MAIN_GUARD = re.compile(rb"^if __name__ == .__main__.:", re.MULTILINE)


def file_hash(path: Path) -> str:
    """Of code, it leaves out the comments and docstrings, which may be added after a run."""
    if path.suffix == ".py":
        return user_modules.meaning(path.read_bytes())
    return files_read.content_hash(path)


class Search:
    """It hashes the code before a run, since the user may go on editing during it."""

    def __init__(self, nodes: Nodes, functions: list[UserFunction]) -> None:
        self._nodes, self._used = nodes, list(dict.fromkeys(functions))
        self._files = dict(nodes.config_files)
        self._functions: dict[str, tuple[Path, str] | None] = {}  # None if it cannot be named
        self._import_folders: set[Path] = set()
        self._libraries: set[str] = set()
        self._gaps: list[str] = []
        for target in nodes.targets():
            self._add_target(target)
        for function in self._used:
            self._add_function(function)

    def found(self) -> UsedCode:
        """With the files that the functions have read by now."""
        working = working_folder()
        files = {path: text for function in self._used for path, text in function.files.items()}
        files |= self._files
        places = {text: place for text, place in self._functions.items() if place}
        return UsedCode(
            files={relative(path, working): files[path] for path in sorted(files)},
            functions={text: (relative(p, working), name) for text, (p, name) in places.items()},
            config_folders=[relative(folder.resolve(), working) for folder in self._nodes.folders],
            import_folders=[relative(folder, working) for folder in sorted(self._import_folders)],
            libraries=sorted(self._libraries - sys.stdlib_module_names),
            gaps=list(dict.fromkeys(self._gaps)),
        )

    def _add_target(self, target: str) -> None:
        source, _, name = target.rpartition(":" if ":" in target else ".")
        file = source if source.endswith(".py") else source.replace(".", "/") + ".py"
        path = find_file(file, self._nodes.folders)
        if path is None:
            self._add_module(source)
        elif path != bundled("configs") / "designs" / file or Path(file).is_absolute():
            self._functions[target] = path.resolve(), name
            self._add_file(path.resolve(), package="")

    def _add_function(self, function: UserFunction) -> None:
        home = getattr(unwrapped(function.call), "__module__", None) or ""
        if components.is_installed(function.name):
            self._libraries.add(home.partition(".")[0])
            return
        if not self._nodes.is_named_by_text(function):
            place = _place_of(function, sys.modules.get(home))
            is_only = self._functions.get(function.name, place) == place
            self._functions[function.name] = place if is_only else None
            if place is None:
                return
            self._add_file(place[0], sys.modules[home].__package__ or "")
            self._note_early_import(home)
        for name in function.fingerprint.surrounding:
            if name != "__main__" and not name.startswith(user_modules.RUN_PREFIX):
                self._add_module(name)
        if {"import_module", "__import__"} & set(function.fingerprint.opaque):
            self._gaps.append(f"Any module that {function.name} imports by a computed name.")

    def _add_module(self, name: str) -> None:
        module = sys.modules.get(name)
        if module is None or name == "__main__" or name.partition(".")[0] == "mcsim":
            return
        if user_modules.is_users_module(module):
            path = resolved(str(module.__file__))
            depth = name.count(".") + hasattr(module, "__path__")
            self._import_folders.update(path.parents[depth : depth + 1])
            self._note_early_import(name)
            self._add_file(path, module.__package__ or "")
        elif not user_modules.is_users_folder(module):
            self._libraries.add(name.partition(".")[0])

    def _note_early_import(self, name: str) -> None:
        file = Path(str(sys.modules[name].__file__))
        if files_read.at_import(file) is None:
            self._gaps.append(
                f"Any data that {file.name} reads as it is imported: Python had imported it before "
                "mcsim could see that."
            )

    def _add_file(self, path: Path, package: str) -> None:
        """A module, with what it read as it was imported and all that it imports."""
        if path in self._files:
            return
        with suppress(OSError, SyntaxError, ValueError):  # it is gone, or is a compiled extension
            self._files[path] = file_hash(path)
            self._files |= files_read.at_import(path) or {}
            for name in list(imports_of(path, package)):
                self._add_module(name)


def _place_of(function: UserFunction, module: Any) -> tuple[Path, str] | None:
    """Of one that was given as an object, if a file gives it without running a whole script."""
    if not user_modules.is_users_module(module):
        return None
    path = resolved(module.__file__)
    names = [name for name, member in vars(module).items() if member is function.call]
    if not names or function.name == "<lambda>" or not path.is_file():
        return None
    if module.__name__ == "__main__" and not _MAIN_GUARD.search(path.read_bytes()):
        return None
    return path, names[0]


def imports_of(path: Path, package: str) -> Iterator[str]:
    """Every module that the file may name in an import, with the packages above it."""
    with without_warnings():
        tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and (package or not node.level):
            with suppress(ImportError):
                start = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
                names = [f"{start}.{alias.name}" for alias in node.names]
        for parts in (name.split(".") for name in names):
            yield from (".".join(parts[: count + 1]) for count in range(len(parts)))
