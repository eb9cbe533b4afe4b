"""Stacked units are a panel, and are never tested end to end as one series."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim

LONG = pd.read_csv(Path(__file__).parent / "files" / "stacked_units.csv", parse_dates=["date"])
STACKED = LONG.set_index(["unit", "date"])
WIDE = STACKED.y.unstack(0)
FORMS = {
    "index": STACKED,
    "series": STACKED.y,
    "date first": STACKED.swaplevel().sort_index(),
    "long": LONG,
    "numbered units": LONG.assign(unit=LONG.unit.str[1].astype(int)),
    "dates as text": LONG.astype({"date": str}).set_index(["unit", "date"]),
    "periods": LONG.assign(date=LONG.date.dt.to_period("Q")).set_index(["unit", "date"]),
}
PLAIN = {"method": "none"}


@pytest.mark.parametrize("form", FORMS)
def test_they_are_a_panel_and_not_one_series(form):
    for test in (mcsim.panel_hegy, mcsim.multivariate_kpss):
        assert test(FORMS[form], **PLAIN).statistic == test(WIDE, **PLAIN).statistic
    with pytest.raises(mcsim.DataError, match=r"stack 5: .* apply_each"):
        mcsim.hegy(FORMS[form], period=4)


@pytest.mark.parametrize("test", [mcsim.eghl, mcsim.seasonal_johansen, mcsim.seasonal_panic])
def test_units_are_cut_to_their_common_span(test):
    found, expected = (test(y, lags=0, **PLAIN) for y in (STACKED.iloc[3:], WIDE.iloc[3:]))
    assert found.nobs == 57
    np.testing.assert_equal(found.statistic, expected.statistic)


def test_one_unit_is_dated_and_sorted_and_finds_its_regressors():
    x = STACKED.y.shift(60, fill_value=0).rename("x")  # the unit before
    one = STACKED.y.loc[["u2"]].iloc[::-1]
    assert mcsim.hegy(one, **PLAIN).statistic == mcsim.hegy(WIDE.u2, **PLAIN).statistic
    expected = mcsim.hegy(WIDE.u2, exog=WIDE.u1, **PLAIN).statistic
    for exog in (x, WIDE.u1, WIDE.u1.to_numpy()[::-1]):
        assert mcsim.hegy(one, exog=exog, **PLAIN).statistic == expected


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (STACKED.assign(x=STACKED.y**2), "several columns: y, x"),
        (pd.concat([STACKED, STACKED.iloc[[70]]]), "unit 'u2' has 2007-07-01"),
        (
            LONG.assign(t=np.arange(300) % 60, x=LONG.y**2).set_index(["unit", "t"])[["y", "x"]],
            "5 units",
        ),
    ],
)
def test_what_is_no_panel_is_refused(data, message):
    with pytest.raises(mcsim.DataError, match=message):
        mcsim.panel_hegy(data, period=4)


def test_an_index_without_dates_is_one_series_only_if_it_counts_time():
    def hegy(*levels, names=None):
        index = pd.MultiIndex.from_product(levels, names=names or [None, None])
        return mcsim.hegy(LONG.y.set_axis(index), period=4, **PLAIN).statistic

    expected = mcsim.hegy(LONG.y.to_numpy(), period=4, **PLAIN).statistic
    assert hegy(range(75), range(4)) == hegy(range(1990, 2015), range(12)) == expected
    days = pd.date_range("2020", periods=25)
    assert hegy(days, range(12), names=["date", "hour"]) == expected
    with pytest.raises(mcsim.DataError, match="stack 5 units"):
        hegy(range(5), range(60))
    with pytest.raises(mcsim.DataError, match=r"stack 5 units.*unstack\(1\)"):
        hegy(range(1960, 2020), list("abcde"), names=["year", "country"])
