"""Results say when their p-values may mislead, and method=robust mends them."""

import numpy as np
import pytest
from realistic import PROCESSES, draws, margin, seasonal
from reference_rows import series
from scipy.signal import lfilter

import mcsim

TREND = {"deterministic": "dummies+trend"}
WITH_ROOTS = [name for name, (_, seasonal_d, _) in PROCESSES.items() if seasonal_d]
WELL_BEHAVED = ["white noise", "autoregression", "random walk", "seasonal walk"]
FEW = {"reps": 2000, "jobs": 1}


@pytest.mark.parametrize("name", WITH_ROOTS)
def test_few_false_rejections_go_without_a_caution(name):
    results = [mcsim.hegy(y, period=4, **TREND) for y in draws(name, 4, 100, 80)]
    silent = np.mean([r.rejected["F_seasonal"] and not r.cautions for r in results])
    assert silent < 0.2 + margin(0.2, 80)


def test_well_behaved_series_seldom_get_one():
    """Of 5,360 such series, 6.0% get one. The band excludes both none and twice as many."""
    results = [mcsim.hegy(y, period=4) for name in WELL_BEHAVED for y in draws(name, 4, 100, 120)]
    rate = np.mean([bool(result.cautions) for result in results])
    assert rate == pytest.approx(0.06, abs=4 * np.sqrt(0.06 * 0.94 / len(results)))


@pytest.mark.parametrize("test", [mcsim.hegy, mcsim.ocsb, mcsim.dhf, mcsim.kunst])
def test_a_caution_names_the_cause_and_the_remedy(test):
    result = test(series("airpassengers", "log"), **FEW)
    (caution,) = result.cautions
    assert "moving average" in caution and 'method="robust"' in caution
    assert f"Caution: {caution}" in result.summary()


def test_what_a_call_allows_for_gets_no_caution():
    air = series("airpassengers", "log")
    assert mcsim.hegy(air, lags=37, **FEW).cautions == ()
    assert mcsim.hegy(air, method="robust", **FEW).cautions == ()
    assert mcsim.hegy(air, method="none").cautions == ()

    def cautions(name, test=mcsim.hegy, **options):
        return " ".join(test(draws(name, 4, 200, 1)[0], period=4, **FEW, **options).cautions)

    assert "times as large" in cautions("seasonal walk, variance falls")
    assert "times as large" not in cautions("seasonal walk, variance falls", bootstrap="wild")
    assert "an outlier at observation 101" in cautions("seasonal walk, outlier")
    impulses = np.eye(200)[:, 100:105]
    assert "outlier" not in cautions("seasonal walk, outlier", exog=impulses, lags=0)
    assert "hegy_break" in cautions("new pattern")
    assert "pattern" not in cautions("new pattern", mcsim.hegy_break, break_after=100)


def test_a_trend_that_is_left_out_gets_a_note():
    y = np.random.default_rng(0).standard_normal(100) + 0.5 * np.arange(100)
    assert "deterministic=dummies+trend" in mcsim.hegy(y, period=4).notes[0]
    assert mcsim.hegy(y, period=4, **TREND).notes == ()


def test_the_prefilters_false_rejections_are_cautioned():
    noise = np.random.default_rng(0).standard_normal((60, 240))
    results = [mcsim.seasonal_kpss(y, period=12) for y in noise]
    rejecting = [result for result in results if any(result.rejected.values())]
    cautioned = [r for r in rejecting if "prefilter=False" in " ".join(r.cautions)]
    assert len(rejecting) > 15 and len(cautioned) > 0.8 * len(rejecting)


def test_canova_hansen_on_trending_data_points_to_differences():
    air = series("airpassengers", "log")
    levels, differences = (mcsim.canova_hansen(y, **FEW) for y in (air, air.diff()))
    assert levels.pvalue["L_joint"] > 0.5 and "first differences" in levels.cautions[0]
    assert differences.rejected["L_joint"] and differences.cautions == ()


@pytest.mark.parametrize("test", [mcsim.seasonal_panic, mcsim.panel_hegy])
def test_a_panel_is_checked_for_drift_and_moving_averages(test):
    def cautions(drift=0.0, ma=0.0, **options):
        shocks = np.random.default_rng(0).standard_normal((100, 20))
        y = lfilter(seasonal(ma, 4), seasonal(1, 4), shocks, axis=0)
        y += drift * np.arange(100)[:, None]
        return " ".join(test(y, period=4, **FEW, **options).cautions)

    assert cautions() == cautions(drift=0.5, **TREND) == cautions(ma=0.3, lags=13) == ""
    assert "deterministic=dummies+trend" in cautions(drift=0.5)
    assert "lags=13" in cautions(ma=0.3)


def robust(y, seed, test=mcsim.hegy, **options):
    return test(y, period=4, method="robust", reps=199, seed=seed, jobs=1, **options)


