"""Tables as text, Markdown, LaTeX, HTML, CSV and JSON. Whatever is in a cell stays text."""

import html
import json
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, Literal

import pandas as pd

from mcsim.core.options import is_limit
from mcsim.core.text import one_line
from mcsim.formatting.phrases import Phrase, as_phrase, joined

Format = Literal["text", "csv", "md", "tex", "json"]

_PAGE_CHARACTERS = 70  # LaTeX needs small type for a longer row
_GAP = "  "  # between the columns of plain text
# What Markdown could read as markup. An underscore inside a word, as in t_0, is none.
_MARKDOWN_SPECIAL = re.compile(r"([\\`*\[\]<>|$~]|&(?=\S)|\b_|_\b)")
# Where a backslash keeps a paragraph from becoming a heading, a rule or an item of a list.
_MARKDOWN_BLOCK = re.compile(r"^(?=[#+-])|^\d+(?=[.)](?: |$))")


def markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\1", one_line(text))


@dataclass(frozen=True)
class Table:
    """Cells of text under one or more header rows; the first ``stub`` columns label the rows."""

    header: Sequence[Sequence[str]]
    body: Sequence[Sequence[str]]
    stub: int = 1
    title: str = ""
    above: Sequence[str] = field(default_factory=tuple)
    below: Sequence[str] = field(default_factory=tuple)
    label: str = ""  # for LaTeX's \ref

    def with_column(self, heading: str, texts: Iterable[str]) -> "Table":
        """One more on the right, for a table with a single header row."""
        (header,) = self.header
        body = [[*row, text] for row, text in zip(self.body, texts, strict=True)]
        return replace(self, header=[[*header, heading]], body=body)

    def spans(self, level: int) -> list[tuple[str, int]]:
        """A header row as (text, width), joining neighbours that share it and all above it."""
        if level == len(self.header) - 1:
            return [(text, 1) for text in self.header[level]]
        paths = zip(*self.header[: level + 1], strict=True)
        return [(path[-1], len(list(alike))) for path, alike in groupby(paths)]

    def text(self, remarks: Sequence[str] = ()) -> str:
        """``remarks`` follow the rows, since a column of sentences would widen them all."""
        header = [self._text_header(level) for level in range(len(self.header))]
        rows = [list(map(one_line, row)) for row in [*header, *self.body]]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = [self._text_line(row, widths) for row in rows]
        rule = "-" * (sum(widths) + len(_GAP) * (len(widths) - 1))
        for i, remark in enumerate(remarks, len(header)):
            lines[i] = (lines[i].ljust(len(rule)) + _GAP + one_line(remark)).rstrip()
        lines.insert(len(header), rule)
        heading = [one_line(line) for line in (self.title, *self.above) if line]
        notes = [one_line(line) for line in self.below]
        return "\n\n".join("\n".join(part) for part in (heading, lines, notes) if part)

    def _text_header(self, level: int) -> list[str]:
        """A heading that spans several columns stands over the first."""
        cells = []
        for text, width in self.spans(level):
            cells += [text] + [""] * (width - 1)
        return cells

    def _text_line(self, row: list[str], widths: list[int]) -> str:
        padded = [
            cell.ljust(width) if i < self.stub else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        return _GAP.join(padded).rstrip()

    def md(self) -> str:
        def paragraph(text: str) -> str:
            return _MARKDOWN_BLOCK.sub(r"\g<0>\\", markdown_text(text).lstrip())

        def line(cells: Iterable[str]) -> str:
            return "| " + " | ".join(map(markdown_text, cells)) + " |"

        names = [", ".join(filter(None, parts)) for parts in zip(*self.header, strict=True)]
        rule = "|" + "|".join(":--" if i < self.stub else "--:" for i in range(len(names))) + "|"
        grid = "\n".join([line(names), rule, *map(line, self.body)])
        title = [f"**{markdown_text(self.title)}**"] if self.title else []
        above, below = map(paragraph, self.above), map(paragraph, self.below)
        return "\n\n".join([*title, *above, grid, *below])

    def tex(self) -> str:
        """A float that needs the booktabs package."""
        is_wide = any(len(_GAP.join(row)) > _PAGE_CHARACTERS for row in self.body)
        lines = [r"\begin{table}", r"\centering"]
        if self.title:
            lines.append(rf"\caption{{{as_phrase(self.title).tex}}}")
        if self.label:
            lines.append(rf"\label{{{self.label}}}")
        if is_wide:
            lines.append(r"\scriptsize\setlength{\tabcolsep}{2pt}")
        lines.append(self.tabular(stacks=is_wide))
        if notes := joined([*self.above, *self.below], " ").tex:
            lines.append(rf"\par\smallskip{{\footnotesize {notes}\par}}")
        return "\n".join([*lines, r"\end{table}"])

    def tabular(self, stacks: bool = False) -> str:
        """The cells in LaTeX. If it ``stacks``, what follows a figure in brackets goes under it."""

        def cell(text: str) -> str:
            if not stacks:
                return as_phrase(text).tex
            if isinstance(text, Phrase):
                parts = re.split(r" (?=\(\d[\d.]*\)$)", text.tex)
            else:
                parts = [as_phrase(part).tex for part in re.split(r" (?=[(\[])", text)]
            return parts[0] if len(parts) == 1 else r"\shortstack[r]{" + r"\\".join(parts) + "}"

        columns = "l" * self.stub + "r" * (len(self.header[0]) - self.stub)
        lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
        lines += map(self._tex_header, range(len(self.header)))
        lines += [r"\midrule", *(" & ".join(map(cell, row)) + r" \\" for row in self.body)]
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])

    def _tex_header(self, level: int) -> str:
        cells = []
        rules = ""
        start = 1  # LaTeX counts columns from 1
        for text, width in self.spans(level):
            cell = as_phrase(text).tex
            cells.append(rf"\multicolumn{{{width}}}{{c}}{{{cell}}}" if width > 1 else cell)
            if width > 1 and text:
                rules += rf"\cmidrule(lr){{{start}-{start + width - 1}}}"
            start += width
        return f"{' & '.join(cells)} \\\\ {rules}".rstrip()

    def html(self) -> str:
        def paragraphs(lines: Sequence[str]) -> str:
            return "".join(f"<p>{_html(line)}</p>" for line in lines)

        head = body = ""
        for level in range(len(self.header)):
            spans = self.spans(level)
            cells = [f'<th colspan="{width}">{_html(text)}</th>' for text, width in spans]
            head += f"<tr>{''.join(cells)}</tr>"
        for row in self.body:
            cells = [f"<td>{_html(text)}</td>" for text in row]
            body += f"<tr>{''.join(cells)}</tr>"
        # The class keeps a notebook from reading dollar signs as mathematics.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{_html(self.title)}</b></p>'
            f"{paragraphs(self.above)}<table><thead>{head}</thead><tbody>{body}</tbody></table>"
            f"{paragraphs(self.below)}</div>"
        )


