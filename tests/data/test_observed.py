import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.observed import observe, observe_panel


def series(start="2000-05-01", freq="MS", n=60, **keywords):
    return pd.Series(np.arange(float(n)), pd.date_range(start, periods=n, freq=freq, **keywords))


@pytest.mark.parametrize(
    ("freq", "period", "first_season"),
    [
        *[("YE", 1, 1), ("6MS", 2, 1), ("QE", 4, 2), ("QS-FEB", 4, 2), ("2MS", 6, 3)],
        *[("MS", 12, 5), ("ME", 12, 5), ("BME", 12, 5), ("WOM-1MON", 12, 5), ("28D", 13, 1)],
        *[("W", 52, 1), ("D", 7, 1), ("B", 5, 1), ("h", 24, 1), ("30min", 48, 1)],
    ],
)
def test_period_and_season_come_from_the_dates(freq, period, first_season):
    observed = observe(series(freq=freq))
    assert (observed.period, observed.first_season, observed.notes) == (period, first_season, ())


@pytest.mark.parametrize(
    "convert",
    [
        lambda dates: dates.to_period("M"),
        lambda dates: dates + pd.Timedelta(days=14),
        lambda dates: dates.tz_localize("Asia/Tokyo"),
        lambda dates: dates.date,
        lambda dates: dates.strftime("%Y-%m-%d"),
    ],
)
def test_kinds_of_date_index(convert):
    y = series()
    observed = observe(y.set_axis(convert(y.index)).iloc[::-1])
    assert (observed.period, observed.first_season, observed.span) == (12, 5, "2000-05 to 2005-04")
    assert list(observed.values) == list(range(60))
    assert "newest first" in observed.notes[0]


@pytest.mark.parametrize("start", ["2021-03-27 05:00", "2021-10-30 05:00"])
def test_summer_time_is_no_gap(start):
    hourly = observe(series(start, "h", tz="Europe/Berlin"))
    assert (hourly.period, hourly.first_season) == (24, 6)
    assert observe(series(start, "D", tz="Europe/Berlin")).period == 7
    assert observe(series(start[:10], "D", tz="UTC").tz_convert("Atlantic/Azores")).period == 7


def test_a_foreign_period_starts_at_season_one():
    observed = observe(series("2021-01-01 05:00", "h"), 168)
    assert (observed.period, observed.first_season) == (168, 1)
    assert "imply 24" in observed.notes[0]


def test_leap_days_may_be_dropped_for_period_365():
    y = series("2020-01-01", "D", 100).drop(pd.Timestamp("2020-02-29"))
    assert observe(y, 365).period == 365
    with pytest.raises(DataError, match="2020-02-29"):
        observe(y)


@pytest.mark.parametrize(
    "y",
    [
        [None, 1, 2, 3, np.nan],
        np.ma.array([9, 1, 2, 3, 9], mask=[1, 0, 0, 0, 1]),
        pd.Series([None, 1, 2, 3, None], dtype="Int64"),
        pd.DataFrame({"x": [np.nan, 1, 2, 3, np.nan]}),
    ],
)
def test_ends_are_trimmed_with_a_note(y):
    observed = observe(y, 12.0)
    assert (list(observed.values), observed.period) == ([1, 2, 3], 12)
    assert (list(observed.index), observed.span) == ([1, 2, 3], "observations 1 to 3")
    assert observed.notes == tuple(f"Trimmed 1 missing value at the {e}." for e in ("start", "end"))


def test_values_are_a_copy_and_nothing_is_printed(capsys):
    y = np.array([np.nan, 1, 2])
    observe(y, 2).values[:] = 0
    assert list(y[1:]) == [1, 2]
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (series().replace(2, np.nan), "Missing values inside the sample, at 2000-07"),
        (series().replace(0, -np.inf), "Infinite values inside the sample, at 2000-05"),
        (series().drop(pd.to_datetime(["2000-07", "2001-01"])), "no row for 2000-07, 2001-01"),
        (series(freq="B").drop(pd.Timestamp("2000-05-08")), "no row for 2000-05-08"),
        (series().iloc[[0, 1, 1, 2]], "Duplicate dates: 2000-06"),
        (series().iloc[[0, 1, 2, 50]], "2000-07-01 is followed by 2004-07-01"),
        (pd.Series([1, 2], pd.to_datetime(["2000", None])), "no valid date at observation 2"),
        ([1, np.nan, 3], "observation 2"),
        ([np.nan], "Every value is missing"),
        ([], "empty"),
        (["1", "2"], "text"),
        (pd.Series(["a", "b"]), "'a'"),
        ([1j, 2], "complex"),
        ([True, False], "booleans"),
        ([[1, 2], [3]], "ragged"),
        (np.ones((5, 2)), r"shape \(5, 2\)"),
        ("cpi.csv", "read_series"),
    ],
)
def test_bad_data(y, message):
    with pytest.raises(DataError, match=message):
        observe(y, 12)


@pytest.mark.parametrize("period", [None, 0, -4, True, "12", np.nan, np.inf])
def test_bad_period(period):
    with pytest.raises(ConfigError, match="period="):
        observe([1, 2, 3], period)


def test_fractional_period_suggests_the_nearest():
    with pytest.raises(ConfigError, match=r"Try period=52\."):
        observe([1, 2, 3], 52.18)


def test_uneven_index_is_noted():
    assert "consecutive" in observe(pd.Series([1, np.nan, 2, 3]).dropna(), 2).notes[0]


def test_panel_is_cut_to_the_common_span():
    y = series()
    observed = observe_panel(pd.DataFrame({"a": y, "b": y.iloc[2:], "c": y.iloc[:-1]}))
    assert (observed.units, observed.first_season) == (("a", "b", "c"), 7)
    assert np.array_equal(observed.values, np.tile(np.arange(2, 59)[:, None], 3))
    assert observed.notes == (
        "Trimmed 2 rows at the start, for values missing in b (2).",
        "Trimmed 1 row at the end, for values missing in c (1).",
    )
    assert observe_panel(np.ones((5, 2)), 4).units == ("1", "2")


@pytest.mark.parametrize(
    ("panel", "message"),
    [
        (pd.DataFrame({"a": series(), "b": series().replace(2, np.nan)}), "in b, at 2000-07"),
        (pd.DataFrame({"a": series(), "b": np.nan}), "missing in b"),
        (pd.DataFrame({"a": [1, np.nan], "b": [np.nan, 1]}), "a ends before b starts"),
        (pd.DataFrame([[1, 2]], columns=["a", "a"]), "a is repeated"),
        (series().to_frame().assign(geo="AT"), "a column for each unit"),
        (series(), "Expected a panel"),
    ],
)
def test_bad_panel(panel, message):
    with pytest.raises(DataError, match=message):
        observe_panel(panel, 12)


def test_file_readers_are_not_imported():
    code = "import sys, mcsim.data.observed; sys.exit('mcsim.data.files.grids' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
