"""Writing a replication package."""

import json
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import chdir
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from mcsim.archive import outputs, own_files, replicate, requirements, wheel
from mcsim.archive.outputs import Output
from mcsim.archive.own_files import OwnFiles
from mcsim.archive.readme import readme
from mcsim.core.errors import ConfigError, StoreError
from mcsim.core.paths import working_folder
from mcsim.design.repeating import UNKNOWN_FILE, repeat, reps_may_vary, stored_design
from mcsim.design.schema import GIVEN_KEY
from mcsim.engine import container, provenance, results_file
from mcsim.engine.records import Row, Run
from mcsim.results.run_results import Results, selection_of
from mcsim.version import __version__


def archive(path: Path, out: Path, functions: list[str]) -> tuple[list[str], list[str]]:
    """Package the run in ``path``. Returns the user's files in it, and what it lacks."""
    if out.is_file() or (out.is_dir() and any(out.iterdir())):
        raise StoreError(
            f"{out} exists, and is no empty folder. Remove it, or choose another out=."
        )
    run = results_file.read(path)
    if not run.rows or Results(run).partial:
        raise ConfigError(f"{path} is partial. Finish the run, or merge its shards, first.")
    # Built elsewhere, so that a failure leaves nothing behind.
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary, "package")
        found = _fill(folder, path, run, functions)
        with container.writing(out):
            shutil.copytree(folder, out, dirs_exist_ok=True)
    return found


def _fill(folder: Path, path: Path, run: Run, functions: list[str]) -> tuple[list[str], list[str]]:
    gaps: list[str] = []
    origin = provenance.of_run(path, run)
    own = own_files.gather(path, run, origin, gaps)
    private = _private_paths([path.resolve(), *own.originals])
    run = _with_functions_moved(run, own.functions)
    _refuse_paths(run, private)
    name = path.with_suffix(".h5").name
    results_file.write(folder / name, run)
    for place, file in own.copies.items():
        container.replace(folder / place, file.read_bytes())
    configs = folder / own.working_folder / (own.config_dir or "")
    configs.mkdir(parents=True, exist_ok=True)
    with chdir(configs):  # so that the design is checked with the configs that the package has
        _write(folder / replicate.DESIGN, _design(run, own, gaps))
    made = list(outputs.listed(Results(run), functions or None))
    for output in made:
        replicate.build(Results(run), output._asdict(), folder, functions or None)
    for place in [*own.copies, *(output.file for output in made)]:
        if private.search((folder / place).read_bytes()):
            (folder / place).unlink()
            own.copies.pop(place, None)
            gaps.append(
                f"{place}, which holds a full path of the author's machine. Put a copy with a "
                "relative path in its place."
            )

    pins = requirements.pinned(own.libraries, gaps)
    lines = [f"./wheels/{wheel.NAME}", *(f"{package}=={pin}" for package, pin in pins.items())]
    _write(folder / "requirements.txt", "\n".join(lines) + "\n")
    wheel.write(folder / "wheels" / wheel.NAME)
    shutil.copyfile(replicate.__file__, folder / "replicate.py")
    _write(folder / replicate.MANIFEST, _manifest(folder, name, own, made))
    given = {Path(text.rpartition(".py")[0]).name + ".py" for text in functions}
    handed_in = [place for place in own.copies if Path(place).name in given]
    commands = [(output, output.written(name, handed_in)) for output in made]
    pins["mcsim"] = __version__
    _write(folder / "README.md", readme(name, run, origin.stints, own, commands, pins, gaps))
    return list(own.copies), gaps


def _write(path: Path, text: str) -> None:
    container.replace(path, text.encode(errors="replace"))


