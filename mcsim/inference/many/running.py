"""One test on each of many series."""

import math
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.engine.blas import single_threaded
from mcsim.engine.progress import progress
from mcsim.inference.many.helpers import outcomes_of
from mcsim.inference.many.table import Outcomes
from mcsim.inference.many.work import Outcome, SeriesWork
from mcsim.inference.null_cache import temporary_cache

_TRIALS = 12  # series on which the options are tried before they are called wrong


def on_each(work: SeriesWork, series: Mapping[Any, Any]) -> Outcomes:
    """Do the work on each series. One that could not be read is given as its DataError."""
    # In order of length, series of one design follow each other, and its null can then be dropped.
    names = sorted(series, key=lambda name: -_length(series[name]))
    with (
        single_threaded(),
        progress(f"Testing {len(names):,} series", len(names)) as advance,
        temporary_cache() as nulls,
        nulls.in_use(),
    ):
        found = _first_trials(work, series, names)
        advance(len(found))
        rest = [name for name in names if name not in found]
        later = outcomes_of(work, [series[name] for name in rest], nulls, advance)
        found.update(zip(rest, later, strict=True))
    _refuse_wrong_options(found.values())
    failed = sum(outcome.error is not None for outcome in found.values())
    others = f"; {failed:,} could not be tested, and their rows say why" if failed else ""
    note(f"Tested {len(found) - failed:,} series{others}.")
    return Outcomes({name: found[name] for name in series}, work.level, work.has_statistics)


def _first_trials(
    work: SeriesWork, series: Mapping[Hashable, Any], names: list[Hashable]
) -> dict[Hashable, Outcome]:
    """Try series of all lengths until one succeeds, so that a wrong option is refused early."""
    found = {}
    step = math.ceil(len(names) / _TRIALS)
    for name in names[::step]:
        found[name] = work(series[name], work.jobs)
        if found[name].error is None:
            break
    refusals = sum(isinstance(outcome.error, ConfigError) for outcome in found.values())
    if refusals > len(found) / 2:
        _refuse_wrong_options(found.values())
    return found


def _refuse_wrong_options(outcomes: Collection[Outcome]) -> None:
    """Only if no series could be tested. A date, say, may well be wrong for just some."""
    if any(outcome.error is None for outcome in outcomes):
        return
    for outcome in outcomes:
        if isinstance(outcome.error, ConfigError):
            raise outcome.error


def _length(y: Any) -> int:
    """Without missing values."""
    try:
        return int(np.count_nonzero(pd.notna(np.asarray(y))))
    except (TypeError, ValueError):  # its own row will say what is wrong with it
        return 0
