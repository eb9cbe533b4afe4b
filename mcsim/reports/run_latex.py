"""The report of a run as a whole document for pdflatex. Any table is made to fit its page."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from mcsim.formatting import latex
from mcsim.formatting.phrases import as_phrase, joined
from mcsim.formatting.tables import Table
from mcsim.reports import figures
from mcsim.reports.run_contents import Contents, Picture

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
_TYPED_SIGNS = {"'": 13, "`": 18}  # where the typewriter font has the straight ones


def document(found: Contents, path: Path) -> str:
    """The text of the document. Its figures are written to a folder beside ``path``."""
    parts = [
        _PREAMBLE,
        rf"\title{{{_tex(found.title)}}}\author{{}}\date{{}}",
        "\\begin{document}\n\\maketitle",
        r"\section{Design}",
        *map(_tex, [*found.design, *found.left_out]),
    ]
    if found.tables or found.pictures:
        parts.append(r"\section{Results}")
    for number, table in enumerate(found.tables, 1):
        parts += _floats(table, f"tab:{number}")
    parts += [_figure(picture, i, path) for i, picture in enumerate(found.pictures, 1)]
    parts.append(r"\section{Failures}")
    parts += _floats(found.failed, "tab:failures") if found.failed else ["No replication failed."]
    for failure in found.failures:
        parts += [_tex(failure.sentence), _typed(failure.traceback)]
    parts += [r"\section{Repeating the run}", _typed(found.repeat.command)]
    parts += [rf"\noindent {_tex(found.repeat.remark)}", _tex(f"The run used {found.versions}.")]
    return "\n\n".join([*filter(None, parts), "\\end{document}\n"])


def _tex(text: str) -> str:
    return as_phrase(text).tex


def _floats(table: Table, name: str) -> Iterator[str]:
    """A float for each piece of a table. The first has the caption, and the last the notes."""
    pieces = list(_pieces(table))
    caption = rf"\caption{{{_tex(table.title)}}}\label{{{name}}}"
    notes = _tex(joined(filter(None, [*table.above, *table.below]), " "))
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


def _figure(picture: Picture, number: int, path: Path) -> str:
    # LaTeX cannot take every character in the name of a file.
    name = re.sub(r"[^A-Za-z0-9_-]", lambda sign: f"-{ord(sign[0]):x}", path.stem)
    file = f"{name}-figures/{number}.pdf"
    figures.save(picture.figure, path.parent / file)
    scale = min(1.0, *(_PAGE_INCHES / picture.figure.get_size_inches()))
    return "\n".join(
        [
            r"\begin{figure}[H]\centering",
            rf"\fitted{{\includegraphics[scale={scale:.3f}]{{{file}}}}}",
            rf"\caption{{{_tex(picture.caption)}}}\label{{fig:{number}}}",
            r"\end{figure}",
        ]
    )


def _typed(text: str) -> str:
    """In the typewriter font, with lines that may break after a space or a comma."""

    def sign(character: str) -> str:
        if not character.isascii() or not character.isprintable():
            return latex.escape(character)
        if character.isalnum() or character in "=./:-+":
            return character
        if character == " ":
            return r"\ "
        if character == ",":
            return r",\allowbreak{}"
        return rf"\char{_TYPED_SIGNS.get(character, ord(character))}{{}}"

    lines = [rf"\mbox{{}}{''.join(map(sign, line))}\par" for line in text.splitlines()]
    start = r"\begin{flushleft}\small\ttfamily"
    return "\n".join([start, *lines, r"\end{flushleft}"]) if lines else ""
