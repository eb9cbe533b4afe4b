import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim

DATES = pd.period_range("2000Q1", periods=80, freq="Q", name="date")
NOISE = np.random.default_rng(2).standard_normal((80, 4))
GOOD = pd.DataFrame(np.exp(NOISE.cumsum(axis=0) / 9).round(6), DATES, ["a", "b", "c", "d"])
GOOD.iloc[:9, 1] = np.nan
COMMAND = "test data.csv test=hegy lags=0"


def long(frame):
    return frame.reset_index().melt("date", var_name="id").dropna()


def rows(cli, frame, options="column=all", index=False):
    frame.to_csv("data.csv", index=index)
    status, output, notes = cli(COMMAND, "format=csv", options)
    assert status == 0, notes
    return pd.read_csv(io.StringIO(output), dtype={"series": str})


def assert_values(table, frame):
    expected = mcsim.apply_each("hegy", frame, lags=0).value.tolist()
    assert table.value.dropna().tolist() == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("stacked", [False, True])
def test_a_series_that_cannot_be_read_stops_nothing(cli, stacked):
    faults = {"1.2.3": "not a number", -999: "missing=-999", -1: "above zero", ".": "Missing"}
    frame = GOOD.copy()
    for k, cell in enumerate(faults):
        frame[f"bad {k}"] = GOOD.a.astype(object).mask(GOOD.index == "2005Q1", cell)
    frame["words"] = "closed"
    table = rows(cli, long(frame) if stacked else frame.reset_index(), "column=all transform=log")
    assert_values(table, np.log(GOOD))
    errors = table.error.dropna()
    assert all(a in b for a, b in zip([*faults.values(), "number"], errors, strict=True))


def test_repeated_headings_and_repeated_dates_are_faults_of_their_own_series(cli):
    table = rows(cli, GOOD.set_axis(["a", "b", "a", "d"], axis=1), index=True)
    assert list(table.series.unique()) == ["a (2)", "b", "a (4)", "d"]
    table = rows(cli, pd.concat([long(GOOD), long(GOOD)[-1:]]))
    assert_values(table, GOOD[["a", "b", "c"]])
    assert table.error.dropna().item().startswith("Duplicate dates: 2019Q4")


def two_keys(geo, item):
    frame = long(GOOD)
    keys = {"geo": frame.id.isin(["c", "d"]).map(geo), "item": frame.id.isin(["b", "d"]).map(item)}
    return frame.assign(**keys)[["geo", "item", "date", "value"]]


@pytest.mark.parametrize(
    ("frame", "names"),
    [
        (long(GOOD).assign(flag=lambda f: np.where(f.value > 1, "p", "e")), "a|b|c|d"),
        (two_keys({False: "AT", True: "BE"}, {False: "x", True: "y"}), "AT, x|AT, y|BE, x|BE, y"),
        (two_keys({False: 7, True: 9}, {False: 10, True: 20}), "7, 10|7, 20|9, 10|9, 20"),
        (GOOD.T.rename_axis("id").reset_index(), "a|b|c|d"),
        (long(GOOD).drop(columns="date"), "a|b|c|d"),
    ],
    ids=["flag", "two labels", "codes", "across", "undated"],
)
def test_stacked_series_are_told_apart(cli, frame, names):
    table = rows(cli, frame, "column=all period=4")
    assert "|".join(table.series.unique()) == names
    assert_values(table, GOOD)


def test_series_may_be_chosen(cli):
    assert_values(rows(cli, GOOD, "columns=c,a", index=True), GOOD[["c", "a"]])
    both = long(GOOD).assign(price=lambda frame: frame.value**2)
    assert list(rows(cli, both).series.unique()[:2]) == ["a: value", "a: price"]
    assert_values(rows(cli, both, "columns=all column=price"), GOOD**2)
    assert_values(rows(cli, both, "columns=d column=value"), GOOD[["d"]])


def test_a_column_named_all_is_still_that_column(cli):
    frame = GOOD.rename(columns={"c": "All"})
    assert_values(rows(cli, frame, index=True), GOOD[["c"]])
    assert_values(rows(cli, frame, "columns=all", index=True), GOOD)


def test_every_format(cli):
    GOOD.assign(flat=1).to_csv("data.csv")
    text, md, tex, data = (
        cli(COMMAND, "column=all", f"format={form}")[1] for form in ("text", "md", "tex", "json")
    )
    lines = text.splitlines()[4:9]
    assert [line.split()[:2] for line in lines[:2]] == [["a", "80"], ["b", "71"]]
    assert f"{mcsim.hegy(GOOD.a, lags=0).pvalue['t_0']:.4f}" in lines[0]
    assert "Not tested: The series is constant" in lines[4]
    assert "| b | 71 |" in md and "b & 71 &" in tex and "constant" in md and "constant" in tex
    records = json.loads(data)
    assert len(records) == 21 and (records[0]["error"], records[-1]["pvalue"]) == (None, None)


@pytest.mark.parametrize("options", ["lags=0", "test=differencing_orders"])
def test_verdicts_have_a_line_for_each_series(cli, options):
    GOOD.to_csv("data.csv")
    lines = cli("test data.csv column=all", options)[1].splitlines()
    assert lines[2].split()[:4] == ["series", "nobs", "d", "D"]
    assert lines[4].split()[:4] == ["a", "80", *map(str, mcsim.differencing_orders(GOOD.a))]
    one = cli("test data.csv column=a test=differencing_orders format=csv")[1]
    assert one.splitlines() == ["series,d,D", "a,{},{}".format(*mcsim.differencing_orders(GOOD.a))]


def test_a_function_gets_each_series_or_the_panel(cli):
    GOOD.dropna().to_csv("data.csv")
    Path("mine.py").write_text("def size(y):\n    return y.size\n")
    command = "test data.csv test=mine.py:size method=none format=csv"
    for options, sizes in (("column=all", [71] * 4), ("columns=all", [284])):
        assert pd.read_csv(io.StringIO(cli(command, options)[1])).value.tolist() == sizes


def test_a_built_in_test_of_one_or_several_takes_what_the_file_has(cli):
    for frame in (GOOD, GOOD[["a"]]):
        frame.to_csv("data.csv")
        output = cli("test data.csv test=multivariate_kpss method=none format=json")[1]
        expected = mcsim.multivariate_kpss(frame, method="none").statistic
        assert json.loads(output)["statistic"] == pytest.approx(expected)


def test_a_date_is_found_in_each_series_or_is_its_fault(cli):
    GOOD.assign(late=GOOD.a["2008":]).to_csv("data.csv")
    options = "test=hegy_break break_after=2007Q2 method=none column=all"
    lines = cli("test data.csv", options)[1].splitlines()
    alone = mcsim.hegy_break(GOOD.b, break_after="2007Q2", method="none")
    assert f"{alone.statistic['t_0']:.4g} [2007Q2]" in lines[5]
    assert "Not tested: break_after=2007Q2 is before the start" in lines[8]


@pytest.mark.parametrize("options", ["lags=bicc", "lag=1", "plot=a.png", "transform=logs"])
def test_a_wrong_option_ends_the_command(cli, options):
    GOOD.to_csv("data.csv")
    assert cli(COMMAND, "column=all", options)[:2] == (2, "")
