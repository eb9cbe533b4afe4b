"""Frequencies as exact fractions of π in [0, 1], written ``0``, ``pi/6``, ``2pi/7``, ``pi``."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, Any

from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import as_list

Frequencies = tuple[Fraction, ...]

_FORM = re.compile(r"(\d*)\*?(?:pi|π)(?:/([1-9]\d*))?")


def parse(text: object) -> Fraction:
    """The fraction of π that ``text`` names."""
    written = str(text).replace(" ", "")
    if written in ("0", "0.0"):
        return Fraction(0)
    match = _FORM.fullmatch(written)
    frequency = Fraction(int(match[1] or 1), int(match[2] or 1)) if match else None
    if frequency is None or frequency > 1:
        raise ConfigError(
            f"'{text}' is no frequency. Write a fraction of pi between 0 and pi, "
            "such as 0, pi/6, 2pi/7 or pi."
        )
    return frequency


def name(frequency: Fraction) -> str:
    if frequency == 0:
        return "0"
    multiple = "" if frequency.numerator == 1 else frequency.numerator
    divisor = "" if frequency.denominator == 1 else f"/{frequency.denominator}"
    return f"{multiple}pi{divisor}"


@lru_cache(maxsize=64)
def of_period(period: int) -> Frequencies:
    """The frequencies of the roots of 1 − L^period, zero included, in rising order."""
    return tuple(Fraction(2 * j, period) for j in range(period // 2 + 1))


def root_count(frequency: Fraction) -> int:
    """1 for the real roots at 0 and π, 2 for a complex pair."""
    return 1 if frequency.denominator == 1 else 2


def degree(frequencies: Iterable[Fraction]) -> int:
    """That of the polynomial with the roots at these frequencies."""
    return sum(map(root_count, frequencies))


@lru_cache(maxsize=256)
def select(period: int, names: tuple[str, ...] | None) -> Frequencies:
    """The named frequencies of ``period``; all of them for None."""
    available = of_period(period)
    if names is None:
        return available
    chosen = tuple(map(parse, names))
    for frequency in chosen:
        if frequency not in available:
            raise ConfigError(
                f"{name(frequency)} is not a frequency of period {period}. "
                + suggest("", map(name, available))
            )
    return chosen


def with_canonical_keys(values: Any) -> Any:
    """A dict by frequency with one spelling for each, so that no seed's draws depend on it."""
    if not isinstance(values, Mapping):
        return values
    named = {name(parse(key)): value for key, value in values.items()}
    if len(named) < len(values):
        raise ValueError("name each frequency once")
    return named


def _canonical(value: Any) -> tuple[str, ...] | None:
    if value is None:
        return None
    frequencies = sorted(set(map(parse, as_list(value))))
    if not frequencies:
        raise ValueError("name at least one frequency")
    return tuple(map(name, frequencies))


FrequencyNames = Annotated[tuple[str, ...] | None, BeforeValidator(_canonical)]
FrequencyName = Annotated[str, BeforeValidator(lambda text: name(parse(text)))]
