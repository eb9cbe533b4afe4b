"""The option ``gaps``: which values of a series are to be filled in, and whether they can be."""

import re
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError
from mcsim.core.options import as_list
from mcsim.data.calendar.dates import parse_bound
from mcsim.data.calendar.spacing import Spacing, infer_spacing, period_starts

ADVICE = 'give a test of one series gaps="fill", which fills them and allows for that'
_MANY = 0.2  # beyond this share, a 5% test was seen to reject up to 12% of true nulls
_FEWEST_KNOWN = 2  # in each season, to fix its mean and its trend


def is_request(gaps: Any) -> bool:
    """Whether it is "fill", or spans that each start with a year."""
    spans = as_list(gaps)
    return gaps == "fill" or bool(spans and all(re.match(r"\d{4}", str(span)) for span in spans))


def masked(gaps: Any, dates: pd.DatetimeIndex | None, count: int) -> np.ndarray:
    """Which of so many rows lie in the spans that ``gaps`` names."""
    if not is_request(gaps):
        raise ConfigError(
            f'gaps={gaps!r}: give "fill", or dates to mask and fill too, such as 2020, '
            "2020-03..2021-06 or a list of those."
        )
    found = np.zeros(count, dtype=bool)
    if gaps == "fill":
        return found
    if dates is None:
        raise ConfigError(
            f'gaps={gaps} needs a series with dates. Set the values to NaN, and give gaps="fill".'
        )
    spacing = infer_spacing(dates)
    local = dates.tz_localize(None)
    for span in as_list(gaps):
        first, _, last = str(span).partition("..")
        inside = local >= _bound("start", first, spacing)
        inside &= period_starts(local, spacing) < _bound("end", last or first, spacing)
        if not inside.any():
            raise ConfigError(f"gaps={span} covers no date of the series.")
        found |= inside
    return found


def _bound(side: str, text: str, spacing: Spacing | None) -> np.datetime64:
    try:
        return parse_bound(side, text, spacing)
    except ConfigError as error:
        raise ConfigError(str(error).replace(side, "gaps", 1)) from None


def check_fillable(is_hole: np.ndarray, period: int) -> None:
    known = np.bincount(np.flatnonzero(~is_hole) % period, minlength=period)
    if is_hole.mean() > 0.5 or known.min() < _FEWEST_KNOWN:
        raise DataError(
            f"{is_hole.sum()} of the {len(is_hole)} values are missing, and the emptiest season "
            f"has {known.min()} left. Filling needs half of all the values, and {_FEWEST_KNOWN} in "
            "each season. Test a fuller span, or a coarser period."
        )


def cautions(is_hole: np.ndarray) -> tuple[str, ...]:
    if is_hole.mean() <= _MANY:
        return ()
    return (
        f"{is_hole.mean():.0%} of the values are filled in. With so many, autocorrelated errors "
        "can double a test's false rejections. Confirm a rejection on a fuller span.",
    )
