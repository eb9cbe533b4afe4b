"""Simulate this study afresh, rebuild its tables and figures, and compare the numbers.

The exit status is 0 if they all agree with the stored ones, 1 if not, and 2 if it cannot be told.
"""

# Each package has a copy, which a later mcsim may run. So it uses only mcsim's public names.

import argparse
import hashlib
import io
import json
import sys
from collections.abc import Iterator
from contextlib import chdir
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mcsim

FORMAT_VERSION = 1
MANIFEST, DESIGN, FRESH = "archive.json", "design.yaml", "replicated"
# Processors round differently in the last digits. More than this is a difference.
SHARE_OF_VALUE, SHARE_OF_SE, ROUNDING = 1e-6, 0.01, 1e-12


def main(package: Path, arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=package / FRESH, help="the folder to write to")
    parser.add_argument("--jobs", type=int, default=-1, help="workers; by default one per core")
    parser.add_argument("--backend", default="threads", help="threads, processes or dask")
    parser.add_argument("--resume", action="store_true", help="go on from an interrupted attempt")
    asked = parser.parse_args(arguments)
    try:
        faults = replicate(package, asked)
    except (ValueError, OSError) as error:  # mcsim's own errors are ValueErrors
        print(f"NOT REPLICATED. {error}", file=sys.stderr)
        return 2
    for fault in faults:
        print(fault)
    print("NOT REPLICATED." if faults else "Replicated: every number agrees with the stored one.")
    return 1 if faults else 0


def replicate(package: Path, asked: argparse.Namespace) -> list[str]:
    """What differs, in sentences."""
    manifest = json.loads((package / MANIFEST).read_text("utf-8"))
    if manifest["format_version"] != FORMAT_VERSION:
        raise ValueError(f"This script reads version {FORMAT_VERSION} of {MANIFEST}, not another.")
    out = asked.out.resolve()
    if out != package / FRESH and not asked.resume and out.exists() and any(out.iterdir()):
        raise ValueError(f"{out} is not empty. Name a new folder.")
    if out == package:
        raise ValueError(f"{out} holds the stored results. Name a new folder.")
    for name in _edited(package, manifest["inputs"]):
        print(f"Note: {name} was changed since the package was made.")
    if edited := _edited(package, manifest["stored"]):
        return [f"{name} is not the file that was stored." for name in edited]
    stored = mcsim.load(package / manifest["results"])
    if not asked.resume:
        (out / manifest["results"]).unlink(missing_ok=True)

    working = package / manifest["working_folder"]
    working.mkdir(parents=True, exist_ok=True)
    sys.path[:0] = [str(package / folder) for folder in manifest["import_folders"]]
    with chdir(working):
        fresh = mcsim.simulate(
            package / DESIGN,
            config_dir=manifest["config_dir"],
            out=out / manifest["results"],
            jobs=asked.jobs,
            backend=asked.backend,
        )
        for output in manifest["outputs"]:
            build(fresh, output, out)
    print(f"The new results, tables and figures are in {out}.")
    pairs = [*_summaries(stored, fresh), *_tables(manifest, package, out)]
    return [f"{name}: {fault}" for name, old, new in pairs if (fault := difference(old, new))]


def build(results: Any, output: dict[str, Any], folder: Path, functions: Any = None) -> None:
    """Write one table, figure or report."""
    path, options = folder / output["file"], {**output["options"], "functions": functions}
    path.parent.mkdir(parents=True, exist_ok=True)
    if output["command"] == "table":
        path.write_text(results.table(**options) + "\n", "utf-8")
    elif output["command"] == "plot":
        mcsim.plot(results, out=path, **options)
    else:
        mcsim.report(results, path, **options)


def checksum(path: Path) -> str:
    """It is the same whichever line ends a text file has been given."""
    with path.open("rb") as file:
        if path.suffix == ".h5":
            return hashlib.file_digest(file, "sha256").hexdigest()
        return hashlib.sha256(file.read().replace(b"\r\n", b"\n")).hexdigest()


def _edited(package: Path, checksums: dict[str, str]) -> list[str]:
    return [
        name
        for name, expected in checksums.items()
        if not (package / name).is_file() or checksum(package / name) != expected
    ]


def _summaries(stored: Any, fresh: Any) -> Iterator[tuple[str, str, str]]:
    """Those of every statistic in every cell, whether or not a table shows them."""
    for show in ("moments", "quantiles", "rejections"):
        try:
            old = stored.table(show, format="csv")
        except mcsim.ConfigError:
            if show == "moments":  # which every run has
                raise
            continue
        yield f"All {show}", old, fresh.table(show, format="csv")


def _tables(manifest: dict[str, Any], package: Path, out: Path) -> Iterator[tuple[str, str, str]]:
    for name in manifest["stored"]:
        if name.endswith(".csv"):
            yield name, (package / name).read_text("utf-8"), (out / name).read_text("utf-8")


def difference(stored: str, fresh: str) -> str:
    """How two tables in CSV differ; empty if they do not."""
    old, new = (pd.read_csv(io.StringIO(text)) for text in (stored, fresh))
    if set(old) != set(new) or len(old) != len(new):
        return "the rows or the columns differ."
    keys = list(old)[: list(old).index("value")]
    old, new = (
        frame.sort_values(keys, key=lambda column: column.astype(str), ignore_index=True)
        for frame in (old, new)
    )
    allowed = ROUNDING + SHARE_OF_SE * np.nan_to_num(old["se"], posinf=0)
    for column in old:
        a, b = old[column], new[column]
        agree = (a == b) | (a.isna() & b.isna())
        if a.dtype == b.dtype == float:
            agree |= np.isclose(b, a, rtol=SHARE_OF_VALUE, atol=allowed)
        if not agree.all():
            first = agree.idxmin()
            cell = ", ".join(f"{key}={old.at[first, key]}" for key in keys)
            return (
                f"'{column}' differs in {(~agree).sum()} of {len(a)} rows. With {cell}, it was "
                f"{a[first]} and is now {b[first]}."
            )
    return ""


if __name__ == "__main__":
    sys.exit(main(Path(__file__).resolve().parent, sys.argv[1:]))
