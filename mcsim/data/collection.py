"""Take a frame, an array, a dict or a list apart into its series."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy

from mcsim.core.errors import DataError
from mcsim.data.frames import dates_of, to_pandas, with_parsed_dates
from mcsim.data.spacing import abridge
from mcsim.data.stacks import joint_codes, rows_by_code, runs_in_blocks, separating_keys

_AS_DICT = "Give a dict of series, such as dict(list(frame.set_index('date').groupby('id')['y']))."


def each_series(data: Any) -> dict[Hashable, Any]:
    """The series by their names, or by their numbers from 1. Their values are not checked."""
    found = _taken_apart(to_pandas(data))
    if not found:
        raise DataError("The data hold no series.")
    return found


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
    if isinstance(frame.index, pd.MultiIndex):
        frame = _with_levels_as_columns(frame)
    frame = with_parsed_dates(frame)
    is_dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    if not is_dated:
        _refuse_undated_stack(frame)
    elif frame.index.has_duplicates and (stacked := _of_long_frame(frame)):
        return stacked
    return _named(list(frame.columns), [column for _, column in frame.items()])


def _with_levels_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its level of dates as the index, and the other levels as columns."""
    levels = range(frame.index.nlevels)
    others = [k for k in levels if dates_of(frame.index.unique(k)) is None]
    if len(others) != len(levels) - 1:
        raise DataError(f"Just one level of the index must hold dates. {_AS_DICT}")
    return frame.reset_index(others, allow_duplicates=True)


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
