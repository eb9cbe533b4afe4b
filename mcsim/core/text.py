"""Users' text, made fit to be shown."""

from collections.abc import Iterable


def as_unicode(text: str, errors: str = "replace") -> str:
    """Take as UTF-8 those bytes of a command that the locale could not read."""
    try:
        return text.encode(errors="surrogateescape").decode(errors=errors)
    except UnicodeEncodeError:  # half of a surrogate pair
        return text.encode(errors="replace").decode()


def one_line(text: str) -> str:
    """The text with a space for each line break or other unprintable character."""
    return "".join(character if character.isprintable() else " " for character in text)


def listed(names: Iterable[str]) -> str:
    """One or more names, as in "a, b and c"."""
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
