"""How R, MATLAB and Python spell the same things. The rest of each is in ``templates``."""

import ast
import keyword
import re
import textwrap
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from mcsim.core.text import one_line
from mcsim.surfaces.formulas import USUAL, Notation, enclosing, infix, number, power

WIDTH = 96
# The names that the generated code needs for itself.
_USED = re.compile(
    r"abs|bisect|char|cos|erfc|error|exp|false|floor|inf|Inf|log|min|mod|NaN|nargin|pi|sin|sqrt|"
    r"sum|true|level|probability|score|statistic|table|terms|value|ValueError|"
    r"\w+_(among|between|curve|distribution|interpolate|read)"
)
_LONGEST_NAME = 40  # MATLAB allows 63, with what is added to it


def identifier(text: str) -> str:
    """The nearest name that all three languages allow."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")[:_LONGEST_NAME]
    return name if name[:1].isalpha() else f"x{name}"


@dataclass(frozen=True)
class Language:
    name: str
    keywords: str
    notation: Notation
    string: Callable[[str], str]
    comment: str
    indent: str
    both: str
    either: str
    continued: str  # what ends a line that goes on
    omitted: str  # the default of an argument
    infinity: str
    booleans: tuple[str, str]
    # Patterns
    optional: str  # a parameter
    assignment: str
    vector: str
    choices: str  # a list that may mix text and numbers
    reached: str  # how many of the lengths {1} are at most {0}
    row: tuple[str, str]  # the pattern of a table's row, and what parts its numbers

    def is_taken(self, name: str) -> bool:
        return name in self.keywords.split() or bool(_USED.fullmatch(name))

    def literal(self, value: Any) -> str:
        if value is None:
            return self.omitted
        if isinstance(value, str):
            return self.string(value)
        if isinstance(value, bool):
            return self.booleans[value]
        return number(value).replace("inf", self.infinity)

    def remarks(self, lines: Iterable[str], indent: str = "") -> str:
        """Comments, which no text can break out of."""
        start = f"{indent}{self.comment} "
        safe = [one_line(line).encode("ascii", "backslashreplace").decode() for line in lines]
        wrapped = [textwrap.wrap(line, WIDTH - len(start), subsequent_indent="  ") for line in safe]
        return "\n".join(start + part for parts in wrapped for part in parts)

    def flowed(self, items: Iterable[str], separator: str, indent: str) -> str:
        """The items, on as many lines as they need."""
        lines: list[str] = []
        for item in items:
            if lines and len(indent + lines[-1] + separator + item) < WIDTH - len("terms <- c("):
                lines[-1] += separator + item
            else:
                lines.append(item)
        return f"{separator.rstrip()}{self.continued}\n{indent}".join(lines)

    def filled(self, part: str, **fields: str) -> str:
        """The template of the "file" or of one "surface", with a field for each <<name>>."""
        template = (Path(__file__).parent / "templates" / f"{self.name}.txt").read_text("utf-8")
        start, surface, end = re.split(r"<<(?:each|end)>>\n", template)
        text = surface if part == "surface" else f"{start}<<surfaces>>{end}"
        return re.sub(r"<<(\w+)>>", lambda match: fields[match[1]], text)


def _escaped_string(text: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub(r"[^ -~]", lambda match: f"\\U{ord(match[0]):08x}", escaped) + '"'


def _matlab_string(text: str) -> str:
    parts = []
    for is_control, run in groupby(text, lambda character: character < " "):
        if is_control:
            parts += [f"char({ord(character)})" for character in run]
        else:
            parts.append("'" + "".join(run).replace("'", "''") + "'")
    return parts[0] if len(parts) == 1 else f"[{', '.join(parts or [repr('')])}]"


LANGUAGES = {
    ".r": Language(
        name="r",
        keywords="break else for function if in next repeat while FALSE NA NULL TRUE",
        notation={**USUAL, ast.Mod: infix("{} %% {}")},
        string=_escaped_string,
        comment="#",
        indent="  ",
        both=" && ",
        either=" || ",
        continued="",
        omitted="NA",
        infinity="Inf",
        booleans=("FALSE", "TRUE"),
        optional="{} = NA",
        assignment="{} <- {}",
        vector="c({})",
        choices="c({})",
        reached="sum({} >= {})",
        row=("{}", " "),
    ),
    ".m": Language(
        name="matlab",
        keywords="break case catch classdef continue do else elseif end for function global if "
        "otherwise parfor persistent return spmd switch try until varargin while",
        notation={**USUAL, ast.Mod: enclosing("mod({}, {})")},
        string=_matlab_string,
        comment="%",
        indent="  ",
        both=" && ",
        either=" || ",
        continued=" ...",
        omitted="NaN",
        infinity="Inf",
        booleans=("false", "true"),
        optional="{}",
        assignment="{} = {};",
        vector="[{}]",
        choices="{{{}}}",
        reached="sum({} >= {})",
        row=("{}", " "),
    ),
    ".py": Language(
        name="python",
        keywords=" ".join(keyword.kwlist),
        notation={**USUAL, ast.Mod: infix("{} % {}"), ast.Pow: power("{}**{}")},
        string=_escaped_string,
        comment="#",
        indent="    ",
        both=" and ",
        either=" or ",
        continued="",
        omitted="None",
        infinity="inf",
        booleans=("False", "True"),
        optional="{}=None",
        assignment="{} = {}",
        vector="[{}]",
        choices="[{}]",
        reached="bisect({1}, {0})",
        row=("[{}],", ", "),
    ),
}
