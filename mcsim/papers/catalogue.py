"""Finding printed tables: the bundled ones by name, and a user's by path."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.paths import bundled, input_path
from mcsim.design.composition import compose

if TYPE_CHECKING:
    from mcsim.papers.table import PaperTable


def _folder() -> Path:
    return bundled("configs") / "papers"


def _in_order(folder: Path) -> list[Path]:
    """Its designs, with table 2 before table 10."""

    def parts(path: Path) -> list[str | int]:
        return [int(part) if part.isdecimal() else part for part in re.split(r"(\d+)", path.stem)]

    return sorted((path for path in folder.glob("*.yaml") if path.is_file()), key=parts)


def _bundled() -> dict[str, list[Path]]:
    """The designs under each name: a table's, a paper's, or a folder's. No file is opened."""
    papers: dict[str, list[Path]] = {}
    tables = _in_order(_folder())
    for path in tables:
        papers.setdefault(path.stem.partition("-")[0], []).append(path)
    for folder in sorted(filter(Path.is_dir, _folder().iterdir())):
        papers[folder.name] = _in_order(folder)
        tables += papers[folder.name]
    return papers | {path.stem: [path] for path in tables}


def table_names() -> list[str]:
    """The bundled names that stand for one table, and not for a paper or a folder."""
    return [name for name, paths in _bundled().items() if [p.stem for p in paths] == [name]]


def _figures_of(path: Path) -> Path:
    """The CSV beside a design; that of a bundled one may be among the published tables."""
    beside = path.with_suffix(".csv")
    if beside.is_file() or not path.is_relative_to(_folder()):
        return beside
    return bundled("tables") / "published" / beside.relative_to(_folder())


def _found(name: str) -> list[Path]:
    known, path = _bundled(), input_path(name)
    if name in known:
        if any(path.glob("*.yaml")) or Path(f"{name}.yaml").is_file():
            note(f"'{name}' is the bundled one. For your own, write ./{name}")
        return known[name]
    if path.is_dir():
        return _in_folder(path)
    if path.suffix == ".yml":
        raise ConfigError(f"{path} is no design: Hydra reads files that end in .yaml.")
    design = path.with_suffix(".yaml") if path.suffix in (".yaml", ".csv") else Path(f"{path}.yaml")
    if design.is_file():
        return [design]
    if path.is_file():
        raise ConfigError(f"{path} is no design. Write one as {design}; see docs/auditing.md.")
    raise ConfigError(
        f"There is no paper or table '{name}', nor such a file. {suggest(name, known)}"
    )


def _in_folder(folder: Path) -> list[Path]:
    """The designs in a folder that are tables.

    One that is named _*.yaml, or has neither a CSV nor a ``paper`` block, is a part of others.
    """
    tables = [
        path
        for path in _in_order(folder)
        if not path.name.startswith("_")
        and (_figures_of(path).is_file() or "paper" in compose(folder, path.name))
    ]
    if not tables:
        raise ConfigError(f"{folder} has no table: NAME.yaml, with its figures in NAME.csv.")
    others = [path for kind in ("yaml", "yml", "csv") for path in folder.glob(f"[!_]*.{kind}")]
    if unused := sorted(path.name for path in others if path.with_suffix(".yaml") not in tables):
        note(f"Not run, since a table is NAME.yaml with NAME.csv: {', '.join(unused)}.")
    return tables


def paper_table(name: str) -> "PaperTable":
    first, *others = select([name])
    if others:
        raise ConfigError(f"'{name}' has several tables. Name one, such as {first.name}.")
    return first


def select(names: Sequence[str]) -> list["PaperTable"]:
    """The tables with these names, read and checked; with none, those in ``default.txt``."""
    from mcsim.papers.table import load

    names = names or (_folder() / "default.txt").read_text(encoding="utf-8").split()
    by_name: dict[str, Path] = {}
    for name in names:
        for path in _found(name):
            first = by_name.setdefault(path.stem, path)
            if not first.samefile(path):
                raise ConfigError(f"{first} and {path} would write the same files. Rename one.")
    return [load(path, _figures_of(path)) for path in by_name.values()]
