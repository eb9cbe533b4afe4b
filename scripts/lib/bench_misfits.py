"""How often a diagnosis is right, or says what is amiss, on dated series outside its models."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from dateutil.easter import easter
from scipy.signal import lfilter

import mcsim
from mcsim.formatting.tables import Table

DRAWS = 100
SIZES = {4: 100, 12: 144}  # observations, by period
REMARKS = ("It is net of", "Take logs", "add 1 to their d", "longer cycle")


class Drawn(NamedTuple):
    """What a case makes its series of."""

    shocks: np.ndarray
    period: int
    dates: pd.PeriodIndex

    def airline(self) -> np.ndarray:
        """With θ = 0.4 and Θ = 0.6."""
        gap = [0] * (self.period - 1)
        ma, ar = np.convolve([1, -0.4], [1, *gap, -0.6]), np.convolve([1, -1], [1, *gap, -1])
        return lfilter(ma, ar, self.shocks)

    def time(self) -> np.ndarray:
        return np.arange(len(self.shocks)) / len(self.shocks)

    def working_days(self) -> np.ndarray:
        firsts = [(self.dates + step).start_time.to_numpy().astype("M8[D]") for step in (0, 1)]
        return np.busday_count(*firsts)

    def easters(self) -> np.ndarray:
        return np.array([pd.Period(easter(date.year), date.freq) == date for date in self.dates])

    def collapse(self) -> np.ndarray:
        return np.r_[np.zeros(len(self.shocks) - 2), -5, -25]

    def longer_cycle(self) -> np.ndarray:
        """A fixed pattern of three cycles, twice as large as the noise."""
        return np.resize(2 * self.shocks[::-1][: 3 * self.period], len(self.shocks))


def seasonal_order(order: int) -> Callable[[mcsim.Diagnosis], bool]:
    return lambda found: found.orders[1] == order


def says(words: str) -> Callable[[mcsim.Diagnosis], bool]:
    return lambda found: words in found.conclusion


def has_no_remark(found: mcsim.Diagnosis) -> bool:
    return not any(words in found.conclusion for words in REMARKS)


# The process, what is counted, and how to do each.
CASES: list[tuple[str, str, Callable[[Drawn], np.ndarray], Callable[[mcsim.Diagnosis], bool]]] = [
    ("Airline", "D = 1", Drawn.airline, seasonal_order(1)),
    (
        "Airline, plus 1 for each working day",
        "D = 1",
        lambda x: x.airline() + x.working_days(),
        seasonal_order(1),
    ),
    (
        "Airline, plus 3 at Easter",
        "D = 1",
        lambda x: x.airline() + 3 * x.easters(),
        seasonal_order(1),
    ),
    (
        "Exponential of an airline model, growing fivefold",
        "Logs advised",
        lambda x: np.exp(0.03 * x.airline() + 1.6 * x.time()),
        says("Take logs"),
    ),
    ("Twice integrated", "D = 0", lambda x: x.shocks.cumsum().cumsum(), seasonal_order(0)),
    (
        "Twice integrated",
        "A second difference advised",
        lambda x: x.shocks.cumsum().cumsum(),
        says("add 1 to their d"),
    ),
    (
        "Random walk that falls by 5 and 20 at its end",
        "No new pattern",
        lambda x: x.shocks.cumsum() + x.collapse(),
        lambda found: "new seasonal" not in found.conclusion,
    ),
    (
        "Noise and a pattern of three cycles",
        "Longer cycle named",
        lambda x: x.shocks + x.longer_cycle(),
        says("longer cycle"),
    ),
    (
        "Airline, growing from 50",
        "None of these remarks",
        lambda x: x.airline() + 50 + 150 * x.time(),
        has_no_remark,
    ),
    (
        "Random walk, growing from 50",
        "None of these remarks",
        lambda x: x.shocks.cumsum() + 50 + 150 * x.time(),
        has_no_remark,
    ),
]


def misfits(_: object) -> Table:
    body = []
    for process, counted, make, is_met in CASES:
        rates = []
        for period, nobs in SIZES.items():
            dates = pd.period_range("1995-01", periods=nobs, freq="Q" if period == 4 else "M")
            shocks = np.random.default_rng(period).standard_normal((DRAWS, nobs))
            series = [pd.Series(make(Drawn(row, period, dates)), dates) for row in shocks]
            rates.append(f"{100 * np.mean([is_met(mcsim.diagnose(y)) for y in series]):.0f}")
        body.append([process, counted, *rates])
    return Table([["Process", "Counted", "100 quarters", "144 months"]], body, stub=2)
