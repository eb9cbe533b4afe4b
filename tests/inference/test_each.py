import os
from collections import Counter

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from statsmodels.stats.multitest import multipletests

import mcsim
from mcsim.engine import backends
from mcsim.inference.many import helpers

RNG = np.random.default_rng(11)
DATES = pd.date_range("2000-01-01", periods=90, freq="QS", name="date")
FRAME = pd.DataFrame(RNG.standard_normal((90, 3)).cumsum(axis=0), DATES, ["a", "b", "c"])
FRAME.iloc[:7, 1] = FRAME.iloc[-12:, 2] = np.nan
LONG = FRAME.reset_index().melt("date", var_name="id").dropna().sample(frac=1, random_state=1)
SERIES = {name: y.dropna() for name, y in FRAME.items()}


def hegy(data, **options):
    return mcsim.apply_each("hegy", data, **{"lags": 0, **options})


@pytest.fixture
def helped(monkeypatch):
    """Other processes start at once, and this one leaves them some of the work."""
    monkeypatch.setattr(helpers, "_WORTH_SECONDS", 0)
    monkeypatch.setattr(helpers, "_TIMED_SECONDS", 0)


def test_rows_are_those_of_each_series_alone():
    table = hegy(FRAME, deterministic="dummies+trend", level=0.2)
    assert list(table.series.unique()) == ["a", "b", "c"] and table.error.isna().all()
    for name, rows in table.groupby("series"):
        alone = mcsim.hegy(FRAME[name], lags=0, deterministic="dummies+trend", level=0.2)
        rows = rows.set_index("statistic")
        assert rows.value.to_dict() == pytest.approx(alone.statistic, rel=1e-12)
        assert rows.pvalue.to_dict() == pytest.approx(alone.pvalue, rel=1e-9)
        assert rows.rejected.to_dict() == alone.rejected
        assert set(rows.nobs) == {alone.nobs} and set(rows.notes) == {" ".join(alone.notes)}


FORMS = {
    "dict": lambda: SERIES,
    "list": lambda: list(SERIES.values()),
    "generator": lambda: (y.to_numpy() for y in SERIES.values()),
    "array": lambda: FRAME.to_numpy(),
    "masked": lambda: np.ma.masked_equal(FRAME.fillna(-1).to_numpy(), -1),
    "text dates": lambda: FRAME.set_axis(DATES.strftime("%Y-%m-%d"))[::-1],
    "polars": lambda: pl.from_pandas(FRAME.reset_index()),
    "arrow": lambda: pa.Table.from_pandas(FRAME),
    "xarray": lambda: xr.DataArray(FRAME.rename_axis(columns="id")).T,
    "dataset": lambda: FRAME.to_xarray(),
    "long": lambda: LONG,
    "long polars": lambda: pl.from_pandas(LONG),
    "long with codes": lambda: LONG.assign(id=LONG.id.map(ord)),
    "long with a flag": lambda: LONG.assign(flag=np.where(LONG.value > 0, "p", "e")),
    "two levels": lambda: LONG.set_index(["id", "date"]).value,
    "groups": lambda: LONG.set_index("date").groupby("id").value,
    "lists in a Series": lambda: pd.Series({name: list(y) for name, y in SERIES.items()}),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_data_gives_the_same_numbers(form):
    table = hegy(FORMS[form](), period=4, method="none").sort_values("series", kind="stable")
    assert table.value.tolist() == hegy(SERIES, method="none").value.tolist()


def test_series_may_differ_in_period_and_may_be_one():
    monthly = pd.Series(RNG.standard_normal(96), pd.period_range("2001-01", periods=96, freq="M"))
    table = hegy({("x", 1): monthly, ("x", 2): SERIES["a"]}, method="none")
    assert table.groupby("series").period.first().to_dict() == {("x", 1): 12, ("x", 2): 4}
    assert set(hegy(monthly.tolist(), period=12, method="none").series) == {1}


def test_a_bad_series_gets_a_row_that_says_why():
    y = SERIES["a"]
    bad = {
        "Missing values inside": y.mask(y.index == DATES[40]),
        "no row for 2010Q1": y.drop(DATES[40]),
        "real numbers": y.astype(str),
        "constant": y * 0,
        "needs at least": y[:6],
        "Every value is missing": y * np.nan,
        "Infinite": y.replace(y.iloc[5], np.inf),
        "Give period=": y[:1],
        "not NoneType": None,
        "ragged": [[1.0], [1.0, 2.0]],
        "Expected one series": FRAME,
    }
    table = hegy({**bad, **SERIES})
    failed = table[table.error.notna()]
    assert failed.series.tolist() == list(bad) and failed.pvalue.isna().all()
    assert all(cause in error for cause, error in zip(failed.series, failed.error, strict=True))
    assert table.pvalue_adjusted.dropna().tolist() == hegy(SERIES).pvalue_adjusted.tolist()
    assert list(hegy(bad | {"Give period=": y * 0})) == list(table)


def test_notes_do_not_grow_with_the_series(caplog):
    hegy(pd.concat([FRAME.add_suffix(f" {k}") for k in range(10)], axis=1), max_lags=3)
    assert caplog.messages == [
        "max_lags has no effect without a lag rule, such as lags=bic.",
        "Tested 30 series.",
    ]


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("hegy", {"lag": 1}, "Unknown key 'lag'"),
        ("hegy", {"lags": "bicc"}, "bicc"),
        ("hegy", {"level": 5}, "level=5"),
        ("hegy", {"jobs": 0}, "jobs=0"),
        ("hegy", {"period": None}, "Give period="),
        ("hegy", {"period": 2.5}, "not whole"),
        ("heggy", {}, "Did you mean 'hegy'"),
        ("diagnose", {"detrend": "gls"}, "Unknown key 'detrend'"),
        ("seasonal_panic", {}, "several series together"),
    ],
)
def test_a_wrong_option_is_an_error(test, options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.apply_each(test, [np.ones(50), *FRAME.to_numpy().T], **{"period": 4, **options})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({}, "no series"),
        ("sales.csv", "read_panel"),
        (np.zeros((4, 4, 4)), "shape"),
        (FRAME.set_axis(["a", "b", "a"], axis=1), "a is repeated"),
        (LONG.sort_values("id").drop(columns="date"), "'id' seems to label series"),
    ],
)
def test_data_that_are_not_series_are_refused(data, message):
    with pytest.raises(mcsim.DataError, match=message):
        hegy(data, period=4)


