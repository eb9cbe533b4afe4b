"""HEGY's ``pairs``, ``perron_qu`` and ``t_divisor``."""

import numpy as np
import oracles
import pytest
import reference_rows

import mcsim
from mcsim.core import components
from mcsim.seasonal.blocks import to_blocks
from mcsim.statistics.hegy import Hegy
from mcsim.surfaces.shipped import curves_for


def walks(period, reps, nobs, ma=0.0):
    shocks = np.random.default_rng(period).standard_normal((reps, nobs + 1))
    y = shocks[:, 1:] + ma * shocks[:, :-1]
    for t in range(period, nobs):
        y[:, t] += y[:, t - period]
    return y


def compiled(test, y):
    values = test.kernel(to_blocks(y))[:, : len(y)]
    return [dict(zip(test.tails(), row, strict=True)) for row in values.T]


@pytest.mark.parametrize("case", reference_rows.cases("hegy"), ids=lambda case: case.label)
def test_pairs_equal_pdr(case):
    case.check(mcsim.hegy(case.y, method="none", **case.options).statistic)
    case.check(compiled(Hegy(**case.options, nobs=len(case.y)), case.y.to_numpy()[None])[0])


@pytest.mark.parametrize(
    ("period", "lags", "harmonics"),
    [
        (3, "aic", None),
        (7, (2, 5), None),
        (12, 1, [1, 3, 6]),
        (33, 0, None),
        (36, "aic", None),
        (36, "subset", None),
        (36, (1, 3), list(range(1, 19))),
    ],
)
def test_pairs_equal_a_plain_regression_on_both_paths(period, lags, harmonics):
    y = walks(period, 3, 40 + 8 * period, ma=0.5)
    names = harmonics and [oracles.name(j, period) for j in harmonics]
    options = {"period": period, "nobs": y.shape[1], "lags": lags, "frequencies": names}
    test, without = Hegy(**options, max_lags=3, pairs=True), Hegy(**options, max_lags=3)
    for series, values, others in zip(y, compiled(test, y), compiled(without, y), strict=True):
        fit = test.fit(series)
        plain, where = oracles.hegy_regression(series, period, "dummies", fit.lags, harmonics)
        expected = dict(others)
        for j, columns in where.items():
            if len(columns) == 2:
                pair = [f"{kind}_{oracles.name(j, period)}" for kind in ("tcos", "tsin")]
                expected.update(zip(pair, plain.tvalues[columns], strict=True))
        assert fit.statistic == pytest.approx(expected, rel=1e-7, abs=1e-8)
        assert values == pytest.approx(expected, rel=1e-7, abs=1e-8)


def test_pairs_have_their_own_null():
    found = mcsim.critical_values("hegy", period=4, nobs=100, pairs=True, levels=0.05, reps=20_000)
    assert set(found.method) == {"simulate"}
    lower, upper = found.query("statistic == 'tsin_pi/2'").itertuples()
    assert lower.value < -1.5 and lower.value == pytest.approx(-upper.value, abs=6 * upper.se)
    assert found.query("statistic == 'tcos_pi/2'").value.item() < -3
    with pytest.raises(mcsim.ConfigError, match="No validated surface"):
        mcsim.critical_values("hegy", period=4, nobs=100, pairs=True, method="surface")


@pytest.mark.parametrize("option", ["pairs", "perron_qu"])
def test_an_option_with_no_effect_is_noted_and_keeps_the_null(option, caplog):
    y, options = walks(2, 1, 60)[0], {"period": 2, "lags": 0, "reps": 1000}
    assert mcsim.hegy(y, **options, **{option: True}).pvalue == mcsim.hegy(y, **options).pvalue
    assert f"{option} has no effect" in caplog.text


@pytest.mark.parametrize(
    ("period", "deterministic", "rule"),
    [
        (1, "const+trend", "maic"),
        (4, "dummies", "maic"),
        (5, "const", "subset"),
        (32, "dummies", "t"),
    ],
)
def test_perron_qu_chooses_on_ols_residuals_and_tests_on_gls_ones(period, deterministic, rule):
    y = walks(period, 8, 80 + 4 * period, ma=-0.5)
    options = {"deterministic": deterministic, "lags": rule, "max_lags": 5, "detrend": "gls"}
    test = Hegy(period=period, nobs=y.shape[1], perron_qu=True, **options)
    terms = oracles.terms(deterministic, period, y.shape[1])
    for series, values in zip(y, compiled(test, y), strict=True):
        lags = oracles.choose_lags(oracles.residuals(terms, series), period, "none", rule, 5)
        detrended = oracles.gls_detrended(series, period, deterministic)
        expected = {**oracles.hegy(detrended, period, "none", lags), "lags": len(lags)}
        assert test.fit(series).statistic == pytest.approx(expected, rel=1e-6)
        assert values == pytest.approx(expected, rel=1e-6)


