"""The regressors of a series, given as columns or by name, and the rows that go with it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.data.calendar.spacing import infer_spacing
from mcsim.data.collection import by_date
from mcsim.data.frames import dates_of, to_pandas
from mcsim.data.observed import Observed
from mcsim.data.options import split_list
from mcsim.data.positions import starts_of
from mcsim.orders.regressors import Regressor, Regressors
from mcsim.seasonal import calendar_effects

_YEARS_OF_EASTER = range(1584, 4100)  # for which dateutil computes it


def regressor_names(exog: Any) -> list[str]:
    """Columns without a name are x1, x2, ..."""
    labels = enumerate(_calendar_names(exog) or _as_frame(exog).columns, 1)
    return [label if isinstance(label, str) else f"x{number}" for number, label in labels]


def aligned(exog: Any, y: Any, observed: Observed) -> np.ndarray | None:
    """The rows of the regressors that go with the observations that are tested."""
    if exog is None:
        return None
    if names := _calendar_names(exog):
        return np.ascontiguousarray(calendar_frame(names, observed))
    exog, y = to_pandas(exog), to_pandas(y)
    frame = _as_frame(exog)
    if not (_has_index(exog) and _has_index(y)):  # they are matched row by row
        if len(frame) != len(y):
            raise DataError(f"exog has {len(frame)} rows, but y has {len(y)}.")
        frame.index = y.index if _has_index(y) else pd.RangeIndex(len(y))
    elif min(frame.index.nlevels, y.index.nlevels) > 1 and frame.index.is_unique:
        frame = frame.reindex(y.index)  # it may hold other units too
    frame = by_date(frame)
    if frame.index.has_duplicates:
        raise DataError("exog cannot be matched with y, because its index has duplicates.")
    rows = frame.reindex(observed.index)
    lacking = rows.index[~np.isfinite(rows).all(axis=1)]
    if len(lacking):
        raise DataError(
            f"exog has no finite value at {len(lacking)} of y's rows, first at {lacking[0]}."
        )
    return np.ascontiguousarray(rows)


def for_verdict(observed: Observed, given: tuple[Regressor, ...]) -> Regressors:
    """Those that are given, and the calendar effects to look for."""
    names = {x.name for x in given}
    if len(names) < len(given):
        raise DataError("Two columns of exog have the same name. Rename one.")
    calendar = _calendar(observed).items()
    return Regressors(
        given, tuple(Regressor(k, x.tobytes()) for k, x in calendar if k not in names)
    )


def calendar_frame(names: Sequence[str], observed: Observed) -> pd.DataFrame:
    columns = _calendar(observed)
    if not columns:
        raise DataError(
            f"exog={','.join(names)} needs a series with monthly or quarterly dates, from "
            f"{_YEARS_OF_EASTER.start} on. Give it such an index, or give exog as columns."
        )
    return pd.DataFrame(columns, observed.index)[list(names)]


def _calendar(observed: Observed) -> dict[str, np.ndarray]:
    """Every calendar regressor; none unless the dates are monthly or quarterly."""
    dates = dates_of(observed.index)
    spacing = None if dates is None else infer_spacing(dates)
    if dates is None or spacing is None or spacing.months not in (1, 3):
        return {}
    if dates[0].year not in _YEARS_OF_EASTER or dates[-1].year not in _YEARS_OF_EASTER:
        return {}
    first = starts_of(observed.index, dates, spacing).to_numpy()[0].astype("M8[M]")
    return calendar_effects.columns(first, spacing.months, len(dates))


def _calendar_names(exog: Any) -> list[str]:
    """Those in text with commas, or in a list of texts; none if ``exog`` is anything else."""
    given = split_list(exog) if isinstance(exog, str | list | tuple) else []
    if not all(isinstance(name, str) for name in given):
        return []
    names = list(dict.fromkeys(name.strip() for name in given))
    for name in names:
        if name not in calendar_effects.NAMES:
            raise ConfigError(
                f"exog={name} is no calendar regressor. {suggest(name, calendar_effects.NAMES)}"
            )
    return names


def _has_index(data: Any) -> bool:
    return isinstance(data, pd.Series | pd.DataFrame)


def _as_frame(exog: Any) -> pd.DataFrame:
    data = to_pandas(exog)
    try:
        frame = pd.DataFrame(data).astype(float)
    except (TypeError, ValueError):
        raise DataError("exog must be numbers, with a column for each regressor.") from None
    if frame.shape[1] == 0:
        raise DataError("exog has no columns. For no regressors, leave it out.")
    return frame
