"""Take a frame, an array, a dict or a list apart into its series, stacked ones included."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from mcsim.core.errors import DataError
from mcsim.data.calendar.headings import part_named
from mcsim.data.calendar.spacing import abridge
from mcsim.data.files.time_axis import is_year
from mcsim.data.frames import dates_of, to_pandas, with_parsed_dates
from mcsim.data.stacks import joint_codes, rows_by_code, runs_in_blocks, separating_keys

_AS_DICT = "Give a dict of series, such as dict(list(frame.set_index('date').groupby('id')['y']))."


def each_series(data: Any) -> dict[Hashable, Any]:
    """The series by their names, or by their numbers from 1. Their values are not checked."""
    found = _taken_apart(to_pandas(data))
    if not found:
        raise DataError("The data hold no series.")
    return found


def stacked_series(data: Any) -> dict[Hashable, pd.Series]:
    """The series that a long frame or a (unit, date) index stacks; none for any other data."""
    if not isinstance(data, pd.Series | pd.DataFrame):
        return {}
    index = by_date(data).index
    if index.is_unique or dates_of(index) is None:
        return {}
    return _of_long_frame(_with_dates_alone(pd.DataFrame(data)))


def unstacked(data: Any) -> Any:
    """Stacked units with a column for each; any other data ``by_date``."""
    units = stacked_series(data)
    if not units:
        return by_date(data)
    variables = list(dict.fromkeys(str(series.name) for series in units.values()))
    if len(variables) > 1:
        raise DataError(
            f"The data stack units that each have several columns: {abridge(variables)}. Keep "
            "the one to test, or the rows of one unit."
        )
    for unit, series in units.items():
        if series.index.has_duplicates:
            repeated = series.index[series.index.duplicated()][0]
            raise DataError(f"The unit '{unit}' has {repeated} twice. Keep one row for each date.")
    wide = pd.concat(units.values(), axis=1, keys=list(map(str, units)), sort=True)
    wide.attrs = data.attrs
    return wide


def by_date(data: Any) -> Any:
    """Data under a (unit, date) index get the dates alone; any others stay as they are."""
    index = getattr(data, "index", None)
    if not isinstance(index, pd.MultiIndex):
        return data
    others = _undated_levels(index)
    if len(others) != index.nlevels - 1:
        return data
    dated = data.droplevel(others)
    divides_dates = all(part_named(str(index.names[k])) for k in others)  # as in (date, hour)
    return data if divides_dates and dated.index.has_duplicates else dated


def refuse_undated_units(index: pd.Index, period: int) -> None:
    """Refuse an index such as (unit, year), but not one such as (year, season)."""
    if not isinstance(index, pd.MultiIndex):
        return
    for k in range(index.nlevels):
        if _labels_units(index.get_level_values(k), period) and index.droplevel(k).has_duplicates:
            units = list(map(str, index.unique(k)))
            raise DataError(
                f"The index seems to stack {len(units)} units: {abridge(units)}. Choose one, or "
                f"give each a column with unstack({k}). If they are parts of one series, pass "
                "y.to_numpy()."
            )


def _labels_units(level: pd.Index, period: int) -> bool:
    codes, labels = pd.factorize(level, use_na_sentinel=False)
    is_unnamed_year = level.name is None and all(is_year(str(label)) for label in labels)
    if is_unnamed_year or part_named(str(level.name)):
        return False
    if runs_in_blocks(codes):  # A label of a cycle has a period's rows at most.
        return len(level) > period * len(labels)
    # Names that take turns may be those of seasons, if they fit into the period.
    is_named_text = level.name is not None and level.dtype.kind == "O"
    return is_named_text and period % len(labels) != 0


def _undated_levels(index: pd.Index) -> list[int]:
    return [k for k in range(index.nlevels) if dates_of(index.unique(k)) is None]


def _taken_apart(data: Any) -> dict[Hashable, Any]:
    if isinstance(data, Mapping):
        return dict(data)
    if isinstance(data, SeriesGroupBy | DataFrameGroupBy):
        return dict(iter(data))
    if isinstance(data, str | os.PathLike) or not isinstance(data, Iterable):
        hint = " Read a file with read_panel." if isinstance(data, str | os.PathLike) else ""
        raise DataError(
            f"Expected a data frame, an array, a dict or a list, not {type(data).__name__}.{hint}"
        )
    if isinstance(data, pd.DataFrame):
        return _of_frame(data)
    if isinstance(data, pd.Series):
        if len(data) and np.ndim(data.iloc[0]):  # a series in each row, from groupby().agg(list)
            return _named(list(data.index), list(data))
        return _of_frame(data.to_frame("y" if data.name is None else data.name))
    if isinstance(data, np.ndarray) and data.ndim != 1:
        if data.ndim != 2:
            raise DataError(f"Expected a column for each series, but the shape is {data.shape}.")
        return dict(enumerate(data.T, 1))
    members = list(data)
    if members and all(member is None or np.isscalar(member) for member in members):
        return {1: members}
    names = [getattr(member, "name", None) for member in members]
    if all(names) and len(set(names)) == len(names):
        return dict(zip(names, members, strict=True))
    return dict(enumerate(members, 1))


def _named(names: list[Hashable], members: list[Any]) -> dict[Hashable, Any]:
    found = dict(zip(names, members, strict=True))
    if len(found) < len(names):
        labels = pd.Index(map(str, names))
        repeated = abridge(list(labels[labels.duplicated()].unique()))
        raise DataError(f"Each series needs a name of its own, but {repeated} is repeated.")
    return found


def _of_frame(frame: pd.DataFrame) -> dict[Hashable, Any]:
    frame = _with_dates_alone(frame)
    is_dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    if not is_dated:
        _refuse_undated_stack(frame)
    elif frame.index.has_duplicates and (stacked := _of_long_frame(frame)):
        return stacked
    return _named(list(frame.columns), [column for _, column in frame.items()])


def _with_dates_alone(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its dates as the index, and any other levels as columns."""
    if isinstance(frame.index, pd.MultiIndex):
        others = _undated_levels(frame.index)
        if len(others) != frame.index.nlevels - 1:
            raise DataError(f"Just one level of the index must hold dates. {_AS_DICT}")
        frame = frame.reset_index(others, allow_duplicates=True)
    return with_parsed_dates(frame)


