"""Text with mathematics in it, which each kind of output sets in its own way.

Only a small part of LaTeX is read. So a label compiles with no package, a page and a figure can
show it too, and a stored label cannot make LaTeX do anything but set symbols.
"""

import html
import re
from collections import deque
from collections.abc import Iterable
from typing import Self

from mcsim.core.errors import ConfigError
from mcsim.core.text import one_line
from mcsim.formatting import latex

_SYMBOLS = {name: sign for sign, name in {**latex.SIGNS, **latex.GREEK}.items() if name != "surd"}
_ACCENTS = {name: mark for mark, name in latex.MATH_ACCENTS.items()}
_OPERATORS = ("cos", "exp", "inf", "ln", "log", "max", "min", "sin", "sup")
_FONTS = {"mathrm": "span", "mathit": "i", "mathbf": "b"}
_ESCAPED = {"%": "%", "{": "{", "}": "}", ",": " ", ";": " ", " ": " "}
_ALIASES = {
    **{sign: "\\" + name for name, sign in _SYMBOLS.items()},
    r"\le": r"\leq",
    r"\ge": r"\geq",
    r"\ne": r"\neq",
    r"\to": r"\rightarrow",
    r"\widehat": r"\hat",
    r"\widetilde": r"\tilde",
    r"\overline": r"\bar",
    r"\text": r"\mathrm",
}
_SCRIPTS = {"_": "sub", "^": "sup"}
_PUNCTUATION = "+-=<>()[]/|,.;:!*"
_RELATIONS = "=<>≤≥≠≈"  # which LaTeX sets with a space on each side
_DEEPEST = 20  # braces within braces: more than any label has, and too few to exhaust the stack
# As in Pandoc, dollar signs hug mathematics, so that "$5 or $6" is text.
_MATHEMATICS = re.compile(r"(?<!\\)\$(?=\S)([^$]*[^$\s\\])\$(?!\d)")


class Phrase(str):
    """Its plain text, with its source for LaTeX, for HTML and for matplotlib."""

    tex: str
    html: str
    drawn: str

    @classmethod
    def of(cls, plain: str, tex: str, html: str, drawn: str | None = None) -> Self:
        phrase = cls(plain)
        phrase.tex = tex
        phrase.html = html
        phrase.drawn = tex if drawn is None else drawn
        return phrase


def as_phrase(text: str) -> Phrase:
    """Text that is no phrase yet stays as it is written."""
    if isinstance(text, Phrase):
        return text
    drawn = one_line(text).replace("$", r"\$")
    return Phrase.of(text, latex.escape(text), html.escape(text), drawn)


def joined(parts: Iterable[str], separator: str = "") -> Phrase:
    phrases = list(map(as_phrase, parts))
    between = as_phrase(separator)
    return Phrase.of(
        separator.join(phrases),
        between.tex.join(phrase.tex for phrase in phrases),
        between.html.join(phrase.html for phrase in phrases),
        between.drawn.join(phrase.drawn for phrase in phrases),
    )


def marked_up(text: str) -> Phrase:
    """What stands between dollar signs is mathematics."""
    parts = []
    for i, part in enumerate(_MATHEMATICS.split(one_line(text))):
        is_mathematics = i % 2 == 1  # split gives text and mathematics in turn
        parts.append(mathematics(part) if is_mathematics else part.replace(r"\$", "$"))
    return joined(parts)


def mathematics(source: str) -> Phrase:
    found = _Reader(source).sequence()
    return Phrase.of(str(found), f"${found.tex}$", f'<span class="math">{found.html}</span>')