def _private_paths(files: Iterable[Path]) -> re.Pattern[bytes]:
    """Matches a path into the home folder, or into one that has these files."""
    folders = {working_folder(), *(file.parent for file in files)}
    folders = {folder for folder in folders if len(folder.parts) > 2}  # not /tmp, which any has
    if Path.home().name:
        folders.add(Path.home())
    # Code may double a backslash, or write a slash for it.
    spelled = [r"[/\\]+".join(map(re.escape, re.split(r"[/\\]", str(f)))) for f in folders]
    pattern = rf"(?<![\w.])(?:{'|'.join(spelled) or '(?!)'})(?![\w.-])"
    return re.compile(pattern.encode(errors="surrogateescape"))


def _refuse_paths(run: Run, private: re.Pattern[bytes]) -> None:
    """An option is part of a cell's seed, so it cannot be rewritten as a function's place can."""
    options = [(entry.options("dgp"), entry.options("test")) for entry in run.entries.values()]
    text = json.dumps([run.config, run.rows, options], ensure_ascii=False)
    if found := private.search(text.encode(errors="surrogateescape")):
        raise ConfigError(
            f"An option of this run holds a path in {found[0].decode(errors='replace')}, which a "
            "reader's machine lacks. Run it again with a relative path."
        )


def _with_functions_moved(run: Run, functions: Mapping[str, str]) -> Run:
    """Named as they are in the package, so that the file holds no path of this machine."""
    moved = {old: new for old, new in functions.items() if not old.isidentifier()}
    rows = [Row(_replaced(row.labels, moved), row.entry, row.null) for row in run.rows]
    return replace(run, config=_replaced(run.config, moved), rows=rows)


def _replaced(value: Any, texts: Mapping[str, Any], key: object = None) -> Any:
    """With each text in it that is a key of ``texts`` replaced."""
    if isinstance(value, dict):
        return {_replaced(k, texts): _replaced(item, texts, k) for k, item in value.items()}
    if isinstance(value, list):
        return [_replaced(item, texts) for item in value]
    new = texts.get(value, value) if isinstance(value, str) else value
    return new["_target_"] if key == "_target_" and isinstance(new, dict) else new


def _design(run: Run, own: OwnFiles, gaps: list[str]) -> str:
    selection = selection_of(Results(run))
    design, found = stored_design(selection)[0], repeat(selection)
    if not found.command:
        gaps.append(f"A design that gives these very numbers. {found.remark}")
    elif len({run.entries[row.entry].reps for row in run.rows}) > 1 and not reps_may_vary(design):
        gaps.append("A design for the cells that an earlier command gave more replications.")
    if design.get(GIVEN_KEY) == "none" != run.config.get(GIVEN_KEY):
        gaps.append("The run's critical values, which came from a function or an earlier surface.")
    # As dicts, since a test that is swept by its text would be labelled with that.
    objects = {f"{UNKNOWN_FILE}:{old}": {"_target_": new} for old, new in own.functions.items()}
    design = _replaced(design, objects)
    design |= {key: run.config[key] for key in ("report", "fit") if run.config.get(key)}
    text = yaml.safe_dump(design, sort_keys=False, default_flow_style=None, allow_unicode=True)
    for name in dict.fromkeys(re.findall(rf"\b{re.escape(UNKNOWN_FILE)}:(\w+)", text)):
        gaps.append(
            f"The function that {replicate.DESIGN} calls {UNKNOWN_FILE}:{name}. It was given as a "
            "Python object that no file gives by name. Define it in a file, and name that there."
        )
    return text


def _manifest(folder: Path, results: str, own: OwnFiles, made: list[Output]) -> str:
    def checksums(names: Iterable[str]) -> dict[str, str]:
        return {n: replicate.checksum(folder / n) for n in names if (folder / n).is_file()}

    manifest = {
        "format": "mcsim-archive",
        "format_version": replicate.FORMAT_VERSION,
        "results": results,
        "working_folder": own.working_folder,
        "config_dir": own.config_dir,
        "import_folders": own.import_folders,
        "outputs": [output._asdict() for output in made],
        "inputs": checksums([replicate.DESIGN, *own.copies]),
        "stored": checksums([results, *(o.file for o in made if o.command == "table")]),
    }
    return json.dumps(manifest, indent=1, ensure_ascii=False) + "\n"
