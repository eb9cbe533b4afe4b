"""differencing_orders and diagnose, on realistic series."""

import json

import numpy as np
import pandas as pd
import pytest
from realistic import PROCESSES, draws
from reference_rows import series
from scipy.signal import lfilter
from scipy.stats import binom

import mcsim
from mcsim.orders.verdict import verdict

EACH = 40  # series of each process
QUICK = {"lags": 0}

# The rates in this file are those of 500 other draws of each process, rounded down. No theory gives
# them; they keep the method from getting worse.
WORST_RATE_OF_SEASONAL_ORDER, RATE_OF_SEASONAL_ORDER, RATE_OF_BOTH_ORDERS = 0.90, 0.96, 0.94


def fewest_successes(count, rate):
    """At this rate, fewer turn up once in a thousand times."""
    return binom.ppf(0.001, count, rate)


def test_the_orders_are_mostly_right():
    seasonal_right = both_right = 0
    for name, (d, seasonal, _) in PROCESSES.items():
        found = [
            mcsim.differencing_orders(y, period=period)
            for period, nobs in ((4, 110), (12, 190))
            for y in draws(name, period, nobs, EACH // 2)
        ]
        right = sum(orders[1] == seasonal for orders in found)
        assert right >= fewest_successes(EACH, WORST_RATE_OF_SEASONAL_ORDER), name
        seasonal_right += right
        both_right += found.count((d, seasonal))
    total = EACH * len(PROCESSES)
    assert seasonal_right >= fewest_successes(total, RATE_OF_SEASONAL_ORDER)
    assert both_right >= fewest_successes(total, RATE_OF_BOTH_ORDERS)


@pytest.mark.parametrize("name", PROCESSES)
def test_no_scale_trend_or_fixed_pattern_changes_the_verdict(name):
    (y,) = draws(name, 4, 90, 1)
    moved = -1e-7 * (y + 1000 - 3 * np.arange(90) + np.resize([40, -7, 0, 12], 90))
    own, other = verdict(y, 4), verdict(moved, 4)
    assert other.probabilities == pytest.approx(own.probabilities, abs=1e-6)
    assert list(other.events.outliers) == list(own.events.outliers)


@pytest.mark.parametrize(
    ("name", "event", "size", "slack", "rate"),
    [
        ("seasonal walk, outlier", "outlier", 10, 0, 0.99),
        ("level shift", "level shift", 6, 0, 0.98),
        ("new pattern", "pattern shift", None, 2, 0.98),
        ("seasonal walk, variance falls", "variance break", 0.3, 6, 0.95),
    ],
)
def test_an_event_is_found_at_its_date(name, event, size, slack, rate):
    found = [mcsim.diagnose(y, period=12, **QUICK).events for y in draws(name, 12, 200, 20)]
    rows = pd.concat(found).query("event == @event")
    sizes = rows["size"][np.abs(rows.date - 101) <= slack]
    assert len(sizes) >= fewest_successes(20, rate)
    if size is None:
        assert sizes.isna().all()
    else:
        assert sizes.mean() == pytest.approx(size, abs=4 * sizes.sem())


@pytest.mark.parametrize(
    ("period", "factor", "written", "rate"),
    [
        (4, [1, 1], "1 + L", 0.95),
        (4, [1, 0, 1], "1 + L^2", 0.97),
        (12, [1, -1, 1], "1 - L + L^2", 0.98),
    ],
)
def test_a_strong_root_at_one_frequency_gets_its_own_factor(period, factor, written, rate):
    rng = np.random.default_rng(period)
    found = [
        mcsim.diagnose(lfilter([1], factor, rng.standard_normal(160)), period=period, **QUICK)
        for _ in range(20)
    ]
    named = [diagnosis for diagnosis in found if diagnosis.filter == written]
    assert len(named) >= fewest_successes(20, rate)
    assert {diagnosis.orders for diagnosis in named} == {(0, 1)}


def test_the_airline_model_does_not_get_only_some_factors():
    assert not any(verdict(y, 12).some_roots for y in draws("airline", 12, 144, EACH))


def test_air_passengers_need_both_differences():
    diagnosis = mcsim.diagnose(series("airpassengers", "log"), **QUICK)
    assert (diagnosis.orders, diagnosis.filter) == ((1, 1), "(1 - L)(1 - L^12)")
    assert diagnosis.probability > 0.9 and diagnosis.events.empty
    assert diagnosis.summary().startswith("Take first and seasonal differences, (1 - L)(1 - L^12)")
    assert json.loads(diagnosis.to_json())["orders"] == [1, 1]
    assert set(diagnosis.to_frame()["D"]) == {1}


def test_uk_gas_has_a_changing_pattern_and_its_outlier():
    diagnosis = mcsim.diagnose(series("ukgas", "log"), **QUICK)
    assert diagnosis.orders[1] == 1 and "an outlier at 1970Q3" in diagnosis.conclusion
    assert json.loads(diagnosis.to_json())["events"][0]["date"].startswith("1970-07-01")


def test_temperatures_need_no_difference():
    assert mcsim.diagnose(series("nottem"), **QUICK).filter == "1"


@pytest.mark.parametrize("period", [1, 2, 7, 52])
def test_any_period(period):
    shocks = np.random.default_rng(period).standard_normal(max(20 * period, 300))
    assert mcsim.differencing_orders(shocks, period=period) == (0, 0)
    assert mcsim.differencing_orders(shocks.cumsum(), period=period) == (1, 0)


def test_a_long_series_is_judged_by_its_end_and_says_so():
    y = np.random.default_rng(0).standard_normal(2400)
    y[2200] += 12
    diagnosis = mcsim.diagnose(y, period=4, reps=200, **QUICK)
    assert "from observation 401 on" in diagnosis.conclusion
    assert 2201 in diagnosis.events.date.tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("period", [1, 2, 4, 12])
def test_awkward_series_get_a_verdict_and_no_warning(period):
    rng = np.random.default_rng(period)
    for nobs in (max(2 * period + 1, 8), 5 * period + 21):
        time, noise = np.arange(nobs), rng.standard_normal(nobs)
        late = time > nobs // 2
        awkward = [1.0 * late, late * noise, time**2.0, np.sin(time), 1e200 * noise, 1e-200 * noise]
        for y in [*awkward, rng.standard_cauchy(nobs), np.where(time == 7, 1e9, noise)]:
            assert sum(verdict(y, period).probabilities.values()) == pytest.approx(1)


def test_a_short_series_is_refused():
    with pytest.raises(mcsim.SampleSizeError, match="at least 25 observations; 24 were given"):
        mcsim.differencing_orders(np.random.default_rng(0).standard_normal(24), period=12)


def test_a_variance_break_scales_the_later_shocks():
    def drawn(**options):
        dgp = {"name": "arma", "burn_in": 7, "ar": [1], **options}
        test = {"_target_": lambda y: {"before": y[28] - y[27], "after": y[29] - y[28]}}
        results = mcsim.simulate(dgp=dgp, test=test, period=4, nobs=100, reps=4000)
        moments = results.moments().query("moment == 'variance'").set_index("statistic")
        return moments.value, moments.se

    variances, errors = drawn(variance_breaks=[{"at": 0.29, "scale": 3}])
    assert abs(variances["before"] - 1) < 4 * errors["before"]
    assert abs(variances["after"] - 9) < 4 * errors["after"]
