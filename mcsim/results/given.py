"""Critical values and true values that the user gives, which may depend on the cell."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, PlainSerializer

from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.functions import function_name
from mcsim.core.signatures import signature_of


def checked_value(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) == 2:
        return [checked_value(bound) for bound in value]
    if isinstance(value, int | float) and not isinstance(value, bool) and np.isfinite(value):
        return float(value)
    if isinstance(value, str) or callable(value):
        return value
    raise ConfigError(
        f"{value!r} is no critical value: give a number, a pair [lower, upper], a formula in nobs, "
        "or a function."
    )


def _written(value: Any) -> Any:
    if isinstance(value, list):
        return [_written(bound) for bound in value]
    return function_name(value) if callable(value) else value


# By statistic: a number, a pair for a two-sided test, or a formula or function that gives one.
Given = dict[str, Annotated[Any, BeforeValidator(checked_value), PlainSerializer(_written)]]


def for_cell(given: Mapping[str, Any], labels: Mapping[str, Any]) -> dict[str, Any]:
    """The numbers for the cell with these labels."""
    return {name: _value(name, value, labels) for name, value in given.items()}


def evaluated(value: Any, labels: Mapping[str, Any], subject: str) -> Any:
    """A formula or a function in the labels of a cell; anything else is itself."""
    if callable(value):
        value = _called(value, labels, subject)
    if isinstance(value, str):
        numbers = {key: v for key, v in labels.items() if isinstance(v, int | float)}
        value = calculate(value, numbers)
    return value


def _value(name: str, value: Any, labels: Mapping[str, Any]) -> Any:
    value = evaluated(value, labels, "A critical value")
    if np.ndim(value) == 1 and len(value) == 2:
        return [_value(name, bound, labels) for bound in value]
    if np.ndim(value) or value is None or not np.isfinite(float(value)):
        raise ConfigError(f"The critical value of {name} is {value!r} in the cell {dict(labels)}.")
    return float(value)


def _called(function: Callable[..., Any], labels: Mapping[str, Any], subject: str) -> Any:
    """It gets the labels that it names; ``rho`` will do for ``dgp.rho``."""
    by_short_name = {key.rpartition(".")[2]: value for key, value in labels.items()}
    known = {**by_short_name, **labels}
    keywords = {}
    for key, parameter in signature_of(function).parameters.items():
        if key in known:
            keywords[key] = known[key]
        elif parameter.default is parameter.empty:
            raise ConfigError(f"{subject} asks for '{key}'. {suggest(key, known)}")
    return function(**keywords)
