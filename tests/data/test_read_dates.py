"""Dates in files: the forms that are read, and the doubts that are refused."""

import numpy as np
import pandas as pd
import pytest

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.files.read import read_series
from mcsim.data.observed import observe

MONTHS = pd.date_range("1998-11-01", periods=30, freq="MS")
QUARTERS = pd.date_range("1998-10-01", periods=30, freq="QS")
DAYS = pd.date_range("1999-12-20", periods=30)
HOURS = pd.date_range("2020-03-01 05:00", periods=30, freq="h")
VALUES = [i * 7 % 11 + 0.5 for i in range(30)]
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


def table(labels, header="when;sales"):
    return "\n".join([header, *(f"{a};{b}" for a, b in zip(labels, VALUES, strict=False))])


def assert_reads(path, dates, **options):
    series = read_series(path, **options)
    assert list(series.index) == list(dates)
    assert list(series) == VALUES[: len(dates)]


@pytest.mark.parametrize(
    "form",
    [
        *("%Y-%m-%d", "%Y-%m", "%YM%m", "%Y %b", "%Y%b", "%b-%y", "%y-%b", "%B %Y", "%Y:%m"),
        *("%Y%m", "%Y%m%d", "%m/%Y", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d%b%Y", "%Y.%m"),
        *("%Y-%m-15", "%b %d, %Y", "%Y-%m-%dT00:00:00Z", "%Y %b (p)", "%Y;%b", "%Y;%m", "%Y;M%m"),
    ],
)
def test_monthly_forms(write, form):
    header = "a;b;sales" if ";" in form else "when;sales"
    assert_reads(write(table(MONTHS.strftime(form), header)), MONTHS)


@pytest.mark.parametrize(
    "form",
    [
        *("{y}Q{q}", "{y}-Q{q}", "{y} q{q}", "Q{q} {y}", "{q}Q{y}", "{y}:{q}", "{y}:0{q}"),
        *("{y}.{q}", "{y}-T{q}", "{q}. Quartal {y}", "{y}-{m}-28", "{fraction}"),
    ],
)
def test_quarterly_forms(write, form):
    labels = [
        form.format(y=d.year, q=d.quarter, m=d.month + 2, fraction=f"{d.year + d.month // 3 / 4:g}")
        for d in QUARTERS
    ]
    assert_reads(write(table(labels)), QUARTERS)


@pytest.mark.parametrize(
    ("dates", "labels"),
    [
        (MONTHS, [f"{FRENCH.split()[d.month - 1]} {d.year}" for d in MONTHS]),
        (MONTHS, [f"{d.year + (d.month - 1) / 12:.3f}" for d in MONTHS]),
        (MONTHS, [f"{d.year + d.month / 100:g}" for d in MONTHS]),
        (MONTHS, [f"{d.year}年{d.month}月" for d in MONTHS]),
        (DAYS, DAYS.strftime("%m/%d/%y")),
        (DAYS, DAYS.strftime("%A, %d %B %Y")),
        (DAYS, DAYS.strftime("%d-%b-%y")),
        (HOURS, HOURS.strftime("%Y-%m-%d %I:%M %p")),
        (weeks := pd.date_range("2020-10-05", periods=30, freq="7D"), weeks.strftime("%G-W%V")),
        (years := pd.date_range("1950", periods=30, freq="YS"), years.strftime("%Y")),
    ],
)
def test_other_forms(write, dates, labels):
    assert_reads(write(table(labels)), dates)


@pytest.mark.parametrize(
    ("header", "dates", "form"),
    [
        ("year;month;day;sales", DAYS, "%Y;%m;%d"),
        ("date;time;sales", HOURS, "%Y-%m-%d;%H:%M"),
        ("year;month;day;hour;sales", HOURS, "%Y;%m;%d;%H"),
    ],
)
def test_dates_in_several_columns(write, header, dates, form):
    assert_reads(write(table(dates.strftime(form), header)), dates)


def test_two_digit_years_form_one_run(write):
    dates = pd.date_range("1967-06-01", periods=30, freq="MS")
    assert_reads(write(table(dates.strftime("%b-%y"))), dates)


def test_changing_utc_offsets_leave_no_gap(write):
    dates = pd.date_range("2021-10-30 20:00", periods=30, freq="h", tz="Europe/Vienna")
    observed = observe(read_series(write(table([date.isoformat() for date in dates]))))
    assert (observed.period, list(observed.values)) == (24, VALUES)


def test_day_and_month_in_doubt(write):
    path = write(table(MONTHS[2:12].strftime("%d/%m/%Y")))
    with pytest.raises(DataError, match="date_format=dmy or date_format=mdy"):
        read_series(path)
    assert_reads(path, MONTHS[2:12], date_format="dmy")
    assert_reads(path, MONTHS[2:12], date_format="%d/%m/%Y")


def test_quarter_or_month_in_doubt(write):
    path = write(table(["1957:01", "1957:02", "1957:03", "1957:04"]))
    with pytest.raises(DataError, match="date_format=%Y:%q"):
        read_series(path)
    assert_reads(path, pd.date_range("1957", periods=4, freq="QS"), date_format="%Y:%q")


def test_serial_numbers_need_a_format(write):
    path = write(table((MONTHS - pd.Timestamp("1899-12-30")).days))
    with pytest.raises(DataError, match="excel"):
        read_series(path)
    assert_reads(path, MONTHS, date_format="excel")


def test_unknown_dates_are_not_ignored_silently(write):
    path = write(table([f"wave {30 - i}" for i in range(30)]))
    with pytest.raises(DataError, match="date_column=none"):
        read_series(path)
    assert list(read_series(path, date_column="none")) == VALUES


@pytest.mark.parametrize("row", [0, 10, 29])
@pytest.mark.parametrize("typo", ["1999-13-01", "1999-02-30", "199-01-01"])
def test_mistyped_date_is_refused_wherever_it_is(write, row, typo):
    labels = list(MONTHS.strftime("%Y-%m-%d"))
    labels[row] = typo
    with pytest.raises(DataError, match=typo):
        read_series(write(table(labels)))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (DAYS[12:].strftime("%b-%d"), "day with no year"),
        (["13/01/2020", "01/14/2020", "15/01/2020"], "not written the same way"),
        (["2020-01", "2020-02", "2020-02", "2020-03"], r"Duplicate dates: 2020-02 .*lines 3, 4"),
        (["2020-01", "", "2020-03"], "Line 3 has a value"),
    ],
)
def test_faulty_dates(write, labels, message):
    with pytest.raises(DataError, match=message):
        read_series(write(table(labels)))


