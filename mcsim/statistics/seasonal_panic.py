"""Hsu's (2019) seasonal PANIC: HEGY tests on a panel's common factors and on its errors."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator
from scipy.special import chdtri

from mcsim.core.errors import ConfigError
from mcsim.core.options import Count, Level, Reps, Whole, as_list
from mcsim.dgps.base import Draws
from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.estimation.in_blocks import groups, packed
from mcsim.seasonal import buffers
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES
from mcsim.statistics import declarations
from mcsim.statistics.base import Input, Null, Nulls, by_replication
from mcsim.statistics.declarations import option
from mcsim.statistics.hegy import Hegy, plain_hegy
from mcsim.statistics.support import factors as model
from mcsim.statistics.support.with_lags import LagOptions

Output = Literal["criteria", "trace_r2", "factors", "errors", "observed", "true_errors"]
_POOLED = ("errors", "observed", "true_errors")
_TABLE_POINTS = 2**15  # of the even grid on which a kernel interpolates p-values


class SeasonalPanic(LagOptions):
    """``factors`` fixes their number; otherwise ``criterion`` chooses it, up to ``max_factors``.

    ``outputs`` selects what a simulation records. ``zero_pvalues`` takes p = count/B in place of
    (count + 1)/(B + 1), as the paper does.
    """

    name: ClassVar[str] = "seasonal_panic"
    title: ClassVar[str] = "Seasonal PANIC: unit roots in common factors and idiosyncratic errors"
    hypotheses: ClassVar[tuple[str, str]] = (
        "every unit's idiosyncratic error has the unit root",
        "some errors are stationary there",
    )
    takes: ClassVar[Input] = "panel"

    factors: Count | None = option(None, "a fixed number; by default the criterion chooses")
    max_factors: Annotated[Whole, Field(ge=1, le=100)] = option(
        6, "the most that the criterion chooses; on data, no more than units/3", on_data=None
    )
    criterion: Annotated[Whole, Field(ge=1, le=4)] = option(4, "Hsu's Γ1 to Γ4")
    level: Level = option(0.05, "of each decision")
    outputs: Annotated[tuple[Output, ...], BeforeValidator(as_list), Field(min_length=1)] = option(
        ("factors", "errors"),
        "what to record for each HEGY statistic s. factors: nonstationary_s, their number, and "
        "reject_factor_s, 1 if that is none. errors: Z_errors_s, the standardised pooled "
        "statistic, and reject_errors_s, by χ²; observed and true_errors likewise. criteria: "
        "factors_by_1 to factors_by_4. trace_r2: trace_r2_1 up to max_factors",
        for_data=False,
    )
    null_reps: Reps = declarations.null_reps()
    null_burn_in: Count = option(0, "of the null that it decides by", for_data=False)
    zero_pvalues: bool = option(
        False, "p = count/B, which can be 0, in place of (count + 1)/(B + 1)", for_data=False
    )

    @model_validator(mode="after")
    def _check_unit_test(self) -> Self:
        self.unit_test()  # raises if the options do not suit one series
        return self

    def unit_test(self) -> Hegy:
        """The test of each factor and each error."""
        return plain_hegy(self.period, self.nobs, self.deterministic, self.lags, self.max_lags)

    def extracted(self, units: int) -> int:
        """How many principal components are needed."""
        count = self.factors or 1
        if self.factors is None or self._records("criteria", "trace_r2"):
            count = max(count, self.max_factors)
        terms = det.count(model.differenced_terms(self.deterministic), self.period)
        most = min(units, self.nobs - self.period - terms) - 1
        if count > most:
            key = "factors" if count == self.factors else "max_factors"
            raise ConfigError(
                f"{key}={count} is too large for {units} units and {self.nobs} observations: "
                f"the maximum is {most}."
            )
        return count

    def width(self) -> int:
        return self.unit_test().width()

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "level": self.level}

    def tails(self) -> dict[str, Tail]:
        hegy = list(self.unit_test().test_tails())

        def named(prefix: str, suffixes: Iterable[object], tail: Tail = "none") -> dict[str, Tail]:
            return {f"{prefix}_{suffix}": tail for suffix in suffixes}

        tails = {
            "criteria": named("factors_by", model.CRITERIA),
            "trace_r2": named("trace_r2", range(1, self.max_factors + 1)),
            "factors": named("nonstationary", hegy) | named("reject_factor", hegy, "decision"),
        }
        for kind in _POOLED:
            tails[kind] = named(f"Z_{kind}", hegy) | named(f"reject_{kind}", hegy, "decision")
        return {name: tail for output in self.outputs for name, tail in tails[output].items()}

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        if not self._records("factors", *_POOLED):
            return {}
        dgp, test = self.unit_test().null()
        return {"hegy": (Null(dgp.replace(burn_in=self.null_burn_in), test), self.null_reps)}

    def level_variance(self, statistic: str) -> float:
        """The number of non-stationary factors comes from decisions too."""
        return super().level_variance(statistic.replace("nonstationary", "reject_factor"))

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        from mcsim.kernels import panel

        y = draws.y
        if draws.factors is None and self._records("trace_r2", "true_errors"):
            raise ConfigError("The outputs trace_r2 and true_errors need dgp=factor_panel.")
        blocks, units = y.shape[:2]
        count = self.extracted(units)
        eigenvalues = np.empty((blocks, count + 1, LANES))
        loadings = np.empty((blocks, count, units, LANES))
        factors = np.empty((blocks, count, self.nobs, LANES))
        kept_terms = model.differenced_terms(self.deterministic)
        terms = det.terms(kept_terms, self.period, self.nobs - self.period)
        panel.principal_components(y, self.period, terms, eigenvalues, loadings, factors)

        most = min(count, self.max_factors)
        counts = model.chosen_counts(by_replication(eigenvalues), units, self.nobs, most)
        chosen = counts[self.criterion - 1]
        if self.factors is not None:
            chosen = _unless_failed(self.factors, chosen)

        parts = []
        for output in self.outputs:
            if output == "criteria":
                parts.append(counts)
            elif output == "trace_r2":
                shares = np.empty((blocks, count, LANES))
                panel.trace_r2(draws.factors, factors, shares)
                parts.append(by_replication(shares)[: self.max_factors])
            elif output == "factors":
                parts.append(self._test_factors(factors, chosen, nulls))
            elif output == "errors":
                used = np.arange(count)[:, None, None] < chosen.reshape(blocks, 1, 1, LANES)
                errors = buffers.empty(*y.shape)
                panel.add_product(loadings * used, factors, -1.0, y, errors)
                parts.append(_unless_failed(self._pool(errors, nulls), chosen))
            else:
                series = y if output == "observed" or draws.errors is None else draws.errors
                parts.append(self._pool(series, nulls))
        return np.concatenate(parts)

    def _records(self, *outputs: str) -> bool:
        """Whether any of these outputs is asked for."""
        return any(output in self.outputs for output in outputs)

    def _pvalues(self, series: np.ndarray, nulls: Nulls) -> np.ndarray:
        """From (block, series, time, lane) to (statistic, block, series, lane)."""
        from mcsim.kernels.tally import interpolate

        test = self.unit_test()
        tails = test.test_tails()
        values = test.compute(series.reshape(-1, self.nobs, LANES))[: len(tails)]
        for row, (name, tail) in zip(values, tails.items(), strict=True):
            interpolate(row, *_pvalue_table(nulls["hegy"][name], tail, self.zero_pvalues))
        return values.reshape(len(tails), *series.shape[:2], LANES)

    def _pool(self, series: np.ndarray, nulls: Nulls) -> np.ndarray:
        """The standardised Fisher statistics of these series, and then their decisions."""
        fisher, standardised = model.pooled(self._pvalues(series, nulls), axis=2)
        critical = chdtri(2 * series.shape[1], self.level)
        rejected = _unless_failed(fisher > critical, fisher)
        return np.concatenate([standardised, rejected]).reshape(2 * len(fisher), -1)

    def _test_factors(self, factors: np.ndarray, chosen: np.ndarray, nulls: Nulls) -> np.ndarray:
        """The number of non-stationary factors, and whether no factor is left with the root."""
        from mcsim.kernels.panel import rotate

        counts = _unless_failed(np.zeros((len(self.unit_test().test_tails()), 1)), chosen)
        terms = det.terms(self.deterministic, self.period, self.nobs)
        for count, members in groups(chosen):
            if count > 0:
                leading = packed(factors[:, :count], members)
                turned = np.empty_like(leading)
                rotate(leading, terms, turned)
                found = model.nonstationary_count(self._pvalues(turned, nulls), self.level, axis=2)
                counts[:, members] = found.reshape(len(found), -1)[:, : len(members)]
        return np.concatenate([counts, _unless_failed(counts == 0, counts)])


def _unless_failed(values: np.ndarray | int, source: np.ndarray) -> np.ndarray:
    """``values``, but NaN wherever what they came from is."""
    return np.where(np.isnan(source), np.nan, values)


@lru_cache(maxsize=256)
def _pvalue_table(null: Empirical, tail: Tail, zero: bool) -> tuple[float, float, np.ndarray]:
    low, high = null.lower[0], null.upper[-1]
    grid = np.linspace(low, high, _TABLE_POINTS)
    pvalue_of = null.probability if zero else null.pvalue
    return low, high, pvalue_of(grid, tail)[0]
