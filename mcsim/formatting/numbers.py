"""Numbers as text: figures with their errors, counts, p-values and levels."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from mcsim.formatting.phrases import Phrase, joined

_SMALL = 0.05  # figures below this get more decimals than is usual
_DECIMALS_WITHOUT_ERROR = 4
_SMALLEST_DECIMAL_PVALUE = 0.001  # four decimals would leave a smaller one a single digit
_SMALLEST_DECIMAL_ERROR = 5e-5  # four decimals would show a smaller one as 0
_MARK = Phrase.of("*", "$^{*}$", '<b class="mark">*</b>')
_NO_MARK = Phrase.of(" ", r"\phantom{$^{*}$}", '<b class="mark"></b>')


def decimals_for(se: pd.Series) -> int:
    """Enough to show two digits of a typical standard error."""
    typical = se[se > 0].median()
    if math.isnan(typical):
        return _DECIMALS_WITHOUT_ERROR
    return max(0, _decimals_showing(2, typical))


def decimals_at_least(usual: int, values: Iterable[float]) -> int:
    """More than usual for values so small that they would not show three digits."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0)
    return max(usual, _decimals_showing(3, largest)) if 0 < largest < _SMALL else usual


def _decimals_showing(digits: int, value: float) -> int:
    """How many decimals show so many significant digits of a positive value."""
    return digits - 1 - math.floor(math.log10(value))


def count_range(counts: Iterable[int]) -> str:
    """Such as ``1,000 to 4,000``, or one number if all are equal."""
    ordered = sorted(counts)
    fewest, most = ordered[0], ordered[-1]
    return f"{fewest:,}" if fewest == most else f"{fewest:,} to {most:,}"


def rounded(value: float, decimals: int) -> str:
    return "n/a" if math.isnan(value) else f"{value:.{decimals}f}"


def with_error(value: float, se: float, decimals: int) -> str:
    """Such as ``0.051 (0.002)``; without the brackets if there is no error."""
    text = rounded(value, decimals)
    has_error = se > 0 and not math.isnan(value)
    return f"{text} ({error_text(se, decimals)})" if has_error else text


def error_text(se: float, decimals: int) -> str:
    """At least one unit of the last digit, so that no simulated figure looks exact."""
    return f"{max(se, 10.0**-decimals):.{decimals}f}" if se > 0 else ""


def marked(text: str, is_marked: bool) -> str:
    """A figure with a star before its error, or else a blank as wide, to keep digits in line."""
    value, space, error = text.partition(" ")
    return joined([value, _MARK if is_marked else _NO_MARK, space + error])


def shown_pvalue(value: float, is_bound: bool) -> str:
    """Such as ``0.0312`` or ``2.5e-04``, or ``<1e-05`` for an upper bound; empty for NaN."""
    if np.isnan(value):
        return ""
    if is_bound:
        return f"<{_rounded_up(value):.2g}"
    return f"{value:.4f}" if value >= _SMALLEST_DECIMAL_PVALUE else f"{value:.1e}"


def _rounded_up(bound: float) -> float:
    """To two significant digits, and upward, so that it stays a bound."""
    # The two slacks leave a round number such as 1e-05 as it is, though its float is a little off.
    exponent = np.floor(np.log10(bound * (1 + 1e-9)))
    unit = 10.0 ** (exponent - 1)
    return np.ceil(bound / unit - 1e-6) * unit


def shown_error(se: float, is_bound: bool) -> str:
    """A p-value's standard error; empty if the p-value is exact, missing or only a bound."""
    if is_bound or np.isnan(se) or se <= 0:
        return ""
    return f"{se:.4f}" if se >= _SMALLEST_DECIMAL_ERROR else f"{se:.0e}"


def percent(level: float) -> str:
    return f"{100 * level:.3g}%"


def written_sum(parts: list[float], symbol: str) -> str:
    """Such as ``0.5 - 2i``, from one or two numbers."""
    first, *others = parts
    text = f"{first:.4g}"
    for part in others:
        if part != 0:
            sign = "-" if part < 0 else "+"
            text += f" {sign} {abs(part):.4g}{symbol}"
    return text
