"""Layouts of series and panels, in small look-alikes of what statistical offices serve."""

import inspect
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.files.read import FileOptions, read_panel, read_series
from mcsim.data.observed import observe
from mcsim.data.options import READ_OPTIONS

LONG = """updated,unit,geo,TIME_PERIOD,OBS_VALUE,flag
05/04/23 23:00:00,EUR,AT,2000-Q1,1.5,
05/04/23 23:00:00,EUR,AT,2000-Q2,2.5,
05/04/23 23:00:00,EUR,AT,2000-Q3,3.5,p
05/04/23 23:00:00,EUR,BE,2000-Q2,5.5,
05/04/23 23:00:00,EUR,BE,2000-Q3,6.5,
"""
ACROSS = """Prices by group
Group\tNov-99\tDec-99\tJan-00\tFeb-00
Food\t1.5\t2.5\t3.5\t4.5
Rent, gross\t5\t6\t7\t..
Source: invented
"""
WIDE = 'date,A,"B, Rep.",C\n2000-01,1,,7\n2000-02,2,5,8\n2000-03,4,6,9\n'


def dated(series):
    return {f"{date:%Y-%m}": value for date, value in series.dropna().items()}


def test_titles_footers_and_the_report(write, capsys):
    text = "Sales, monthly\n\ndate,sales\n2020-03,3\n2020-02,2\n\n2020-01,1\n2019-12,.\nTotal,6\n"
    series = read_series(write(text))
    assert dated(series) == {"2020-01": 1, "2020-02": 2, "2020-03": 3}
    assert (series.name, series.attrs["period"], series.dtype) == ("sales", 12, float)
    report = capsys.readouterr().err
    assert "'sales' from data.csv: 2020-01 to 2020-03, monthly, period 12, 3 values" in report
    for remark in ("'Total' on line 9", "newest first", "Trimmed 1 missing value at the start"):
        assert remark in report


def test_year_on_the_first_month_only(write):
    text = "Tabelle 1\n;;Index;;Rate\n;;2020=100;;in %\n1991;November;60,5;e;.\n"
    text += ";Dezember;60,8;e;0,5\n1992;Januar;61,0;e;0,3\n;Februar;...;;...\n____\n© Amt, 2024\n"
    assert dated(read_series(write(text), 3)) == {"1991-11": 60.5, "1991-12": 60.8, "1992-01": 61}


def test_blank_years_are_not_filled_backwards(write):
    text = "2001;Feb;5\n2001;Jan;4\n;Dec;3\n;Nov;2\n"
    with pytest.raises(DataError, match="year on every row"):
        read_series(write(text))


def test_stacked_frequencies(write):
    rows = ["Title,Prices", "Release date,16-02-2022", "1988,9", "1989,8", "1988 Q1,7"]
    path = write("\n".join([*rows, "1988 Q2,6", "1988 JAN,1", "1988 FEB,2"]))
    assert read_series(path).name == "Prices"
    assert dated(read_series(path)) == {"1988-01": 1, "1988-02": 2}
    assert dated(read_series(path, period="4")) == {"1988-01": 7, "1988-04": 6}


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize(
    "seasons", [pd.date_range("2000", periods=12, freq="MS").strftime("%b"), range(1, 13)]
)
def test_year_by_month_grid(write, seasons, transposed):
    grid = pd.DataFrame(np.arange(36.0).reshape(3, 12), [2000, 2001, 2002], seasons)
    grid["Annual"] = 99.5
    text = (grid.T if transposed else grid).to_csv(index_label="Year")
    series = read_series(write(text))
    assert list(series) == list(range(36))
    assert list(series.index) == list(pd.date_range("2000", periods=36, freq="MS"))


@pytest.mark.parametrize("where", ["geo=AT", "geo:AT", {"geo": "AT"}, "unit=EUR,geo=at"])
def test_long_file(write, where):
    series = read_series(write(LONG), where=where)
    assert dated(series) == {"2000-01": 1.5, "2000-04": 2.5, "2000-07": 3.5}


def test_long_file_names_its_choices(write):
    with pytest.raises(DataError, match=r"geo \(AT, BE\).*where=geo=AT"):
        read_series(write(LONG))
    with pytest.raises(DataError, match=r"No row has geo=FR.*AT, BE"):
        read_series(write(LONG), where="geo=FR")
    assert list(read_series(write(LONG), "BE")) == [5.5, 6.5]


