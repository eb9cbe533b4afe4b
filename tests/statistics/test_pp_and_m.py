"""seasonal_pp, seasonal_m, and the c̄ of GLS detrending."""

import long_run_oracles as plain
import numpy as np
import oracles
import pytest
import realistic
import reference_rows
from plain_processes import TERMS, both_forms, near_rate, rejection_rates, seasonal_ar
from scipy.signal import lfilter

import mcsim
from mcsim import batch


def sample(period):
    nobs = 6 * period + 41
    return seasonal_ar(period, 1, nobs, period, ar=0.4)[0] + 3 + 0.1 * np.arange(nobs)


def check(test, y, period, expected, **options):
    for found in both_forms(test, y, period, **options):
        found.pop("lags", None)
        assert found == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("function", ["seasonal_pp", "seasonal_m"])
def test_the_reference_values(function):
    for case in reference_rows.cases(function):
        case.check(getattr(mcsim, function)(case.y, method="none", **case.options).statistic)


@pytest.mark.parametrize("period", [1, 2, 7, 12, 52])
def test_phillips_perron_equals_the_plain_form(period):
    y = sample(period)
    choices = [(5, "bartlett"), (5, "parzen"), (3, "ar"), ("andrews", "qs"), (0, "bartlett")]
    for terms, (rule, window) in zip(TERMS, [*choices, ("newey_west", "bartlett")], strict=True):
        expected = plain.phillips_perron(y, period, terms, rule, window)
        check(
            "seasonal_pp", y, period, expected, deterministic=terms, bandwidth=rule, window=window
        )


@pytest.mark.parametrize("period", [1, 2, 7, 12, 24])
def test_the_m_tests_equal_the_plain_form(period):
    y = sample(period)
    for terms, lags in zip(TERMS, ["bic", [], [1, 3], "maic", "subset", [1]], strict=True):
        for detrend in ["ols"] if terms == "none" else ["ols", "gls"]:
            options = {"deterministic": terms, "lags": lags, "max_lags": 4, "detrend": detrend}
            check(
                "seasonal_m", y, period, plain.m_tests(y, period, terms, lags, detrend), **options
            )


@pytest.mark.parametrize(
    ("terms", "cbar", "by_harmonic"),
    [
        ("dummies", -10, {0: -10, 1: -10, 2: -10}),
        ("const", -10, {0: -10}),
        ("dummies+trend", {"pi/2": -6, 0: -20}, {0: -20, 1: -6}),
    ],
)
def test_cbar_in_batch_and_in_the_tests(terms, cbar, by_harmonic):
    y = sample(4)
    x = oracles.gls_detrended(y, 4, terms, by_harmonic)
    assert batch.detrend(y[None], terms, 4, method="gls", cbar=cbar)[0] == pytest.approx(x)
    options = {"deterministic": terms, "lags": 1, "detrend": "gls", "cbar": cbar}
    check("hegy", y, 4, oracles.hegy(x, 4, "none", [1]), **options)
    check("seasonal_m", y, 4, plain.m_tests(y, 4, terms, [1], "gls", by_harmonic), **options)


@pytest.mark.parametrize(
    ("cbar", "message"),
    [
        (7, "up to 0"),
        (float("nan"), "up to 0"),
        ([-7, -3], "dict of them"),
        ({"pi/3": -5}, "not among the frequencies"),
        (-500, "too far from 0"),
    ],
)
def test_a_wrong_cbar_is_refused(cbar, message):
    y = sample(4)
    for call in (mcsim.hegy, mcsim.seasonal_m):
        with pytest.raises(mcsim.McsimError, match=message):
            call(y, period=4, detrend="gls", cbar=cbar)
    with pytest.raises(mcsim.McsimError, match=message):
        batch.detrend(y[None], "dummies", 4, method="gls", cbar=cbar)


def test_a_list_of_cbars_is_swept():
    test = {"name": "seasonal_m", "cbar": [-5, {"pi": -5}, {"pi": -9}]}
    rates = mcsim.simulate(test=test, period=2, nobs=40, reps=200).quantiles()
    assert rates.query("statistic == 'MPT_pi' and level == 0.05").value.nunique() == 3


