"""The columns of a run's tidy frame: which are keys, and which are about a figure."""

from collections.abc import Sequence

import pandas as pd

from mcsim.core.errors import ConfigError, suggest

_FIGURES = ("value", "se", "reps", "failed", "critical_value", "method", "partial")
IF_ANY = ("bin_error", "null_failed")  # a frame has these only if one of its figures needs them
# What a line may have that no frame shows. The length is the true one, where nobs is inf.
TERMS, LENGTH, CRITICAL_SE = "its terms", "its length", "its critical value's error"
SIDES = "the tests that it compares"
HIDDEN = (TERMS, LENGTH, CRITICAL_SE, SIDES)
OF_UNIONS = ("member_level", "member_critical_values")
# The columns of a tidy frame that are about a figure itself. The others are its keys.
MEASURED = (*_FIGURES, *IF_ANY, *OF_UNIONS, "lower_critical_value")
# The names that a design's variables cannot have.
RESERVED_COLUMNS = (*_FIGURES, "statistic", "level", "moment", "outcome", "rep")
TWO_SIDED_COLUMNS = ("side", "lower_critical_value")  # only where a test is two-sided
# The keys without a dot that are not variables of the design.
_NO_VARIABLES = ("dgp", "test", "period", "nobs", "statistic", "level", "side", "moment", "measure")


def varying_keys(frame: pd.DataFrame) -> list[str]:
    return [key for key in frame if key not in MEASURED and frame[key].nunique(dropna=False) > 1]


def variables(keys: Sequence[str]) -> list[str]:
    """Those that are the design's own."""
    return [key for key in keys if "." not in key and key not in _NO_VARIABLES]


def set_by_names(keys: pd.DataFrame, by: Sequence[str] | None = None) -> list[str]:
    """The options that a variable with words for values, such as a case's name, stands for."""
    varying = varying_keys(keys)
    named = variables(varying if by is None else by)
    names = [key for key in named if all(isinstance(value, str) for value in keys[key].dropna())]
    options = [key for key in varying if key == "dgp" or key.startswith(("dgp.", "test."))]
    return [key for key in options if any(is_fixed_by(keys, key, name) for name in names)]


def is_fixed_by(frame: pd.DataFrame, key: str, other: str) -> bool:
    return bool(frame.groupby(other, dropna=False)[key].nunique(dropna=False).max() == 1)


def keys_beside(frame: pd.DataFrame, along: str) -> list[str]:
    """The varying keys that tell apart the curves along this one.

    A variable and the nobs that it sets, such as years, are one key under two names.
    """
    keys = [key for key in varying_keys(frame) if key != along]
    if not keys or frame.duplicated(keys).any():
        return keys
    synonyms = []
    if variables([along]):
        synonyms = ["nobs"]
    elif along == "nobs":
        synonyms = variables(keys)
    for synonym in synonyms:
        rest = [key for key in keys if key != synonym]
        if not frame.duplicated([along, *rest]).any():
            return rest
    return keys


def check_statistics(statistics: Sequence[str], known: Sequence[str]) -> None:
    for name in statistics:
        if name not in known:
            raise ConfigError(
                f"There is no statistic '{name}' here. {suggest(name, dict.fromkeys(known))}"
            )


def select_statistics(frame: pd.DataFrame, statistics: Sequence[str] | None) -> pd.DataFrame:
    """A test's label stands for all its statistics."""
    if not statistics:
        return frame
    names = frame.filter(["statistic", "test"])
    check_statistics(statistics, [name for column in names for name in names[column]])
    return frame[names.isin(statistics).any(axis=1)]
