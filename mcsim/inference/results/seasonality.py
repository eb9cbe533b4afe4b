"""The result of the tests for seasonality, which says how little their null allows."""

from dataclasses import dataclass

import numpy as np

from mcsim.inference.results.base import TestResult
from mcsim.seasonal import deterministic as det
from mcsim.statistics.seasonality import Seasonality

# A first autocorrelation gets a caution beyond this size and this many standard errors.
_LARGE_CORRELATION = 0.2
_STANDARD_ERRORS = 2.58  # a two-sided test at 1%
_PERSISTENT = 0.5  # above this correlation, the first difference has the smaller variance


@dataclass(frozen=True, eq=False, repr=False)
class SeasonalityResult(TestResult):
    @property
    def conclusion(self) -> str:
        """The decisions, in words."""
        if not self.rejected:
            return super().conclusion
        if any(self.rejected.values()):
            meaning = "That points to seasonality, but a trend or autocorrelation can cause it too."
        else:
            meaning = "No seasonality is found, but a trend or autocorrelation can hide it."
        return f"{super().conclusion} {meaning}"

    @property
    def notes(self) -> tuple[str, ...]:
        """What was done to the data, such as trimming missing values."""
        if self.method != "simulate" or not self._seasonality().has_ties():
            return super().notes
        return (*super().notes, "Some values tie, so the null puts the values in random orders.")

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why these p-values may mislead for this series."""
        test = self._seasonality()
        residuals = det.remove("dummies", self.period, test.series(np.array(test.observed)))
        correlation = residuals[1:] @ residuals[:-1] / (residuals @ residuals)
        if abs(correlation) <= max(_LARGE_CORRELATION, _STANDARD_ERRORS / np.sqrt(len(residuals))):
            return super().cautions
        remedy = "Trust only a very small p-value, or test the residuals of a non-seasonal model."
        if correlation > _PERSISTENT and not test.difference:
            remedy = "If the series trends or wanders, use difference=True."
        caution = (
            f"The null is white noise, but net of their seasonal means the values tested have a "
            f"first autocorrelation of {correlation:.2f}. {remedy}"
        )
        return (*super().cautions, caution)

    def _seasonality(self) -> Seasonality:
        assert isinstance(self._test, Seasonality)
        return self._test
