"""The mcsim that is running, as a wheel. It needs no build tool, and no source tree."""

import base64
import hashlib
import tomllib
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from mcsim.core.paths import bundled
from mcsim.version import __version__

NAME = f"mcsim-{__version__}-py3-none-any.whl"
_PACKAGE = Path(__file__).resolve().parents[1]
_INFO = f"mcsim-{__version__}.dist-info"
# The kinds of file that each part of mcsim has. A checkout may hold anything beside them.
_CODE = (".py", ".pyi", ".typed", ".html", ".txt")
_BUNDLED = {"configs": (".yaml", ".py", ".txt"), "tables": (".csv", ".md", ".tex", ".h5")}


def needs() -> tuple[str, list[str]]:
    """The versions of Python and the packages that mcsim asks for."""
    if _is_checkout():  # whose installed metadata may be older
        project = tomllib.loads((_PACKAGE.parent / "pyproject.toml").read_text("utf-8"))["project"]
        return project["requires-python"], project["dependencies"]
    found = metadata.distribution("mcsim")
    required = [line for line in found.requires or () if "extra ==" not in line]
    return found.metadata["Requires-Python"], required


def write(path: Path) -> None:
    files = dict(_files())
    lines = [f"{name},sha256={_hash(content)},{len(content)}\n" for name, content in files.items()]
    files[f"{_INFO}/RECORD"] = "".join([*lines, f"{_INFO}/RECORD,,\n"]).encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in files.items():
            member = zipfile.ZipInfo(name)  # it has no date, so equal code gives equal bytes
            member.external_attr = 0o100644 << 16
            wheel.writestr(member, content, zipfile.ZIP_DEFLATED, compresslevel=1)


def _files() -> Iterator[tuple[str, bytes]]:
    yield from _under(_PACKAGE, "mcsim", _CODE)
    for name, suffixes in _BUNDLED.items():
        yield from _under(bundled(name), f"mcsim/{name}", suffixes)
    python, packages = needs()
    about = ["Metadata-Version: 2.1", "Name: mcsim", f"Version: {__version__}"]
    about += [f"Requires-Python: {python}", *(f"Requires-Dist: {line}" for line in packages)]
    texts = {
        "METADATA": about,
        "WHEEL": ["Wheel-Version: 1.0", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": ["[console_scripts]", "mcsim = mcsim.cli.main:main"],
        "licenses/LICENSE": _licence().splitlines(),
    }
    for name, lines in texts.items():
        yield f"{_INFO}/{name}", "".join(f"{line}\n" for line in lines).encode()


def _under(folder: Path, prefix: str, suffixes: tuple[str, ...]) -> Iterator[tuple[str, bytes]]:
    for path in sorted(folder.rglob("*")):
        inner = path.relative_to(folder)
        if path.suffix in suffixes and not any(part.startswith(".") for part in inner.parts):
            yield f"{prefix}/{inner.as_posix()}", path.read_bytes()


def _is_checkout() -> bool:
    return bundled("configs").parent != _PACKAGE


def _licence() -> str:
    if _is_checkout():
        return (_PACKAGE.parent / "LICENSE").read_text("utf-8")
    return metadata.distribution("mcsim").read_text("licenses/LICENSE") or ""


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
