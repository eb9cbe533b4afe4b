"""Numbered weeks, half-months, ten-day periods, and months in East Asian files."""

import numpy as np
import pandas as pd
import pytest

from mcsim.core.errors import DataError
from mcsim.data.files.read import read_series
from mcsim.data.observed import observe

MONTHS = pd.date_range("2019-01-01", periods=36, freq="MS")


def numbered_weeks(first_day, count=330):
    """Weeks belong to the year of their fourth day."""
    starts = pd.date_range(first_day, periods=count, freq="7D")
    middles = starts + pd.Timedelta(days=3)
    columns = {"year": middles.year, "week": (middles.day_of_year - 1) // 7 + 1}
    return pd.DataFrame({**columns, "cases": np.arange(count) * 7 % 31 + 60.0}, starts)


def assert_reads(path, expected, **options):
    series = read_series(path, **options)
    assert (list(series.index), list(series)) == (list(expected.index), list(expected))
    return series


def labelled(weeks, form):
    labels = [form.format(*pair) for pair in zip(weeks.year, weeks.week, strict=True)]
    return weeks.cases.set_axis(labels).to_csv(index_label="when")


@pytest.mark.parametrize("first_day", ["2012-01-02", "2012-01-01"], ids=["ISO", "MMWR"])
@pytest.mark.parametrize(
    "layout",
    [
        lambda weeks: weeks.to_csv(index=False),
        lambda weeks: weeks.iloc[::-1].to_csv(index=False, header=["MMWR Year", "Epi_week", "n"]),
        lambda weeks: weeks.pivot(index="year", columns="week", values="cases").to_csv(),
        lambda weeks: labelled(weeks, "{}-W{:02}"),
        lambda weeks: labelled(weeks, "{}{:02}"),
        lambda weeks: labelled(weeks, "{}-{:02}"),
        lambda weeks: labelled(weeks, "Week {1}, {0}"),
    ],
)
def test_numbered_weeks(write, first_day, layout):
    weeks = numbered_weeks(first_day)
    series = assert_reads(write(layout(weeks)), weeks.cases)
    assert len(observe(series).values) == len(weeks) - 1


@pytest.mark.parametrize("bound", ["2012-W{:02}", "2012:W{:02}"])
def test_start_and_end_take_whole_weeks(write, bound):
    weeks = numbered_weeks("2012-01-02", 20)
    path = write(weeks.cases.shift(3, freq="D").to_csv())  # dated on Thursdays
    series = read_series(path, start=bound.format(3), end=bound.format(5))
    assert list(series) == list(weeks.cases[weeks.week.between(3, 5)])


def test_a_week_of_daily_data_runs_from_monday_to_sunday(write):
    days = pd.date_range("2012-01-01", periods=90)
    path = write("date,x\n" + "".join(f"{day:%Y-%m-%d},{i}\n" for i, day in enumerate(days)))
    found = read_series(path, start="2012-W05", end="2012-W08")
    assert found.tolist() == np.flatnonzero(days.isocalendar().week.between(5, 8)).tolist()


def test_weeks_of_seasons_that_start_in_autumn(write):
    weeks = numbered_weeks("2013-09-29", 157)
    first = weeks.year - (weeks.week < 40)
    seasons = weeks.assign(year=[f"{year}-{year - 1999}" for year in first])
    assert_reads(write(seasons.to_csv(index=False)), weeks.cases)


def test_a_retail_calendar_has_its_own_long_years(write):
    weeks = numbered_weeks("2011-01-01", 400)
    series = read_series(write(weeks.to_csv(index=False)))
    assert list(series) == list(weeks.cases)
    assert (np.diff(series.index) == np.timedelta64(7, "D")).all()


def test_an_absent_week_is_still_a_gap(write):
    weeks = numbered_weeks("2012-01-01").drop(pd.Timestamp("2013-06-02"))
    with pytest.raises(DataError, match="2013-06-02"):
        observe(read_series(write(weeks.to_csv(index=False))))


def test_a_week_53_in_every_year_is_refused(write):
    rows = [f"{year},{week},{week % 7}.5" for year in (2017, 2018) for week in range(1, 54)]
    with pytest.raises(DataError, match="week 53 in all of 2017, 2018"):
        read_series(write("\n".join(["year,week,x", *rows])))


@pytest.mark.parametrize("typo", ["2019-13", "2019-20"])
def test_a_mistyped_month_is_no_week_and_no_fiscal_year(write, typo):
    labels = [*MONTHS.strftime("%Y-%m")[:5], typo, *MONTHS.strftime("%Y-%m")[6:]]
    with pytest.raises(DataError, match=typo):
        read_series(write(pd.Series(1.5, labels).to_csv()))


def parts(*days):
    dates = [month.replace(day=min(day, month.days_in_month)) for month in MONTHS for day in days]
    return pd.Series(np.arange(len(dates)) * 7 % 31 + 0.5, pd.DatetimeIndex(dates), name="x")


@pytest.mark.parametrize(
    "days", [(1, 16), (1, 15), (15, 31), (1, 11, 21), (10, 20, 31), (5, 15, 25)]
)
def test_parts_of_months_as_days(write, days):
    y = parts(*days).iloc[4:]
    observed = observe(assert_reads(write(y.to_csv(date_format="%d/%m/%Y")), y))
    assert (observed.period, observed.first_season) == (12 * len(days), 5)
    with pytest.raises(DataError, match=f"no row for {y.index[9].date()}"):
        observe(y.drop(y.index[9]))


@pytest.mark.parametrize(
    ("days", "header", "form"),
    [
        ((1, 16), "when", "{part}Q {date:%b %Y}"),
        ((1, 16), "when", "{date:%Y-%m} H{part}"),
        ((1, 16), "when", "{date:%Y/%m}/0{part}"),
        ((1, 16), "year,month,half", "{date:%Y,%m},{part}"),
        ((1, 16), "year,half-month", "{date:%Y},{in_year}"),
        ((1, 11, 21), "when", "{date:%Y-%m}-D{part}"),
        ((1, 11, 21), "when", "{date.year}年{date.month}月{third}旬"),
        ((1, 11, 21), "year,month,dekad", "{date:%Y,%b},{part}"),
        ((1, 11, 21), "year,dekad", "{date:%Y},{in_year}"),
    ],
)
def test_parts_of_months_by_number(write, days, header, form):
    y, count = parts(*days), len(days)
    rows = [
        form.format(
            date=date, part=i % count + 1, in_year=i % (12 * count) + 1, third="上中下"[i % 3]
        )
        + f",{value}"
        for i, (date, value) in enumerate(y.items())
    ]
    series = assert_reads(write("\n".join([f"{header},x", *rows])), y)
    assert series.attrs["period"] == 12 * count


@pytest.mark.parametrize(
    ("corner", "year", "months"),
    [
        ("年", "{}", [f"{m}月" for m in range(1, 13)]),
        (
            "",
            "{}年",
            [
                f"{m}月".translate({ord("0") + i: ord("０") + i for i in range(10)})
                for m in range(1, 13)
            ],
        ),
        ("年份", "{}", [f"{m}月" for m in [*"一二三四五六七八九十", "十一", "十二"]]),
        ("연도", "{}년", [f"{m}월" for m in range(1, 13)]),
    ],
)
def test_east_asian_grids(write, corner, year, months):
    y = parts(1)
    grid = pd.DataFrame(y.to_numpy().reshape(3, 12), map(year.format, (2019, 2020, 2021)), months)
    assert_reads(write(grid.to_csv(index_label=corner)), y)
    assert_reads(write(grid.T.to_csv()), y)


def test_a_few_lettered_columns_are_series(write):
    path = write("year,P1,P2,P3,P4\n2000,1,2,3,4\n2001,5,6,7,8\n2002,2,4,6,9\n")
    assert list(read_series(path, "P2")) == [2, 6, 4]