def _html(text: str) -> str:
    return text.html if isinstance(text, Phrase) else html.escape(text)


def as_label(value: Any) -> Any:
    """A config value as it stands in a column: lists, dicts and None as JSON."""
    return json.dumps(value) if isinstance(value, list | dict) or value is None else value


def label(value: Any) -> str:
    """A key's value as text. Ten digits hide rounding errors, as in 0.1 + 0.2."""
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.10g}"
    return str(value)


def listing(frame: pd.DataFrame, **parts: Any) -> Table:
    """A frame as it is, with numbers to five digits."""

    def text(value: Any) -> str:
        is_finite_float = isinstance(value, float) and math.isfinite(value)
        return f"{value:.5g}" if is_finite_float else label(value)

    body = [list(map(text, row)) for row in frame.itertuples(index=False)]
    return Table([list(map(str, frame.columns))], body, **parts)


def to_csv(frame: pd.DataFrame, numbers: str | None = None) -> str:
    def inert(value: Any) -> Any:
        """A spreadsheet would run text that starts like a formula."""
        is_formula = isinstance(value, str) and re.match(r"\s*[=@+-]|[\t\r]", value)
        return "'" + value if is_formula and not re.fullmatch(r"[+-][\d.]+", value) else value

    safe = frame.map(inert).rename(columns=inert)
    return safe.to_csv(index=False, lineterminator="\n", float_format=numbers).rstrip("\n")


def to_json(data: Any) -> str:
    """Strict JSON at full precision; what is not finite becomes null, but a length is "inf"."""

    def strict(value: Any) -> Any:
        if isinstance(value, pd.DataFrame):
            return strict(value.to_dict("records"))
        if isinstance(value, dict):
            found = {str(key): strict(item) for key, item in value.items()}
            return found | {"nobs": "inf"} if is_limit(value.get("nobs")) else found
        if isinstance(value, list | tuple):
            return list(map(strict, value))
        value = value.item() if hasattr(value, "item") else value
        return None if isinstance(value, float) and not math.isfinite(value) else value

    return json.dumps(strict(data), indent=1, ensure_ascii=False)


def written(tables: Iterable[Table], form: str) -> str:
    """One after another, as "text", "md" or "tex"."""
    return "\n\n".join(getattr(table, form)() for table in tables)


def render(frame: pd.DataFrame, table: Table, form: Format) -> str:
    """The frame for programs, or the table for people."""
    if form in ("csv", "json"):
        return to_csv(frame) if form == "csv" else to_json(frame)
    return written([table], form)
