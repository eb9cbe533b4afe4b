"""How the results of tests write p-values, levels, decisions and cautions."""

from collections.abc import Iterable, Mapping

import numpy as np

from mcsim.core.text import listed

_SMALLEST_DECIMAL_PVALUE = 0.001  # four decimals would leave a smaller one a single digit
_SMALLEST_DECIMAL_ERROR = 5e-5  # four decimals would show a smaller one as 0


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


def by_outcome(phrase: str, outcomes: Mapping[str, bool]) -> str:
    """Such as ``rejected by a and b, and not rejected by c``, for the phrase ``rejected by``."""
    true = [name for name, outcome in outcomes.items() if outcome]
    false = [name for name, outcome in outcomes.items() if not outcome]
    parts = []
    if true:
        parts.append(f"{phrase} {listed(true)}")
    if false:
        parts.append(f"not {phrase} {listed(false)}")
    return ", and ".join(parts)


def cautioned(cautions: Iterable[str]) -> list[str]:
    return [f"Caution: {caution}" for caution in cautions]
