"""Numbers as they are written in cells: marks for decimals, thousands and missing values."""

import re
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from mcsim.core.errors import DataError

# A workbook's numbers stay floats, because only text leaves the decimal mark in doubt.
Cell = str | float

_MISSING = re.compile(
    r"[-–—.…:/*?x_]*|:\s*[a-z]{1,3}|n\.?/?[ade]\.?|nan|nat|<na>|\((na|[sdx])\)|null|none|missing|\\n"
    r"|\[[xczu]\]|#(n/a( n/a)?|na|nv|value!|div/0!|ref!|num!|null!)",
    re.IGNORECASE,
)
# Revision flags only: a letter such as k or m would change the size of the number.
_DECORATION = re.compile(
    r"^'|[$€£¥]\s?|\s?[$€£¥%]$|\s[bdeprsu]{1,3}$|\s?([(\[][a-zA-Z][)\]]|\*+)$|(?<=\d)\s?#.*"
    r"|\s[(\[]?(?i:provisional|preliminary|revised|estimated?|final)[)\]]?$"
)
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
_PLAIN = re.compile(r"-?\d+\.(\d\d?|\d{4,})", re.ASCII)
# -99, -99.9, 999, 9999.99 and so on
_NINES = np.sort(
    [
        sign * float(f"{'9' * digits}.{'9' * decimals}")
        for sign, fewest in ((-1, 2), (1, 3))
        for digits in range(fewest, 16)
        for decimals in range(16 - digits)
    ]
)
# What gridded and binary data have where a value is missing; the floats with either sign.
_SHORT_FILLS = (-32768, -32767)
_FLOAT_FILLS = (1e20, 1e30, 1e36, 9.96921e36, 3.4028235e38)
COMMA_NUMBER = re.compile(r"-?\d+,\d+", re.ASCII)  # one number or two, as the file's mark decides


class _NotANumberError(Exception):
    """Its text completes a sentence that starts with the cell and its place."""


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
    if _PLAIN.fullmatch(cell):  # a short cut for most cells
        return {".": float(cell)}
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
    cells: np.ndarray,
    place: Callable[[int], str],
    decimal: Callable[[], str],
    missing: tuple[str, ...] | None,
    notes: list[str],
) -> np.ndarray:
    """The cells of one series as floats, with NaN where they are missing.

    ``place`` locates a cell for messages. ``decimal`` is asked only if the mark matters.
    """
    marks = missing or ()
    values = cells
    if cells.dtype != float:
        known = dict.fromkeys(cells.tolist(), np.nan)
        present = [cell for cell in known if not is_missing(cell) and cell_text(cell) not in marks]
        for cell in present:
            try:
                known[cell] = _value(cell, decimal)
            except _NotANumberError as fault:
                raise DataError(f"'{cell}' in {place(list(cells).index(cell))} {fault}.") from None
        texts = (cell for cell in present if isinstance(cell, str))
        if flagged := next(filter(_DECORATION.search, texts), ""):
            notes.append(f"Flags and unit signs beside numbers are ignored, as in '{flagged}'.")
        values = np.array([known[cell] for cell in cells.tolist()], dtype=float)
    if codes := _codes(marks, decimal):
        values = np.where(np.isin(values, codes), np.nan, values)
    if "none" not in marks and (row := _missing_code_at(values)) is not None:
        code = cell_text(float(values[row]))
        doubt = f"{code} in {place(row)} looks like a code for a missing value"
        if missing is None:
            raise DataError(
                f"{doubt}. Give missing={code} if it is, or missing=none if it is a real value."
            )
        notes.append(f"{doubt}, but missing= does not list it, so it is taken as real.")
    return values


def _codes(marks: tuple[str, ...], decimal: Callable[[], str]) -> list[float]:
    """The numbers among the marks. -99.9 is that number also in a file of decimal commas."""
    codes: list[float] = []
    for mark in marks:
        if COMMA_NUMBER.fullmatch(mark) and decimal() != ",":
            codes += map(float, mark.split(","))
        elif found := read_number(mark):
            codes.append(found[decimal()] if decimal() in found else next(iter(found.values())))
    return codes


def _value(cell: Cell, decimal: Callable[[], str]) -> float:
    found = read_number(cell)
    if not found:
        fix = f"Give missing={cell} if it marks a missing value"
        if re.search(r"\d", str(cell)):
            fix = "Write it as a plain number, such as -1234.5"
        raise _NotANumberError(f"is not a number. {fix}")
    if len(found) == 2 and found["."] == found[","]:
        return found["."]
    if decimal() not in found:
        raise _NotANumberError(
            f"does not fit the decimal mark '{decimal()}'. "
            "Correct it, or give decimal=point or decimal=comma"
        )
    return found[decimal()]


def marks_shown(cells: Iterable[Cell]) -> list[str]:
    return [next(iter(found)) for found in map(read_number, cells) if len(found) == 1]


def decimal_mark(
    column: np.ndarray,
    marks_elsewhere: Callable[[], set[str]],
    separator: str | None,
    notes: list[str],
) -> str:
    """The decimal mark of a whole column. Other columns may show it where this one does not."""
    numbers = [] if column.dtype == float else [cell for cell in column if is_number(cell)]
    if shown := marks_shown(numbers):
        return max(".,", key=shown.count)
    doubtful = [cell for cell in numbers if read_number(cell)["."] != read_number(cell)[","]]
    if not doubtful:
        return "."
    if len(elsewhere := marks_elsewhere()) == 1:
        return next(iter(elsewhere))
    # 987 beside 1.012 suggests thousands, and so does a semicolon between the columns.
    plain = [abs(found["."]) for found in map(read_number, numbers) if found["."] == found[","]]
    typical = np.median([abs(read_number(cell)["."]) for cell in doubtful])
    out_of_scale = bool(plain and np.median(plain) > 10 * typical)
    # Decimals would seldom be always three, except on whole numbers.
    out_of_scale |= any(plain) and len(doubtful) >= 20 and separator not in (",", None)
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


def _missing_code_at(values: np.ndarray) -> int | None:
    """The first row with a value such as -999 that lies far from all the others."""
    suspect = (values <= -99) | (values >= 999)
    large = values[suspect]
    is_nines = _NINES[np.searchsorted(_NINES[:-1], large)] == large
    is_fill = np.isin(large, _SHORT_FILLS)
    huge = np.abs(large) >= min(_FLOAT_FILLS) / 2
    is_fill[huge] = np.isclose(np.abs(large[huge, None]), _FLOAT_FILLS, rtol=1e-3).any(axis=1)
    suspect[suspect] = is_nines | is_fill
    if not suspect.any() or len(others := values[~suspect & np.isfinite(values)]) < 2:
        return None
    low, high = others.min(), others.max()
    floor = 0 if low >= 0 else 2 * low - high
    far = suspect & ((values < floor) | (values > 2 * high - low))
    return int(far.argmax()) if far.any() else None
