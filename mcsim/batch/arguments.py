"""Checks of what users pass, with errors that name the argument."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeGuard, get_args

import numpy as np
from numpy.typing import ArrayLike

from mcsim.core import limits
from mcsim.core.errors import ConfigError, DataError, SampleSizeError, suggest
from mcsim.core.options import Deterministic
from mcsim.seasonal import deterministic as det

Regressors = ArrayLike | Sequence[ArrayLike] | None

_CASES = get_args(Deterministic)
_REAL_KINDS = "biuf"  # NumPy's codes for booleans, signed and unsigned integers, and floats


def numbers(value: Any, name: str, real: bool = False) -> np.ndarray:
    """A float or complex array; it is not copied if it is one already."""
    try:
        array = np.asarray(value)
    except ValueError:
        raise DataError(f"{name} is not an array: its parts differ in length.") from None
    is_complex = array.dtype.kind == "c"
    is_number = is_complex or array.dtype.kind in _REAL_KINDS
    if not is_number or (real and is_complex):
        wanted = "real numbers" if real else "numbers"
        raise DataError(f"{name} must hold {wanted}, not {array.dtype}.")
    array = array.astype(complex if is_complex else float, copy=False)
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.nan, array)
    return array


def series(value: Any, name: str = "y", real: bool = False) -> np.ndarray:
    """An array (reps, nobs) or (reps, nobs, units)."""
    array = numbers(value, name, real)
    if array.ndim not in (2, 3) or array.size == 0:
        hint = f" For one series, pass {name}[None]." if array.ndim == 1 else ""
        raise DataError(
            f"{name} needs a row of observations for each replication, (reps, nobs), but has "
            f"shape {array.shape}.{hint}"
        )
    return array


def regressors(
    value: Regressors, name: str, reps: int, rows: int, real: bool = False
) -> list[np.ndarray]:
    """Arrays (reps or 1, rows, ...), from one array, or from lists of them within lists."""
    if value is None:
        return []
    if not isinstance(value, list | tuple):
        return [_regressor(value, name, reps, rows, real)]
    arrays = []
    for i, part in enumerate(value):
        if np.isscalar(part) or part is None:
            raise DataError(f"{name}[{i}] is {part!r}, but a list of regressors holds arrays.")
        arrays += regressors(part, f"{name}[{i}]", reps, rows, real)
    return arrays


def _regressor(value: Any, name: str, reps: int, rows: int, real: bool) -> np.ndarray:
    given = numbers(value, name, real)
    array = given[None] if given.ndim == 1 else given
    if array.ndim < 2 or len(array) not in (1, reps):
        raise DataError(
            f"{name} has shape {given.shape}. With {reps} replications of {rows} rows, give a "
            f"regressor as ({reps}, {rows}) and k of them as ({reps}, {rows}, k); if they are the "
            f"same in every replication, as ({rows},) and (1, {rows}, k)."
        )
    if array.shape[1] != rows:
        shortest = min(rows, array.shape[1])
        raise DataError(
            f"{name} has {array.shape[1]} rows, but the series that it explains has {rows}. Lags "
            f"and filters use up the first rows, so keep the last of each, as in [:, -{shortest}:]."
        )
    return array


def exog(value: ArrayLike | None, rows: int) -> np.ndarray:
    """Fixed regressors as (1, rows, k)."""
    if value is None:
        return np.empty((1, rows, 0))
    array = numbers(value, "exog", real=True)
    if array.ndim not in (1, 2) or len(array) != rows:
        raise DataError(f"exog has shape {array.shape}; it needs ({rows},) or ({rows}, k).")
    if not np.isfinite(array).all():
        raise DataError("exog has missing or infinite values.")
    return array[None] if array.ndim == 2 else array[None, :, None]


def is_list(value: Any) -> TypeGuard[Iterable[Any]]:
    """Text and an array with no axes are single values, though Python takes them for iterables."""
    has_axes = not isinstance(value, np.ndarray) or value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str) and has_axes


def whole(value: Any, name: str, least: int, most: int) -> int:
    """A whole number in these bounds. It may be written as a float, but not as a bool."""
    if isinstance(value, np.generic | np.ndarray) and value.ndim == 0:
        value = value.item()
    if type(value) not in (int, float) or value % 1 != 0 or not least <= value <= most:
        raise ConfigError(f"{name}={value!r}: give a whole number from {least} to {most:,}.")
    return int(value)


def period(value: Any) -> int:
    return whole(value, "period", 1, limits.MAX_PERIOD)


def choice(value: Any, name: str, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ConfigError(f"{name}={value!r} is unknown. {suggest(value, choices)}")


def period_of_terms(deterministic: Any, value: Any) -> int:
    """The period, which only seasonal terms need."""
    choice(deterministic, "deterministic", _CASES)
    if value is None and deterministic.startswith("dummies"):
        raise ConfigError(f"deterministic={deterministic} needs the period: give period=...")
    return 1 if value is None else period(value)


def fewest_rows(count: int, deterministic: str, period: int) -> int:
    """The shortest regression on the terms and on ``count`` other regressors."""
    with_a_degree_of_freedom = count + det.count(deterministic, period) + 1
    return max(with_a_degree_of_freedom, det.fewest_rows(deterministic, period))


def check_rows(rows: int, count: int, deterministic: str, period: int) -> None:
    needed = fewest_rows(count, deterministic, period)
    if rows < needed:
        raise SampleSizeError(
            f"{count} regressors with deterministic={deterministic} and period {period} need at "
            f"least {needed} rows; there are {rows}."
        )
