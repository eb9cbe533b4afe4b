"""Splitting a command's words into files and options."""

from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any

from mcsim.core.errors import ConfigError
from mcsim.core.options import Options
from mcsim.core.paths import input_path, is_file
from mcsim.core.text import as_unicode
from mcsim.design.overrides import VERBATIM_KEYS, Sweep, parse_override
from mcsim.formatting.tables import Format
from mcsim.statistics.declarations import LIST_OPTIONS

# Here commas make a list. For other keys they would mean a sweep, which only 'mcsim run' does.
_LISTS = (
    "level",
    "levels",
    "statistics",
    *LIST_OPTIONS,
    "rows",
    "columns",
    "value",
    "over",
    "compare",
    "hide",
    "measures",
    "panels",
    "functions",
)


class _Output(Options):
    format: Format = "text"


def split(words: Sequence[str], verbatim: Collection[str] = ()) -> tuple[list[str], dict[str, Any]]:
    """Positional words, and options by key. The values of ``verbatim`` keys stay as typed."""
    positional = []
    options: dict[str, Any] = {}
    for word in words:
        key, equals, text = word.partition("=")
        if not equals or is_file(word):
            positional.append(word)
        elif key in verbatim or key in VERBATIM_KEYS:
            options[key] = as_unicode(text, errors="surrogateescape")  # it may name a file
        else:
            key, value = parse_override(word)
            key = key.removeprefix("test.")
            if isinstance(value, Sweep) and key not in _LISTS:
                raise ConfigError(
                    f"'{word}': only 'mcsim run' sweeps. Give one value. Text with commas goes "
                    "in quotes, and a list in square brackets."
                )
            options[key] = value
    return positional, options


def one_file(positional: Sequence[str], example: str) -> Path:
    if len(positional) != 1:
        extra = f"'{positional[1]}' is not of the form key=value. " if positional else ""
        raise ConfigError(f"{extra}Name one file, as in: {example}")
    path = input_path(positional[0])
    if not path.name:
        raise ConfigError(f"{path} is a folder. Name one file, as in: {example}")
    return path


def take_format(options: dict[str, Any]) -> Format:
    """Remove format= from the options, and return its value."""
    return _Output.checked({"format": options.pop("format", "text")}).format


def singular_level(options: dict[str, Any]) -> dict[str, Any]:
    """Accept level= where a command takes levels=."""
    return {"levels" if key == "level" else key: value for key, value in options.items()}