def test_two_columns_of_dates(write):
    labels = [f"{d + pd.DateOffset(months=1):%Y-%m-%d};{d:%Y-%m}" for d in MONTHS]
    path = write(table(labels, "published;month;sales"))
    with pytest.raises(DataError, match="date_column=1 or date_column=2"):
        read_series(path)
    assert_reads(path, MONTHS, date_column="month")
    assert_reads(write(table(MONTHS.strftime("%Y-%m-28;%Y%b"), "a;b;sales")), MONTHS)


@pytest.mark.parametrize(
    ("start", "end", "kept"),
    [
        (1999, 1999, slice(2, 14)),
        ("1999Q2", "1999Q3", slice(5, 11)),
        ("1999:2", pd.Timestamp("1999-04-01"), slice(3, 6)),
        (pd.Period("2000-01"), None, slice(14, None)),
    ],
)
def test_start_and_end_include_their_whole_period(write, start, end, kept):
    path = write(table((MONTHS + pd.offsets.MonthEnd()).strftime("%Y-%m-%d")))
    series = read_series(path, start=start, end=end)
    assert (list(series.index), list(series)) == (list(MONTHS[kept]), VALUES[kept])


def test_bad_bounds(write):
    path = write(table(MONTHS.strftime("%Y-%m")))
    with pytest.raises(ConfigError, match="not a clear date"):
        read_series(path, start="01/02/1999")
    with pytest.raises(DataError, match="leave nothing"):
        read_series(path, start=2050)


def test_no_difference_is_taken_across_absent_dates(write):
    path = write(table(MONTHS.delete(3).strftime("%Y-%m")))
    changes = read_series(path, transform="diff")
    assert np.array_equal(changes.iloc[:4], [7, -4, np.nan, -4], equal_nan=True)
