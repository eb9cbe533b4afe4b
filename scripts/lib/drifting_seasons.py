"""The size of two tests on hourly and weekly data, whose seasons drift against their positions."""

from collections.abc import Callable

import numpy as np
import pandas as pd

import mcsim
from mcsim import batch
from mcsim.data.observed import observe

DRAWS = 1000
NULL_REPS = 20_000
HOURS = pd.date_range("2021", "2022", freq="h", tz="Europe/London", inclusive="left")
WEEKS = pd.date_range("2010-01-10", "2021-12-31", freq="W")
TESTS = {"L_pi/12": "canova_hansen", "L_pi/26": "canova_hansen", "F_seasonal": "hegy"}

Process = Callable[[np.ndarray], np.ndarray]  # from shocks to a series


def sine(share_of_cycle: pd.Index, height: float) -> Process:
    pattern = height * np.sin(2 * np.pi * share_of_cycle.to_numpy())
    return lambda shocks: pattern + shocks


def seasonal_walk(seasons: np.ndarray) -> Process:
    return lambda shocks: pd.Series(shocks).groupby(seasons).cumsum().to_numpy()


def rejection_rate(samples: list[np.ndarray], period: int, statistic: str) -> float:
    """At 5%. Following the dates changes the length of some samples, and so their null."""
    test = TESTS[statistic]
    rejections = 0
    for nobs in {len(y) for y in samples}:
        alike = np.array([y for y in samples if len(y) == nobs])
        values = batch.statistics(test, alike, period)[statistic]
        pvalues = mcsim.pvalue(test, statistic, values, period=period, nobs=nobs, reps=NULL_REPS)
        rejections += np.count_nonzero(np.asarray(pvalues) <= 0.05)
    return rejections / len(samples)


def study(dates: pd.DatetimeIndex, process: Process, statistic: str) -> list[float]:
    """The rates without dates and with them, and the share with a caution about the dates."""
    shocks = np.random.default_rng(1).standard_normal((DRAWS, len(dates)))
    samples = [process(row) for row in shocks]
    dated = [observe(pd.Series(y, dates)) for y in samples]
    period = dated[0].period
    return [
        rejection_rate(samples, period, statistic),
        rejection_rate([series.values for series in dated], period, statistic),
        float(np.mean([bool(series.cautions) for series in dated])),
    ]


def rates() -> pd.DataFrame:
    day, year = HOURS.hour / 24, WEEKS.day_of_year / 365.25
    local_hours, iso_weeks = HOURS.hour.to_numpy(), WEEKS.isocalendar().week.to_numpy(int)
    counted_hours, counted_weeks = np.arange(len(HOURS)) % 24, np.arange(len(WEEKS)) % 52
    designs = {
        "Hours, sine of height 1": (HOURS, sine(day, 1), "L_pi/12"),
        "Hours, sine of height 10": (HOURS, sine(day, 10), "L_pi/12"),
        "Weeks, sine of height 3": (WEEKS, sine(year, 3), "L_pi/26"),
        "Weeks, sine of height 10": (WEEKS, sine(year, 10), "L_pi/26"),
        "Hours, walk by the local hour": (HOURS, seasonal_walk(local_hours), "F_seasonal"),
        "Weeks, walk by the ISO week": (WEEKS, seasonal_walk(iso_weeks), "F_seasonal"),
        "Hours, walk by position": (HOURS, seasonal_walk(counted_hours), "F_seasonal"),
        "Weeks, walk by position": (WEEKS, seasonal_walk(counted_weeks), "F_seasonal"),
    }
    rows = [
        [series, statistic, *study(dates, process, statistic)]
        for series, (dates, process, statistic) in designs.items()
    ]
    return pd.DataFrame(
        rows, columns=["Series", "Statistic", "Without dates", "With dates", "Cautioned"]
    )
