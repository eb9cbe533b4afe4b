"""Workbooks of each kind, sheets to join, Parquet, and binary files that are not read."""

import importlib.util
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from mcsim.core.errors import DataError
from mcsim.data.files.read import read_panel, read_series
from mcsim.data.frames import dates_of
from mcsim.data.observed import observe

FILES = Path(__file__).parent / "files"
SALES = pd.Series(
    np.arange(36) * 7 % 31 + 0.5, pd.date_range("2018", periods=36, freq="MS"), name="sales"
)


def assert_reads(path, expected=SALES, **options):
    series = read_series(path, **options)
    assert (list(series.index), list(series)) == (list(expected.index), list(expected))


def workbook(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


@pytest.mark.parametrize(
    ("file", "options", "count", "first", "last", "start"),
    [
        ("april_to_march_grid.csv", {}, 120, 100.4, 106.2, "2010-04-01"),
        ("thousands_points_long.tsv", {"where": "Zona=Isla"}, 48, 34340, 22097, "2018-01-01"),
        ("fiscal_year_labels.csv", {}, 12, 100, 111, "2000-01-01"),
        ("epi_weeks.csv", {}, 313, 430, 80, "2012-01-01"),
        ("comment_taken_as_heading.txt", {"column": "mean"}, 48, 303.77, 305.1, "2018-01-01"),
        ("trailing_remark.txt", {"column": "high"}, 48, 17.1, 13.6, "2018-01-01"),
        ("print_titles_na.xlsx", {}, 48, 176, 179, "2018-01-01"),
        ("old_format.xls", {}, 48, 17.1, 13.6, "2018-01-01"),
        ("sheet_per_year.xlsx", {"sheet": "all"}, 48, 17.1, 13.6, "2018-01-01"),
        ("months_partly_known.csv", {}, 48, 98.4, 99.9, "2016-01-01"),
        ("months_unknown_grid.csv", {}, 48, 101.8, 92.7, "2016-01-01"),
        ("month_13_totals.csv", {}, 48, 100.7, 89.5, "2016-01-01"),
        ("dates_in_last_column.csv", {"column": "x2"}, 36, 52.4, 58.3, "2016-01-01"),
        ("titled_blocks.csv", {"column": 2, "where": "table=1"}, 48, 99.9, 81.8, "2016-01-01"),
        ("blank_weekends.csv", {"period": 5}, 100, 101.8, 75.3, "2021-03-01"),
        ("one_table.zip", {}, 48, 98.6, 103.6, "2016-01-01"),
        ("quoted_comment.txt", {"column": "average"}, 48, 101.4, 104.4, "2016-01-01"),
    ],
)
def test_sample_files(file, options, count, first, last, start):
    series = read_series(FILES / file, **options)
    assert (series.count(), series.iloc[0], series.iloc[-1]) == (count, first, last)
    assert (series.index[0], len(series)) == (pd.Timestamp(start), count)


def test_ods(tmp_path):
    rows = "".join(
        "<table:table-row>"
        f'<table:table-cell office:value-type="date" office:date-value="{day.date()}"/>'
        f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        '<table:table-cell table:number-columns-repeated="16382"/></table:table-row>'
        for day, value in SALES.items()
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    with zipfile.ZipFile(tmp_path / "sales.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{rows}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert_reads(tmp_path / "sales.ods")


def test_far_cells_count_only_if_they_hold_something(tmp_path):
    days = pd.Series(np.arange(400.0), pd.date_range("2020", periods=400))
    path = workbook(tmp_path / "book.xlsx", {"a": days.items()})
    book = openpyxl.load_workbook(path)
    book["a"]["XFD1"].font = openpyxl.styles.Font(bold=True)
    book.save(path)
    assert_reads(path, days)
    book["a"]["XFD1048576"] = "stray"
    book.save(path)
    with pytest.raises(DataError, match="counting the empty ones"):
        read_series(path)


@pytest.mark.parametrize(
    "rows",
    [
        lambda y: [("date", "sales"), *y.items()],
        lambda y: [
            ("month", f"sales {y.index.year[0]}"),
            *zip(y.index.strftime("%B"), y, strict=True),
        ],
        lambda y: [["Sales"], [], ("Month", "sales"), *zip(y.index.month, y, strict=True)],
        lambda y: [("kind", *y.index.strftime("%b"), "Total"), ("shops", *y, y.sum())],
        lambda y: [("kind", *y.index.strftime("%b. %Y"), "TOTAL"), ("shops", *y, y.sum())],
    ],
)
def test_a_sheet_for_each_year(tmp_path, rows):
    sheets = {str(year): rows(SALES[str(year)]) for year in (2020, 2019, 2018)}
    path = workbook(tmp_path / "book.xlsx", {"Notes": [["Released", 2024]], **sheets})
    with pytest.raises(DataError, match="sheet=all"):
        read_series(path)
    assert_reads(path, sheet="all")
    assert_reads(path, SALES["2019":], sheet="2019,2020")
    assert_reads(path, SALES["2019"], sheet=2019)


def test_a_sheet_for_each_fiscal_year(tmp_path):
    years = {"2018-19": SALES[3:15], "2019-20": SALES[15:27]}
    sheets = {title: zip(y.index.strftime("%b"), y, strict=True) for title, y in years.items()}
    assert_reads(workbook(tmp_path / "book.xlsx", sheets), SALES[3:27], sheet="all")


def test_joined_sheets_are_matched_by_heading(tmp_path):
    first = [("date", "a", "b"), ("2018Q3", 1, 5), ("2018Q4", 2, 6)]
    second = [("date", "b", "a"), ("2019Q1", 7, 3), ("2019Q2", 8, 4)]
    path = workbook(tmp_path / "book.xlsx", {"old": first, "new": second})
    assert read_panel(path, sheet="all").to_dict("list") == {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]}
    workbook(path, {"old": first, "new": [("date", "b", "c"), *second[1:]]})
    with pytest.raises(DataError, match="different columns"):
        read_panel(path, sheet="all")
    workbook(path, {"AT": first, "BE": first})
    with pytest.raises(DataError, match="Duplicate dates"):
        read_series(path, "a", sheet="all")


def test_parquet(tmp_path, monkeypatch):
    pytest.importorskip("pyarrow")
    path = tmp_path / "sales.parquet"
    SALES.to_frame().to_parquet(path)
    assert_reads(path)
    SALES.to_period().reset_index().iloc[::-1].to_parquet(path, index=False)
    assert_reads(path)
    hours = SALES.set_axis(pd.date_range("2021-10-30", periods=36, freq="h", tz="Europe/London"))
    hours.to_frame().to_parquet(path)
    assert_reads(path, hours)
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(DataError, match="pip install pyarrow"):
        read_series(path)


@pytest.mark.parametrize(
    "frequency", ["Q", "Q-MAR", "Q-NOV", "2Q-JAN", "Y-JUN", "2Y", "3M", "W", "2W-WED", "D", "h"]
)
def test_periods_are_dated_by_their_start(tmp_path, frequency):
    pytest.importorskip("pyarrow")
    path = tmp_path / "sales.parquet"
    periods = pd.period_range("2010-05-03", periods=len(SALES), freq=frequency, name="date")
    y = SALES.set_axis(periods)
    for frame in (y.to_frame(), y.reset_index().iloc[::-1].reset_index(drop=True)):
        frame.to_parquet(path)
        assert list(read_series(path).items()) == list(y.to_timestamp().items())
    assert dates_of(pd.CategoricalIndex(periods)).equals(periods.to_timestamp())


@pytest.mark.parametrize("frequency", ["Q-MAR", "Q-DEC"])
def test_fiscal_start_still_dates_quarters_in_parquet(tmp_path, frequency):
    pytest.importorskip("pyarrow")
    path = tmp_path / "sales.parquet"
    SALES.set_axis(pd.period_range("2011Q1", periods=36, freq=frequency)).to_frame().to_parquet(
        path
    )
    y = read_series(path, fiscal_start=4, fiscal_label="end")
    assert y.index[0] == pd.Timestamp("2010-04-01")


@pytest.mark.parametrize(
    "content",
    [
        (FILES / "eviews_like.wf1").read_bytes(),
        b"$FL2@(#) SPSS DATA FILE",
        b"7z\xbc\xaf",
        b"Unknown maker" + bytes(500) + b"end",
        np.random.default_rng(0).normal(size=200).tobytes(),
    ],
    ids=range(5),
)
def test_other_binary_formats_are_refused_as_such(write, content):
    with pytest.raises(DataError, match="not a format that mcsim reads"):
        read_series(write(content))


@pytest.mark.parametrize(
    "text", ["month,sales\n", "Sales\n\nmonth;sales", "Country,2000,2001,2002\n"]
)
def test_headings_with_no_rows(write, tmp_path, text):
    for path in (write(text), workbook(tmp_path / "book.xlsx", {"a": [text.strip().split(",")]})):
        with pytest.raises(DataError, match="Headings but no rows"):
            read_series(path)


@pytest.mark.parametrize("rows", [1, 3])
def test_the_sheet_of_a_year_that_has_just_begun_is_joined(tmp_path, caplog, rows):
    cells = list(SALES[: 24 + rows].items())
    heading = [("date", "sales")]
    sheets = {"past": heading + cells[:24], "now": heading + cells[24:], "notes": [("base", 100)]}
    path = workbook(tmp_path / "book.xlsx", sheets)
    assert_reads(path, SALES[: 24 + rows], sheet="all")
    assert_reads(path, SALES[:24])
    assert "Left out now, with the same headings" in caplog.text


@pytest.mark.parametrize("written", ["%d/%m/%Y", "%m/%d/%Y"])
def test_days_and_months_that_a_spreadsheet_swapped(tmp_path, caplog, written):
    daily = pd.Series(np.arange(365) + 0.5, pd.date_range("2010", periods=365))
    for is_swapped in (False, True):
        rows = [("date", "sales")]
        for day, value in daily.items():
            if day.day > 12:
                day = day.strftime(written)
            elif is_swapped:
                day = day.replace(month=day.day, day=day.month)
            rows.append((day, value))
        assert_reads(workbook(tmp_path / "book.xlsx", {"days": rows}), daily)
        assert ("swapped back" in caplog.text) == is_swapped


def test_sheets_that_indent_their_labels_differently():
    path = FILES / "sheets_change_labels.xlsx"
    total = read_series(path, "Total", sheet="all")
    assert (len(total), total.iloc[0], total.iloc[-1]) == (48, 102.7, 107.9)
    assert read_series(path, "Korea", sheet="all").count() == 48


@pytest.mark.parametrize("frequency", ["M", "Q", "Q-MAR", "Y-JUN", "W"])
def test_periods_as_headings_in_parquet(tmp_path, frequency):
    pytest.importorskip("pyarrow")
    y = SALES.set_axis(pd.period_range("2010-05-03", periods=len(SALES), freq=frequency))
    pd.DataFrame({"a": y, "b": -y}).T.to_parquet(tmp_path / "wide.parquet")
    assert_reads(tmp_path / "wide.parquet", y.to_timestamp(), column="a")


def test_stata_weeks_and_a_label_that_two_values_share(tmp_path):
    weeks = [pd.Timestamp(2019 + i // 52, 1, 1) + pd.Timedelta(weeks=i % 52) for i in range(9, 170)]
    frame = pd.DataFrame({"week": weeks, "x": np.arange(161.0) % 11, "kind": np.arange(161) % 2})
    labels = {"kind": {0: "other", 1: "other"}}
    path = tmp_path / "x.dta"
    frame.to_stata(path, convert_dates={"week": "tw"}, value_labels=labels, write_index=False)
    observed = observe(read_series(path, "x"))
    assert (observed.period, observed.first_season) == (52, 10)
    assert list(observed.values) == list(frame.x)
    with pytest.raises(DataError, match="no row for 2020-01-01"):
        observe(read_series(path, "x").drop("2020-01-01"))


def test_quarter_codes_and_the_first_four_months(write):
    y = read_series(FILES / "quarter_codes.csv")
    assert list(y.index) == list(pd.date_range("2008", periods=48, freq="QS"))
    assert (y.iloc[0], y.iloc[-1]) == (100.2, 94.6)
    assert read_series(FILES / "quarter_codes.csv", date_format="%Y%m").index[1].month == 2
    one_year = write("date,x\n200801,1\n200802,2\n200803,3\n200804,4\n")
    assert read_series(one_year).attrs["period"] == 12


def test_month_13_is_no_total_at_period_13():
    assert read_series(FILES / "month_13_totals.csv", period=1).iloc[-1] == 1051
    with pytest.raises(DataError, match="'201413' is not a month"):
        read_series(FILES / "month_13_totals.csv", period=13)


def test_blank_weekends_stay_unless_the_period_is_five(caplog):
    assert read_series(FILES / "blank_weekends.csv").isna().sum() == 38
    assert "period=5 leaves out the rest" in caplog.text
    assert len(observe(read_series(FILES / "blank_weekends.csv", period=5)).values) == 100


@pytest.mark.parametrize("rows", [24, 1500])
def test_tables_under_one_another(write, rows):
    y = pd.Series(np.arange(rows) + 0.5, pd.date_range("2001", periods=rows))
    raw, adjusted = pd.DataFrame({"a": y, "b": -y}), pd.DataFrame({"b": y + 1, "a": y + 2})
    path = write(f"Raw\n{raw.to_csv()}\nAdjusted\n\n{adjusted.to_csv()}\nSource: made up\n")
    with pytest.raises(DataError, match=r"several tables: Raw, Adjusted.*where=table=1"):
        read_series(path, "a")
    assert_reads(path, y, column="a", where="table=1")
    assert_reads(path, y + 2, column="a", where={"table": "adjusted"})


@pytest.mark.parametrize("sheet", [None, "a"])
def test_an_empty_workbook(tmp_path, sheet):
    with pytest.raises(DataError, match="is empty"):
        read_series(workbook(tmp_path / "book.xlsx", {"a": []}), sheet=sheet)
