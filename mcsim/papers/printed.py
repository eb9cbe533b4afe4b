"""Reading a printed table's CSV. Everything stays text, since its digits give the rounding.

A frame's index is the line of the file, for messages.
"""

import csv
import re
from decimal import Decimal
from itertools import product
from pathlib import Path

import pandas as pd

from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError, StoreError
from mcsim.papers.layout import DASHES, Layout

PUBLISHED = "published"
# The names that the column of figures may have, and the measure that each implies.
FIGURES = {
    "value": "",
    PUBLISHED: "",
    "critical_value": "critical value",
    "cv": "critical value",
    **dict.fromkeys(("rejection", "rejection_rate", "rate", "size", "power"), "rejection"),
}
# Columns that say what a figure is, the paper's replications, and columns that are never read.
DESCRIBING = ("statistic", "measure", "level", "probability", "side")
REPS = "paper_reps"
REMARKS = ("se", "stars", "note", "failed", "method", "critical_value", "lower_critical_value")
_SYNONYMS = {"stat": "statistic", "moment": "measure", "quantile": "probability", "reps": REPS}

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")  # -2.79, .01 or 1e-3
# The number in "-3,4", "rho=0,9" or "5,9*", but not in a name such as F_3,4
_DECIMAL_COMMA = re.compile(
    r"""
    (?<![^\s=+-])  # at the start, or after a space, an equals sign or a sign
    (\d*) , (\d+)
    (?![^\s%*])    # at the end, or before a space, a percent sign or a star
    """,
    re.VERBOSE,
)
_BLANK_OR_COMMENT = re.compile(r"[\s,;]*$|\s*#")
_FORMULA_DECIMALS = 4  # of the figures that a formula gives, unless paper.decimals says otherwise


def read(path: Path) -> pd.DataFrame:
    """The table as it is typed, with one heading for each column."""
    lines = _lines(path)
    # As in print, a heading that spans columns stands over them, and not over the row labels.
    depth = next((i + 1 for i, (_, cells) in enumerate(lines) if cells[0]), 1)
    headings = [cells for _, cells in lines[:depth]]
    if depth > 1 and is_number(headings[-1][0]):
        raise ConfigError("Column 1 has no heading.")
    if len(lines) <= depth:
        raise ConfigError("It has no figures: a line of headings comes first, then the table.")
    width = len(headings[-1])
    for number, cells in lines[depth:]:
        if len(cells) != width:
            raise ConfigError(
                f"Line {number} has {len(cells)} fields, but there are {width} headings."
            )
    names = _headings(headings)
    numbers, body = zip(*lines[depth:], strict=True)
    frame = pd.DataFrame(list(body), index=list(numbers), columns=names, dtype=object)
    is_blank = (frame.columns == "") & (frame == "").all().to_numpy()
    frame = frame.loc[:, ~is_blank]
    for i, name in enumerate(frame.columns):
        if not name or name in frame.columns[:i]:
            fault = f"repeats the heading '{name}'" if name else "has no heading"
            raise ConfigError(f"Column {i + 1} {fault}.")
    return frame


def _lines(path: Path) -> list[tuple[int, list[str]]]:
    """The number and the cells of each line that is not blank or a comment."""
    try:
        text = path.read_text(encoding="utf-8-sig").translate(DASHES)
    except UnicodeDecodeError:
        raise ConfigError("It is not UTF-8 text. Save it as 'CSV UTF-8'.") from None
    except OSError as error:
        raise StoreError(f"Cannot read it: {error.strerror}.") from None
    numbered = enumerate(text.splitlines(), 1)
    kept = [(number, line) for number, line in numbered if not _BLANK_OR_COMMENT.match(line)]
    delimiter = max(",;\t", key=kept[0][1].count) if kept else ","
    lines = []
    for number, line in kept:
        try:
            (cells,) = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        except csv.Error as error:
            raise ConfigError(f"Line {number} cannot be read: {error}.") from None
        if delimiter != ",":
            cells = [_DECIMAL_COMMA.sub(r"\1.\2", cell) for cell in cells]
        lines.append((number, [cell.strip() for cell in cells]))
    return lines


def _headings(lines: list[list[str]]) -> list[str]:
    """The last line's headings, each after those above it. These span to the next on their line."""
    *spanning, names = lines
    for cells in reversed(spanning):
        above = ""
        for i, name in enumerate(names):
            if i < len(cells) and cells[i]:
                above = cells[i]
            names[i] = f"{above} {name}".strip()
    return list(map(_usual, names))


def _usual(heading: str) -> str:
    """The usual spelling, if it is one of the columns with a meaning of their own."""
    plain = heading.lower().replace(" ", "_")
    plain = _SYNONYMS.get(plain, plain)
    return plain if plain in (*FIGURES, *DESCRIBING, REPS, *REMARKS) else heading


def figures_column(frame: pd.DataFrame) -> str | None:
    """The column that holds the figures; None for a wide table, which has several."""
    for name in ("value", PUBLISHED):
        if name in frame:
            return name
    named = [name for name in FIGURES if name in frame]
    return named[0] if len(named) == 1 else None


def by_formula(frame: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """The table with its coefficients replaced by what ``paper.formula`` gives at ``paper.at``."""
    used = [name for name in frame if name in re.findall(r"\w+", layout.formula)]
    digits = layout.decimals or _FORMULA_DECIMALS
    records, lines = [], []
    for (line, row), values in product(frame.iterrows(), product(*layout.at.values())):
        point = dict(zip(layout.at, values, strict=True))
        variables = {name: float(figure(row[name], line)) for name in used}
        try:
            variables |= {name: float(value) for name, value in point.items()}
        except ValueError:
            raise ConfigError(f"paper.at has {point}, but takes only numbers.") from None
        value = float(calculate(layout.formula, variables))
        records.append({**row.drop(used), **point, PUBLISHED: f"{value:.{digits}f}"})
        lines.append(line)
    return pd.DataFrame(records, index=lines, dtype=object)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def figure(text: str, line: object) -> str:
    """A printed figure without its percent sign, stars or dagger."""
    bare = text.rstrip("%*†‡ ")
    if not is_number(bare):
        raise ConfigError(f"Line {line}: '{text}' is not a number.")
    return bare


def decimals(number: str) -> int:
    return max(-int(Decimal(number).as_tuple().exponent), 0)


def shares(column: pd.Series) -> list[float]:
    """Levels or probabilities. All are percentages if one is 1 or more; a blank is NaN."""
    numbers = [float(figure(text, line) if text else "nan") for line, text in column.items()]
    has_sign = ["%" in text for text in column]
    are_percent = any(n >= 1 and not signed for n, signed in zip(numbers, has_sign, strict=True))
    found = []
    for line, number, signed in zip(column.index, numbers, has_sign, strict=True):
        share = number / 100 if signed or are_percent else number
        if share <= 0 or share >= 1:  # NaN passes.
            raise ConfigError(f"Line {line}: {number:g} is no {column.name}; write 0.05 or 5%.")
        found.append(share)
    return found
