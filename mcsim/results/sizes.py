"""Which rejection rates are sizes, and which of those miss their nominal level."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, McsimError, naming, suggest
from mcsim.dgps.arma import Arma
from mcsim.dgps.base import Dgp
from mcsim.dgps.innovations import Innovations
from mcsim.distributions.empirical import binomial_se
from mcsim.engine.rebuilding import built_in_dgp, stored_test
from mcsim.engine.records import Entry, Row, Run
from mcsim.results.rates import borrowed_se
from mcsim.results.selection import Selection, matches

BAND = 1.96  # standard errors on each side of a 95% band
_INSIDE = 1 - 1e-6  # the largest inverse root that is no unit root
_ROUNDING = 1e-9  # in the coefficients of a product of lag polynomials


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
    of_lines = [of_rows[tuple(map(line.get, keys))] for line in lines]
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
    if not (isinstance(dgp, Arma) and isinstance(null, Arma)):
        return dgp == null
    # Where its null has no unit roots, a user's test may be a test of the errors themselves.
    may_test_errors = entry.code and _is_stationary(_ar_polynomial(null))
    is_variant = _is_variant(dgp, null, errors_may_differ=True)
    if may_test_errors and _is_variant(dgp, null, errors_may_differ=False):
        return True
    return None if may_test_errors and is_variant else is_variant


def _null_of(entry: Entry, dgp: Dgp) -> Dgp | None:
    test = stored_test(entry, entry.code, [])
    if not test:
        return None
    try:
        null = test.null_for(dgp.shape())
    except McsimError:
        return None
    return null.dgp if null else None


def _is_variant(dgp: Arma, null: Arma, errors_may_differ: bool) -> bool:
    """Whether it is the null but for its errors. Under unit roots these may be an ARMA."""
    if dgp.period != null.period or not (_is_pure(dgp) and _is_pure(null)):
        return False
    own, wanted = _ar_polynomial(dgp), _ar_polynomial(null)
    if len(own) < len(wanted) or null.ma or null.seasonal_ma:
        return False
    # The null's polynomial must be a factor of the DGP's. The rest belongs to the errors.
    rest, _ = np.polydiv(own, wanted)
    if not np.allclose(np.convolve(rest, wanted), own, rtol=0, atol=_ROUNDING):
        return False
    has_dynamics = len(rest) > 1 or any(dgp.ma) or any(dgp.seasonal_ma)
    if not errors_may_differ:
        keys = [*Innovations.model_fields, "burn_in", "leading_zeros", "units", "variance_breaks"]
        return not has_dynamics and all(getattr(dgp, key) == getattr(null, key) for key in keys)
    if _is_stationary(wanted):  # a test of stationarity takes its errors to be white noise
        return not (has_dynamics or dgp.garch or dgp.season_scales or dgp.variance_breaks)
    return all(map(_is_stationary, [rest, [1, *dgp.ma], [1, *dgp.seasonal_ma]]))


def _ar_polynomial(dgp: Arma) -> np.ndarray:
    """The product of its autoregressive factors, up to its last lag."""
    product = reduce(np.convolve, dgp.autoregressive(), np.ones(1))
    return np.trim_zeros(product, "b")


def _is_pure(dgp: Arma) -> bool:
    """An ARMA process with nothing added."""
    has_walk = getattr(dgp, "variance_ratio", 0) > 0
    is_changed = dgp.breaks or dgp.outliers or dgp.sampling.step > 1
    return dgp.is_zero() and not has_walk and not is_changed


def _is_stationary(polynomial: Any) -> bool:
    """Its coefficients rise in the lag, so NumPy finds its inverse roots."""
    # The last coefficient is their product, which spares a long period the search for them.
    if abs(polynomial[-1]) >= _INSIDE:
        return len(polynomial) == 1
    return bool(np.all(np.abs(np.roots(polynomial)) < _INSIDE))