def test_perron_qu_at_period_one_is_the_dfgls_of_arch():
    """arch 9.0.0, DFGLS(y, max_lags=11, method="aic"). On GLS residuals AIC chooses 11 lags."""
    y = reference_rows.series("airpassengers", "log").to_numpy()
    options = {"deterministic": "const", "lags": "aic", "max_lags": 11, "detrend": "gls"}
    result = mcsim.hegy(y, period=1, perron_qu=True, method="none", **options)
    assert (result.lags, result.statistic["t_0"]) == (10, pytest.approx(4.867256882088623))


def test_perron_qu_holds_its_level_and_gains_power():
    def autoregression(rng, nobs, reps, rho):
        y = rng.standard_normal((reps, nobs))
        for t in range(4, nobs):
            y[:, t] += rho * y[:, t - 4]
        return y

    def rejections(rho, perron_qu):
        dgp = {"_target_": autoregression, "vectorized": True, "rho": rho}
        test = {"name": "hegy", "detrend": "gls", "lags": "maic", "perron_qu": perron_qu}
        results = mcsim.simulate(dgp=dgp, test=test, period=4, nobs=100, reps=4000, jobs=1)
        return results.rejections().query("statistic == 'F_all' and level == 0.05").iloc[0]

    size, power, before = rejections(1, True), rejections(0, True), rejections(0, False)
    assert size.value == pytest.approx(0.05, abs=4 * size.se)
    assert power.value > before.value + 4 * (power.se + before.se)


@pytest.mark.parametrize(
    ("period", "lags", "pairs"),
    [(1, 2, False), (4, 0, True), (4, "aic", False), (7, (2, 5), True), (12, "subset", True)],
)
def test_rows_divide_the_t_ratios_alone_on_both_paths(period, lags, pairs):
    y = walks(period, 12, 40 + 8 * period, ma=0.3)
    options = {"period": period, "nobs": y.shape[1], "lags": lags, "max_lags": 4, "pairs": pairs}
    test, usual = Hegy(**options, t_divisor="rows"), Hegy(**options)
    for series, values in zip(y, compiled(test, y), strict=True):
        fit = usual.fit(series)
        plain, _ = oracles.hegy_regression(series, period, "dummies", fit.lags, None)
        factor = np.sqrt(plain.nobs / plain.df_resid)
        expected = {k: v * factor if k[0] == "t" else v for k, v in fit.statistic.items()}
        assert test.fit(series).statistic == pytest.approx(expected, rel=1e-8)
        assert values == pytest.approx(expected, rel=1e-7)


def test_regressors_count_among_the_degrees_of_freedom():
    y, exog = walks(4, 1, 60)[0], np.random.default_rng(0).standard_normal((60, 2))
    options = {"period": 4, "lags": 1, "exog": exog, "reps": 2000, "cache": False}
    rows, usual = mcsim.hegy(y, t_divisor="rows", **options), mcsim.hegy(y, **options)
    factor = np.sqrt(55 / (55 - 4 - 4 - 1 - 2))
    assert rows.statistic["t_0"] == pytest.approx(usual.statistic["t_0"] * factor)
    assert rows.pvalue["t_0"] == pytest.approx(usual.pvalue["t_0"], abs=4 * np.sqrt(0.5 / 2000))


def test_rows_have_their_own_null_but_the_same_limit():
    design = {"period": 4, "deterministic": "dummies+trend", "levels": 0.05}
    usual = mcsim.critical_values("hegy", nobs=52, **design).iloc[0]
    rows = mcsim.critical_values("hegy", nobs=52, t_divisor="rows", reps=20_000, **design).iloc[0]
    assert (usual.method, rows.method) == ("surface", "simulate")
    assert rows.value == pytest.approx(usual.value * np.sqrt(48 / 39), abs=4 * rows.se)
    assert curves_for(Hegy(period=12, nobs=240, t_divisor="rows")) is None
    y, options = walks(4, 1, 52)[0], {"period": 4, "lags": 0, "method": "limit"}
    limit = mcsim.hegy(y, t_divisor="rows", **options).pvalue["F_all"]
    assert limit == mcsim.hegy(y, **options).pvalue["F_all"]


def test_the_default_divisor_is_in_no_key_and_no_other_test_has_one():
    assert Hegy(period=4, nobs=52, t_divisor="df").spec() == {
        "name": "hegy",
        "period": 4,
        "nobs": 52,
    }
    kinds = filter(None, (components.built_in("test", name) for name in components.names("test")))
    assert [kind for kind in kinds if "t_divisor" in kind.option_names()] == [Hegy]


def test_without_a_t_ratio_the_divisor_is_noted(caplog):
    y = walks(4, 1, 52)[0]
    mcsim.hegy(y, period=4, lags=0, frequencies="pi/2", t_divisor="rows", method="none")
    assert "t_divisor has no effect" in caplog.text