def test_the_robust_method_holds_its_level_where_the_textbook_does_not():
    """On 1,500 other such series its sizes are 3.6% to 4.7%, and its mean p-value is 0.52."""
    names = ["airline", "seasonal walk, outlier", "seasonal walk, variance falls"]
    samples = [y for name in names for y in draws(name, 4, 100, 60)]
    results = [robust(y, seed, **TREND) for seed, y in enumerate(samples)]
    textbook = np.mean([mcsim.hegy(y, period=4, **TREND).rejected["F_seasonal"] for y in samples])
    for statistic in ("t_0", "t_pi", "F_seasonal"):
        rate = np.mean([result.rejected[statistic] for result in results])
        assert rate < 0.05 + margin(0.05, len(samples)), statistic
        # So few series cannot show that a size is too small, but their mean p-value can.
        mean = np.mean([result.pvalue[statistic] for result in results])
        assert mean == pytest.approx(0.52, abs=4 / np.sqrt(12 * len(samples))), statistic
    reported = np.mean([result.textbook_size["F_seasonal"] for result in results])
    assert textbook > 0.3 and reported == pytest.approx(textbook, abs=margin(0.5, len(samples)))


def test_the_robust_method_keeps_its_power():
    samples = draws("random walk", 4, 100, 100)
    power = np.mean([robust(y, i, **TREND).rejected["F_seasonal"] for i, y in enumerate(samples)])
    assert power > 0.45 - margin(0.45, len(samples))


@pytest.mark.parametrize("test", [mcsim.hegy, mcsim.ocsb, mcsim.dhf, mcsim.kunst])
def test_the_robust_method_says_what_it_did(test):
    (y,) = draws("airline", 4, 100, 1)
    result = robust(y, 1, test)
    assert result.method == "robust" and result.lags == (1, 2, 4, 5, 8, 9)
    assert result.statistic == test(y, period=4, lags=result.lags, method="none").statistic
    assert result.textbook_size.keys() == result.statistic.keys()
    assert "textbook size" in result.summary() and "textbook_size" in result.to_frame()
    assert robust(1e6 * y + 3, 1, test).pvalue == pytest.approx(result.pvalue)
    assert robust(y, 1, test, lags=2).lags == 2
    assert len(robust(y[:30], 1, test).lags) < 6


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        (mcsim.hegy, {"period": 1}, "period of 2 or more"),
        (mcsim.hegy, {"frequencies": ["pi"]}, "all the frequencies"),
        (mcsim.hegy, {"bootstrap": "wild"}, "does not go with"),
        (mcsim.seasonal_kpss, {}, "seasonal_kpss has no method=robust"),
        (mcsim.sequential_hegy, {}, "sequential_hegy has no method=robust"),
        (mcsim.hegy_break, {}, "hegy_break has no method=robust"),
    ],
)
def test_the_robust_method_refuses_what_it_cannot_do(test, options, message):
    (y,) = draws("airline", 4, 100, 1)
    with pytest.raises(mcsim.ConfigError, match=message):
        test(y, **{"period": 4, **options}, method="robust")


@pytest.mark.parametrize("test", [mcsim.kunst, mcsim.dhf, mcsim.sequential_hegy])
def test_other_tests_note_a_trend_that_is_left_out(test):
    y = np.random.default_rng(0).standard_normal(100) + 0.5 * np.arange(100)
    y += np.resize([5, -3, 2, -4], 100)
    (note,) = test(y, period=4, **FEW).notes
    assert "deterministic=dummies+trend" in note
    mended = test(y, period=4, **TREND, **FEW)
    assert all(mended.rejected.values()) and mended.notes == ()


@pytest.mark.parametrize("test", [mcsim.hegy_lr, mcsim.sequential_hegy])
def test_tests_by_frequency_doubt_a_rejection_of_likely_roots(test):
    # At this level they reject many true roots.
    results = [
        test(y, period=4, lags=0, level=0.5, **FEW) for y in draws("seasonal walk", 4, 100, 6)
    ]
    doubted = [r for r in results if "models that diagnose compares" in " ".join(r.cautions)]
    assert doubted and all(any(list(r.rejected.values())[1:]) for r in doubted)


def test_the_sequential_test_heeds_its_lags_and_advises_only_what_it_takes():
    def summary(**options):
        (y,) = draws("airline", 4, 200, 1)
        return mcsim.sequential_hegy(y, period=4, **options, **FEW).summary()

    assert "look like a moving average" in summary(lags=0)
    assert 'Use method="robust"' not in summary(lags=0)
    assert "look like a moving average" not in summary(lags=13)
    assert "look like a moving average" in summary(lags=13, first_lags=0)


@pytest.mark.parametrize(("test", "name"), [(mcsim.kunst, "F"), (mcsim.dhf, "t")])
def test_a_joint_statistic_is_blamed_for_a_regular_moving_average_only_at_period_1(test, name):
    y = lfilter([1, -0.7], [1, -1], np.random.default_rng(0).standard_normal(200))
    annual, quarterly = (test(y, period=period, lags=0, **FEW) for period in (1, 4))
    assert annual.rejected[name] and quarterly.rejected[name]
    assert f"Then {name} rejects a true unit root" in annual.cautions[0]
    assert quarterly.cautions == ()  # it is right to reject the seasonal roots


def test_a_short_panel_is_not_advised_lags_that_it_cannot_have():
    shocks = np.random.default_rng(0).standard_normal((36, 20))
    y = lfilter(seasonal(0.5, 4), seasonal(1, 4), shocks, axis=0)
    with pytest.raises(mcsim.SampleSizeError):
        mcsim.panel_hegy(y, period=4, lags=13)
    caution = mcsim.panel_hegy(y, period=4, lags=0, **FEW).cautions[0]
    assert "moving averages" in caution and caution.endswith('apply_each and method="robust".')
