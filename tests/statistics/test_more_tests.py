"""hegy_lr, seasonal_variance_ratio and seasonality, against their definitions."""

import itertools
import pickle

import numpy as np
import oracles
import pytest
import reference_rows
from plain_processes import TERMS, both_forms, near_rate, rejection_rates, seasonal_ar
from scipy import stats
from statsmodels.tsa.stattools import acf

import mcsim

TESTS = ["hegy_lr", "seasonal_variance_ratio", "seasonality"]
SIZES = [(1, 30), (2, 37), (5, 63), (12, 130), (52, 330)]


def phi(y, period, deterministic, lags, all_terms=False):
    fit, where = oracles.hegy_regression(y, period, "none", lags)
    x, u, t = fit.model.exog, fit.model.endog, np.arange(fit.nobs)
    columns, tested = list(x.T), {}
    for j, levels in where.items():
        waves = [np.cos(2 * np.pi * j / period * t), np.sin(2 * np.pi * j / period * t)]
        has_mean = j == 0 or "dummies" in deterministic
        has_trend = "trend" in deterministic if j == 0 else "seasonal_trends" in deterministic
        for power in range(has_mean + has_trend):
            earlier = tested.get(j, levels) if all_terms else levels
            tested[j] = earlier + [len(columns) + i for i in range(len(levels))]
            columns += [wave * t**power for wave in waves[: len(levels)]]
    x = np.column_stack(columns)

    def rss(without):
        return np.sum(oracles.residuals(np.delete(x, without, axis=1), u) ** 2)

    full = rss([])
    variance = full / (len(x) - len(columns))
    return {
        f"Phi_{oracles.name(j, period)}": (rss(own) - full) / len(own) / variance
        for j, own in tested.items()
    }


