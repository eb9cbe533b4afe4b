"""pandas, polars, Arrow and xarray objects are taken alike, with their dates."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from mcsim.core.errors import DataError
from mcsim.data.observed import observe, observe_panel

pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")
xr = pytest.importorskip("xarray")

DATES = pd.date_range("2000-05-01", periods=40, freq="MS", name="time")
PANEL = pd.DataFrame({"a": np.arange(40.0), "b": np.arange(40.0) % 7}, DATES)


def array(frame):
    return xr.DataArray(frame.rename_axis(columns="unit"))


def arrow_index(frame, kind):
    return frame.set_axis(pd.Index(pd.array(frame.index, pd.ArrowDtype(kind))))


KINDS = {
    "pandas column": lambda f: f.reset_index(),
    "pandas text column": lambda f: f.assign(month=f.index.strftime("%Y-%m")).reset_index(
        drop=True
    ),
    "pandas text index": lambda f: f.set_axis(f.index.strftime("%b %Y")),
    "Arrow timestamp index": lambda f: arrow_index(f, pa.timestamp("us")),
    "Arrow date index": lambda f: arrow_index(f, pa.date32()),
    "Arrow columns": lambda f: f.reset_index().convert_dtypes(dtype_backend="pyarrow"),
    "Arrow table": lambda f: pa.Table.from_pandas(f),
    "Arrow batch": lambda f: pa.record_batch({"day": f.index.date, **f.to_dict("list")}),
    "polars": lambda f: pl.from_pandas(f.reset_index()),
    "polars dates": lambda f: pl.from_pandas(f.reset_index()).cast({"time": pl.Date}),
    "polars text": lambda f: pl.read_csv(f.to_csv().encode()),
    "polars lazy": lambda f: pl.from_pandas(f.reset_index()).lazy(),
    "xarray": array,
    "xarray turned": lambda f: array(f).T,
    "xarray dataset": lambda f: f.to_xarray(),
    "xarray side coordinate": lambda f: array(f).swap_dims(time="row").T,
}


@pytest.mark.parametrize("kind", KINDS)
def test_dates_are_seen(kind):
    convert = KINDS[kind]
    one, panel = observe(convert(PANEL[["a"]][::-1])), observe_panel(convert(PANEL[::-1]))
    for observed in (one, panel):
        assert (observed.period, observed.first_season) == (12, 5)
        assert (observed.span, "newest first" in observed.notes[0]) == ("2000-05 to 2003-08", True)
    assert (list(one.values), panel.units) == (list(PANEL.a), ("a", "b"))
    assert np.array_equal(panel.values, PANEL)
    with pytest.raises(DataError, match="no row for 2000-08"):
        observe_panel(convert(PANEL.drop(DATES[3])))


@pytest.mark.parametrize("kind", ["polars", "Arrow table", "Arrow columns", "xarray"])
def test_time_zones_are_kept(kind):
    hours = pd.date_range("2021-03-25", periods=120, freq="h", tz="Europe/London", name="time")
    frame = pd.DataFrame({"a": np.sin(hours.hour)}, hours)
    assert observe(KINDS[kind](frame)).values == pytest.approx(np.sin(np.arange(121) % 24))


@pytest.mark.parametrize(
    "y",
    [
        pl.Series([None, 1, 2, 3]),
        pa.chunked_array([[None, 1], [2, 3]]),
        xr.DataArray([np.nan, 1, 2, 3]),
    ],
)
def test_undated_objects(y):
    assert list(observe(y, 2).values) == [1, 2, 3]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pl.DataFrame({"year": [2000, 2001], "a": [1.0, 2.0]}), "'year' seems to date the rows"),
        (PANEL.reset_index().assign(released=DATES), "Several columns hold dates"),
        (xr.DataArray(np.ones((2, 3, 4))), "dimensions"),
    ],
)
def test_refusals(data, message):
    with pytest.raises(DataError, match=message):
        observe_panel(data, 4)


def test_none_of_them_is_required():
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['pyarrow', 'xarray', 'openpyxl']));"
        "import datetime, polars; from mcsim.data import observed;"
        "import mcsim.data.files.read;"
        "days = [datetime.date(2020, month, 1) for month in (3, 2, 1)];"
        "y = observed.observe(polars.DataFrame({'day': days, 'y': [3, 2, 1]}));"
        "assert (list(y.values), y.period) == ([1, 2, 3], 12)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
