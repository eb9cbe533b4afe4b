"""The options of the file readers, from Python values or command-line text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from mcsim.core.errors import ConfigError, suggest
from mcsim.data.spacing import check_period
from mcsim.data.transforms import parse_transform

_MARKS = {
    "comma": ",",
    "point": ".",
    "dot": ".",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "space": " ",
    "pipe": "|",
    "none": "",
}


@dataclass(frozen=True)
class ReadOptions:
    """Checked options. None leaves the matter to the file."""

    column: str | int | None = None
    columns: Any = None
    sheet: str | int | None = None
    where: tuple[tuple[str, Any], ...] = ()
    start: Any = None
    end: Any = None
    transform: tuple[str, ...] = ()
    period: int | None = None
    unit_column: str | int | None = None
    date_column: str | int | None = None
    date_format: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    missing: tuple[str, ...] | None = None


READ_OPTIONS = tuple(field.name for field in fields(ReadOptions))


def parse_options(**given: Any) -> ReadOptions:
    """Check the keywords of a reader and bring them to one form."""
    for key in given:
        if key not in READ_OPTIONS:
            raise ConfigError(f"Unknown option '{key}'. {suggest(key, READ_OPTIONS)}")
    parsers: dict[str, Any] = {
        "where": _where,
        "transform": parse_transform,
        "period": _period,
        "date_format": str,
        "decimal": lambda value: _mark("decimal", value, (".", ",")),
        "separator": lambda value: _mark("separator", value, (",", ";", "\t", "|", " ", "")),
        "encoding": str,
        "missing": lambda value: tuple(str(mark).strip() for mark in as_list(value)),
    }
    return ReadOptions(
        **{
            key: parsers[key](value) if key in parsers else value
            for key, value in given.items()
            if value is not None
        }
    )


def as_list(value: Any) -> list[Any]:
    """A collection, text with commas or a single value, as a list."""
    if isinstance(value, str):
        return value.split(",")
    return list(value) if hasattr(value, "__iter__") else [value]


def _period(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*-?\d+(\.\d*)?\s*", value):
        value = float(value) if "." in value else int(value)
    return check_period(value)


def _mark(key: str, value: Any, allowed: tuple[str, ...]) -> str:
    mark = _MARKS.get(str(value).lower(), str(value))
    if mark not in allowed:
        names = [name for name in _MARKS if _MARKS[name] in allowed and name.isalpha()]
        raise ConfigError(f"{key}={value} is not known. {suggest(value, names)}")
    return mark


def _where(value: Any) -> tuple[tuple[str, Any], ...]:
    if isinstance(value, Mapping):
        return tuple((str(key), wanted) for key, wanted in value.items())
    text = ",".join(map(str, as_list(value)))
    sign = "=" if "=" in text else ":"
    conditions = []
    # A comma starts a new condition only if a name and the sign follow it.
    for condition in re.split(rf"[,;&](?=[^,;&{sign}]+{sign})", text):
        key, found, wanted = condition.partition(sign)
        if not found:
            raise ConfigError(f"where={text} must name a column and a value, as in where=geo=AT.")
        conditions.append((key.strip(), wanted.lstrip("=").strip()))
    return tuple(conditions)