def variance_ratios(y, period, deterministic):
    out, times = {}, np.arange(period - 1, len(y))
    for j in range(period // 2 + 1):
        w = 2 * np.pi * j / period
        z = sum(np.exp(1j * w * k) * y[times - k] for k in range(period))
        v = oracles.residuals(oracles.terms(deterministic, period, len(z)), z)
        v = v * np.exp(-1j * w * times)
        ratio = np.sum(abs(v.cumsum()) ** 2) / np.sum(abs(v) ** 2) / len(v) ** 2
        out[f"VR_{oracles.name(j, period)}"] = ratio
    total = sum(out.values())
    return out | ({"VR_seasonal": total - out["VR_0"]} if period > 1 else {}) | {"VR_all": total}


def seasonality(x, period):
    n, cycles = len(x), len(x) // period
    r = acf(x, nlags=2 * period)[[period, 2 * period]]
    ranks = stats.rankdata(x[-cycles * period :].reshape(cycles, period), axis=1)
    spread = np.sum((ranks.mean(axis=0) - (period + 1) / 2) ** 2)
    return {
        "QS": n * (n + 2) * np.sum(r**2 / (n - period * np.array([1, 2]))) * (r.min() > 0),
        "friedman": 12 * cycles / (period * (period + 1)) * spread,
        "kruskal_wallis": stats.kruskal(*(x[s::period] for s in range(period))).statistic,
    }


@pytest.mark.parametrize("deterministic", TERMS[1:])
@pytest.mark.parametrize(("period", "nobs"), SIZES[:4])
def test_phi_of_all_terms(period, nobs, deterministic):
    y = seasonal_ar(period, 1, nobs, period, ar=0.4)[0] + 30 + 0.1 * np.arange(nobs)
    options = {"deterministic": deterministic, "all_terms": True}
    for lags in ([], [1, 3]):
        for found in both_forms("hegy_lr", y, period, lags=lags, **options):
            assert found == pytest.approx(phi(y, period, deterministic, lags, True), rel=1e-8)
    plain, fast = both_forms("hegy_lr", y, period, lags="subset", max_lags=3, **options)
    assert fast == pytest.approx(plain, rel=1e-8)


def test_phi_of_all_terms_has_its_level_and_rejects_a_drift():
    y, options = seasonal_ar(9, 3000, 100, 4) + 50, {"deterministic": TERMS[-1], "all_terms": True}
    rates, error = rejection_rates("hegy_lr", y, 4, **options)
    assert rates == pytest.approx(dict.fromkeys(rates, 0.05), abs=4 * error)
    result = mcsim.hegy_lr(y[0] + np.arange(100), period=4, lags=0, reps=2000, **options)
    assert result.rejected["Phi_0"] and "without any term" in result.conclusion
    assert "all_terms" not in str(mcsim.hegy_lr(y[0], period=4, method="none"))


@pytest.mark.parametrize("test", TESTS)
def test_other_packages_values(test):
    for case in reference_rows.cases(test):
        case.check(getattr(mcsim, test)(case.y, **case.options, method="none").statistic)
        case.check(both_forms(test, case.y.to_numpy(float), **case.options)[1])


@pytest.mark.parametrize("deterministic", TERMS[1:])
@pytest.mark.parametrize(("period", "nobs"), SIZES)
def test_phi_is_the_f_ratio_of_two_regressions(period, nobs, deterministic):
    y = seasonal_ar(period, 1, nobs, period, ar=0.4)[0] + 0.1 * np.arange(nobs)
    expected = phi(y, period, deterministic, [1, 3])
    for found in both_forms("hegy_lr", y, period, deterministic=deterministic, lags=[1, 3]):
        assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("rule", ["bic", "subset"])
def test_phi_takes_the_lags_of_hegy(rule):
    y = seasonal_ar(1, 1, 90, 4, ar=0.6)[0]
    lags = oracles.choose_lags(y, 4, "dummies", rule, 5)
    expected = phi(y, 4, "dummies", lags) | {"lags": len(lags)}
    assert lags
    for found in both_forms("hegy_lr", y, 4, lags=rule, max_lags=5):
        assert found == pytest.approx(expected, rel=1e-8)
    mcsim.check_test("hegy_lr", period=4, nobs=40, lags=rule, max_lags=5)


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(("period", "nobs"), SIZES)
def test_variance_ratios(period, nobs, deterministic):
    y = seasonal_ar(period, 1, nobs, period)[0] + 0.1 * np.arange(nobs) + np.resize([3, 0, 1], nobs)
    expected = variance_ratios(y, period, deterministic)
    for found in both_forms("seasonal_variance_ratio", y, period, deterministic=deterministic):
        assert found == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("difference", [False, True])
@pytest.mark.parametrize(("period", "nobs"), [(2, 6), (3, 17), (4, 64), (7, 129), (365, 1100)])
def test_seasonality_with_and_without_ties(period, nobs, difference):
    series = seasonal_ar(nobs, 1, nobs, period, 0.6)[0]
    for y in (series, np.round(2 * series)):
        expected = seasonality(np.diff(y) if difference else y, period)
        plain, fast = both_forms("seasonality", y, period, difference=difference)
        assert plain == pytest.approx(expected, rel=1e-8, abs=1e-8)
        # A rank statistic is discrete, so its simulated values must equal it to the last bit.
        assert fast == {**plain, "QS": pytest.approx(plain["QS"])}


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("scale", [1e-170, 3.0, 1e170])
def test_scale_and_the_fitted_terms_change_nothing(test, scale):
    y, time = seasonal_ar(2, 1, 80, 4, ar=0.5)[0], np.arange(80)
    terms, options = np.resize([50, -20, 7, 0], 80) * (3 + time / 9), {"deterministic": TERMS[-1]}
    if test == "seasonality":
        terms, options = 100 + 2 * time, {"difference": True}
    first, second = (
        getattr(mcsim, test)(x, period=4, method="none", **options)
        for x in (y, scale * (y + terms))
    )
    assert second.statistic == pytest.approx(first.statistic, rel=1e-8)
    fast = mcsim.batch.statistics(test, scale * (y + terms)[None], 4, **options)
    plain = mcsim.batch.statistics(test, y[None], 4, **options)
    np.testing.assert_allclose(list(fast.values()), list(plain.values()), rtol=1e-8)


@pytest.mark.parametrize(
    ("test", "nobs", "options"),
    [("hegy_lr", 200, {"lags": "bic", "max_lags": 4}), ("seasonal_variance_ratio", 800, {})],
)
def test_unit_root_tests_hold_their_level_and_have_power(test, nobs, options):
    pattern = np.resize([5, -3, 0, 1], nobs)
    rates, se = rejection_rates(test, seasonal_ar(3, 3000, nobs, 4, ar=0.5) + pattern, 4, **options)
    assert rates == pytest.approx(dict.fromkeys(rates, 0.05), abs=3.5 * se)
    stationary = seasonal_ar(4, 300, nobs, 4, 0.3, ar=0.3) + pattern
    assert min(rejection_rates(test, stationary, 4, **options)[0].values()) > 0.9


def test_phi_rejects_a_drift_at_its_own_frequency_alone():
    y = seasonal_ar(5, 4000, 200, 4) + np.resize([0.3, -0.3], 200) * np.arange(200)
    rates = rejection_rates("hegy_lr", y, 4)[0]
    assert rates["Phi_pi"] > 0.99
    assert [rates["Phi_0"], rates["Phi_pi/2"]] == [near_rate(0.05, 4000, 8000)] * 2


@pytest.mark.parametrize(
    ("test", "deterministic", "nobs", "published", "half_digit"),
    [
        ("hegy_lr", "const", 100, 4.71, 0.005),  # Dickey and Fuller (1981)
        ("hegy_lr", "const+trend", 100, 6.49, 0.005),
        ("seasonal_variance_ratio", "const", 250, 0.010132, 0),  # egcm
        ("seasonal_variance_ratio", "const+trend", 250, 0.003407, 0),
    ],
)
def test_published_five_percent_points(test, deterministic, nobs, published, half_digit):
    design = {"period": 1, "nobs": nobs, "deterministic": deterministic}
    point = mcsim.critical_values(test, **design, levels=0.05, reps=40_000).iloc[0]
    # They come from about as many replications.
    assert abs(point.value - published) < 3.5 * np.sqrt(2) * point.se + half_digit


@pytest.mark.parametrize("test", TESTS[:2])
def test_a_bootstrap_by_season_copies_the_seasons_variances(test):
    y = seasonal_ar(6, 4001, 120, 4) * np.resize([20, 1, 1, 1], 120)
    name, options = ("Phi_pi/2", {"lags": 0}) if test == "hegy_lr" else ("VR_all", {})
    values = mcsim.batch.statistics(test, y[1:], 4)[name]

    def size(**how):
        result = getattr(mcsim, test)(y[0], period=4, reps=4000, **options, **how)
        point = result.to_frame().set_index("statistic")["critical_0.05"][name]
        return np.mean(values > point if test == "hegy_lr" else values < point)

    at_level = near_rate(0.05, reps=4000, null_reps=4000)
    assert size(bootstrap="season") == at_level
    assert size() != at_level


@pytest.mark.parametrize("difference", [False, True])
def test_seasonality_holds_its_level_and_has_power(difference):
    noise = np.random.default_rng(7).standard_t(8, (4000, 144))
    seasonal = noise[:300] + 2 * np.cos(np.pi / 6 * np.arange(144))
    null, other = (x.cumsum(axis=1) if difference else x for x in (noise, seasonal))
    rates, se = rejection_rates("seasonality", null, 12, difference=difference)
    assert rates == pytest.approx(dict.fromkeys(rates, 0.05), abs=3.5 * se)
    assert min(rejection_rates("seasonality", other, 12, difference=difference)[0].values()) > 0.95


@pytest.mark.parametrize("difference", [False, True])
def test_pvalues_with_ties_are_those_of_every_order_of_the_values(difference):
    x = np.array([0.0, 1, 3, 0, 0, 3, 0, 1, 1, 0])
    orders = []
    for ones in itertools.combinations(range(10), 3):
        for threes in itertools.combinations(sorted(set(range(10)) - set(ones)), 2):
            orders.append(np.isin(range(10), ones) + 3.0 * np.isin(range(10), threes))
    every = mcsim.batch.statistics("seasonality", np.array(orders), 3)
    y = np.r_[0, x].cumsum() if difference else x
    result = mcsim.seasonality(y, period=3, difference=difference, reps=40_000)
    assert "tie" in result.notes[-1]
    for name, value in result.statistic.items():
        exact = np.mean(every[name] >= value - 1e-9)
        assert abs(result.pvalue[name] - exact) < 4 * result.pvalue_se[name]
    untied = mcsim.pvalue(
        "seasonality", "friedman", result.statistic["friedman"], period=3, nobs=10
    )
    assert untied > 1.2 * result.pvalue["friedman"]


def test_series_with_other_ties_do_not_share_a_null():
    rng = np.random.default_rng(8)
    rare, common = (
        mcsim.seasonality(rng.poisson(mean, 120), period=4, reps=2000) for mean in (0.2, 20)
    )
    points = [result.to_frame()["critical_0.05"][1] for result in (rare, common)]
    assert points[0] < 0.7 * points[1]


def test_a_qs_of_zero_has_the_pvalue_one():
    """Most of its null is at 0 too. This series changes its sign from each cycle to the next."""
    result = mcsim.seasonality(seasonal_ar(9, 1, 240, 12, rho=-0.8)[0], period=12, reps=999)
    assert (result.statistic["QS"], result.pvalue["QS"]) == (0, 1)


def test_seasonality_says_that_its_null_is_white_noise():
    walk = seasonal_ar(9, 1, 240, 1)[0]
    levels, changes = (mcsim.seasonality(walk, period=12, difference=d, reps=999) for d in (0, 1))
    assert levels.rejected["QS"] and "white noise is rejected" in levels.conclusion
    assert "difference=True" in levels.cautions[0] and not changes.cautions
    assert levels.options == {"difference": False}
    assert pickle.loads(pickle.dumps(levels)).summary() == levels.summary()


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("hegy_lr", {"deterministic": "none"}, "Use hegy"),
        ("hegy_lr", {"period": 12}, "needs at least 37"),
        ("seasonal_variance_ratio", {"period": 12}, "needs at least 35"),
        ("seasonal_variance_ratio", {"lags": 1}, "Unknown key 'lags'"),
        ("seasonality", {"period": 1}, "period of 2 or more"),
        ("seasonality", {"period": 15}, "needs at least 31"),
        ("seasonality", {"bootstrap": "wild"}, "has no bootstrap=wild"),
        ("seasonality", {"method": "limit"}, "no method=limit"),
        ("seasonality", {"observed": [1, 2]}, "Unknown key 'observed'"),
    ],
)
def test_refusals(test, options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        mcsim.apply_test(test, seasonal_ar(0, 1, 30, 4)[0], **{"period": 4, **options})


@pytest.mark.parametrize("test", [*TESTS, "hegy_break"])
def test_from_a_file_and_through_a_sweep_to_a_surface(test, cli):
    path = reference_rows.FOLDER / "series" / "ukgas.csv"
    expected = mcsim.apply_test(test, reference_rows.series("ukgas", "log"), reps=500)
    assert expected.conclusion in cli("test", path, f"transform=log test={test} reps=500")[1]
    sweep = "period=4 nobs=40,52,68,88,120 reps=1000 critical_values=none jobs=1 out=s.h5"
    assert cli(f"run test={test} {sweep}")[0] == 0
    assert "1/nobs" in cli("fit s.h5")[1]


AT_ZERO = [("hegy", "t_0"), ("hegy_lr", "Phi_0"), ("seasonal_variance_ratio", "VR_0")]


@pytest.mark.parametrize(("test", "name"), AT_ZERO)
def test_a_rejection_that_a_moving_average_explains_is_cautioned(test, name):
    shocks = np.random.default_rng(10).standard_normal((8, 201))
    walks = (shocks[:, 1:] - 0.8 * shocks[:, :-1]).cumsum(axis=1)
    results = [mcsim.apply_test(test, y, period=1, reps=999) for y in walks]
    said = [f"{name} rejects a true unit root" in " ".join(result.cautions) for result in results]
    assert any(said)
    assert all(result.rejected[name] for result in itertools.compress(results, said))


@pytest.mark.parametrize(("test", "name"), AT_ZERO)
def test_a_trend_that_passes_for_a_unit_root_is_noted(test, name):
    y = seasonal_ar(11, 1, 200, 1, rho=0.5)[0] + 0.1 * np.arange(200)
    result = mcsim.apply_test(test, y, period=1, reps=999)
    assert not result.rejected[name]
    assert any("stationary around a trend" in note for note in result.notes)
