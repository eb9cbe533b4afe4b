"""The result of a test with a break, which gives the break's date."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from mcsim.data.positions import label_at, name_at, named_place
from mcsim.formatting.tables import Table
from mcsim.inference.results.base import TestResult
from mcsim.statistics.hegy_break import DATE_PREFIX, HegyBreak


@dataclass(frozen=True, eq=False, repr=False)
class BreakResult(TestResult):
    """What `hegy_break` returns: a `TestResult`, with the break's date.

    Attributes
    ----------
    break_after : dict
        By statistic, the last observation of the old regime: the one given, or the one at which
        a search found that statistic. It is a label of the index if that holds dates or years,
        and else the observation's number, from 1, counting any missing values at the start.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> y = np.random.default_rng(0).standard_normal(80)
    >>> mcsim.hegy_break(y, period=4, break_after=0.5, method="none").break_after["t_0"]
    40
    """

    @property
    def break_after(self) -> dict[str, Any]:
        """By statistic, the last observation of the old regime."""
        return {name: label_at(self._observed, at) for name, at in self._positions().items()}

    @property
    def options(self) -> dict[str, Any]:
        """The test's options, defaults included."""
        options = super().options
        known = self._given_position()
        if known is not None:
            options["break_after"] = int(self._observed.numbers[known - 1])
        return options

    @property
    def conclusion(self) -> str:
        """The decisions, in words."""
        decisions = super().conclusion
        if not self.rejected:
            return decisions
        known = self._given_position()
        if known is not None:
            date = named_place(self._observed, known - 1)
            return f"{decisions} This allows for a break after {date}."
        searched = f"{decisions} This allows for the search over dates."
        if self.method == "bootstrap" or not any(self.rejected.values()):
            return searched
        return (
            f"{searched} The null has no break, so unit roots with a large one can cause a "
            "rejection too: confirm it with bootstrap=wild."
        )

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why these p-values may mislead for this series."""
        known = self._given_position()
        # After the impulses, each season's step fits one more observation exactly.
        if known is None or self.nobs - known - self._impulses() > self.period:
            return super().cautions
        caution = (
            "The break is so late that its impulses and steps fit every later observation "
            "exactly, so only the sample before it is tested."
        )
        return (*super().cautions, caution)

    def to_frame(self) -> pd.DataFrame:
        """A row per statistic.

        Returns
        -------
        pandas.DataFrame
            With the columns of `TestResult.to_frame`, and ``break_after``.
        """
        return super().to_frame().assign(break_after=list(self.break_after.values()))

    def _break_test(self) -> HegyBreak:
        assert isinstance(self._test, HegyBreak)
        return self._test

    def _given_position(self) -> int | None:
        """That of the last observation before the break, from 1; None after a search."""
        return self._break_test().known_break()

    def _impulses(self) -> int:
        longest_lag = max(self._fit.lags or [0])
        return self._break_test().impulse_count(longest_lag)

    def _positions(self) -> dict[str, int]:
        if known := self._given_position():
            return dict.fromkeys(self.statistic, known)
        return {name: int(self._fit.statistic[DATE_PREFIX + name]) for name in self.statistic}

    def _dates_as_text(self) -> dict[str, str]:
        return {name: name_at(self._observed, at) for name, at in self._positions().items()}

    def _rows(self) -> list[dict[str, Any]]:
        dates = self._dates_as_text()
        return [{**row, "break_after": dates[row["statistic"]]} for row in super()._rows()]

    def _data(self) -> dict[str, Any]:
        texts = self._dates_as_text()
        labels = self.break_after.items()
        dates = {name: label if isinstance(label, int) else texts[name] for name, label in labels}
        return {**super()._data(), "break_after": dates, "impulses": self._impulses()}

    def _about(self) -> list[str]:
        return [*super()._about(), f"Impulses after the break: {self._impulses()}."]

    def _tables(self) -> list[Table]:
        table, *others = super()._tables()
        return [table.with_column("break after", self._dates_as_text().values()), *others]
