"""Encodings, separators, numbers, and files that are not tables."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.core.errors import ConfigError, DataError, McsimError
from mcsim.data.files import grids
from mcsim.data.files.read import read_panel, read_series


def monthly(*values, separator=";"):
    rows = [f"2020-{month:02}{separator}{value}" for month, value in enumerate(values, 1)]
    return "\n".join([f"date{separator}x", *rows]) + "\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(write, encoding, newline):
    text = "Monat\tUmsätze €\nFebruar 2020\t1,5\nMärz 2020\t2,5\n".replace("\n", newline)
    series = read_series(write(text.encode(encoding)))
    assert (series.name, list(series), series.index[1].month) == ("Umsätze €", [1.5, 2.5], 3)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234,5", "987"], [1234.5, 987]),
        (["1,234.5", "1,000"], [1234.5, 1000]),
        (["1\u00a0234,5", "−2"], [1234.5, -2]),
        (["１２．５", "3.5-"], [12.5, -3.5]),
        (["1'234.5", "1E-3"], [1234.5, 0.001]),
        (["12,34,567.5", "0.123"], [1234567.5, 0.123]),
        (["$1.5", "2.5 p", "3.5%", "4.5(r)"], [1.5, 2.5, 3.5, 4.5]),
        (["1", ".", "NA", ":", "#N/A", "", "-", "2"], [1, *[np.nan] * 6, 2]),
    ],
)
def test_numbers(write, cells, expected):
    assert np.array_equal(read_series(write(monthly(*cells))), expected, equal_nan=True)


@pytest.mark.parametrize(
    ("text", "option", "expected"),
    [
        (monthly("1,234", "2,345"), {"decimal": "comma"}, [1.234, 2.345]),
        (monthly("1.234", "2.345"), {"decimal": "comma"}, [1234, 2345]),
        (monthly("987", "1.012", separator="\t"), {"decimal": "comma"}, [987, 1012]),
        (monthly('"1,234"', "987", separator=","), {"decimal": "point"}, [1234, 987]),
        ("60,5\n61,5\n59,0\n", {"separator": "none"}, [60.5, 61.5, 59]),
        ("1 112\n2 118\n3 132\n", {"separator": "space"}, [112, 118, 132]),
        (monthly(1, 2, -999), {"missing": -999}, [1, 2]),
        (monthly(1, 2, "-999.0"), {"missing": "none"}, [1, 2, -999]),
        (monthly(1, 2, "secret"), {"missing": "secret"}, [1, 2]),
    ],
)
def test_doubt_names_the_option_that_settles_it(write, text, option, expected):
    ((key, value),) = option.items()
    with pytest.raises(DataError, match=f"{key}={value}"):
        read_series(write(text))
    assert list(read_series(write(text), **option)) == expected


def test_damaged_labels_still_name_one_unit(write):
    names = ["Côte".encode(), "Côte".encode("cp1252"), "Co\u0302te".encode(), "Côte\0".encode()]
    rows = [b"%s,%d,%d" % (name, 2000 + i, i) for i, name in enumerate(names)]
    path = write(b"\n".join([b"geo,year,x", *rows, b"B,2000,9"]))
    assert list(read_series(path, where="geo=Côte")) == [0, 1, 2, 3]


def test_small_values_are_not_taken_for_days(write):
    assert list(read_series(write(monthly(5, 7, 3, separator=",")))) == [5, 7, 3]


def test_another_column_shows_the_decimal_mark(write):
    path = write("date;a;b\n2020-01;1.234;0,5\n2020-02;2.345;1,5\n")
    assert list(read_series(path, "a")) == [1234, 2345]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (monthly("1.5", "2,5", "3.5"), "'2,5' in 'x' on line 3 does not fit"),
        (monthly(1, "2.5k", 3), "'2.5k' in 'x' on line 3 is not a number"),
        (monthly("about 1", 2, 3), "'about 1'"),
        (monthly(1, 2, "(3)"), "plain number"),
        ("1\n2\n3\n4..5\n", "'4..5'"),
        (monthly("987", "1,234", "990", separator=","), "Line 3 has 3 cells"),
        (monthly("60,5", "61,5", separator=","), "Line 2 has 3 cells"),
        ("date,x,flag\n2020-01,9,\n2020-02,1,234,\n2020-03,8,\n", "Line 3 has 4 cells"),
        ('date,x,note\n2020-01,1,"a\n2020-02,2,\n2020-03,3,\n', "line 2 is not closed"),
        ("date a b\n2020-01 1 2\n2020-02 3\n2020-03 5 6\n", "Line 3 has 2 cells"),
        ("t,y\n3,1.5\n2,2.5\n1,4.5\n", "oldest first"),
        ("", "empty"),
        (" \n\n", "empty"),
        ("date,x\n", "Headings but no rows"),
        ("<!DOCTYPE html><p>404</p>", "HTML"),
        (bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
    ],
)
def test_refusals(write, content, message):
    with pytest.raises(DataError, match=message):
        read_series(write(content))


def test_paths_and_sizes(tmp_path, write, monkeypatch):
    with pytest.raises(DataError, match=r"absent\.csv: There is no such file"):
        read_series(tmp_path / "absent.csv")
    with pytest.raises(DataError, match="folder"):
        read_series(tmp_path)
    monkeypatch.setattr(grids, "MAX_MEGABYTES", 1)
    with pytest.raises(DataError, match="limit of 1 MB"):
        read_series(write("1\n" * 600_000))


@settings(derandomize=True, deadline=None, max_examples=80, database=None)
@given(
    values=st.lists(st.floats(-1e9, 1e9), min_size=14, max_size=30),
    frequency=st.sampled_from(["YS", "QS", "MS", "7D", "D", "h"]),
    start=st.dates(pd.Timestamp("1900").date(), pd.Timestamp("2030").date()),
    marks=st.sampled_from([",.", ";,", "\t.", "\t,", "|."]),
    newest_first=st.booleans(),
    across=st.booleans(),
)
def test_round_trip(tmp_path_factory, values, frequency, start, marks, newest_first, across):
    dates = pd.date_range(start, periods=len(values), freq=frequency)
    frame = pd.DataFrame({"x": values}, dates).iloc[:: -1 if newest_first else 1]
    path = tmp_path_factory.getbasetemp() / "round_trip.csv"
    (frame.T if across else frame).to_csv(path, sep=marks[0], decimal=marks[1])
    series = read_series(path, decimal=marks[1], missing="none")
    assert (list(series.index), list(series)) == (list(dates), values)


CELLS = ["", "1", "2", "2.5", "1,234", "x", "date", "year", "2000", "2001", "2000Q1", "2000Q2"]
CELLS += ["Jan", "Feb", "NA", "01/02/03", "2000:1", "2000-01-31", "12:00", '"', "²", "inf"]


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(
    rows=st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6),
    separator=st.sampled_from(",; "),
    read=st.sampled_from([read_series, read_panel]),
)
def test_any_jumble_is_read_or_refused_by_name(tmp_path_factory, rows, separator, read):
    path = tmp_path_factory.getbasetemp() / "jumble.csv"
    path.write_text("\n".join(map(separator.join, rows)), encoding="utf-8")
    try:
        result = read(path)
    except McsimError:
        return
    assert result.index.is_monotonic_increasing and result.index.is_unique


@pytest.mark.parametrize("options", [{"where": "geo=B"}, {"start": 2002}, {"column": "B"}])
def test_the_whole_column_shows_the_decimal_mark(write, options):
    rows = ["A\t2000\t6.695.530", "A\t2001\t7.635.020", "B\t2002\t34.340", "B\t2003\t22.097"]
    path = write("\n".join(["geo\tyear\tx", *rows]))
    assert list(read_series(path, **options)) == [34340, 22097]


def test_doubt_in_the_whole_column_matters_only_to_doubtful_rows(write):
    path = write("geo\tyear\tx\nA\t2000\t987\nA\t2001\t990\nB\t2000\t1.012\nB\t2001\t1.020\n")
    assert list(read_series(path, where="geo=A")) == [987, 990]
    with pytest.raises(DataError, match="decimal=comma"):
        read_series(path, where="geo=B")


ALIGNED = "2018   1   303.77   304.5\n2018   2   303.36   304.25\n2018   3   302.25   301.5\n"
COMMAS = "2018,1,303.77,304.5\n2018,2,303.36,304.25\n2018,3,302.25,301.5\n"


@pytest.mark.parametrize(
    "text",
    [
        "# Please cite these numbers\n#            mean   filled\n" + ALIGNED,
        "# Please cite these numbers\n# year month mean filled\n" + ALIGNED,
        "% Please cite these numbers\n%\n% year month mean filled\n\n" + ALIGNED,
        "Please cite these numbers\nyear month mean filled\n" + ALIGNED,
        "2018 edition of the data\nyyyy  mm     mean   filled\n              ppm     ppm\n"
        + ALIGNED,
        "#          monthly   gaps\n#            mean   filled\n" + ALIGNED,
        "year month mean filled\n# 2017  12   300.00   300.5\n" + ALIGNED,
        '# Made up, by us, for "tests, only\nyear,month,mean,filled\n' + COMMAS,
        "# Source: us, Boulder, Colorado, USA\n# year,month,mean,filled\n" + COMMAS,
        "# A line of the licence, with a comma\n" * 400 + "year,month,mean,filled\n" + COMMAS,
        "// made up\nyear,month,mean,filled\n" + COMMAS,
    ],
    ids=range(11),
)
def test_comments_above_the_heading(write, text):
    assert list(read_series(write(text), "mean")) == [303.77, 303.36, 302.25]


@pytest.mark.parametrize(
    "rows",
    [
        ["2020-01 1 1.5", "2020-02 2 2.5", "2020-03 3 3.5 Provisional"],
        ["2020-01 1 1.5 site moved in 2020", "2020-02 2 2.5 estimate", "2020-03 3 3.5"],
        ["2020-01 1 1.5#", "2020-02 --- 2.5*", "2020-03 3 3.5 # revised"],
        ["2020-01,1,1.5", "2020-02,2,2.5", "2020-03,3,3.5,provisional"],
        [
            "2020-01,1,1.5",
            "2020-02,N/E,2.5 (revised)",
            "2020-03,3,3.5 # see note 2",
            "2020-04,4,N/E",
        ],
    ],
)
def test_remarks_after_the_numbers(write, rows):
    heading = "date,a,b" if "," in rows[0] else "date a b"
    assert list(read_series(write("\n".join([heading, *rows])), "b")) == [1.5, 2.5, 3.5]


@pytest.mark.parametrize("row", ["2020-02 2.5 Provisional", "2020-02 2 2.5 7"])
def test_a_remark_does_not_hide_a_shifted_row(write, row):
    with pytest.raises(DataError, match="Line 3"):
        read_series(
            write(f"date a b\n2020-01 1 1.5\n{row}\n2020-03 3 3.5\n2020-04 4 4.5 new\n"), "a"
        )


def with_cell(cell, mark="."):
    """Twelve months, of which the fourth has this cell and the fifth is 9."""
    cells = [f"{month}{mark}5" for month in range(1, 13)]
    cells[3:5] = [cell, "9"]
    return "date;v\n" + "".join(f"2000-{i:02};{text}\n" for i, text in enumerate(cells, 1))


@pytest.mark.parametrize("missing", [-99.9, "-99.9", "-99,9", ["-99,9", "NA"]])
def test_a_missing_code_beside_decimal_commas(write, missing):
    series = read_series(write(with_cell("-99,90", ",")), missing=missing)
    assert np.flatnonzero(series.isna()).tolist() == [3]


def test_two_whole_codes_beside_decimal_points(write):
    series = read_series(write(with_cell("-99")), missing="-99,9")
    assert np.flatnonzero(series.isna()).tolist() == [3, 4]


@pytest.mark.parametrize("code", ["-999", "-32768", "1e20", "-1E+30", "9.96921e36", "-3.4e38"])
def test_a_code_is_never_taken_as_a_value_in_silence(write, caplog, code):
    path = write(with_cell(code))
    with pytest.raises(DataError, match="looks like a code"):
        read_series(path)
    assert np.isnan(read_series(path, missing=code).iloc[3])
    assert read_series(path, missing="none").iloc[3] == float(code)
    assert "looks like a code" not in caplog.text
    read_series(path, missing="closed")
    assert "looks like a code" in caplog.text


def test_odd_options(write):
    path = write(with_cell("4"))
    assert read_series(path, transform=[]).equals(read_series(path))
    with pytest.raises(ConfigError, match="is not known"):
        read_series(path, encoding="utf\0")


@pytest.mark.parametrize(
    ("encoding", "heading"),
    [
        *(("cp932", heading) for heading in ("年月,販売額", "日付,終値")),
        *(("gb18030", heading) for heading in ("日期,销量", "月份,出口", "季度,产值")),
        *(("cp949", heading) for heading in ("날짜,매출", "시점,지수")),
    ],
)
def test_short_east_asian_headings(write, encoding, heading):
    path = write(f"{heading}\n2020-01,1\n2020-02,2\n".encode(encoding))
    assert read_series(path).name == heading.split(",")[1]
