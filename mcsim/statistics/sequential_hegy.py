"""Pons Rotger's sequential tests: HEGY on sampled series first, then on the roots that remain."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import compress, product
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, ValidationInfo, field_validator, model_validator

from mcsim.core.errors import ConfigError
from mcsim.core.options import Count, Reps, Whole, as_list
from mcsim.dgps.base import Draws
from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.estimation.in_blocks import groups, packed
from mcsim.estimation.lag_rules import Lags
from mcsim.seasonal import buffers
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.aggregation import check_divides, sources
from mcsim.seasonal.blocks import LANES
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest, Null, Nulls
from mcsim.statistics.declarations import option
from mcsim.statistics.hegy import Hegy, statistic_at
from mcsim.statistics.support import remarks
from mcsim.statistics.support.with_lags import LagOptions

# A simulation needs the null of every subset of the first stage's frequencies.
_MOST_SIMULATED_FREQUENCIES = 7
_PAPERS_STEP = 3  # from months to quarters
_FEWEST_BEYOND = 10  # replications of a null beyond the first stage's critical value


def first_stage_level(strategy: str, level: float, step: int) -> float:
    """The level of each sampled series' test, for an overall ``level``.

    SE2 follows the paper at step 3. At other steps it keeps the chance that the first stage
    removes a true root at what it is there.
    """
    if strategy == "SE1":
        return 1 - (1 - level) ** (1 / step)
    # It is slow to import, and every test of data loads this file.
    from scipy.optimize import brentq

    each_of_three = brentq(lambda a: a * (1 - a) ** 2 - (1 - level) * level**2, 0, 1 / 3)
    return 1 - (1 - each_of_three) ** (3 / step)


class _Stages(BaseTest):
    """The options that are listed before those of the lags."""

    strategy: Literal["SE1", "SE2"] = option(
        "SE1", "SE1 removes a root if all sampled series reject it, SE2 if any does"
    )
    step: Annotated[Whole, Field(ge=2)] = option(
        None, "a divisor of the period; by default 3, or else its smallest", validate_default=True
    )
    level: Annotated[float, Field(gt=0, le=0.5)] = option(0.05, "of the whole procedure")

    @field_validator("step", mode="before")
    @classmethod
    def _step_for_period(cls, step: Any, known: ValidationInfo) -> Any:
        period = known.data.get("period", _PAPERS_STEP)
        if period == 1:
            raise ConfigError("sequential_hegy needs a period of 2 or more.")
        if step is not None:
            return step
        return next(d for d in (_PAPERS_STEP, *range(2, period + 1)) if period % d == 0)


class SequentialHegy(LagOptions, _Stages):
    """SE1 removes a root if all ``step`` sampled series reject it, and SE2 if any does.

    A root counts as rejected if the first stage removes it or the second rejects it. With
    ``same_rows``, a restricted regression uses only the rows that the full one would.
    """

    name: ClassVar[str] = "sequential_hegy"
    title: ClassVar[str] = "Sequential HEGY test"
    hypotheses: ClassVar[tuple[str, str]] = ("a unit root at the frequency", "stationary there")

    first_lags: Lags | None = option(
        None, "for the sampled series; by default the same rule, or lags/step"
    )
    first_max_lags: Count | None = option(None, "for the sampled series; by default max_lags/step")
    same_rows: bool = option(False, "restricted regressions use only the rows of the full one")
    null_reps: Reps = declarations.null_reps()

    def spec(self) -> dict[str, Any]:
        # The paper's step is left out, as every default is.
        spec = super().spec()
        return {key: value for key, value in spec.items() if (key, value) != ("step", _PAPERS_STEP)}

    @model_validator(mode="after")
    def _check_stages(self) -> Self:
        check_divides(self.step, self.period)
        # Each raises if the options do not suit it. These are the widest and the shortest.
        self.second_stage(self.coarse())
        self.first_stage(self.step - 1)
        return self

    def coarse(self) -> freq.Frequencies:
        """The frequencies of a sampled series."""
        return freq.of_period(self.period // self.step)

    def first_level(self) -> float:
        return first_stage_level(self.strategy, self.level, self.step)

    def first_stage(self, offset: int) -> Hegy:
        """By default it uses the second stage's lag rule, or lags that reach as far back."""
        lags, max_lags = self.first_lags, self.first_max_lags
        if lags is None:
            if isinstance(self.lags, str):
                lags = self.lags
            else:
                lags = math.ceil(np.max(self.lags) / self.step)
        if max_lags is None and self.max_lags is not None:
            max_lags = math.ceil(self.max_lags / self.step)
        return Hegy.checked(
            {
                "period": self.period // self.step,
                "nobs": len(range(offset, self.nobs, self.step)),
                "deterministic": self.deterministic,
                "lags": lags,
                "max_lags": max_lags,
            }
        )

    def second_stage(self, remaining: Iterable[Fraction]) -> Hegy:
        """The test of the roots behind the first stage's ``remaining`` frequencies."""
        roots = sources(self.period, self.step, remaining)
        unused = self.period - freq.degree(roots)
        return Hegy.checked(
            {
                "period": self.period,
                "nobs": self.nobs - unused if self.same_rows else self.nobs,
                "deterministic": self.deterministic,
                "lags": self.lags,
                "max_lags": self.max_lags,
                "frequencies": [freq.name(f) for f in roots] if unused else None,
            }
        )

    def remains(self, rejections: np.ndarray) -> np.ndarray:
        """Which frequencies go to the second stage, from rejections (series, frequency, ...)."""
        needed_to_remove = self.step if self.strategy == "SE1" else 1
        return np.asarray(rejections.sum(axis=0) < needed_to_remove)

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "level": self.level}

    def reported(self) -> list[str]:
        """On data it decides on each frequency, whichever stage tests it."""
        return [statistic_at(frequency) for frequency in freq.of_period(self.period)]

    def root_statistics(self) -> remarks.RootStatistics:
        zero, *seasonal = self.reported()
        return remarks.RootStatistics.by_frequency([zero], seasonal)

    def cautions(self, seen: remarks.Seen) -> list[str]:
        # Either stage can reject, so the one whose lags reach less far back counts.
        first = self.first_stage(0)
        has_rule = first.has_rule() or self.has_rule()
        reach = 0 if has_rule else min(self.step * first.longest_lag(), max(as_list(self.lags)))
        remedy = remarks.second_opinion(self.period)
        return remarks.of_unit_root_test(seen, self.root_statistics(), remedy, reach)

    def tails(self) -> dict[str, Tail]:
        return {f"reject_{name}": "decision" for name in self.reported()}

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        if len(self.coarse()) > _MOST_SIMULATED_FREQUENCIES:
            raise ConfigError(
                f"step={self.step} leaves {len(self.coarse())} first-stage frequencies; a "
                f"simulation can handle {_MOST_SIMULATED_FREQUENCIES}. Use a larger step."
            )
        if self.null_reps * self.first_level() < _FEWEST_BEYOND:
            needed = int(_FEWEST_BEYOND / self.first_level()) + 1
            raise ConfigError(f"The first stage's level needs test.null_reps of {needed} or more.")
        tests = {f"first {offset}": self.first_stage(offset) for offset in range(self.step)}
        # A code's binary digits mark the frequencies that remain. With none there is no test.
        for code, marks in enumerate(product((0, 1), repeat=len(self.coarse()))):
            if code > 0:
                tests[f"second {code}"] = self.second_stage(compress(self.coarse(), marks))
        return {key: (test.null(), self.null_reps) for key, test in tests.items()}

    def level_variance(self, statistic: str) -> float:
        """The first stage adds that of its chance to remove a true root."""
        first = self.first_level()
        agreeing = first if self.strategy == "SE1" else 1 - first
        slope = self.step * agreeing ** (self.step - 1)  # if the sampled series are independent
        return super().level_variance(statistic) + slope**2 * first * (1 - first)

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        y, coarse = draws.y, self.coarse()
        by_offset = []
        for offset in range(self.step):
            sampled, null = y[:, offset :: self.step], nulls[f"first {offset}"]
            test = self.first_stage(offset)
            by_offset.append(_rejections(test, sampled, self.first_level(), null))
        first = np.array(by_offset)
        remains = self.remains(first == 1)
        place_values = 2.0 ** np.arange(len(coarse))[::-1]
        codes = place_values @ remains  # as in ``prerequisites``
        codes[np.isnan(first).any(axis=(0, 1))] = np.nan
        every = freq.of_period(self.period)
        rejected = np.ones((len(every), len(y) * LANES))  # a root that is removed is rejected
        rejected[:, np.isnan(codes)] = np.nan
        for code, members in groups(codes):
            if code > 0:
                test = self.second_stage(compress(coarse, remains[:, members[0]]))
                series = packed(y, members)[:, -test.nobs :]
                second = _rejections(test, series, self.level, nulls[f"second {code}"])
                rows = np.array([every.index(frequency) for frequency in test.roots()])
                rejected[np.ix_(rows, members)] = second[:, : len(members)]
        return rejected


def _rejections(
    test: Hegy, y: np.ndarray, level: float, null: Mapping[str, Empirical]
) -> np.ndarray:
    """1 or 0 for each of the test's frequencies and each replication; NaN where it failed."""
    values = test.compute(buffers.contiguous(y))[: len(test.roots())]
    for row, (name, tail) in zip(values, test.tails().items(), strict=False):
        pvalues = null[name].pvalue(row, tail)[0]
        row[:] = np.where(np.isfinite(row), pvalues <= level, np.nan)
    return values
