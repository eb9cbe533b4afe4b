"""Split a text into cells: find its separator, and take out its comments."""

import csv
import io
import re
from itertools import pairwise

from mcsim.core.errors import DataError
from mcsim.data.calendar.languages import may_be_date
from mcsim.data.files.numerals import is_number
from mcsim.data.files.spaced import in_columns, is_data

NO_SEPARATOR = "\x01"  # Text cannot hold this character, so it keeps each line whole.
_ANY_SEPARATOR = re.compile(r"[,;\t|]")
COMMENT = re.compile(
    r"""(?mx)
    ^ ( \# (?! [A-Z/]{2} | \d+[ ] )   # but not a cell such as "#N/A", "#DIV/0!" or "#1 crude"
      | % (?= \s | % | $ )            # as in MATLAB,
          (?! [^\n]* [,;\t] \s* -?\d )  # but not a row such as "% change,1.5"
      | //
      ) .* $
    """
)
_QUOTED_COMMENT = re.compile(r'(?m)^"(#(?=.*[,;])(?:[^"\n]|"")*)"[,;\t ]*$')  # by a spreadsheet
_SAMPLE_LINES, _SAMPLE_WIDTH = 300, 400  # the corner of a text that shows its separator
_TOP_LINES = 1000  # within which the comments above the data end
_HEADING_COMMENTS = 4  # Only so many of the last of them may be headings.
_PROSE = re.compile(r": |\w{4}\.$")  # "Source: NOAA", or a full stop that is no abbreviation's


def split_cells(
    text: str, separator: str | None, decimal: str | None, notes: list[str]
) -> tuple[list[list[str]], list[int], str]:
    """The rows of a text, the line on which each starts, and the separator."""
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        text = text[declared.end() :]
        separator = declared[1] if separator is None else separator
    text, comments = _without_comments(_QUOTED_COMMENT.sub(r"\1", text))
    if separator is None:
        separator = _detect_separator(text, decimal)
    try:
        rows, lines = _split(text, separator)
    except csv.Error as error:
        raise DataError(
            f"A quotation mark is not closed, or a cell is too long: {error}."
        ) from None
    if '"' in text:
        _refuse_open_quotes(rows, lines, separator)
    if separator == " ":
        return in_columns(rows, lines, text.split("\n"), notes), lines, separator
    # A comment stays as the heading only if it fits the data, and no other line does.
    first = next((i for i, row in enumerate(rows) if any(map(is_data, row))), 0)
    headings = [i for i in range(first) if len(rows[i]) >= len(rows[first])]
    has_own_heading = any(lines[i] not in comments for i in headings)
    for i in range(first):
        if lines[i] in comments and (has_own_heading or len(rows[i]) != len(rows[first])):
            rows[i] = []
    return rows, lines, separator


def _refuse_open_quotes(rows: list[list[str]], lines: list[int], separator: str) -> None:
    """A quotation mark that is not closed swallows the rows below it into one cell."""
    row_of_data = re.compile(rf"\n\d\S*{re.escape(separator)}\S")
    for row, line in zip(rows, lines, strict=True):
        if any("\n" in cell and row_of_data.search(cell) for cell in row):
            raise DataError(f"A quotation mark on line {line} is not closed. Correct it.")


def _without_comments(text: str) -> tuple[str, set[int]]:
    """The text with blank lines for comments, and the lines of those that may be headings.

    NumPy and many observatories write the heading as the last comment above the data.
    """
    lines = text.split("\n", _TOP_LINES)
    comments = {i for i, line in enumerate(lines[:_TOP_LINES]) if COMMENT.match(line)}
    top = next((i for i, line in enumerate(lines) if line.strip() and i not in comments), 0)
    kept = set()
    for i in comments & set(range(top - _HEADING_COMMENTS, top)):
        words = lines[i].lstrip("#%/")
        is_prose = _PROSE.search(words.rstrip())
        if not is_prose and not any(map(is_data, _ANY_SEPARATOR.split(words))):
            lines[i] = words.rjust(len(lines[i]))  # Spaces keep each word above its column.
            kept.add(i + 1)
    return COMMENT.sub("", "\n".join(lines)), kept


def _split(text: str, separator: str) -> tuple[list[list[str]], list[int]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text.replace("\t", " "))
    delimiter = separator or NO_SEPARATOR
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, lines = [], []
    line = 1
    for row in reader:
        rows.append(row)
        lines.append(line)
        line = reader.line_num + 1
    return rows, lines


def _detect_separator(text: str, decimal: str | None) -> str:
    """The separator that leaves most of the text in cells that are numbers or dates."""
    lines = text.lstrip("\n").split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    sample = "\n".join(line[:_SAMPLE_WIDTH] for line in lines)
    splits = {mark: _split(sample, mark)[0] for mark in ("", "\t", ";", "|", ",", " ")}

    def score(mark: str) -> float:
        if not mark:
            return sum(len(row[0].strip()) for row in splits[mark] if row and is_number(row[0]))
        cells = [cell for row in splits[mark] if len(row) > 1 for cell in row]
        found = [cell for cell in cells if is_data(cell) or (" " in cell and may_be_date(cell))]
        recognised = sum(len(cell.strip()) for cell in found)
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
        has_heading = first > 0
        heading_splits_alike = has_heading and len(rows[first - 1]) == len(parted[0])
        if heading_splits_alike and (mark == "," or counted):
            return mark
        if counted or (mark == "," and not has_heading and decimal is None):
            raise DataError(
                f"'{mark.join(parted[0])}' may be one number or several columns. "
                f"Give separator=none for one number or separator={name} for columns."
            )
    return ""


def _starts_with_count(rows: list[list[str]]) -> bool:
    """Whether the first cells count up or down by one, as row numbers and years do."""
    counts = [int(row[0]) for row in rows if row[0].isdecimal()]
    return len(counts) > 2 and all(abs(b - a) == 1 for a, b in pairwise(counts))
