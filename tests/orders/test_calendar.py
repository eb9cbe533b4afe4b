"""Working days and Easter: by name in exog=, and found by the verdict."""

import json

import numpy as np
import pandas as pd
import pytest
from realistic import draws
from scipy.stats import binom

import mcsim
from mcsim.seasonal.calendar_effects import columns

MONTHS = pd.period_range("2001-01", periods=144, freq="M")
QUARTERS = pd.period_range("2001Q1", periods=100, freq="Q")
ROBUST = {"method": "robust", "reps": 199, "jobs": 1, "deterministic": "dummies+trend"}


def working_days(periods):
    days = pd.bdate_range(periods[0].start_time, periods[-1].end_time)
    return days.to_period(periods.freq).value_counts().sort_index().astype(float)


def with_working_days(periods, count=1, name="airline"):
    period, days = 12 if periods is MONTHS else 4, working_days(periods)
    return [2 * days + y for y in draws(name, period, len(periods), count)]


def test_the_regressors_are_those_of_the_calendar():
    # Easter Sunday was on 31 March 2024 and on 20 April 2025.
    found = pd.DataFrame(columns(np.datetime64("2024-01"), 1, 16), index=range(1, 17))
    assert found.working_days.tolist()[:4] == [23, 21, 21, 22]
    assert found["working_days+diff"].tolist()[:3] == [2, -2, 0]
    assert found.leap_year[found.leap_year > 0].to_dict() == {2: 1}
    assert found.easter[found.easter > 0].to_dict() == {3: 0.75, 4: 0.25, 16: 1}
    assert found.before_easter[found.before_easter > 0].to_dict() == {3: 1, 16: 1}


@pytest.mark.parametrize(
    ("periods", "dated"),
    [
        (QUARTERS, lambda p: p),
        (QUARTERS, lambda p: p.start_time),
        (QUARTERS, lambda p: p.end_time.normalize()),
        (QUARTERS, lambda p: p.asfreq("M").start_time.tz_localize("Asia/Tokyo")),
        (pd.period_range("2001Q1", periods=100, freq="Q-JAN"), lambda p: p),
    ],
)
def test_a_name_stands_for_its_column_however_the_periods_are_dated(periods, dated):
    (y,) = with_working_days(periods)
    own = mcsim.hegy(y, exog=working_days(periods), method="none")
    named = mcsim.hegy(y.set_axis(dated(periods)), exog="working_days", method="none")
    assert named.statistic == own.statistic and "working_days" in named.coefficients


def test_working_days_no_longer_hide_the_seasonal_roots():
    """Without the effect, 91% of such series get D = 1."""
    series = with_working_days(MONTHS, 20)
    found = [mcsim.diagnose(y) for y in series]
    assert sum(d.orders[1] for d in found) >= binom.ppf(0.001, 20, 0.91)
    assert [mcsim.differencing_orders(y) for y in series[:5]] == [d.orders for d in found[:5]]
    effects = pd.Series([d.effects["working_days"] for d in found])
    assert effects.mean() == pytest.approx(2, abs=4 * effects.sem())
    assert "net of the effect of working days" in found[0].conclusion
    assert any("working days" in caution for caution in found[0].hegy.cautions)


def test_they_are_seldom_found_where_there_are_none():
    found = [mcsim.diagnose(pd.Series(y, QUARTERS)).effects for y in draws("airline", 4, 100, 30)]
    assert sum(map(bool, found)) <= binom.isf(0.001, 30, 0.01)


@pytest.mark.parametrize("count", [1, 20])
def test_no_multiple_of_a_given_regressor_changes_the_verdict(count):
    (y,) = draws("autoregression", 4, 100, 1)
    exog = np.random.default_rng(0).standard_normal((100, count)).cumsum(axis=0)
    own, moved = (mcsim.diagnose(y + size * exog[:, 0], period=4, exog=exog) for size in (0, 30))
    assert moved.probabilities == pytest.approx(own.probabilities, abs=1e-6)
    assert moved.effects["x1"] - own.effects["x1"] == pytest.approx(30)
    assert moved.hegy.statistic == pytest.approx(own.hegy.statistic)


def test_regressors_that_every_model_has_anyway_change_nothing():
    (y,) = draws("airline", 4, 100, 1)
    exog = np.column_stack([np.arange(100), np.sin(np.pi / 2 * np.arange(100))])
    expected = mcsim.diagnose(y, period=4).probabilities
    assert mcsim.diagnose(y, period=4, exog=exog).probabilities == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("exog", [None, "working_days"])
def test_the_robust_method_tests_the_series_net_of_the_effects(exog):
    (y,) = with_working_days(QUARTERS, name="random walk")
    own, moved = (mcsim.hegy(y + k * working_days(QUARTERS), exog=exog, **ROBUST) for k in (0, 9))
    assert moved.pvalue == pytest.approx(own.pvalue)
    assert moved.coefficients["working_days"] - own.coefficients["working_days"] == pytest.approx(9)
    assert "net of the effect of working days" in own.notes[0] and own.cautions == ()


def test_names_serve_the_command_and_many_series(cli):
    (y,) = with_working_days(QUARTERS)
    frame = pd.DataFrame({"y": y, "easter": np.arange(100) == 40}).astype(float)
    frame.to_timestamp().to_csv("data.csv", index_label="date")
    both = frame.assign(working_days=working_days(QUARTERS))  # the file's "easter" comes first
    for names in ("working_days", "easter,working_days"):
        status, output, _ = cli(f"test data.csv column=y exog={names} format=json")
        expected = mcsim.diagnose(y, exog=both[names.split(",")])
        assert status == 0 and json.loads(output)["effects"] == pytest.approx(expected.effects)
    for exog in ("working_days", frame.easter):
        (row,) = mcsim.apply_each("differencing_orders", frame[["y"]], exog=exog).itertuples()
        assert (row.d, row.D) == mcsim.differencing_orders(y, exog=exog)


def test_a_name_needs_dates_and_must_be_known():
    (y,) = with_working_days(QUARTERS)
    with pytest.raises(mcsim.DataError, match="monthly or quarterly dates"):
        mcsim.diagnose(y.to_numpy(), period=4, exog="easter")
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'working_days'"):
        mcsim.hegy(y, exog=["workdays"])
