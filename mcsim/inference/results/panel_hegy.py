"""What the panel HEGY test returns: the means, and each unit's own statistics."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mcsim.estimation.least_squares import scaled
from mcsim.formatting import numbers
from mcsim.formatting.tables import Table
from mcsim.inference.decision import Inference
from mcsim.inference.nulls import null_source
from mcsim.inference.results.base import TestResult
from mcsim.seasonal import deterministic as det
from mcsim.statistics.panel_hegy import PanelFit, PanelHegy

_MOST_UNITS_SHOWN = 30
_DECIMALS = 3
# A unit's squared correlations with the others may add up to this beyond chance. That roughly
# bounds the share by which the variance of a mean exceeds its value under independence.
_HARMLESS_DEPENDENCE = 0.5
_STANDARD_ERRORS = 4  # the excess must also be this clear; its standard error is about 2/freedom


@dataclass(frozen=True, eq=False, repr=False)
class PanelHegyResult(TestResult):
    """What `panel_hegy` returns: a `TestResult` of the means, with each unit's statistics.

    Attributes
    ----------
    unit_statistics : pandas.DataFrame
        A row for each unit, and a column for each statistic; `statistic` has the columns' means.
    unit_pvalues : pandas.DataFrame
        The p-value of each of those by itself, with no allowance for their number. The null has
        Gaussian errors, even if the means are bootstrapped, and by default 20,000 replications.
    unit_lags : dict of str to int or tuple of int
        Each unit's lag order, or its lags themselves if they were listed or are a subset. `lags`
        has the longest of these.
    cautions : tuple of str
        As for any test; one says so if the units' residuals are correlated.
    """

    _test: PanelHegy = field(kw_only=True)
    _fit: PanelFit = field(kw_only=True)
    _for_units: Inference = field(default_factory=Inference, kw_only=True)

    @property
    def unit_statistics(self) -> pd.DataFrame:
        """A row for each unit, and a column for each statistic."""
        units = pd.Index(self._observed.units, name="unit")
        return pd.DataFrame([fit.statistic for fit in self._fit.units], units, list(self.statistic))

    @property
    def unit_pvalues(self) -> pd.DataFrame:
        """The p-value of each of `unit_statistics`; NaN with ``method="none"``."""
        return self._unit_pvalues[0].copy()

    @cached_property
    def _unit_pvalues(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """With which are only bounds. They need nulls of their own, so they wait to be read."""
        statistics, tests = self.unit_statistics, self._test.tests_of_units_alone()
        pvalues, bounds = statistics * np.nan, statistics.isna()
        for test in dict.fromkeys(tests):
            units = [test == other for other in tests]
            for name, null in null_source(test, self._for_units).distributions.items():
                found, _ = null.pvalue(statistics.loc[units, name].to_numpy(), self._tails[name])
                pvalues.loc[units, name] = found
                bounds.loc[units, name] = null.is_bound(found, self._tails[name])
        return pvalues, bounds

    @property
    def unit_lags(self) -> dict[str, int | tuple[int, ...]]:
        """Each unit's lag order, or its lags themselves if they were listed or are a subset."""
        return {
            unit: (fit.lags or ()) if fit.lags_are_listed else len(fit.lags or ())
            for unit, fit in zip(self._observed.units, self._fit.units, strict=True)
        }

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why these p-values may mislead for this panel."""
        if self.method in ("bootstrap", "none") or not self._are_units_dependent():
            return super().cautions
        cause = "The units' residuals are correlated"
        remedy = "Use cross_section=True, method='bootstrap' or seasonal_panic."
        if self._test.spans:
            remedy = "Use bootstrap='wild'."
        if self._test.cross_section:
            cause += " even with the cross-section mean in their regressions"
            remedy = "Use method='bootstrap' or seasonal_panic."
        return (*super().cautions, f"{cause}, so this test may reject too often. {remedy}")

    def _are_units_dependent(self) -> bool:
        """By the mean over units of the sum of its squared correlations with the others."""
        rows, units = self._fit.rows, len(self._fit.units)
        residuals, weights = np.zeros((2, units, self.nobs))
        for unit, (fit, own) in enumerate(
            zip(self._fit.units, self._test.unit_rows(), strict=True)
        ):
            e = scaled(fit.residuals if self._test.spans else fit.residuals[-rows:])[0]
            dates = slice(own.stop - len(e), own.stop)
            residuals[unit, dates], weights[unit, dates] = e / np.linalg.norm(e), 1 / len(e)
        rows = int(np.count_nonzero(weights)) // units
        smaller = residuals if units < rows else residuals.T  # both products have the same squares
        with_others = np.sum((smaller @ smaller.T) ** 2) / units - 1

        freedom: float = rows - det.count(self._test.deterministic, self.period)
        by_construction = 0.0
        if self._test.cross_section:
            mean_lags = np.mean([len(fit.lags or ()) for fit in self._fit.units])
            freedom -= self.period + 1 + mean_lags  # the regressors of the cross-section mean
            by_construction = 1 / (units - 1)  # deviations from a mean are negatively correlated
        # A squared correlation has the mean (dates in common)/(product of the two lengths).
        by_chance = (np.sum(weights.sum(axis=0) ** 2) - np.sum(weights**2)) / units * rows / freedom
        excess = with_others - by_construction - by_chance
        return bool(excess > max(_HARMLESS_DEPENDENCE, _STANDARD_ERRORS * 2 / freedom))

    def _used(self) -> str:
        lags = f"lags {self.lags}"
        if len(set(self.unit_lags.values())) > 1:
            lags = f"lags up to {max(self._fit.lags or ())}"
        return f"{len(self._fit.units)} units, each with {self._fit.rows} rows or more, {lags}"

    def _data(self) -> dict[str, Any]:
        each = {"unit_statistics": self.unit_statistics.to_dict("index")}
        each["unit_pvalues"] = self.unit_pvalues.to_dict("index")
        return {**super()._data(), **each, "unit_lags": self.unit_lags}

    def _tables(self) -> list[Table]:
        frame, (pvalues, bounds) = self.unit_statistics, self._unit_pvalues
        about: dict[str, Any] = {"unit": frame.index, "lags": list(self.unit_lags.values())}
        if self._test.spans:
            about["observations"] = [stop - start for start, stop in self._test.spans]
        body = []
        for unit, values in enumerate(frame.to_numpy()[:_MOST_UNITS_SHOWN]):
            labels = [str(column[unit]) for column in about.values()]
            body.append([*labels, *(numbers.rounded(value, _DECIMALS) for value in values)])
            if self.rejected:
                shown = map(numbers.shown_pvalue, pvalues.iloc[unit], bounds.iloc[unit])
                body.append([*[""] * len(about), *(f"({pvalue})" for pvalue in shown)])
        below = ["A rejection says that some units are stationary, not that all are."]
        if self.rejected:
            below.append("In brackets, each unit's own p-values, for Gaussian errors.")
        if len(frame) > _MOST_UNITS_SHOWN:
            below.append(
                f"These are the first {_MOST_UNITS_SHOWN} units; unit_statistics and unit_pvalues "
                "have them all."
            )
        header = [*about, *frame.columns]
        return [*super()._tables(), Table([header], body, title="Each unit", below=below)]
