"""Years that start in any month, under each kind of label and in each layout."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.core.errors import ConfigError, DataError
from mcsim.data.files.read import read_panel, read_series

LABELS = {
    "2010": lambda year: f"{year}",
    "2010-11": lambda year: f"{year}-{(year + 1) % 100:02}",
    "2010/11": lambda year: f"{year}/{(year + 1) % 100:02}",
    "2010–2011": lambda year: f"{year}–{year + 1}",
    "FY2011": lambda year: f"FY{year + 1}",
    "FY 11": lambda year: f"FY {(year + 1) % 100:02}",
    "FY2010-11": lambda year: f"FY{year}-{(year + 1) % 100:02}",
}


def fiscal(start, label="2010", season="%b", first_year=2009, years=4, step=1):
    """A long frame of fiscal years and seasons, indexed by the true dates."""
    dates = pd.date_range(f"{first_year}-{start}-01", periods=12 * years, freq="MS")[::step]
    names = [LABELS[label](date.year - (date.month < start)) for date in dates]
    seasons = dates.strftime(season) if isinstance(season, str) else list(map(season, dates))
    values = np.arange(len(dates)) * 7 % 31 + 0.5
    return pd.DataFrame({"Year": names, "Month": seasons, "value": values}, dates)


def as_grid(long):
    grid = long.pivot(index="Year", columns="Month", values="value")
    return grid.loc[long.Year.unique(), long.Month.unique()]


def in_one_cell(long, form):
    labels = [form.format(*row) for row in zip(long.Year, long.Month, strict=True)]
    return long.set_axis(labels).value.rename_axis("when")


LAYOUTS = {
    "grid": lambda long: as_grid(long).to_csv(),
    "grid turned": lambda long: as_grid(long).T.to_csv(index_label="Year"),
    "grid, newest year first": lambda long: as_grid(long).iloc[::-1].to_csv(),
    "grid, all backwards": lambda long: as_grid(long).iloc[::-1, ::-1].to_csv(),
    "long": lambda long: long.to_csv(index=False),
    "long, newest first": lambda long: long.iloc[::-1].to_csv(index=False),
    "melted": lambda long: as_grid(long).melt(ignore_index=False).to_csv(),
    "year once": lambda long: long.assign(Year=long.Year.mask(long.Year.duplicated())).to_csv(
        index=False
    ),
    "across": lambda long: long.T.to_csv(header=False),
}


def assert_reads(path, long, **options):
    series = read_series(path, **options)
    assert list(series.index) == list(long.index)
    assert list(series) == list(long.value)


@settings(derandomize=True, deadline=None, max_examples=120, database=None)
@given(
    start=st.integers(2, 12),
    label=st.sampled_from(list(LABELS)),
    season=st.sampled_from(["%b", "%B", "%m"]),
    layout=st.sampled_from(list(LAYOUTS)),
    first_year=st.sampled_from([1997, 2003, 2010, 2018]),
    years=st.integers(2, 5),
)
def test_months(tmp_path_factory, start, label, season, layout, first_year, years):
    long = fiscal(start, label, season, first_year, years)
    path = tmp_path_factory.getbasetemp() / "fiscal.csv"
    path.write_text(LAYOUTS[layout](long), encoding="utf-8")
    assert_reads(path, long)


@pytest.mark.parametrize("form", ["{} {}", "{1} {0}"])
@pytest.mark.parametrize("label", LABELS)
def test_year_and_month_in_one_cell(write, label, form):
    long = fiscal(7, label)
    assert_reads(write(in_one_cell(long, form).to_csv()), long)


@pytest.mark.parametrize("label", LABELS)
def test_part_years_at_both_ends(write, label):
    long = fiscal(4, label).iloc[10:-7]
    assert_reads(write(long.to_csv(index=False)), long)


@pytest.mark.parametrize("layout", ["grid", "grid turned", "long"])
@pytest.mark.parametrize(
    "season",
    [
        lambda date: f"Q{date.quarter}",
        lambda date: f"{date:%b}-{date + pd.DateOffset(months=2):%b}",
        lambda date: (
            f"Q{(date.quarter + 1) % 4 + 1} ({date:%b}–{date + pd.DateOffset(months=2):%b})"
        ),
        lambda date: f"{date + pd.DateOffset(months=2):%b}",
    ],
)
def test_quarters_that_show_the_start(write, layout, season):
    long = fiscal(7, "2010-11", season, step=3)
    assert_reads(write(LAYOUTS[layout](long)), long)


@pytest.mark.parametrize("form", ["{}{}", "{1} {0}", "{}:{}", "{}-{}"])
@pytest.mark.parametrize("label", ["2010-11", "2010/11", "FY2011", "FY 11"])
def test_numbered_quarters_keep_their_order(write, capsys, label, form):
    long = fiscal(10, label, lambda date: f"Q{date.quarter % 4 + 1}", step=3)
    path = write(in_one_cell(long, form).to_csv())
    series = read_series(path)
    assert (list(series), series.attrs["period"]) == (list(long.value), 4)
    assert "fiscal_start=" in capsys.readouterr().err
    assert_reads(path, long, fiscal_start="October")


@pytest.mark.parametrize("first_year", [1995, 2000, 2008, 2015])
@pytest.mark.parametrize("label", LABELS)
def test_annual(write, label, first_year):
    long = fiscal(4, label, first_year=first_year, years=10, step=12)
    path = write(long[["Year", "value"]].to_csv(index=False))
    series = read_series(path)
    assert (list(series), series.attrs["period"]) == (list(long.value), 1)
    assert_reads(path, long, fiscal_start=4)
    assert list(read_series(path, start=long.Year.iloc[2], end=long.Year.iloc[4])) == list(
        long.value[2:5]
    )


def test_the_note_says_which_year_a_label_names(write, capsys):
    long = fiscal(10)
    path = write(LAYOUTS["grid"](long))
    read_series(path)
    assert "starts in October 2009; fiscal_label=end" in capsys.readouterr().err
    assert_reads(path, long.shift(-12, freq="MS"), fiscal_label="end")


@pytest.mark.parametrize("order", ["%m", "%b"])
def test_months_sorted_out_of_fiscal_order_need_the_start(write, order):
    long = fiscal(4, "2010-11")
    path = write(
        long.assign(key=long.index.strftime(order))
        .sort_values(["Year", "key"])
        .drop(columns="key")
        .to_csv(index=False)
    )
    with pytest.raises(DataError, match="fiscal_start="):
        read_series(path)
    assert_reads(path, long, fiscal_start=4)


def test_a_heading_can_say_that_the_years_are_fiscal(write, capsys):
    long = fiscal(4).rename(columns={"Year": "Fiscal year"})
    with pytest.raises(DataError, match="fiscal_start="):
        read_series(write(long.sort_values(["Fiscal year", "Month"]).to_csv(index=False)))
    read_series(write("Fiscal Year,Q1,Q2,Q3,Q4\n2010,1,2,3,4\n2011,5,6,7,8\n"))
    assert "as if they started in January" in capsys.readouterr().err


@pytest.mark.parametrize("heading", ["Fiscal month", "Period"])
def test_months_counted_from_the_start(write, heading):
    long = fiscal(7, "2010/11", lambda date: (date.month + 5) % 12 + 1)
    path = write(long.rename(columns={"Month": heading}).to_csv(index=False))
    assert list(read_series(path)) == list(long.value)
    assert_reads(path, long, fiscal_start=7)


def test_full_dates_that_carry_fiscal_years_are_not_sorted_silently(write):
    long = fiscal(4, season="%m-01")
    path = write(in_one_cell(long, "{}-{}").to_csv())
    with pytest.raises(DataError, match="fiscal_start=4"):
        read_series(path)
    assert_reads(path, long, fiscal_start=4)


@pytest.mark.parametrize("form", ["Q{}FY{}", "{}QFY{}"])
def test_quarters_as_analysts_write_them(write, form):
    rows = [f"{form.format(i % 4 + 1, 11 + i // 4)},{i}.5" for i in range(8)]
    series = read_series(write("\n".join(["when,x", *rows])), fiscal_start=4)
    assert list(series.index) == list(pd.date_range("2010-04", periods=8, freq="QS"))


def test_a_start_that_the_file_contradicts(write):
    path = write(LAYOUTS["grid"](fiscal(4)))
    with pytest.raises(DataError, match="start in April"):
        read_series(path, fiscal_start=7)
    with pytest.raises(ConfigError, match="fiscal_start=13"):
        read_series(path, fiscal_start=13)


@pytest.mark.parametrize("start", [1, 4])
def test_panel_whose_units_start_at_different_dates(write, start):
    long = fiscal(start)
    stacked = pd.concat([long.iloc[5:].assign(geo="A"), long.assign(geo="B")])
    panel = read_panel(write(stacked.to_csv(index=False)))
    assert (list(panel.index), list(panel.B)) == (list(long.index), list(long.value))


@pytest.mark.parametrize("seed", range(4))
def test_calendar_years_in_any_order_stay_calendar_years(write, seed):
    long = fiscal(1).iloc[3:-9]
    by_fiscal_month = long.iloc[np.argsort((long.index.month - 4) % 12, kind="stable")]
    rows = long.sample(frac=1, random_state=seed) if seed else by_fiscal_month
    assert_reads(write(rows.to_csv(index=False)), long)
