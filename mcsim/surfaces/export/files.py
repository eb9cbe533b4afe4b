"""Choosing the form of an export by its file's name, and writing it."""

import os
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from scipy.special import ndtr

from mcsim.core.errors import ConfigError, StoreError
from mcsim.core.messages import note
from mcsim.core.paths import output_path
from mcsim.engine import container
from mcsim.formatting import tables
from mcsim.surfaces.coverage import in_words
from mcsim.surfaces.export.code import SIGNATURE, Program
from mcsim.surfaces.export.languages import LANGUAGES, identifier
from mcsim.surfaces.surface import Surface

_COLUMNS = ("statistic", "tail", "probability", "score", "term", "value", "se", "range")


def target(given: str | os.PathLike[str]) -> Path:
    """The path, if an export may go there. The user's own statistic may have that very name."""
    if not isinstance(given, str | os.PathLike):
        raise ConfigError(f"export={given!r}: give the name of a file, such as pvalues.R.")
    path = output_path(given)
    if path.suffix.lower() not in (*LANGUAGES, ".csv"):
        raise ConfigError(f"Cannot export to {path}: its name must end in .R, .m, .py or .csv.")
    if path.is_dir():
        raise StoreError(f"{path} is a folder. Export to another name.")
    if path.exists():
        with container.writing(path), path.open(encoding="utf-8", errors="replace") as file:
            first = file.readline().rstrip()
        if first and SIGNATURE not in first and not first.endswith(",".join(_COLUMNS)):
            raise StoreError(f"{path} exists, and is no export of mcsim's. Choose another name.")
    return path


def export(surfaces: Sequence[Surface], given: str | os.PathLike[str], about: str) -> None:
    path = target(given)
    if path.suffix.lower() == ".csv":
        text = tables.to_csv(_coefficients(surfaces)) + "\n"
    else:
        text = _program(surfaces, path, about)
    container.replace(path, text.encode(errors="replace"))


def _program(surfaces: Sequence[Surface], path: Path, about: str) -> str:
    if any(surface.kind != "quantiles" for surface in surfaces):
        raise ConfigError(
            "A surface of rejection rates holds no distribution, so it gives no p-values or "
            f"critical values. Export its coefficients, to {path.with_suffix('.csv')}."
        )
    prefix = identifier(path.stem)
    if prefix != path.stem:
        note(f"Its functions are {prefix}_pvalue, {prefix}_critical_value and {prefix}_quantile.")
        if path.suffix.lower() != ".r":
            note(f"MATLAB and Python load a file by its name, so call it {prefix}{path.suffix}.")
    return Program(surfaces, LANGUAGES[path.suffix.lower()], prefix).text(about)


def _coefficients(surfaces: Sequence[Surface]) -> pd.DataFrame:
    labels = list(dict.fromkeys(key for surface in surfaces for key in surface.labels))
    rows = []
    for surface in surfaces:
        start = [*map(surface.labels.get, labels), surface.statistic, surface.tail]
        covered = in_words(surface, {})
        for score, values, se in zip(surface.scores, surface.coefficients, surface.se, strict=True):
            place = [ndtr(score), score] if surface.kind == "quantiles" else [None, None]
            found = zip(surface.terms, values, se, strict=True)
            rows += [[*start, *place, *coefficient, covered] for coefficient in found]
    return pd.DataFrame(rows, columns=[*labels, *_COLUMNS])