def _of_long_frame(frame: pd.DataFrame) -> dict[Hashable, Any]:
    """The series that a long frame stacks; none if no columns of labels tell them apart."""
    columns = [column for _, column in frame.items()]
    numeric = [j for j, column in enumerate(columns) if column.dtype.kind in "iuf"]
    labels = [j for j in range(len(columns)) if j not in numeric]
    # Integers may number the units, where text does not name them. The last must be the values.
    integers = [j for j in numeric[:-1] if columns[j].dtype.kind != "f"]
    codes = {j: pd.factorize(columns[j], use_na_sentinel=False)[0] for j in labels + integers}
    keys = separating_keys({j: codes[j] for j in labels}, frame.index)
    keys = keys or separating_keys(codes, frame.index)
    if not keys:
        return {}
    values = [columns[j] for j in numeric if j not in keys]
    found: dict[Hashable, Any] = {}
    for rows in rows_by_code(joint_codes([codes[key] for key in keys])):
        unit = tuple(columns[key].iloc[rows[0]] for key in keys)
        for column in values:
            parts = unit if len(values) == 1 else (*unit, column.name)
            name = parts[0] if len(parts) == 1 else parts
            found[name] = column.iloc[rows]
    return found


def _refuse_undated_stack(frame: pd.DataFrame) -> None:
    """Series that follow one another down a column would be tested as one."""
    for name, labels in frame.select_dtypes(exclude="number").items():
        if not labels.hasnans and runs_in_blocks(pd.factorize(labels)[0]):
            raise DataError(
                f"The column '{name}' seems to label series that are stacked, but there are no "
                f"dates. Pass frame.groupby('{name}')[COLUMN], or leave '{name}' out."
            )
