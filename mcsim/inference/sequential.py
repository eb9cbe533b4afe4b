"""Pons Rotger's sequential test of an observed series."""

from dataclasses import dataclass, fields, replace
from fractions import Fraction
from itertools import compress
from typing import Any, Literal, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core.options import Deterministic
from mcsim.core.text import listed
from mcsim.data.observed import Observed
from mcsim.inference.examine import (
    Decision,
    examine,
    fitted_to,
    keys_of,
    refuse_own_bootstrap,
    screened,
    split,
)
from mcsim.inference.keywords import Lags, SequentialKeywords
from mcsim.inference.result import Remarks, TestResult
from mcsim.inference.wording import percent
from mcsim.results.tables import Table
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.base import Fit
from mcsim.statistics.hegy import CASES, statistic_at
from mcsim.statistics.sequential_hegy import SequentialHegy


class _FirstStage(TestResult):
    """Cautions are on the whole series. Those of `hegy` would advise options that only it has."""

    _remarks = Remarks()


@dataclass(frozen=True, eq=False, repr=False)
class SequentialResult(TestResult):
    """What `sequential_hegy` returns: a `TestResult` of the second stage, with the first.

    There are no statistics if the first stage removes every root.

    Attributes
    ----------
    first_stage : tuple of TestResult
        The HEGY test of each sampled series ``y[i::step]``, at the first stage's own level.
    removed : tuple of str
        The frequencies at which the first stage ruled out a unit root.
    case : str or None
        For monthly data with a step of 3, Pons Rotger's letter, "A" to "G", for the roots that
        remain. It is the ``case`` of `hegy`.
    rejected : dict of str to bool
        For every frequency, by its statistic: whether either stage rejects the unit root.
    """

    first_stage: tuple[TestResult, ...]
    removed: tuple[str, ...]
    case: str | None

    @property
    def rejected(self) -> dict[str, bool]:
        """For every frequency: whether either stage rejects its unit root."""
        if self.method == "none":
            return {}
        by_second_stage = super().rejected
        rejected = {}
        for frequency in freq.of_period(self.period):
            name = statistic_at(frequency)
            rejected[name] = freq.name(frequency) in self.removed or by_second_stage[name]
        return rejected

    @property
    def conclusion(self) -> str:
        """What each stage found, in words."""
        if not self.rejected:
            return super().conclusion
        removed = "removes no root"
        if self.removed:
            removed = f"removes the roots at {listed(self.removed)}"
        rejected = self.rejected
        kept = [freq.name(f) for f in freq.of_period(self.period) if not rejected[statistic_at(f)]]
        end = f"a unit root is not rejected at {listed(kept)}" if kept else "every root is rejected"
        case = f" (case {self.case})" if self.case else ""
        return f"The first stage {removed}{case}. At the {percent(self.level)} level, {end}."

    def to_frame(self) -> pd.DataFrame:
        """The second stage's rows, then a row without figures for each root that was removed.

        Returns
        -------
        pandas.DataFrame
            With the columns of `TestResult.to_frame`, and ``stage`` and ``rejected``.
        """
        second = super().to_frame().assign(stage=2).to_dict("records")
        first = [{"statistic": statistic_at(freq.parse(f)), "stage": 1} for f in self.removed]
        frame = pd.DataFrame(second + first)
        return frame.assign(rejected=frame.statistic.map({**super().rejected, **self.rejected}))

    def _data(self) -> dict[str, Any]:
        first = [result._data() for result in self.first_stage]
        return {**super()._data(), "removed": self.removed, "case": self.case, "first_stage": first}

    def _tables(self) -> list[Table]:
        # The first line above a table states the hypotheses, which the last table does for all.
        first = [
            replace(table, title=f"First stage, sampled series {i + 1}", above=table.above[1:])
            for i, result in enumerate(self.first_stage)
            for table in result._tables()
        ]
        return first + super()._tables()