def test_cbar_has_its_own_null_and_is_listed_only_if_given():
    y, options = sample(4), {"period": 4, "lags": 0, "detrend": "gls", "reps": 2000}
    usual, far = mcsim.hegy(y, **options), mcsim.hegy(y, **options, cbar={"0": -40})
    assert "cbar" not in usual.summary() and far.options["cbar"] == {"0": -40}
    # The further from zero, the nearer to OLS, whose 5% point is lower. Each has an error of 0.04.
    points = [r.critical_values.query("statistic == 't_0'").value.iloc[1] for r in (usual, far)]
    assert points[1] < points[0] - 4 * np.hypot(0.04, 0.04)


@pytest.mark.parametrize(
    ("test", "ar", "options"),
    [
        ("seasonal_pp", 0, {}),
        ("seasonal_pp", 0, {"bandwidth": "andrews", "window": "parzen"}),
        ("seasonal_m", 0, {"lags": "maic"}),
        ("seasonal_m", 0, {"detrend": "ols", "deterministic": "dummies+trend"}),
        ("seasonal_m", 0.4, {"lags": "bic"}),
    ],
)
def test_the_level_on_plain_walks(test, ar, options):
    y = seasonal_ar(1, 4000, 200, 4, ar=ar) + np.resize([5, -3, 0, 9], 200)
    rates, se = rejection_rates(test, y, 4, **options)
    assert list(rates.values()) == pytest.approx([0.05] * len(rates), abs=4 * se)


@pytest.mark.parametrize(
    ("period", "terms", "name", "c", "envelope"),
    [
        (1, "const", "MPT_0", 7, 0.483),
        (1, "const+trend", "MPT_0", 13.5, 0.508),
        (4, "dummies", "MPT_pi/2", 3.75, 0.473),
        (4, "dummies+seasonal_trends", "MPT_pi/2", 8.65, 0.461),
    ],
)
def test_mpt_has_the_power_of_the_envelope_at_cbar(period, terms, name, c, envelope):
    """The envelope is exact, by Imhof's integral, for 400 observations."""
    rho, reps = 1 - c / 400, 8000
    polynomial = [1, -rho] if period == 1 else np.convolve([1, 0, rho**2], [1, 0, -1])
    y = lfilter([1], polynomial, np.random.default_rng(2).standard_normal((reps, 400)))
    rates, _ = rejection_rates("seasonal_m", y, period, 40_000, deterministic=terms)
    assert rates[name] == near_rate(envelope, reps, 40_000)


def test_phillips_perron_is_cautioned_where_it_loses_its_level():
    y = seasonal_ar(3, 2000, 200, 4, ar=0.5)
    rates, se = rejection_rates("seasonal_pp", y, 4, bandwidth=8)
    assert rates["Zt_pi"] > 0.05 + 10 * se
    results = [mcsim.seasonal_pp(x, period=4, bandwidth=8, reps=2000) for x in y[:12]]
    wrong = [result for result in results if any(result.rejected.values())]
    assert wrong and all("are autocorrelated" in " ".join(result.cautions) for result in wrong)


@pytest.mark.parametrize("function", [mcsim.seasonal_pp, mcsim.seasonal_m])
def test_the_airline_model_is_cautioned(function):
    (y,) = realistic.draws("airline", 4, 160, 1)
    result = function(y, period=4, deterministic="dummies+trend", reps=2000)
    assert "moving average" in " ".join(result.cautions)


def test_a_walk_without_seasonal_roots_misleads_and_is_cautioned():
    y = seasonal_ar(4, 2000, 160, 1)
    rates, se = rejection_rates("seasonal_pp", y, 4)
    assert rates["Zt_0"] > 0.05 + 4 * se
    # A caution rests on the verdict, which itself misjudges a few series.
    judged_right = [x for x in y[:30] if mcsim.differencing_orders(x, period=4) == (1, 0)]
    for function, name in [(mcsim.seasonal_pp, "Zt_0"), (mcsim.seasonal_m, "MZt_pi")]:
        results = [function(x, period=4, reps=2000) for x in judged_right]
        wrong = [result for result in results if result.rejected[name] == (name == "Zt_0")]
        assert wrong and all("lack some of the unit roots" in " ".join(r.cautions) for r in wrong)
