"""Bring polars, Arrow and xarray objects to pandas, with their dates as the index.

None of these libraries is imported: an object is known by the package that defines its class.
"""

import re
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core.errors import DataError
from mcsim.data.calendar.clocks import with_offsets
from mcsim.data.calendar.date_forms import read_date
from mcsim.data.calendar.dates import parse_dates
from mcsim.data.calendar.headings import names_time
from mcsim.data.calendar.languages import in_english
from mcsim.data.calendar.spacing import abridge, list_rows
from mcsim.data.options import ReadOptions

_SAMPLED_LABELS = 100  # spread over an index of text, to see whether it holds dates


def to_pandas(data: Any) -> Any:
    """A labelled object as a Series or a DataFrame; anything else as it is."""
    library = type(data).__module__.partition(".")[0]
    if library == "polars":
        data = _from_polars(data)
    elif library == "xarray":
        data = _from_xarray(data)
    elif library == "pyarrow" and hasattr(data, "to_pandas"):
        data = data.to_pandas()
    return _indexed_by_dates(data) if isinstance(data, pd.DataFrame) else data


def _from_polars(data: Any) -> pd.DataFrame | pd.Series:
    """Through NumPy, because polars' own to_pandas needs pyarrow."""
    if hasattr(data, "collect"):
        data = data.collect()
    if hasattr(data, "get_columns"):
        return pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()})
    series = pd.Series(data.to_numpy(), name=data.name or None)
    zone = getattr(data.dtype, "time_zone", None)
    return series.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else series


def _from_xarray(data: Any) -> Any:
    data = data.squeeze()
    is_dataset = hasattr(data, "data_vars")
    if is_dataset and len(data.data_vars) == 1:
        return _from_xarray(next(iter(data.data_vars.values())))
    most_dimensions = 1 if is_dataset else 2  # A dataset's variables are its second dimension.
    if not hasattr(data, "coords") or not 1 <= len(data.dims) <= most_dimensions:
        raise DataError(f"Select one series or one panel: the dimensions are {tuple(data.dims)}.")
    along = [name for name, coordinate in data.coords.items() if coordinate.ndim == 1]
    dated = [name for name in along if _holds_dates(pd.Index(data[name].to_pandas()))]
    timed = dated or [name for name in data.dims if names_time(str(name))]
    if timed:
        time = next((name for name in timed if name in data.dims), timed[0])
        if time not in data.dims:
            data = data.swap_dims({data[time].dims[0]: time})
        data = data.transpose(time, ...)
    return data.reset_coords(drop=True).to_pandas()


def _indexed_by_dates(frame: pd.DataFrame) -> pd.DataFrame:
    if _holds_dates(frame.index):
        return frame
    others = [(name, column) for name, column in frame.items() if column.dtype.kind not in "iuf"]
    dated = [name for name, column in others if _holds_dates(pd.Index(column))]
    if len(dated) > 1:
        raise DataError(f"Several columns hold dates: {abridge(list(map(str, dated)))}. Keep one.")
    if dated:
        return frame.set_index(dated[0])
    integers = [name for name, column in frame.items() if column.dtype.kind in "iu"]
    parts = [name for name in integers if names_time(str(name))]
    if parts and frame.shape[1] > 1:
        raise DataError(
            f"The column '{parts[0]}' seems to date the rows, but holds no dates. "
            "Convert it to dates, or leave it out."
        )
    return frame


def with_parsed_dates(data: Any) -> Any:
    """A Series or a DataFrame whose dates are text gets true dates, so they are read only once."""
    is_labelled = isinstance(data, pd.Series | pd.DataFrame)
    if is_labelled and not isinstance(data.index, pd.DatetimeIndex | pd.PeriodIndex):
        dates = dates_of(data.index)
        return data if dates is None else data.set_axis(dates)
    return data


def _unboxed(index: pd.Index) -> pd.Index:
    """Periods that are held as categories or objects would be read by their labels, as text."""
    is_boxed = isinstance(index, pd.CategoricalIndex) or index.dtype == object
    if is_boxed and len(index) and isinstance(index[0], pd.Period):
        return pd.Index(list(index))
    return index


def _holds_dates(index: pd.Index) -> bool:
    index = _unboxed(index)
    if index.dtype.kind == "M" or index.inferred_type in ("period", "date", "datetime"):
        return True
    if isinstance(index, pd.MultiIndex) or index.dtype.kind in "iufb":
        return False
    # Text is what read_csv leaves without parse_dates. It must not hide a gap or a reversal.
    labels = [str(label) for label in index.dropna()[:: len(index) // _SAMPLED_LABELS + 1]]
    may_be_codes = all(label.isdecimal() for label in labels)
    read_uncached = read_date.__wrapped__  # Nothing would empty the cache afterwards.
    return not may_be_codes and all(map(read_uncached, in_english(labels)))


def dates_of(index: pd.Index) -> pd.DatetimeIndex | None:
    """The dates in an index of any kind, or None if it holds none."""
    if not _holds_dates(index):
        return None
    index = _unboxed(index)
    if isinstance(index, pd.PeriodIndex):
        dates = index.to_timestamp()
    elif index.dtype.kind == "M" or index.inferred_type in ("date", "datetime"):
        try:
            dates = pd.DatetimeIndex(index)
        except (TypeError, ValueError):  # the offsets from UTC differ
            dates = _from_text(index)
    else:
        dates = _from_text(index)
    if dates is not None and dates.hasnans:
        positions = pd.Index(np.flatnonzero(dates.isna()))
        raise DataError(f"The index has no valid date at {list_rows(positions, None)}.")
    return dates


def _from_text(index: pd.Index) -> pd.DatetimeIndex | None:
    labels = [str(label) for label in index]
    try:
        dates = parse_dates(in_english(labels), ReadOptions(), [])
    except DataError:
        if re.match(r"\d{4}-\d\d-\d\d", labels[0]):
            raise
        return None  # Only a file reader has the options to settle a doubt.
    finally:
        read_date.cache_clear()
    times = pd.DatetimeIndex(dates.date.to_numpy())
    return times if times.hasnans else with_offsets(times, dates.utc_offset.to_numpy(), [])
