"""The regressors that a user gives with a series: their names, and the rows that go with it."""

from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.data.collection import by_date
from mcsim.data.frames import to_pandas
from mcsim.data.observed import Observed


def regressor_names(exog: Any) -> list[str]:
    """Columns without a name are x1, x2, ..."""
    labels = enumerate(_as_frame(exog).columns, 1)
    return [label if isinstance(label, str) else f"x{number}" for number, label in labels]


def aligned(exog: Any, y: Any, observed: Observed) -> np.ndarray | None:
    """The rows of the regressors that go with the observations that are tested."""
    if exog is None:
        return None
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
