"""The user's code and data: finding them as the run used them, and their places in a package."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from mcsim.archive.inferring import inferred
from mcsim.core.errors import StoreError
from mcsim.core.paths import is_file, working_folder
from mcsim.design.used_code import file_hash
from mcsim.engine.provenance import Provenance, UsedCode, relative
from mcsim.engine.records import Run

FOLDER = "code"
_SECRET = re.compile(r"secret|credential|passw|token|api.?key|^id_|\.(pem|key|p12|pfx|env)$", re.I)
_NO_DATA = (".py", ".yaml")


@dataclass
class OwnFiles:
    """Places in the package are relative to its top."""

    originals: list[Path] = field(default_factory=list)  # also those that are left out
    copies: dict[str, Path] = field(default_factory=dict)
    functions: dict[str, str] = field(default_factory=dict)  # their new names, by the config's
    working_folder: str = "."
    config_dir: str | None = None  # from the working folder
    import_folders: list[str] = field(default_factory=list)
    libraries: list[str] = field(default_factory=list)


def gather(path: Path, run: Run, provenance: Provenance, gaps: list[str]) -> OwnFiles:
    """Those of the run in ``path``. No code is loaded. What is left out goes into ``gaps``."""
    home = path.resolve().parent
    folders = [_normal(home / provenance.working_folder), working_folder(), home]
    candidates = [(provenance.code or inferred(run, folder), folder) for folder in folders]
    # The results may have been moved without the code.
    used, working = max(candidates, key=lambda c: sum(is_file(c[1] / f) for f in c[0].files))
    gaps += used.gaps
    own = OwnFiles(libraries=used.libraries)
    for name, expected in used.files.items():
        file = _normal(working / name)
        if not is_file(file):
            gaps.append(f"{file.name}, which is no longer where the run read it.")
        elif file_hash(file) not in expected:
            raise StoreError(
                f"{file} has changed since {path} was made. Repeat the command that made it, "
                "which confirms the stored numbers or says what to compute again."
            )
        else:
            own.originals.append(file)
    if own.originals:
        _place(own, used, working, gaps)
    return own


def _place(own: OwnFiles, used: UsedCode, working: Path, gaps: list[str]) -> None:
    """The files keep their places among each other, since code finds its data by them."""
    functions = {text: (_normal(working / f), name) for text, (f, name) in used.functions.items()}
    anchor = next((file for file, _ in functions.values()), own.originals[0]).parent
    files = [file for file in own.originals if _may_be_copied(file, anchor, gaps)]
    imports = [_normal(working / folder) for folder in used.import_folders]
    imports = [folder for folder in imports if any(file.is_relative_to(folder) for file in files)]
    configs = [_normal(working / folder) for folder in used.config_folders]
    configs = [f for f in configs if f != working and _has_served(f, functions, files)]
    has_data = any(file.suffix not in _NO_DATA for file in files)
    keeps_working = _shared(anchor, working) and (has_data or anchor.is_relative_to(working))
    near = [*(file.parent for file in files), *imports, *configs]
    near += [working] if keeps_working else []
    root = Path(os.path.commonpath([anchor, *(path for path in near if _shared(anchor, path))]))
    start = working if keeps_working else root

    def placed(path: Path) -> str:
        return Path(FOLDER, path.relative_to(root)).as_posix()

    own.copies = {placed(file): file for file in files}
    own.working_folder = placed(start)
    searched = [folder for folder in configs if folder.is_relative_to(root)][:1]
    own.config_dir = relative(searched[0], start) if searched else None
    beside_functions = {file.parent for file, _ in functions.values()}
    imports = [f for f in imports if f.is_relative_to(root) and f not in beside_functions]
    own.import_folders = list(map(placed, imports))
    for text, (file, name) in functions.items():
        source = text.rpartition(":")[0]
        is_plain = source and not Path(source).anchor and ".." not in source
        is_found = is_plain and any(f / source == file for f in [*searched, start])
        written = relative(file, start) if file in files else file.name
        own.functions[text] = text if is_found else f"{written}:{name}"


def _has_served(folder: Path, functions: dict[str, tuple[Path, str]], files: list[Path]) -> bool:
    """Whether a function or a config was found by searching it."""
    sources = [Path(text.rpartition(":")[0]) for text in functions]
    has_function = any(folder / source in files for source in sources if not source.anchor)
    return has_function or any(f.suffix == ".yaml" and f.is_relative_to(folder) for f in files)


def _shared(one: Path, other: Path) -> Path | None:
    """The folder that holds both, unless their paths from it would spell out this machine's."""
    folder = next((f for f in [one, *one.parents] if other.is_relative_to(f)), None)
    is_too_high = folder is None or folder == folder.parent or folder in Path.home().parents
    return None if is_too_high and one != other else folder


def _may_be_copied(file: Path, anchor: Path, gaps: list[str]) -> bool:
    shared = _shared(anchor, file.parent)
    if shared is None:
        gaps.append(f"{file.name}, which lies too far from the study's folder to keep its place.")
        return False
    is_hidden = any(part.startswith(".") for part in file.relative_to(shared).parts)
    if is_hidden or _SECRET.search(file.name):
        gaps.append(f"{file.name}, which the run read: by its name, it may be private.")
        return False
    return True


def _normal(path: Path) -> Path:
    return Path(os.path.normpath(path))
