"""Decode a text file and split it into cells."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from itertools import pairwise

import charset_normalizer

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.date_forms import read_date
from mcsim.data.numerals import is_number

# UTF-32's mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman", "cp850"]
_NOT_TEXT = "This is not a text file, an xlsx workbook or a Stata file."
_SAMPLE_LINES = 300


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with Unix line ends."""
    errors = "strict"
    if encoding is None:
        encoding = _detect_encoding(content, notes)
        errors = "surrogateescape" if encoding == "utf-8" else errors
    try:
        text = content.decode(encoding, errors)
    except LookupError:
        raise ConfigError(f"encoding={encoding} is not known. Try utf-8 or cp1252.") from None
    except UnicodeError:
        raise DataError(f"The file is not {encoding} text. Give the right encoding=.") from None
    # A few cp1252 bytes in UTF-8 are what an edit in another program leaves.
    text = re.sub("[\udc80-\udcff]", _stray_byte, text)
    if 20 * text.count("\0") < len(text):  # padding from fixed-width exports
        text = text.replace("\0", "")
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a\0"))
    text = re.sub(r"\r*\n|\r", "\n", text)
    if re.search(r"[\x00-\x08\x0e-\x1a]", text):
        raise DataError(_NOT_TEXT)
    return text


def _detect_encoding(content: bytes, notes: list[str]) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    if re.search(rb"[\x01-\x08]", head):
        raise DataError(_NOT_TEXT)
    lenient = content.decode("utf-8", "replace")
    faults = lenient.count("\ufffd")
    if faults == 0 or len(re.findall(r"[\xa0-\u017f]", lenient)) > faults:
        return "utf-8"
    encoding = _code_page(content)
    notes.append(f"The file is not UTF-8. Read it as {encoding}; encoding= overrides that.")
    return encoding


def _stray_byte(escaped: re.Match[str]) -> str:
    return escaped[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _code_page(content: bytes) -> str:
    # Western text has isolated accents, too few for statistics to tell code pages apart.
    if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", content):
        return "cp1252"
    unusual = b"\n".join(line for line in content.splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(unusual, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def split_cells(
    text: str, separator: str | None, decimal: str | None
) -> tuple[list[list[str]], list[int], str]:
    """The rows of a text, the line on which each starts, and the separator."""
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = declared[1] if separator is None else separator
    text = re.sub(r"(?m)^#(?![A-Z/]{2}|\d+ ).*$", lambda comment: _as_header(comment[0]), text)
    if separator is None:
        separator = _detect_separator(text, decimal)
    try:
        rows, lines = _split(text, separator)
    except csv.Error as error:
        raise DataError(
            f"A quotation mark is not closed, or a cell is too long: {error}."
        ) from None
    for row, line in zip(rows, lines, strict=True):
        if any(
            "\n" in cell and re.search(rf"\n\d\S*{re.escape(separator)}\S", cell) for cell in row
        ):
            raise DataError(f"A quotation mark on line {line} is not closed. Correct it.")
    return (_aligned(rows, lines) if separator == " " else rows), lines, separator


def _as_header(comment: str) -> str:
    # NumPy writes its header as a comment, but a row of data that is commented out stays out.
    words = re.split(r"[,;\t|]", comment.lstrip("# "))
    return "" if any(map(_is_data, words)) else comment.lstrip("# ")


def _split(text: str, separator: str) -> tuple[list[list[str]], list[int]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    # With no separator, a control character that text cannot hold keeps each line whole.
    reader = csv.reader(io.StringIO(text), delimiter=separator or "\x01", skipinitialspace=True)
    rows, lines, line = [], [], 1
    for row in reader:
        rows.append(row)
        lines.append(line)
        line = reader.line_num + 1
    return rows, lines


def _is_data(cell: str) -> bool:
    cell = " ".join(cell.split())
    return is_number(cell) or bool(read_date(cell))


def _detect_separator(text: str, decimal: str | None) -> str:
    """The separator that leaves most of the text in cells that are numbers or dates."""
    sample = "\n".join(line[:400] for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    splits = {mark: _split(sample, mark)[0] for mark in ("", "\t", ";", "|", ",", " ")}

    def score(mark: str) -> float:
        if not mark:
            return sum(len(row[0].strip()) for row in splits[mark] if row and is_number(row[0]))
        cells = [cell for row in splits[mark] if len(row) > 1 for cell in row]
        recognised = sum(len(cell.strip()) for cell in cells if _is_data(cell))
        return recognised / (2 if mark == " " else 1)  # Spaces also part the words of a label.

    if best := max(splits, key=score):
        return best
    # Whole lines read as numbers, yet "1,234" and "1 234" may each be two columns.
    for mark, name in ((",", "comma"), (" ", "space")):
        rows = [row for row in splits[mark] if row]
        first = next((i for i, row in enumerate(rows) if _is_data(row[0])), 0)
        parted = [row for row in rows[first:] if len(row) > 1 and all(map(_is_data, row))]
        if not parted:
            continue
        counts = [int(row[0]) for row in parted if row[0].isdecimal()]
        counted = len(counts) > 2 and all(abs(b - a) == 1 for a, b in pairwise(counts))
        if mark == "," and decimal == ",":
            continue
        if first and len(rows[first - 1]) == len(parted[0]) and (mark == "," or counted):
            return mark
        if counted or (mark == "," and not first and decimal is None):
            raise DataError(
                f"'{mark.join(parted[0])}' may be one number or several columns. "
                f"Give separator=none for one number or separator={name} for columns."
            )
    return ""


def _aligned(rows: list[list[str]], lines: list[int]) -> list[list[str]]:
    """Spaces do not mark an empty cell, so only rows of full width can be trusted."""
    data = [i for i, row in enumerate(rows) if row and _is_data(row[0])]
    widths = Counter(len(rows[i]) for i in data or range(len(rows)))
    width = widths.most_common(1)[0][0]
    for i in data:
        if len(rows[i]) != width:
            raise DataError(
                f"Line {lines[i]} has {len(rows[i])} cells between spaces where others have "
                f"{width}, so its columns are unclear. Mark missing values with NA."
            )
    return [row if len(row) == width else [" ".join(row)] for row in rows]