def test_long_panel(write):
    panel = read_panel(write(LONG))
    assert panel.fillna(0).to_dict("list") == {"AT": [1.5, 2.5, 3.5], "BE": [0, 5.5, 6.5]}
    assert panel.attrs["period"] == 4


def test_long_panel_with_numbered_units(write):
    rows = [f"{i},{y},{i * y / 8},{y % 7}" for i in (7, 9) for y in (2000, 2001, 2002)]
    path = write("\n".join(["id,year,x,z", *rows]))
    assert list(read_panel(path, column="x")["9"]) == [2250, 2251.125, 2252.25]
    assert list(read_panel(path, column="z", unit_column="id")["7"]) == [5, 6, 0]


def test_time_across_columns(write):
    path = write(ACROSS)
    assert dated(read_series(path, "Rent, gross")) == {"1999-11": 5, "1999-12": 6, "2000-01": 7}
    assert list(read_panel(path)) == ["Food", "Rent, gross"]
    assert list(read_panel(path, "Food")["Food"]) == [1.5, 2.5, 3.5, 4.5]
    with pytest.raises(DataError, match="Did you mean 'Food'"):
        read_series(path, "Fod")


def test_years_across_with_two_labels(write):
    text = "Last updated,2024-06-28\n\nCountry,Indicator,2000,2001,2002,\n"
    path = write(text + "A,gdp,1,2,3,\nA,pop,4,5,6,\nB,gdp,7,8,9,\nB,pop,3,2,1,\n")
    assert read_panel(path, where="Indicator=pop").to_dict("list") == {
        "A": [4, 5, 6],
        "B": [3, 2, 1],
    }
    with pytest.raises(DataError, match="several series"):
        read_panel(path)


def test_whole_years_and_months_written_as_floats(write):
    path = write("year,month,x\n1999.0,12.0,5.5\n2000.0,1.0,6.5\n2000.0,2.0,4.5\n")
    assert dated(read_series(path)) == {"1999-12": 5.5, "2000-01": 6.5, "2000-02": 4.5}


@pytest.mark.parametrize(
    ("read", "text", "remark"),
    [
        (read_series, "geo,year,x\nA,2000,1\nA,2001,2\nB,2002,9\nB,2003,8", "differ in geo (A, B)"),
        (read_series, "date,x\n2000,1\n2001,2\n\ndate,z\n2002,9", "'date z', interrupts"),
        (read_series, "x\nabout 1\n2\n3\n", "Line 2, 'about 1', is not taken as data"),
        (read_panel, "2000,2001,2002,name\n1,2,3,A\n5,6,7,Total\n", "'Total' is read as a unit"),
    ],
)
def test_doubtful_rows_are_noted(write, capsys, read, text, remark):
    read(write(text))
    assert remark in capsys.readouterr().err


def test_wide_panel(write):
    assert list(read_panel(write(WIDE))) == ["A", "B, Rep.", "C"]
    assert list(read_panel(write(WIDE), "C,B, Rep.")) == ["C", "B, Rep."]
    assert list(read_panel(write(WIDE), ["A", 4]).iloc[-1]) == [4, 9]
    with pytest.raises(DataError, match=r"A \(2\), B, Rep. \(3\), C \(4\).*column="):
        read_series(write(WIDE))


@pytest.mark.parametrize(
    "text",
    [
        "1.5\n2\n-3\n",
        "y\n1,5\n2\n-3\n\n",
        "1.5,2,-3",
        ",0\n0,1.5\n1,2\n2,-3\n",
        "t y\n1  1.5\n2  2\n3 -3\n",
        "# y\n1.5e0\n2\n-3\nSource: invented",
    ],
)
def test_no_dates(write, text):
    series = read_series(write(text), period="4")
    assert list(series) == [1.5, 2, -3]
    assert isinstance(series.index, pd.RangeIndex)
    assert observe(series).period == 4


def test_bare_column_keeps_its_holes_and_is_never_dates(write):
    series = read_series(write("1990\n1991\n\n1993\n1994\n"), start=2)
    assert np.array_equal(series, [1991, np.nan, 1993, 1994], equal_nan=True)


