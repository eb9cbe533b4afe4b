"""Which rejection rates are sizes, and which of those miss their nominal level."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, McsimError, naming, suggest
from mcsim.dgps.base import Dgp
from mcsim.distributions.empirical import binomial_se
from mcsim.engine.rebuilding import built_in_dgp, stored_test
from mcsim.engine.records import Entry, Row, Run
from mcsim.results.rates import borrowed_se
from mcsim.results.selection import Selection, matches

BAND = 1.96  # standard errors on each side of a 95% band


class Sizes(NamedTuple):
    lines: np.ndarray  # for each line of rates, whether its null is known to hold
    unjudged: list[str]  # the tests of which that cannot be told, in some cells


def find(
    selection: Selection,
    lines: Sequence[Mapping[str, Any]],
    cells: Sequence[Mapping[str, Any]] | None,
) -> Sizes:
    """The null holds in the ``cells``; without those, each row is judged by its DGP."""
    if cells is not None:
        _check_null_cells(selection.whole(), cells)
        are_named = [any(matches(line, cell) for cell in cells) for line in lines]
        return Sizes(np.array(are_named, bool), [])
    keys = selection.label_keys()
    of_rows = {
        tuple(map(row.labels.get, keys)): _is_under_null(selection.run, row, entry)
        for row, entry in selection.entries()
    }
    of_lines = [of_rows.get(tuple(map(line.get, keys)), False) for line in lines]
    unjudged = [line["test"] for line, holds in zip(lines, of_lines, strict=True) if holds is None]
    return Sizes(np.array(of_lines, bool), list(dict.fromkeys(unjudged)))


def _check_null_cells(whole: Selection, cells: Sequence[Mapping[str, Any]]) -> None:
    for cell in cells:
        with naming("null_cells", ConfigError):
            whole.where({key: value for key, value in cell.items() if key != "statistic"})
        known = whole.statistics()
        named = cell.get("statistic", [])
        names = named if isinstance(named, list) else [named]
        for name in names:
            if name not in known:
                raise ConfigError(f"null_cells names '{name}'. {suggest(name, known)}")


def are_outside_band(rates: pd.DataFrame) -> np.ndarray:
    """The band is that of a test whose size is exact, with the error of its critical value."""
    level, value, se, reps = (rates[key].to_numpy() for key in ("level", "value", "se", "reps"))
    width = np.hypot(binomial_se(level, reps), borrowed_se(value, se, reps))
    return np.abs(value - level) > BAND * width


def _is_under_null(run: Run, row: Row, entry: Entry) -> bool | None:
    """None if it cannot be told. The null of one statistic may hold in more cells."""
    simulated = run.entries.get((row.null or {}).get("entry", ""))
    if simulated and simulated.dgp == entry.dgp and simulated.code == entry.code:
        return True
    dgp = built_in_dgp(run.seed, entry)
    if not dgp:
        return None
    null = built_in_dgp(run.seed, simulated) if simulated else _null_of(entry, dgp)
    if not null:
        return None
    is_variant = dgp.is_variant_of(null, errors_may_differ=True)
    # Where its null has no unit roots, a user's test may be a test of the errors themselves.
    if not (entry.code and null.lacks_unit_roots()):
        return is_variant
    if dgp.is_variant_of(null, errors_may_differ=False):
        return True
    return None if is_variant else False


def _null_of(entry: Entry, dgp: Dgp) -> Dgp | None:
    test = stored_test(entry, entry.code, [])
    if not test:
        return None
    try:
        null = test.null_for(dgp.shape())
    except McsimError:
        return None
    return null.dgp if null else None
