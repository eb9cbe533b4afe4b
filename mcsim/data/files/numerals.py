"""Numbers as they are written in cells: marks for decimals, thousands and missing values."""

import re
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from mcsim.core.errors import DataError

# A workbook's numbers stay floats, because only text leaves the decimal mark in doubt.
Cell = str | float

_MISSING = re.compile(
    r"""
    [-–—.…:/*?x_]*                  # nothing, or signs such as .. and --
    | : \s* [a-z]{1,3}              # Eurostat's colon with a flag, as in ": c"
    | n \.? /? [ade] \.?            # NA, n.a., N/D, N/E
    | nan | nat | <na>
    | \( (na|[sdx]) \)              # (D), withheld in US statistics
    | null | none | missing | \\n   # from databases
    | \[ [xczu] \]                  # [x], in UK statistics
    | \# ( n/a([ ]n/a)? | na | nv | value! | div/0! | ref! | num! | null! )  # from spreadsheets
    """,
    re.IGNORECASE | re.VERBOSE,
)
# What may stand beside a number. A letter such as k or m may not: it would change the size.
_DECORATION = re.compile(
    r"""
    ^'                                      # a spreadsheet's mark of text
    | [$€£¥] \s? | \s? [$€£¥%] $            # $1.5, 1.5 %
    | \s [bdeprsu]{1,3} $                   # Eurostat's flags, as in "1.5 bp"
    | \s? ( [(\[] [a-zA-Z] [)\]] | \*+ ) $  # 1.5(r), 1.5*
    | (?<=\d) \s? \# .*                     # a comment after the number
    | \s [(\[]? (?i: provisional | preliminary | revised | estimated? | final ) [)\]]? $
    """,
    re.VERBOSE,
)


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    in_threes = rf"[1-9]\d{{0,2}}([{thousands} '’]\d{{3}})+"  # 1,234,567 or 1'234'567
    in_lakhs = rf"[1-9]\d?([{thousands}]\d\d)+[{thousands}]\d{{3}}"  # India's 12,34,567
    whole = rf"(\d+|{in_threes}|{in_lakhs})"
    unsigned = rf"({whole}([{decimal}]\d*)?|[{decimal}]\d+)"
    exponent = r"([eE][-+]?\d+)"
    return re.compile(rf"[-+]?{unsigned}{exponent}?", re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}  # by the decimal mark
_TO_ASCII = str.maketrans("−–－．，０１２３４５６７８９", "---.,0123456789")
# 1.5 or 1.2345, whose point cannot mark thousands
_PLAIN = re.compile(r"-?\d+\.(\d\d?|\d{4,})", re.ASCII)
COMMA_NUMBER = re.compile(r"-?\d+,\d+", re.ASCII)  # one number or two, as the file's mark decides
_MANY_DOUBTFUL = 20  # So many numbers with just three digits after the mark are no accident.
_OUT_OF_SCALE = 10  # times the typical number; the values of a series seldom differ so much

# Codes for a missing value: -99, -99.9, 999, 9999.99 and so on. 99 is too often a real value.
_NINES = re.compile(r"(-|9)99+(\.9+)?")
# What gridded and binary data have where a value is missing; the floats with either sign.
_SHORT_FILLS = (-32768, -32767)
_FLOAT_FILLS = (1e20, 1e30, 1e36, 9.96921e36, 3.4028235e38)
_FILL_TOLERANCE = 1e-3  # They may be printed with few digits, as 3.4e38.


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
    if text.lower().lstrip("+-") in ("inf", "infinity") and text[1] not in "+-":  # one sign at most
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
            found = read_number(cell)
            mark = "." if not found or found.get(".") == found.get(",") else decimal()
            if mark not in found:
                raise DataError(
                    f"'{cell}' in {place(list(cells).index(cell))} {_fault(cell, mark)}."
                )
            known[cell] = found[mark]
        texts = (cell for cell in present if isinstance(cell, str))
        if flagged := next(filter(_DECORATION.search, texts), ""):
            notes.append(f"Flags and unit signs beside numbers are ignored, as in '{flagged}'.")
        values = np.array([known[cell] for cell in cells.tolist()], dtype=float)
    if codes := _codes(marks, decimal):
        values = np.where(np.isin(values, codes), np.nan, values)
    row = None if "none" in marks else _missing_code_at(values)
    if row is not None:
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


def _fault(cell: Cell, mark: str) -> str:
    if is_number(cell):
        other = "comma" if mark == "." else "point"
        return f"does not fit the decimal mark '{mark}'. Correct it, or give decimal={other}"
    if re.search(r"\d", str(cell)):
        return "is not a number. Write it as a plain number, such as -1234.5"
    return f"is not a number. Give missing={cell} if it marks a missing value"


def marks_shown(cells: Iterable[Cell]) -> list[str]:
    """The decimal mark of each cell that only one mark fits."""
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
    elsewhere = marks_elsewhere()
    if len(elsewhere) == 1:
        return next(iter(elsewhere))
    # 987 beside 1.012 suggests thousands, and so does a semicolon between the columns.
    plain = [abs(found["."]) for found in map(read_number, numbers) if found["."] == found[","]]
    typical = np.median([abs(read_number(cell)["."]) for cell in doubtful])
    out_of_scale = bool(plain and np.median(plain) > _OUT_OF_SCALE * typical)
    # A program that drops the decimals of whole numbers would not give all the others three.
    always_three = any(plain) and len(doubtful) >= _MANY_DOUBTFUL and separator not in (",", None)
    has_commas = any("," in str(cell) for cell in doubtful)
    if separator == ";" or out_of_scale or always_three or has_commas:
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


def _is_usual_code(value: float) -> bool:
    is_fill = np.isclose(abs(value), _FLOAT_FILLS, rtol=_FILL_TOLERANCE).any()
    return bool(is_fill or value in _SHORT_FILLS or _NINES.fullmatch(cell_text(float(value))))


def _missing_code_at(values: np.ndarray) -> int | None:
    """The first row with a value such as -999 that lies far from all the others."""
    is_finite = np.isfinite(values)
    others = values[is_finite]
    while len(others) and (codes := list(filter(_is_usual_code, (others.min(), others.max())))):
        others = others[~np.isin(others, codes)]
    if len(others) < 2:
        return None
    # Far is beyond their range by its own width, or negative where no other value is.
    low, high = others.min(), others.max()
    far = is_finite & ((values < (0 if low >= 0 else 2 * low - high)) | (values > 2 * high - low))
    return int(far.argmax()) if far.any() else None