def test_values_that_look_like_years(write):
    path = write("date,count\n2020-01,2001\n2020-02,2002\n2020-03,2003\n")
    assert dated(read_series(path)) == {"2020-01": 2001, "2020-02": 2002, "2020-03": 2003}


def test_a_row_of_values_is_not_taken_for_years_across(write):
    path = write("a,b\n900,910\n1200,1190\n1500,1501\n1400,1380\n")
    assert list(read_series(path, "b")) == [910, 1190, 1501, 1380]


def test_workbook(tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "book.xlsx"
    book.active.append(["Released", 2024])
    rows = [[None, "x"], [], *([datetime(2020, m, 1), m + 0.125] for m in (1, 2, 3, 4))]
    for title in ("first", "second"):
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        book.save(path)
        if title == "first":
            assert list(read_series(path)) == [1.125, 2.125, 3.125, 4.125]
    with pytest.raises(DataError, match=r"first, second.*sheet="):
        read_series(path)
    assert dated(read_series(path, sheet="Second"))["2020-04"] == 4.125
    assert read_series(path, sheet="3").name == "x"


def test_stata(tmp_path):
    frame = pd.DataFrame({"x": [np.nan, 2, 3], "q": pd.date_range("1960", periods=3, freq="QS")})
    frame.to_stata(tmp_path / "x.dta", convert_dates={"q": "tq"}, write_index=False)
    assert dated(read_series(tmp_path / "x.dta")) == {"1960-04": 2, "1960-07": 3}


def test_period_given_to_the_reader_reaches_the_test(write):
    days = pd.Series(np.arange(800.0), pd.date_range("2001", periods=800), name="x")
    series = read_series(write(days.to_csv()), period=365)
    assert observe(series).period == 365
    assert observe(series.resample("MS").mean()).period == 12


@pytest.mark.parametrize(
    ("transform", "expected"),
    [
        ("none", [1, 2, 4]),
        ("log", np.log([1, 2, 4])),
        ("sqrt", np.sqrt([1, 2, 4])),
        ("fourth_root", np.sqrt(np.sqrt([1, 2, 4]))),
        ("diff", [1, 2]),
        ("log+diff", np.log([2, 2])),
    ],
)
def test_transforms(write, transform, expected):
    assert list(read_series(write(WIDE), "A", transform=transform)) == pytest.approx(expected)


def test_log_names_the_first_value_at_or_below_zero(write):
    with pytest.raises(DataError, match="'x' is 0 at 2000-02"):
        read_series(write("date,x\n2000-03,-1\n2000-02,0\n2000-01,1\n"), transform="log")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colum": "A"}, "Did you mean 'column'"),
        ({"transform": "ln"}, "Unknown transform"),
        ({"period": "52.18"}, "period=52"),
        ({"where": "AT"}, "where=geo=AT"),
        ({"decimal": "x"}, "comma"),
        ({"encoding": "klingon"}, "not known"),
        ({"columns": "A"}, "for panels"),
    ],
)
def test_bad_options(write, options, message):
    with pytest.raises(ConfigError, match=message):
        read_series(write(WIDE), **options)


@pytest.mark.parametrize("read", [read_series, read_panel])
def test_signatures_and_help_name_every_option(read):
    named = {*inspect.signature(read).parameters, *FileOptions.__annotations__} - {"options"}
    for_panels = {"columns", "unit_column"}
    assert named - {"path"} | for_panels == set(READ_OPTIONS)
    assert all(name in read.__doc__ + read_series.__doc__ for name in named)


@pytest.mark.parametrize(("heading", "period"), [("Month", 12), ("Quarter", 4)])
def test_numbered_seasons_down_and_years_across(write, heading, period):
    values = np.arange(3 * period) * 7 % 31 + 0.5
    rows = "".join(f"{s + 1},{','.join(map(str, values[s::period]))}\n" for s in range(period))
    series = read_series(write(f"{heading},2010,2011,2012\n{rows}"))
    assert (list(series), series.attrs["period"]) == (list(values), period)


def test_unread_numbers_that_may_date_rows_newest_first_get_a_note(write, caplog):
    rows = [f"{1_600_000_000 + 3600 * hour},{hour % 7}.5\n" for hour in range(30)]
    read_series(write("t,v\n" + "".join(rows)), "v")
    assert "newest first" not in caplog.text
    read_series(write("t,v\n" + "".join(rows[::-1])), "v")
    assert "newest first" in caplog.text
