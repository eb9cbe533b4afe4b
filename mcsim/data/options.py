"""The options of the file readers, from Python values or command-line text."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Options, Whole
from mcsim.data.calendar.date_forms import MONTHS
from mcsim.data.calendar.headings import fold
from mcsim.data.calendar.languages import in_english
from mcsim.data.calendar.spacing import check_period
from mcsim.data.files.numerals import COMMA_NUMBER
from mcsim.data.files.transforms import parse_transform

_DECIMALS = {"point": ".", "dot": ".", "comma": ","}
_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " ", "none": ""}


def split_list(value: Any) -> list[Any]:
    """A collection, text with commas or a single value, as a list."""
    if isinstance(value, str):
        return value.split(",")
    return list(value) if hasattr(value, "__iter__") else [value]


def _period(value: Any) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*-?\d+(\.\d*)?\s*", value):
        value = float(value) if "." in value else int(value)
    return check_period(value)


def _mark(value: Any, marks: dict[str, str]) -> str:
    mark = marks.get(str(value).lower(), str(value).replace("\\t", "\t"))
    if mark not in marks.values():
        raise ValueError(f"is not known. {suggest(value, marks).rstrip('.')}")
    return mark


def _where(value: Any) -> list[tuple[str, Any]]:
    """Pairs of a column and its value, from a dict or from text such as geo=AT,BE,unit=EUR."""
    if isinstance(value, Mapping):
        return [(str(key), wanted) for key, wanted in value.items()]
    text = ",".join(map(str, split_list(value)))
    sign = "=" if "=" in text else ":"
    conditions = []
    # A comma starts a new condition only if a name and the sign follow it.
    for condition in re.split(rf"[,;&](?=[^,;&{sign}]+{sign})", text):
        key, found, wanted = condition.partition(sign)
        if not found:
            raise ConfigError(f"where={text} must name a column and a value, as in where=geo=AT.")
        conditions.append((key.strip(), wanted.lstrip("=").strip()))
    return conditions


def _missing(value: Any) -> list[str]:
    if isinstance(value, str) and COMMA_NUMBER.fullmatch(value):  # -99,9 may be one number.
        return [value]
    return [str(mark).strip() for mark in split_list(value)]


def _month(value: Any) -> Any:
    return MONTHS.get(fold(in_english([str(value)], yearless=True)[0]), value)


class ReadOptions(Options):
    """Checked options. None leaves the matter to the file."""

    column: Any = None
    columns: Any = None
    sheet: Any = None
    where: Annotated[tuple[tuple[str, Any], ...], BeforeValidator(_where)] = ()
    start: str | None = None
    end: str | None = None
    transform: Annotated[tuple[str, ...], BeforeValidator(parse_transform)] = ()
    period: Annotated[int | None, BeforeValidator(_period)] = None
    unit_column: Any = None
    date_column: Any = None
    date_format: str | None = None
    fiscal_start: Annotated[Whole | None, BeforeValidator(_month)] = Field(
        default=None, ge=1, le=12
    )
    fiscal_label: Literal["start", "end"] | None = None
    decimal: Annotated[str | None, BeforeValidator(lambda v: _mark(v, _DECIMALS))] = None
    separator: Annotated[str | None, BeforeValidator(lambda v: _mark(v, _SEPARATORS))] = None
    encoding: str | None = None
    missing: Annotated[tuple[str, ...] | None, BeforeValidator(_missing)] = None


READ_OPTIONS = tuple(ReadOptions.model_fields)
