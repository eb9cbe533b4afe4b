"""How a test declares an option. Help, the config listings and the use on data all read this."""

from typing import Any

from pydantic import Field
from pydantic.fields import FieldInfo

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
    **field: Any,
) -> Any:
    """``on_data`` is another default for observed data; ``for_data=False`` refuses it there.

    A ``position`` is the number of an observation, from 1. On data it may be given as a date.
    """
    notes: dict[str, Any] = {"for_data": for_data, "position": position}
    if on_data is not _SAME:
        notes["on_data"] = on_data
    return Field(default, description=description, json_schema_extra=notes, **field)


def is_for_data(field: FieldInfo) -> bool:
    return bool(_notes(field).get("for_data", True))


def is_position(field: FieldInfo) -> bool:
    return bool(_notes(field).get("position", False))


def default_on_data(field: FieldInfo) -> Any:
    return _notes(field).get("on_data", field.default)


def _notes(field: FieldInfo) -> dict[str, Any]:
    return field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}


def deterministic(default: str = "dummies") -> Any:
    return option(
        default, "none, const, const+trend, dummies, dummies+trend or dummies+seasonal_trends"
    )


def lags() -> Any:
    return option(0, "an order, a list, or a rule: aic, bic, hqc, maic, t, subset", on_data="bic")


def max_lags() -> Any:
    return option(None, "for a rule; by default 12·(nobs/100)^¼, if the sample allows")


def null_reps() -> Any:
    return option(200_000, "replications of each null that it decides by", for_data=False)


def idle_max_lags(lags: object, max_lags: int | None) -> dict[str, str]:
    """For ``BaseTest.idle_options``."""
    if isinstance(lags, str):
        return {"max_lags": ""}
    return {} if max_lags is None else {"max_lags": "without a lag rule, such as lags=bic"}
