"""How a test declares an option. Help, the config listings and the use on data all read this."""

from typing import Any

from pydantic import Field
from pydantic.fields import FieldInfo

from mcsim.estimation.lag_rules import RULES

_SAME = object()  # for on_data, where None is a value like any other

# Options that mean the same in any test, a user's function included.
NULL_REPS = "null_reps"  # of the nulls that it decides by; a run's key of this name is its default
LIST_OPTIONS = ("frequencies",)  # on the command line, their commas make a list


def option(
    default: Any,
    description: str,
    *,
    on_data: Any = _SAME,
    for_data: bool = True,
    position: bool = False,
    quiet: bool = False,
    **field: Any,
) -> Any:
    """``on_data`` is another default for observed data; ``for_data=False`` refuses it there.

    A ``position`` is the number of an observation, from 1. On data it may be given as a date.
    A ``quiet`` option is printed only when it is not at its default.
    """
    notes: dict[str, Any] = {"for_data": for_data, "position": position, "quiet": quiet}
    if on_data is not _SAME:
        notes["on_data"] = on_data
    return Field(default, description=description, json_schema_extra=notes, **field)


def is_for_data(field: FieldInfo) -> bool:
    return bool(_notes(field).get("for_data", True))


def is_position(field: FieldInfo) -> bool:
    return bool(_notes(field).get("position", False))


def is_unlisted(field: FieldInfo, value: Any) -> bool:
    return bool(_notes(field).get("quiet", False)) and value == field.default


def default_on_data(field: FieldInfo) -> Any:
    return _notes(field).get("on_data", field.default)


def _notes(field: FieldInfo) -> dict[str, Any]:
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


def deterministic(default: str = "dummies") -> Any:
    return option(
        default, "none, const, const+trend, dummies, dummies+trend or dummies+seasonal_trends"
    )


def lags(rules: tuple[str, ...] = RULES, on_data: str = "bic") -> Any:
    return option(0, f"an order, a list, or a rule: {', '.join(rules)}", on_data=on_data)


def bandwidth() -> Any:
    return option("l12", "a number, l0, l4 or l12")


def null_reps() -> Any:
    return option(200_000, "replications of each null that it decides by", for_data=False)
