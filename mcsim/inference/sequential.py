"""Pons Rotger's sequential test of an observed series."""

from dataclasses import fields, replace
from fractions import Fraction
from itertools import compress
from typing import Any

import numpy as np

from mcsim.data.observed import Observed
from mcsim.inference.decision import Decision
from mcsim.inference.examine import Procedure, examine, fitted_to
from mcsim.inference.results.base import TestResult
from mcsim.inference.results.sequential import FirstStage, SequentialResult
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.base import Fit
from mcsim.statistics.hegy import CASES, statistic_at
from mcsim.statistics.sequential_hegy import SequentialHegy


def _examine_in_stages(
    observed: Observed, options: dict[str, Any], decision: Decision
) -> SequentialResult:
    test: SequentialHegy = fitted_to(SequentialHegy, observed, {**options, "level": decision.level})
    if decision.method == "robust":
        raise test.lacks_robust_form()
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


PROCEDURE = Procedure(
    _examine_in_stages, "sequential_hegy runs hegy on sampled series, and then with only some roots"
)


def _first_stage(
    test: SequentialHegy, observed: Observed, decision: Decision
) -> tuple[TestResult, ...]:
    """The test of each sampled series, at a level that gives the whole procedure its own."""
    stricter = decision.replace(level=test.first_level())
    results = []
    for offset in range(test.step):
        sampled = _part(observed, slice(offset, None, test.step))
        results.append(FirstStage(**_fields(examine(test.first_stage(offset), sampled, stricter))))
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
    is_filled = None if observed.is_filled is None else observed.is_filled[rows]
    return replace(
        observed,
        is_filled=is_filled if is_filled is not None and is_filled.any() else None,
        values=observed.values[rows],
        index=observed.index[rows],
        numbers=observed.numbers[rows],
        notes=(),
        cautions=(),
    )
