"""Numbers as they are written in cells: marks for decimals, thousands and missing values."""

import re
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np

from mcsim.core.errors import DataError

# A workbook's numbers stay floats, because only text leaves the decimal mark in doubt.
Cell = str | float

_MISSING = re.compile(
    r"[-–—.…:/*?x_]*|:\s*[a-z]{1,3}|n\.?/?[ad]\.?|nan|nat|<na>|\(na\)|null|none|missing|\\n"
    r"|\[[xczu]\]|#(n/a( n/a)?|na|nv|value!|div/0!|ref!|num!|null!)",
    re.IGNORECASE,
)
# Revision flags only: a letter such as k or m would change the size of the number.
_DECORATION = re.compile(r"^'|[$€£¥]\s?|\s?[$€£¥%]$|\s[bdeprsu]{1,3}$|\s?([(\[][a-zA-Z][)\]]|\*+)$")
_NUMBER = {
    decimal: re.compile(
        rf"[-+]?((\d+|[1-9]\d{{0,2}}([{group} '’]\d{{3}})+"
        rf"|[1-9]\d?([{group}]\d\d)+[{group}]\d{{3}})"  # India's 12,34,567
        rf"([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?",
        re.ASCII,
    )
    for decimal, group in ((".", ","), (",", "."))
}
_TO_ASCII = str.maketrans("−–－．，０１２３４５６７８９", "---.,0123456789")
_NINES = re.compile(r"(-99+|999+)\.(0|9+)")


def cell_text(cell: Cell) -> str:
    """A cell as text; whole numbers have no decimals."""
    return cell if isinstance(cell, str) else repr(cell).removesuffix(".0")


def is_missing(cell: Cell) -> bool:
    """Whether the cell is empty or holds a usual mark for a missing value."""
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_number(cell: Cell) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return bool(read_number(cell))


@cache
def read_number(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    if not isinstance(cell, str):
        return dict.fromkeys(_NUMBER, cell)
    text = _DECORATION.sub("", cell).translate(_TO_ASCII)
    if text.endswith("-"):  # as accounting software writes it
        text = f"-{text[:-1]}"
    if text.lower().lstrip("+-") in ("inf", "infinity") and text[1] not in "+-":
        return dict.fromkeys(_NUMBER, float(text))
    return {
        decimal: float(re.sub(rf"[^-+\deE{decimal}]", "", text).replace(",", "."))
        for decimal, pattern in _NUMBER.items()
        if pattern.fullmatch(text)
    }


def parse_numbers(
    cells: Sequence[Cell],
    places: Sequence[str],
    *,
    decimal: str | None,
    missing: tuple[str, ...] | None,
    neighbours: Iterable[Cell],
    separator: str | None,
    notes: list[str],
) -> np.ndarray:
    """The cells of one series as floats, with NaN where they are missing.

    ``places`` locate the cells for messages. ``neighbours`` are the file's other values,
    which may show the decimal mark where these do not.
    """
    marks = set(missing or ())
    present = [
        i for i, cell in enumerate(cells) if not is_missing(cell) and cell_text(cell) not in marks
    ]
    for i in present:
        if not is_number(cells[i]):
            fix = f"Give missing={cells[i]} if it marks a missing value"
            if re.search(r"\d", str(cells[i])):
                fix = "Write it as a plain number, such as -1234.5"
            raise DataError(f"'{cells[i]}' in {places[i]} is not a number. {fix}.")
    numbers = [cells[i] for i in present]
    decimal = decimal or _decimal_mark(numbers, neighbours, separator, notes)
    values = np.full(len(cells), np.nan)
    for i in present:
        if decimal not in read_number(cells[i]):
            raise DataError(
                f"'{cells[i]}' in {places[i]} does not fit the decimal mark '{decimal}'. "
                "Correct it, or give decimal=point or decimal=comma."
            )
        values[i] = read_number(cells[i])[decimal]
    if decorated := [c for c in numbers if isinstance(c, str) and _DECORATION.search(c)]:
        notes.append(f"Flags and unit signs beside numbers are ignored, as in '{decorated[0]}'.")
    if missing is None:
        _refuse_missing_codes(values, places)
    values[np.isin(values, [read_number(mark).get(decimal, np.nan) for mark in marks])] = np.nan
    return values


def _marks_shown(cells: Iterable[Cell]) -> list[str]:
    return [next(iter(found)) for found in map(read_number, cells) if len(found) == 1]


def _decimal_mark(
    numbers: list[Cell], neighbours: Iterable[Cell], separator: str | None, notes: list[str]
) -> str:
    if shown := _marks_shown(numbers):
        return max(".,", key=shown.count)
    doubtful = [cell for cell in numbers if read_number(cell)["."] != read_number(cell)[","]]
    if not doubtful:
        return "."
    if len(elsewhere := set(_marks_shown(neighbours))) == 1:
        return elsewhere.pop()
    # 987 beside 1.012 suggests thousands, and so does a semicolon between the columns.
    plain = [abs(found["."]) for found in map(read_number, numbers) if found["."] == found[","]]
    typical = np.median([abs(read_number(cell)["."]) for cell in doubtful])
    out_of_scale = bool(plain) and np.median(plain) > 10 * typical
    if separator == ";" or out_of_scale or any("," in str(cell) for cell in doubtful):
        found = read_number(doubtful[0])
        raise DataError(
            f"'{doubtful[0]}' may be {found['.']:g} or {found[',']:g}, and nothing in the file "
            "settles it. Give decimal=point or decimal=comma."
        )
    if separator != ",":
        notes.append(
            f"The point in '{doubtful[0]}' is read as a decimal mark; "
            "give decimal=comma if it marks thousands."
        )
    return "."


def _refuse_missing_codes(values: np.ndarray, places: Sequence[str]) -> None:
    """Refuse a value such as -999 that lies far from all the others."""
    nines = np.array([_NINES.fullmatch(repr(value)) is not None for value in values.tolist()])
    if not nines.any() or len(others := values[~nines & np.isfinite(values)]) < 2:
        return
    low, high = others.min(), others.max()
    floor = 0 if low >= 0 else 2 * low - high
    far = nines & ((values < floor) | (values > 2 * high - low))
    if far.any():
        i = int(far.argmax())
        code = cell_text(float(values[i]))
        raise DataError(
            f"{code} in {places[i]} looks like a code for a missing value. "
            f"Give missing={code} if it is, or missing=none if it is a real value."
        )
