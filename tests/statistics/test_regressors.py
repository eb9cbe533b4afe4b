"""``exog=`` for HEGY and Canova–Hansen."""

import numpy as np
import oracles
import pandas as pd
import pytest
import reference_rows
import statsmodels.api as sm

import mcsim
from mcsim.dgps.base import Draws, repeated
from mcsim.seasonal.blocks import LANES, to_blocks
from mcsim.statistics.canova_hansen import CanovaHansen
from mcsim.statistics.hegy import Hegy

NOBS = 96
TIME = np.arange(1, NOBS + 1)
STEP = 1.0 * (TIME > 40)


def walks(seed, period, *shape):
    y = np.random.default_rng(seed).standard_normal(shape)
    for t in range(period, shape[-1]):
        y[..., t] += y[..., t - period]
    return y


def columns(nobs, seed=0):
    time, noise = np.arange(1, nobs + 1), np.random.default_rng(seed).standard_normal(nobs)
    return pd.DataFrame({"step": time > nobs // 2, "spike": time == nobs - 9, "noise": noise}) * 1.0


def compiled(test, y, exog):
    """By the kernels alone, for series (replication, time) and fixed or their own regressors."""
    if exog.ndim == 3:
        exog = to_blocks(exog.transpose(0, 2, 1))
    values = test.given(exog).kernel(to_blocks(y))[:, : len(y)]
    return [dict(zip(test.tails(), row, strict=True)) for row in values.T]


@pytest.mark.parametrize("case", reference_rows.cases("canova_hansen"), ids=lambda c: c.label)
def test_canova_hansen_equals_uroot(case):
    case.check(mcsim.canova_hansen(case.y, method="none", **case.options).statistic)
    test = CanovaHansen(**{**case.options, "exog": True}, nobs=len(case.y))
    case.check(compiled(test, case.y.to_numpy()[None], case.options["exog"].to_numpy())[0])


def test_hegy_equals_pdr_with_break_dummies():
    cases = [case for case in reference_rows.cases("hegy_break") if case.options["period"] > 1]
    cases = [case for case in cases if case.options.get("impulses") == case.options["period"]]
    assert len(cases) >= 8
    for case in cases:
        options, time = dict(case.options), np.arange(1, len(case.y) + 1)[:, None]
        after, seasons = options.pop("break_after"), np.arange(options.pop("impulses"))
        steps = (time > after) & (time % options["period"] == seasons)
        exog = 1.0 * np.hstack([steps, time == after + 1 + seasons])
        case.check(mcsim.hegy(case.y, exog=exog, method="none", **options).statistic)
        test = Hegy(**options, nobs=len(time), exog=True)
        case.check(compiled(test, case.y.to_numpy()[None], exog)[0])


@pytest.mark.parametrize(
    ("period", "deterministic", "lags", "harmonics"),
    [
        (1, "const", [1], None),
        (2, "none", [], None),
        (5, "dummies+seasonal_trends", [1, 3], None),
        (12, "dummies+trend", [1, 2], [0, 2, 6]),
    ],
)
def test_hegy_equals_a_plain_regression(period, deterministic, lags, harmonics):
    y, exog = walks(1, period, NOBS), columns(NOBS)
    plain, where = oracles.hegy_regression(y, period, deterministic, lags, harmonics)
    fit = sm.OLS(plain.model.endog, np.hstack([plain.model.exog, exog[-int(plain.nobs) :]])).fit()
    names = harmonics and [oracles.name(j, period) for j in harmonics]
    options = {"deterministic": deterministic, "lags": lags, "frequencies": names}
    result = mcsim.hegy(y, period=period, exog=exog, method="none", **options)
    levels = [column for own in where.values() for column in own]
    assert result.statistic["t_0"] == pytest.approx(fit.tvalues[0], rel=1e-9)
    assert result.statistic["F_all"] == pytest.approx(oracles.f_test(fit, levels), rel=1e-9)
    assert [result.coefficients[name] for name in exog] == pytest.approx(fit.params[-3:], rel=1e-8)
    assert result.residuals.to_numpy() == pytest.approx(fit.resid, abs=1e-9)


@pytest.mark.parametrize("rule", ["aic", "maic", "t", "subset"])
@pytest.mark.parametrize("detrend", ["ols", "gls"])
def test_a_regressor_does_what_the_same_term_does(rule, detrend):
    """Seasonal dummies and a trend, but for GLS only what leaves its alternative as it is."""
    y = np.convolve(walks(2, 4, NOBS + 1), [1, 0.6], "valid")
    how = {"period": 4, "lags": rule, "max_lags": 6, "method": "none", "detrend": detrend}
    if detrend == "gls":
        exog = columns(NOBS)
        expected = mcsim.hegy(y, exog=exog, perron_qu=True, **how)
        result = mcsim.hegy(y + exog @ [30, -50, 7], exog=exog, perron_qu=True, **how)
        moved = [result.coefficients[name] - expected.coefficients[name] for name in exog]
        assert moved == pytest.approx([30, -50, 7])
    else:
        exog = np.column_stack([TIME, *(season == TIME % 4 for season in range(3))])
        expected = mcsim.hegy(y, deterministic="dummies+trend", **how)
        result = mcsim.hegy(y, deterministic="const", exog=exog, **how)
    assert result.lags == expected.lags
    assert result.statistic == pytest.approx(expected.statistic, rel=1e-8)


def test_gls_equals_a_plain_detrending():
    y, exog = walks(3, 1, NOBS), columns(NOBS)
    both = np.column_stack([y, TIME**0, exog])
    quasi = np.vstack([both[:1], both[1:] - (1 - 7 / NOBS) * both[:-1]])
    coefficients = np.linalg.lstsq(quasi[:, 1:], quasi[:, 0])[0]
    expected = oracles.hegy(y - both[:, 1:] @ coefficients, 1, "none", [1])
    result = mcsim.hegy(y, period=1, lags=1, detrend="gls", exog=exog, method="none")
    assert result.statistic == pytest.approx(expected, rel=1e-9)
    assert [result.coefficients[name] for name in exog] == pytest.approx(coefficients[1:])


def test_canova_hansens_coefficients_are_those_of_its_regression():
    y, exog = walks(4, 1, NOBS), columns(NOBS)
    x = np.column_stack([y[:-1], exog[1:], oracles.terms("dummies", 4, NOBS - 1)])
    fit = sm.OLS(y[1:], x).fit()
    result = mcsim.canova_hansen(y, period=4, lagged=True, exog=exog.to_numpy(), method="none")
    expected = dict(zip(["lag1", "x1", "x2", "x3"], fit.params[:4], strict=True))
    assert result.coefficients == pytest.approx(expected)
    assert result.residuals.to_numpy() == pytest.approx(fit.resid, abs=1e-9)


@pytest.mark.parametrize("are_fixed", [True, False])
@pytest.mark.parametrize(
    "test",
    [
        Hegy(period=4, nobs=NOBS, exog=True, lags=2, pairs=True, deterministic="none"),
        Hegy(period=4, nobs=NOBS, exog=True, lags="maic", deterministic="dummies+trend"),
        Hegy(period=3, nobs=NOBS, exog=True, lags="subset", max_lags=4),
        Hegy(period=12, nobs=NOBS, exog=True, lags="t", frequencies=["pi/2", "pi"]),
        Hegy(period=4, nobs=NOBS, exog=True, lags="aic", detrend="gls", perron_qu=True),
        Hegy(period=33, nobs=200, exog=True, lags="aic", max_lags=2),
        CanovaHansen(period=4, nobs=NOBS, exog=True, lagged=True),
        CanovaHansen(period=7, nobs=NOBS, exog=True, basis="dummy"),
    ],
    ids=lambda test: str(test.spec()),
)
def test_the_kernels_equal_numpy(test, are_fixed):
    y = walks(5, test.period, 20, test.nobs)
    exog = np.array([columns(test.nobs, 0 if are_fixed else 10 + i) for i in range(len(y))])
    if are_fixed:  # an impulse that only the shorter orders see
        exog[:, :, 1] = np.arange(test.nobs) == test.period + 1
    found = compiled(test, y, exog[0] if are_fixed else exog)
    for series, own, values in zip(y, exog, found, strict=True):
        assert values == pytest.approx(test.given(own).fit(series).statistic, rel=1e-8)


def test_a_replications_own_regressors_may_be_redundant_or_missing():
    y, exog = walks(6, 4, LANES, NOBS), walks(7, 1, LANES, 1, NOBS)
    exog[0], exog[1], exog[2] = 0, 3, np.nan
    test, plain = Hegy(period=4, nobs=NOBS, exog=True), Hegy(period=4, nobs=NOBS)
    values = test.evaluate(Draws(to_blocks(y), exog=to_blocks(exog)), {})
    assert values[:, :2] == pytest.approx(plain.compute(to_blocks(y))[:, :2])
    assert np.isnan(values[:, 2]).all() and np.isfinite(values[:, 3:]).all()
    zeros = Draws(to_blocks(y), exog=repeated(np.zeros((NOBS, 1)), 1))
    assert test.evaluate(zeros, {}) == pytest.approx(plain.compute(to_blocks(y)))


@pytest.mark.parametrize("function", [mcsim.hegy, mcsim.canova_hansen])
def test_units_and_means_do_not_matter(function):
    y, exog = walks(8, 4, NOBS), columns(NOBS)
    expected = function(y, period=4, exog=exog, method="none")
    changed = (exog + 1000) * [1e-150, 1e150, 1]
    result = function(1e6 * y + 1e8, period=4, exog=changed, method="none")
    assert result.statistic == pytest.approx(expected.statistic, rel=1e-8)
    assert result.coefficients["step"] == pytest.approx(1e156 * expected.coefficients["step"])


def test_the_null_holds_the_columns_fixed():
    y, how = walks(9, 4, NOBS), {"period": 4, "lags": 0, "deterministic": "const", "reps": 20_000}

    def five_percent(exog):
        result = mcsim.hegy(y, exog=exog, **how)
        assert result.method == "simulate"
        return result.critical_values.query("statistic == 't_0' and level == 0.05").iloc[0]

    trend = mcsim.critical_values("hegy", period=4, nobs=NOBS, deterministic="const+trend")
    expected = trend.query("statistic == 't_0' and level == 0.05").iloc[0]
    with_trend, with_spike = five_percent(TIME), five_percent(TIME == 50)
    assert with_trend.value == pytest.approx(expected.value, abs=4 * with_trend.se)
    assert with_spike.value > with_trend.value + 0.4  # it did not come from the first one's cache
    for method, message in [("surface", "No validated surface"), ("limit", "no limit")]:
        with pytest.raises(mcsim.ConfigError, match=message):
            mcsim.hegy(y, period=4, lags=0, exog=STEP, method=method)


@pytest.mark.parametrize("scheme", ["season", "wild"])
def test_hegys_bootstrap_with_a_trend_as_regressor_is_that_with_the_term(scheme):
    y, how = walks(10, 4, NOBS), {"period": 4, "lags": 2, "bootstrap": scheme, "reps": 2000}
    expected = mcsim.hegy(y, deterministic="dummies+trend", **how)
    assert mcsim.hegy(y, exog=TIME, **how).pvalue == pytest.approx(expected.pvalue, abs=1e-6)


def test_canova_hansens_bootstrap_holds_the_columns_fixed():
    """Seasonal steps at the middle move the critical values far."""
    time = np.arange(800)[:, None]
    exog = (time >= 400) & (time % 4 == np.arange(4))
    y = np.random.default_rng(10).standard_normal(800) + exog @ [5, -5, 9, 0]
    found, gaussian = (
        mcsim.canova_hansen(y, period=4, exog=exog, reps=2000, method=method).critical_values
        for method in ("bootstrap", "simulate")
    )
    assert (abs(found.value - gaussian.value) < 4 * np.hypot(found.se, gaussian.se)).all()


def test_a_users_bootstrap_gets_the_columns():
    def draw(y, rng, exog):
        assert exog.shape == (NOBS, 1)
        return rng.standard_normal(len(y))

    result = mcsim.canova_hansen(walks(11, 4, NOBS), period=4, exog=STEP, bootstrap=draw, reps=200)
    assert result.rejected["L_joint"]


def with_regressors(rng, nobs, reps, random=False, rho=1.0, ar=0.0, effect=0.0):
    """A quarterly autoregression, plus the effect of a step at the middle or at a random date."""
    y = rng.standard_normal((reps, nobs))
    for t in range(1, nobs):
        y[:, t] += ar * y[:, t - 1]
    for t in range(4, nobs):
        y[:, t] += rho * y[:, t - 4]
    dates = rng.integers(30, nobs - 30, (reps, 1)) if random else np.full((reps, 1), nobs // 2)
    step = 1.0 * (np.arange(nobs) >= dates)
    return {"y": y + effect * step, "exog": step}


def rates(test, statistic, reps=4000, **dgp):
    design = {"dgp": {"_target_": with_regressors, "vectorized": True, **dgp}, "test": test}
    results = mcsim.simulate(**design, period=4, nobs=160, reps=reps, null_reps=16_000, jobs=1)
    return results.rejections().query("statistic == @statistic and level == 0.05").iloc[0]


@pytest.mark.parametrize(
    ("test", "statistic", "null", "alternative"),
    [
        ({"name": "hegy", "lags": "bic", "max_lags": 3}, "t_0", {"ar": 0.5}, 0.3),
        ({"name": "hegy", "detrend": "gls"}, "t_0", {"effect": 20, "random": True}, 0.3),
        ({"name": "canova_hansen"}, "L_joint", {"rho": 0, "effect": 20, "random": True}, 1),
    ],
)
def test_level_and_power_in_a_sweep(test, statistic, null, alternative):
    test = {**test, "exog": True}
    size = rates(test, statistic, **null)
    assert size.value == pytest.approx(0.05, abs=4 * size.se)
    assert rates(test, statistic, 500, **{**null, "rho": alternative}).value > 0.5


def test_a_sweep_uses_regressors_only_when_asked(caplog):
    def moments(dgp, **test):
        design = {"dgp": {"_target_": dgp, "vectorized": True}, "test": {"name": "hegy", **test}}
        results = mcsim.simulate(**design, period=4, nobs=80, reps=64, critical_values="none")
        return results.moments().value.tolist()

    def walk(rng, nobs, reps):
        return walks(0, 4, reps, nobs)

    def walk_and_trend(rng, nobs, reps):
        return {"y": walks(0, 4, reps, nobs), "exog": np.tile(np.arange(nobs), (reps, 1))}

    assert moments(walk_and_trend) == moments(walk)
    assert "needs test.exog=true" in caplog.text
    with_trend = moments(walk, deterministic="dummies+trend")
    assert moments(walk_and_trend, exog=True) == pytest.approx(with_trend)
    with pytest.raises(mcsim.ConfigError, match="gets no regressors"):
        moments(walk, exog=True)


def test_the_contract_and_a_bootstrap_in_a_sweep():
    dgp = {"_target_": with_regressors, "vectorized": True, "random": True}
    for name in ("hegy", "canova_hansen"):
        mcsim.check_test(name, period=4, nobs=80, dgp=dgp, exog=True)
    test = {"name": "hegy", "exog": True, "bootstrap": "wild"}
    size = rates(test, "t_0", 2400)
    assert size.value == pytest.approx(0.05, abs=4 * size.se)


def test_an_effect_on_the_level_needs_the_columns_lags():
    y, how = walks(16, 4, NOBS), {"period": 4, "lags": 1, "method": "none"}
    exog = pd.DataFrame({f"spike{lag}": 50 + lag == TIME for lag in range(6)}).assign(step=STEP)
    expected = mcsim.hegy(y, exog=exog, **how)
    y += 10 * exog.spike0.to_numpy()
    assert mcsim.hegy(y, exog=exog, **how).statistic == pytest.approx(expected.statistic)
    assert mcsim.hegy(y, exog=exog[["spike0"]], detrend="gls", **how).cautions == ()
    (caution,) = mcsim.hegy(y, exog=exog[["step", "spike0"]], **how).cautions
    assert "The lags of 'spike0' matter too" in caution and "lags 1 to 5" in caution


def test_the_test_of_a_regressors_lags_is_a_plain_f_test():
    y, exog = walks(17, 4, NOBS), columns(NOBS).to_numpy()
    plain = oracles.hegy_regression(y, 4, "dummies", [1])[0].model
    lagged = [oracles.lag(exog[:, 2], k)[5:] for k in range(1, 6)]
    fit = sm.OLS(plain.endog, np.column_stack([*lagged, exog[5:], plain.exog])).fit()
    found = Hegy(period=4, nobs=NOBS, exog=True).given(exog)._pvalues_of_lags(y, exog, (1,))
    assert found[2] == pytest.approx(fit.f_test(np.eye(len(fit.params))[:5]).pvalue)


def test_an_impulse_before_the_first_row_is_cautioned_and_left_out():
    y, exog = walks(12, 4, NOBS), pd.DataFrame({"early": TIME == 6, "step": STEP})
    result = mcsim.hegy(y, period=4, lags=2, exog=exog, reps=1000)
    assert (
        "'early' is zero on the rows of the regression, which start at observation 7"
        in (result.cautions[0])
    )
    expected = mcsim.hegy(y, period=4, lags=2, exog=exog.step, reps=1000)
    assert np.isnan(result.coefficients["early"])
    assert result.statistic == pytest.approx(expected.statistic)
    assert result.pvalue == pytest.approx(expected.pvalue, abs=1e-3)


@pytest.mark.parametrize("function", [mcsim.hegy, mcsim.canova_hansen])
@pytest.mark.parametrize(
    ("exog", "message"),
    [
        (0 * STEP, "'x1' is zero over the whole sample"),
        (np.column_stack([STEP, TIME % 2]), r"'x2' is collinear with the deterministic terms"),
        (np.column_stack([STEP, 1 - STEP]), "'x2' is collinear with the regressors before it"),
        (pd.DataFrame(np.c_[STEP, TIME], columns=["a", "a"]), "would be called 'a'"),
        (np.eye(NOBS)[:, :90], "exog has 90 columns, but"),
        (np.where(TIME == 9, np.nan, STEP), "no finite value"),
        (STEP[1:], "95 rows"),
    ],
)
def test_refusals(function, exog, message):
    with pytest.raises(mcsim.DataError, match=message):
        function(walks(13, 4, NOBS), period=4, exog=exog, method="none")


def test_a_series_that_its_regressors_fit_is_refused():
    y = walks(14, 4, NOBS)
    for function in (mcsim.hegy, mcsim.canova_hansen):
        with pytest.raises(mcsim.DegenerateSeriesError):
            function(y, period=4, exog=2 * y, method="none")
    with pytest.raises(mcsim.ConfigError, match="exog is true or false"):
        mcsim.critical_values("hegy", period=4, nobs=NOBS, exog=STEP)


def test_from_a_file(cli, tmp_path):
    frame = columns(NOBS).assign(y=walks(15, 4, NOBS))
    frame.index = pd.period_range("1990Q1", periods=NOBS, freq="Q", name="date")
    frame.to_csv(tmp_path / "data.csv")
    status, out, _ = cli("test data.csv test=hegy column=y exog=step,spike method=none")
    expected = mcsim.apply_test("hegy", frame.y, exog=frame[["step", "spike"]], method="none")
    assert status == 0 and "exog=['step', 'spike']" in out
    assert f"{expected.statistic['t_0']:.4f}" in out