class _Reader:
    """A recursive-descent parser. The LaTeX of its phrases still lacks the dollar signs."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._depth = 0  # of braces
        self._is_upright = False  # inside \mathrm and its like, where spaces count
        tokens = re.findall(r"\\[A-Za-z]+|\\.|.", source)
        self._tokens = deque(_ALIASES.get(token, token) for token in tokens)

    def sequence(self) -> Phrase:
        """Up to the brace that closes it, or to the end."""
        parts = []
        scripts: set[str] = set()  # _ and ^, as far as the last symbol has them
        while self._tokens and self._tokens[0] != "}":
            token = self._tokens.popleft()
            if token in scripts:
                raise self._refused(f"it has a double {token}")
            if token in _SCRIPTS:
                scripts.add(token)
                parts.append(self._script(token))
            elif token != " " or self._is_upright:
                scripts.clear()
                parts.append(self._atom(r"\ " if token == " " else token))
        is_at_closing_brace = bool(self._tokens)
        is_inside_braces = self._depth > 0
        if is_at_closing_brace != is_inside_braces:
            raise self._refused("its braces do not match")
        return joined(parts)

    def _script(self, sign: str) -> Phrase:
        inner = self._argument()
        tag = _SCRIPTS[sign]
        return Phrase.of(sign + inner, f"{sign}{{{inner.tex}}}", f"<{tag}>{inner.html}</{tag}>")

    def _argument(self) -> Phrase:
        while self._tokens and self._tokens[0] == " ":
            self._tokens.popleft()
        if not self._tokens:
            raise self._refused("it ends too soon")
        token = self._tokens.popleft()
        found = self._group() if token == "{" else self._atom(token)
        if not found:
            raise self._refused("it has empty braces")
        return found

    def _group(self) -> Phrase:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise self._refused("it is nested too deeply")
        inner = self.sequence()
        self._tokens.popleft()  # the closing brace
        self._depth -= 1
        return inner

    def _atom(self, token: str) -> Phrase:
        if token == "{":
            self._tokens.appendleft(token)
            inner = self._argument()
            return Phrase.of(inner, f"{{{inner.tex}}}", inner.html)
        if token.startswith("\\"):
            return self._command(token[1:])
        if token == "'":
            return Phrase.of("′", r"{{}^{\prime}}", "′")
        if token not in _PUNCTUATION and not (token.isascii() and token.isalnum()):
            raise self._refused(f"{token} has no place in it")
        return self._sign(token.replace("-", "−"), token)

    def _sign(self, sign: str, tex: str) -> Phrase:
        if sign in _RELATIONS:
            return Phrase.of(sign, tex, f"&#8239;{html.escape(sign)}&#8239;")
        is_slanted = sign.isalpha() and not self._is_upright
        return Phrase.of(sign, tex, f"<i>{sign}</i>" if is_slanted else html.escape(sign))

    def _command(self, name: str) -> Phrase:
        if name in _SYMBOLS:
            return self._sign(_SYMBOLS[name], f"\\{name} ")
        if name in _ESCAPED:
            return Phrase.of(_ESCAPED[name], f"\\{name}", _ESCAPED[name])
        if name in _OPERATORS:
            return Phrase.of(name, f"\\{name} ", name)
        if name in _ACCENTS:
            inner = self._argument()
            mark = _ACCENTS[name]
            # A combining mark must follow its letter, so it goes before any closing tags.
            accented = re.sub(r"(</\w+>)*$", lambda end: mark + end[0], inner.html, count=1)
            return Phrase.of(inner + mark, f"\\{name}{{{inner.tex}}}", accented)
        if name in _FONTS:
            was_upright = self._is_upright
            self._is_upright = True
            inner = self._argument()
            self._is_upright = was_upright
            tag = _FONTS[name]
            return Phrase.of(inner, f"\\{name}{{{inner.tex}}}", f"<{tag}>{inner.html}</{tag}>")
        if name == "sqrt":
            inner = _bracketed(self._argument())
            return Phrase.of(f"√{inner}", rf"\sqrt{{{inner.tex}}}", f"√{inner.html}")
        if name == "frac":
            top, bottom = _bracketed(self._argument()), _bracketed(self._argument())
            tex = rf"\frac{{{top.tex}}}{{{bottom.tex}}}"
            return Phrase.of(f"{top}/{bottom}", tex, f"{top.html}/{bottom.html}")
        raise self._refused(f"\\{name} is not known here")

    def _refused(self, reason: str) -> ConfigError:
        return ConfigError(
            f"Cannot set ${self._source}$: {reason}. A label can have Greek letters, common signs, "
            r"_ and ^, accents such as \hat, and \mathrm, \frac and \sqrt. Write \$ for a dollar."
        )


def _bracketed(part: Phrase) -> Phrase:
    """Plain text and HTML have no bar to show how far a root or a fraction reaches."""
    return part if part.isalnum() else Phrase.of(f"({part})", part.tex, f"({part.html})")
