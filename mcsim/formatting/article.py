"""The parts of a whole document for pdflatex. Any table or figure is made to fit its page."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from mcsim.formatting.phrases import as_phrase, joined
from mcsim.formatting.tables import Table

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=25mm]{geometry}
\usepackage{booktabs,float,graphicx}
\setlength{\emergencystretch}{3em}
% \fitted shrinks what is wider than the text.
\newsavebox{\fittedbox}
\newcommand{\fitted}[1]{\sbox{\fittedbox}{#1}%
  \ifdim\wd\fittedbox>\linewidth\resizebox{\linewidth}{!}{\usebox{\fittedbox}}%
  \else\usebox{\fittedbox}\fi}"""
_PAGE_ROWS = 45  # of a table, with room for its caption and its notes
_PAGE_CHARACTERS = 135  # a table this wide is still legible when it is shrunk
_PAGE_INCHES = 6.3, 8.3  # the width and the height that a figure may take
_COLUMN_GAP = 2  # characters


def document(title: str, parts: Sequence[str]) -> str:
    """The ``parts`` are LaTeX already; empty ones are left out."""
    heading = rf"\title{{{text(title)}}}\author{{}}\date{{}}"
    start = [_PREAMBLE, heading, "\\begin{document}\n\\maketitle"]
    return "\n\n".join([*start, *filter(None, parts), "\\end{document}\n"])


def section(title: str) -> str:
    return rf"\section{{{text(title)}}}"


def unindented(paragraph: str) -> str:
    return rf"\noindent {text(paragraph)}"


def text(words: str) -> str:
    return as_phrase(words).tex


def floats(table: Table, name: str) -> Iterator[str]:
    """A float for each piece of a table. The first has the caption, and the last the notes."""
    pieces = list(_pieces(table))
    caption = rf"\caption{{{text(table.title)}}}\label{{{name}}}"
    notes = text(joined(filter(None, [*table.above, *table.below]), " "))
    for i, piece in enumerate(pieces):
        lines = [
            r"\begin{table}[H]\centering",
            caption if i == 0 else r"\tablename~\thetable, continued\par",
            rf"\smallskip\small\fitted{{{piece.tabular()}}}",
        ]
        if i == len(pieces) - 1:
            lines.append(rf"\par\smallskip{{\footnotesize\raggedright {notes}\par}}")
        lines.append(r"\end{table}")
        yield "\n".join(lines)


def _pieces(table: Table) -> Iterator[Table]:
    """The table cut to fit pages. Each piece has the columns of labels (the stub) and a header."""
    cells_by_column = zip(table.header[-1], *table.body, strict=True)
    widths = [max(map(len, cells)) + _COLUMN_GAP for cells in cells_by_column]
    stub, columns = range(table.stub), range(table.stub, len(widths))
    room = _PAGE_CHARACTERS - sum(widths[: table.stub])
    most_columns = max(room // max(widths[table.stub :]), 1)
    for shown in _evenly(columns, most_columns):
        kept = [*stub, *shown]
        header = [[row[i] for i in kept] for row in table.header]
        body = [[row[i] for i in kept] for row in table.body if any(row[i] for i in shown)]
        for rows in _evenly(range(len(body)), _PAGE_ROWS):
            yield replace(table, header=header, body=[body[i] for i in rows])


def _evenly(items: range, most: int) -> Sequence[range]:
    """The fewest runs of at most ``most`` items, of nearly equal length."""
    count = math.ceil(len(items) / most)
    return [items[i * len(items) // count : (i + 1) * len(items) // count] for i in range(count)]


def figure(file: str, inches: Sequence[float], caption: str, name: str) -> str:
    """A float for a picture of this width and height."""
    scale = min(1.0, *(most / size for most, size in zip(_PAGE_INCHES, inches, strict=True)))
    return "\n".join(
        [
            r"\begin{figure}[H]\centering",
            rf"\fitted{{\includegraphics[scale={scale:.3f}]{{{file}}}}}",
            rf"\caption{{{text(caption)}}}\label{{{name}}}",
            r"\end{figure}",
        ]
    )
