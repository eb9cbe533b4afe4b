"""Text that ``print`` can write, though the stream's encoding lacks some of its signs.

On Windows, output that goes to a file or a pipe is in the local code page, such as cp1252.
"""

import re
import sys
import unicodedata

_SIGNS = {
    **dict.fromkeys("−–—", "-"),
    **{"·": "*", "×": "x", "±": "+/-", "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∞": "inf"},
    **{"√": "sqrt ", "²": "^2", "¼": "(1/4)", "′": "'", "\u0304": "bar", "\u0302": "hat"},
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")


def spelled_for(stream: object, text: str) -> str:
    """The text, with ASCII in place of each character that ``stream`` cannot take."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if _fits(text, encoding):
        return text
    return "".join(sign if _fits(sign, encoding) else _spelled(sign) for sign in text)


def _fits(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _spelled(sign: str) -> str:
    if sign in _SIGNS:
        return _SIGNS[sign]
    if greek := _GREEK.fullmatch(unicodedata.name(sign, "")):
        name = greek[2].lower().replace("lamda", "lambda")  # Unicode spells it so
        return name.title() if greek[1] == "CAPITAL" else name
    unaccented = unicodedata.normalize("NFKD", sign).encode("ascii", "ignore")
    return (unaccented or sign.encode("ascii", "backslashreplace")).decode()


class Printable(str):
    """It keeps every character, as for a file, and is spelled out only when it is printed."""

    def __str__(self) -> str:
        return spelled_for(sys.stdout, super().__str__())

    def __repr__(self) -> str:
        return spelled_for(sys.stdout, super().__repr__())


def printable(text: str) -> str:
    """A plain string wherever that can be printed."""
    return text if spelled_for(sys.stdout, text) == text else Printable(text)
