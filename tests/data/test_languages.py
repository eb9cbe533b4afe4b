"""Months and quarters by name, in the language that their column shows."""

import subprocess
import sys

import pandas as pd
import pytest
from babel.dates import format_date

from mcsim.core.errors import DataError
from mcsim.data.files.read import read_panel, read_series
from mcsim.data.frames import dates_of

MONTHS = pd.date_range("2016-03", periods=16, freq="MS")
QUARTERS = pd.date_range("2016-04", periods=9, freq="QS")


def table(labels, heading="when;x"):
    return "\n".join([heading, *(f"{label};{i},5" for i, label in enumerate(labels))])


def assert_dates(path, dates, **options):
    series = read_series(path, **options)
    assert list(series.items()) == [(day, i + 0.5) for i, day in enumerate(dates)]


@pytest.mark.parametrize("language", ["de", "fr", "pl", "cs", "hr", "fi", "ru", "vi", "zh", "th"])
@pytest.mark.parametrize(
    ("dates", "form"),
    [(MONTHS, "LLLL y"), (MONTHS, "y;MMM"), (QUARTERS, "QQQQ y"), (QUARTERS, "y;QQQQ")],
)
def test_names_of_months_and_quarters(write, language, dates, form):
    labels = [format_date(day, form, language) for day in dates]
    assert_dates(write(table(labels, "a;b;x" if ";" in form else "when;x")), dates)


@pytest.mark.parametrize(
    "names",
    [
        "Jänner Februar Maerz April Mai Juni Juli August September Oktober November Dezember",
        "Jan Feb Mrz Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "янв фев мар апр май июн июл авг сен окт ноя дек",
        "tam hel maa huh tou kes hei elo syy lok mar jou",  # This mar is November.
    ],
)
def test_names_as_spreadsheets_and_offices_spell_them(write, names):
    labels = [f"{names.split()[day.month - 1]} {day:%y}" for day in MONTHS]
    assert_dates(write(table(labels).replace(";", "\t")), MONTHS)


def test_a_name_that_differs_between_languages_needs_its_column(write):
    def halves(*names):
        return write(table(f"{name} {year}" for year in (2016, 2017, 2018) for name in names))

    assert list(read_series(halves("maj", "listopad"), fiscal_start=1).index.month[:2]) == [5, 11]
    assert list(read_series(halves("travanj", "listopad"), fiscal_start=1).index.month[:2]) == [
        4,
        10,
    ]
    with pytest.raises(DataError, match=r"listopad 2017.*language is unknown or unclear"):
        read_series(halves("listopad"))


def test_an_unknown_month_is_refused_and_a_total_left_out(write):
    labels = list(MONTHS.strftime("%B %Y"))
    with pytest.raises(DataError, match="Xyzzy 2016"):
        read_series(write(table([*labels[:3], "Xyzzy 2016", *labels[4:]])))
    assert len(read_series(write(table([*labels[:10], "Total 2016", *labels[10:]])))) == 16


@pytest.mark.parametrize("seasons", ["Mar,Jun,Sep,Dec", "Q1,Q2,Q3,Q4", "Mrz,Jun,Sep,Dez"])
def test_an_average_is_not_august(write, seasons):
    series = read_series(write(f"Year,{seasons},Avg\n2016,1,2,3,4,2.5\n2017,5,6,7,8,6.5\n"))
    assert list(series) == [1, 2, 3, 4, 5, 6, 7, 8]


@pytest.mark.parametrize(
    "units", ["AGO,BEL,DEU,KOR,LIS,MAR,SEN,SWE", "C1,C2,C3,C4", "CH1,CH2,CH3,CH4"]
)
def test_codes_of_units_are_not_seasons(write, units):
    row = ",1.5" * len(units.split(","))
    assert list(read_panel(write(f"year,{units}\n2016{row}\n2017{row}\n"))) == units.split(",")


def test_names_in_options_and_indexes(write):
    labels = [format_date(day, "LLLL y", "nl") for day in MONTHS]
    path = write(table(labels))
    assert read_series(path, start="mei 2016").index[0] == MONTHS[2]
    assert list(dates_of(pd.Index(labels))) == list(MONTHS)
    assert read_series(write(table(["2016", "2017"])), fiscal_start="Mai").index[0].month == 5


def test_the_tenth_month_is_not_the_year_10(write):
    assert_dates(write(table(f"{day.month}月-{day:%y}" for day in MONTHS)), MONTHS)


def test_plain_files_do_not_load_babel(write):
    path = write(table(MONTHS.strftime("%b %Y"), "date;sales"))
    code = "import sys, mcsim; mcsim.read_series(sys.argv[1]); sys.exit('babel' in sys.modules)"
    subprocess.run([sys.executable, "-c", code, path], check=True)