def sequential_hegy(
    y: ArrayLike,
    *,
    period: int | None = None,
    strategy: Literal["SE1", "SE2"] = "SE1",
    step: int | None = None,
    deterministic: Deterministic = "dummies",
    lags: Lags = "bic",
    max_lags: int | None = None,
    first_lags: Lags | None = None,
    first_max_lags: int | None = None,
    **inference: Unpack[SequentialKeywords],
) -> SequentialResult:
    """Pons Rotger's sequential test: HEGY on sampled series first, then on the roots that remain.

    A sampled series has every `step`-th observation of `y`: monthly data and a step of 3 give three
    quarterly series. The first stage tests those, and removes the unit roots that they rule out.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    strategy : {"SE1", "SE2"}, default "SE1"
        The paper's two rules for the first stage. "SE1" removes a root if all sampled series
        reject it. "SE2" removes it if any does, at a stricter level.
    step : int, optional
        The first stage tests each ``y[i::step]``. It divides the period; by default it is 3, or
        else the period's smallest divisor above 1.
    deterministic : str, default "dummies"
        The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
        season), "dummies+trend" or "dummies+seasonal_trends".
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them.
        The first four rules are information criteria. "t" drops the last lag while it is
        insignificant at 10%, and "subset" may drop any lag.
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    first_lags : int, sequence of int or str, optional
        `lags` for the sampled series: by default the same rule, or lags/step, rounded up.
    first_max_lags : int, optional
        `max_lags` for the sampled series: by default max_lags/step, rounded up.
    same_rows : bool, default False
        Whether the second stage uses only the rows that the unrestricted regression would.
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"}, default "season"
        Redraw residuals within each season, or give them random signs. Giving it sets
        ``method="bootstrap"``.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.

    Returns
    -------
    SequentialResult
        ``rejected`` has the outcome at every frequency. The statistics and p-values are those of
        the second stage.

    Raises
    ------
    ConfigError
        If an option is wrong, or the period is unknown.
    DataError
        If `y` has gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).

    See Also
    --------
    hegy : The test of each stage.
    alias : The frequency at which a root shows in a sampled series.

    Notes
    -----
    Sampling moves several frequencies onto one. So a root that is rejected in the sampled series
    rules out all the roots of y that would show there, and the second stage tests only the rest,
    in a restricted regression. The null is a unit root at the frequency, as in `hegy`.

    `level` is that of the whole procedure, and at most 0.5. With SE1 each sampled series is tested
    at 1 − (1 − level)^(1/step). SE2 keeps its power under a seasonal break that misses one of the
    sampled series, but is a little oversized: about 6% at a nominal 5%.

    References
    ----------
    Pons Rotger, G. Seasonal unit root testing based on the temporal aggregation of seasonal cycles.
    Working paper, University of Aarhus.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(360).cumsum()
    >>> result = mcsim.sequential_hegy(walk, period=12, lags=0)
    >>> result.removed, result.case
    (('pi/6', 'pi/3', 'pi/2', '5pi/6', 'pi'), 'E')
    >>> [name for name, rejected in result.rejected.items() if not rejected]
    ['t_0']
    """
    refuse_own_bootstrap(
        inference, "sequential_hegy runs hegy on sampled series, and then with only some roots"
    )
    options, decision = split(inference, keys_of(SequentialHegy))
    options |= {"strategy": strategy, "step": step, "deterministic": deterministic, "lags": lags}
    options |= {"max_lags": max_lags, "first_lags": first_lags, "first_max_lags": first_max_lags}
    observed = screened(y, period)
    test: SequentialHegy = fitted_to(SequentialHegy, observed, {**options, "level": decision.level})

    if decision.method == "robust":
        raise test.lacks_robust_form()
    return _examine_in_stages(test, observed, decision)


def _examine_in_stages(
    test: SequentialHegy, observed: Observed, decision: Decision
) -> SequentialResult:
    first = _first_stage(test, observed, decision)
    remaining = _remaining(test, first)
    if remaining:
        stage = test.second_stage(remaining)
        second = examine(stage, _part(observed, slice(-stage.nobs, None)), decision)
        roots = stage.roots()
    else:
        second = _without_statistics(first[0], test.level)
        roots = ()
    second = replace(second, _test=test, _observed=observed)
    return SequentialResult(
        **_fields(second),
        first_stage=first,
        removed=tuple(freq.name(f) for f in freq.of_period(test.period) if f not in roots),
        case=_case(test, remaining),
    )


def _first_stage(
    test: SequentialHegy, observed: Observed, decision: Decision
) -> tuple[TestResult, ...]:
    """The test of each sampled series, at a level that gives the whole procedure its own."""
    stricter = decision.replace(level=test.first_level())
    results = []
    for offset in range(test.step):
        sampled = _part(observed, slice(offset, None, test.step))
        results.append(_FirstStage(**_fields(examine(test.first_stage(offset), sampled, stricter))))
    return tuple(results)


def _fields(result: TestResult) -> dict[str, Any]:
    return {field.name: getattr(result, field.name) for field in fields(result)}


def _remaining(test: SequentialHegy, first: tuple[TestResult, ...]) -> list[Fraction]:
    """The frequencies of the sampled series at which the first stage leaves a unit root."""
    frequencies = test.coarse()
    names = [statistic_at(frequency) for frequency in frequencies]
    rejections = [[result.rejected.get(name, False) for name in names] for result in first]
    return list(compress(frequencies, test.remains(np.array(rejections))))


def _without_statistics(like: TestResult, level: float) -> TestResult:
    """A second stage that has no root left to test."""
    return replace(
        like,
        statistic={},
        pvalue={},
        pvalue_se={},
        pvalue_is_bound={},
        level=level,
        _tails={},
        _fit=Fit({}, 0, lags=()),
    )


def _case(test: SequentialHegy, remaining: list[Fraction]) -> str | None:
    """Pons Rotger has letters only for monthly data that are sampled quarterly."""
    if (test.period, test.step) != (12, 3):
        return None
    letters = {names: letter for letter, names in CASES.items()}
    return letters.get(tuple(map(freq.name, remaining)))


def _part(observed: Observed, rows: slice) -> Observed:
    """Some of the observations, without the remarks on the whole series."""
    return replace(
        observed,
        values=observed.values[rows],
        index=observed.index[rows],
        numbers=observed.numbers[rows],
        notes=(),
        cautions=(),
    )
