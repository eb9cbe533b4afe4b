"""Decode a text file and split it into cells."""

import codecs
import csv
import io
import re
import unicodedata
from itertools import pairwise

import charset_normalizer

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.numerals import is_number
from mcsim.data.spaced import in_columns, is_data

# UTF-32's mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "mac_roman", "cp850"]
NOT_READ = "not a format that mcsim reads. Save it as CSV or xlsx."
_NOT_TEXT = f"This is not a text file but a binary one, and {NOT_READ}"
_PRINTABLE = bytes([9, 10, 13, *range(32, 127)])
_SAMPLE_LINES = 300
COMMENT = re.compile(r"(?m)^(#(?![A-Z/]{2}|\d+ )|%(?=\s|%|$)(?![^\n]*[,;\t]\s*-?\d)|//).*$")


def to_utf8(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The text of a file in UTF-8, with Unix line ends."""
    if encoding is None and _is_clean_utf8(unmarked := content.removeprefix(codecs.BOM_UTF8)):
        content = unmarked
    else:
        content = _decode(content, encoding, notes).encode()
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n")
    return re.sub(rb"\r+\n|\r", b"\n", content) if b"\r" in content else content


def _is_clean_utf8(content: bytes) -> bool:
    if not (unusual := content.translate(None, _PRINTABLE)):
        return True
    try:
        return unusual.decode().isprintable() and unicodedata.is_normalized("NFC", content.decode())
    except UnicodeError:
        return False


def _decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    errors = "strict"
    if encoding is None:
        encoding = _detect_encoding(content, notes)
        errors = "surrogateescape" if encoding == "utf-8" else errors
    try:
        text = content.decode(encoding, errors)
    except UnicodeError:
        raise DataError(f"The file is not {encoding} text. Give the right encoding=.") from None
    except (LookupError, ValueError):
        raise ConfigError(f"encoding={encoding} is not known. Try utf-8 or cp1252.") from None
    # A few cp1252 bytes in UTF-8 are what an edit in another program leaves.
    text = re.sub("[\udc80-\udcff]", _stray_byte, text)
    if 20 * text.count("\0") < len(text):  # padding from fixed-width exports
        text = text.replace("\0", "")
    text = unicodedata.normalize("NFC", text.replace("\ufeff", "").rstrip("\x1a\0"))
    if re.search(r"[\x00-\x08\x0e-\x1a]", text):
        raise DataError(_NOT_TEXT)
    return text


def _detect_encoding(content: bytes, notes: list[str]) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    even, odd = (head[first::2].count(0) for first in (0, 1))
    if 4 * max(even, odd) > len(head) and 8 * min(even, odd) < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if re.search(rb"[\x01-\x08]", head) or 4 * head.rstrip(b"\0").count(0) > len(head):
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
    text: str, separator: str | None, decimal: str | None, notes: list[str]
) -> tuple[list[list[str]], list[int], str]:
    """The rows of a text, the line on which each starts, and the separator."""
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = declared[1] if separator is None else separator
    text, comments = _without_comments(text)
    if separator is None:
        separator = _detect_separator(text, decimal)
    try:
        rows, lines = _split(text, separator)
    except csv.Error as error:
        raise DataError(
            f"A quotation mark is not closed, or a cell is too long: {error}."
        ) from None
    for row, line in zip(rows, lines, strict=True) if '"' in text else ():
        if any(
            "\n" in cell and re.search(rf"\n\d\S*{re.escape(separator)}\S", cell) for cell in row
        ):
            raise DataError(f"A quotation mark on line {line} is not closed. Correct it.")
    if separator == " ":
        return in_columns(rows, lines, text.split("\n"), notes), lines, separator
    first = next((i for i, row in enumerate(rows) if any(map(is_data, row))), 0)
    headings = [i for i in range(first) if len(rows[i]) >= len(rows[first])]
    has_own_heading = any(lines[i] not in comments for i in headings)
    for i in range(first):
        if lines[i] in comments and (has_own_heading or len(rows[i]) != len(rows[first])):
            rows[i] = []
    return rows, lines, separator


def _without_comments(text: str) -> tuple[str, set[int]]:
    """The text with blank lines for comments, and the lines of those that may be headings.

    NumPy and many observatories write the heading as the last comment above the data.
    """
    lines = text.split("\n", 1000)
    comments = {i for i, line in enumerate(lines[:1000]) if COMMENT.match(line)}
    top = next((i for i, line in enumerate(lines) if line.strip() and i not in comments), 0)
    kept = set()
    for i in comments & set(range(top - 4, top)):
        words = lines[i].lstrip("#%/")
        is_prose = re.search(r": |\w{4}\.$", words.rstrip())
        if not is_prose and not any(map(is_data, re.split(r"[,;\t|]", words))):
            lines[i] = words.rjust(len(lines[i]))  # Spaces keep each word above its column.
            kept.add(i + 1)
    return COMMENT.sub("", "\n".join(lines)), kept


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


def _detect_separator(text: str, decimal: str | None) -> str:
    """The separator that leaves most of the text in cells that are numbers or dates."""
    lines = text.lstrip("\n").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    sample = "\n".join(line[:400] for line in lines)
    splits = {mark: _split(sample, mark)[0] for mark in ("", "\t", ";", "|", ",", " ")}

    def score(mark: str) -> float:
        if not mark:
            return sum(len(row[0].strip()) for row in splits[mark] if row and is_number(row[0]))
        cells = [cell for row in splits[mark] if len(row) > 1 for cell in row]
        recognised = sum(len(cell.strip()) for cell in cells if is_data(cell))
        return recognised / (2 if mark == " " else 1)  # Spaces also part the words of a label.

    return max(splits, key=score) or _separator_within_numbers(splits, decimal)


def _separator_within_numbers(splits: dict[str, list[list[str]]], decimal: str | None) -> str:
    """Whole lines read as numbers, yet "1,234" and "1 234" may each be two columns."""
    for mark, name in ((",", "comma"), (" ", "space")):
        rows = [row for row in splits[mark] if row]
        first = next((i for i, row in enumerate(rows) if is_data(row[0])), 0)
        parted = [row for row in rows[first:] if len(row) > 1 and all(map(is_data, row))]
        if not parted or mark == decimal:
            continue
        counted = _starts_with_count(parted)
        if first and len(rows[first - 1]) == len(parted[0]) and (mark == "," or counted):
            return mark
        if counted or (mark == "," and not first and decimal is None):
            raise DataError(
                f"'{mark.join(parted[0])}' may be one number or several columns. "
                f"Give separator=none for one number or separator={name} for columns."
            )
    return ""


def _starts_with_count(rows: list[list[str]]) -> bool:
    counts = [int(row[0]) for row in rows if row[0].isdecimal()]
    return len(counts) > 2 and all(abs(b - a) == 1 for a, b in pairwise(counts))