def test_adjusted_pvalues_are_benjamini_and_hochbergs_by_statistic():
    noise = np.random.default_rng(3).standard_normal((80, 40))
    table = hegy(np.hstack([noise[:, :20], noise[:, 20:].cumsum(axis=0)]), period=4, level=0.1)
    for _, rows in table.groupby("statistic"):
        rejected, adjusted = multipletests(rows.pvalue, 0.1, "fdr_bh")[:2]
        assert rows.pvalue_adjusted.tolist() == pytest.approx(adjusted)
        assert rows.rejected_adjusted.tolist() == rejected.tolist()
    assert table.pvalue_is_bound.any()
    assert table.pvalue_adjusted_is_bound.equals(table.pvalue_is_bound)


def test_a_root_that_a_first_stage_removes_has_its_row():
    table = mcsim.apply_each(mcsim.sequential_hegy, SERIES, lags=0, reps=2000)
    rows = table[table.series == "a"].set_index("statistic")
    alone = mcsim.sequential_hegy(SERIES["a"], lags=0, reps=2000)
    assert rows.rejected.dropna().to_dict() == alone.rejected and rows.pvalue.isna().any()


def test_regressors_are_matched_with_each_series():
    def slope(y, exog):
        return y @ exog[:, 0]

    x = pd.Series(np.arange(90.0), DATES)
    table = mcsim.apply_each(slope, FRAME, exog=x, method="none")
    assert table.value.tolist() == pytest.approx(FRAME.mul(x, axis=0).sum().tolist())


def counting_test(log):
    """It writes down the length of each sample of its null, and tells who ran it."""

    def null(rng, nobs):
        with log.open("a") as file:
            file.write(f"{nobs}\n")
        return rng.standard_normal(nobs)

    def statistic(y, rng):
        return {"mean": y.mean() + rng.normal(), "process": os.getpid()}

    return {"_target_": statistic, "tail": {"mean": "both"}, "null_dgp": null}


def test_helpers_change_no_number_and_share_each_null(helped, tmp_path):
    data = [RNG.standard_normal(nobs) for nobs in [30, 31] * 6 + [32, 33]] + [np.ones(30)]
    log, tables = tmp_path / "log", []
    test = counting_test(log)
    for jobs in (1, 3):
        tables.append(mcsim.apply_each(test, data, period=4, reps=400, cache=False, jobs=jobs))
        drawn = Counter(log.read_text().split())
        assert len(drawn) == 4 and all(400 <= count < 800 for count in drawn.values())
        log.unlink()
    alone, shared = (table[table.statistic != "process"] for table in tables)
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
    assert tables[1][tables[1].statistic == "process"].value.nunique() > 1


def test_work_that_a_helper_cannot_do_is_done_here(helped, caplog):
    parent = os.getpid()

    def mean(y):
        if os.getpid() != parent:
            os._exit(1)
        return y.mean()

    data = RNG.standard_normal((20, 6))
    table = mcsim.apply_each(mean, data, period=4, method="none", jobs=2)
    assert table.value.tolist() == pytest.approx(data.mean(axis=0))
    assert "A helping process failed" in caplog.text


def test_a_small_job_starts_no_process(monkeypatch):
    monkeypatch.setattr(backends, "process_workers", None)
    assert len(hegy(FRAME, jobs=4)) == 15


def test_a_diagnosis_puts_its_verdict_on_each_row():
    table = mcsim.apply_each("diagnose", FRAME, lags=0)
    for name, rows in table.groupby("series"):
        alone = mcsim.diagnose(FRAME[name], lags=0)
        assert set(zip(rows.d, rows.D, rows["filter"], strict=True)) == {
            (*alone.orders, alone.filter)
        }
        assert rows.statistic.tolist() == [*alone.hegy.statistic, *alone.seasonal_kpss.statistic]


def test_differencing_orders_have_a_row_for_each_series():
    table = mcsim.apply_each(mcsim.differencing_orders, FRAME.assign(flat=1.0))
    assert table.series.tolist() == ["a", "b", "c", "flat"] and "constant" in table.error[3]
    expected = [mcsim.differencing_orders(y) for y in SERIES.values()]
    assert list(zip(table.d[:3], table.D[:3], strict=True)) == expected
