"""Long-run variances under each window and bandwidth rule, in batch and in the KPSS-type tests."""

import long_run_oracles as plain
import numpy as np
import oracles
import pytest
from plain_processes import both_forms, rejection_rates, seasonal_ar
from reference_rows import series

import mcsim
from mcsim import batch

CHOICES = [("parzen", 5), ("qs", 5), ("qs", 0), ("bartlett", "andrews"), ("qs", "andrews")]
CHOICES += [("bartlett", "newey_west"), ("parzen", "newey_west")]
ANGLES = {"0": 0, "pi/3": np.pi / 3, "pi": np.pi}


def errors(reps, nobs=60):
    return seasonal_ar(0, reps, nobs, 1, rho=0.4, ar=-0.2)


@pytest.mark.parametrize(
    ("window", "andrews", "at_andrews", "at_newey_west", "at_six"),
    [
        ("bartlett", 12.02821987255, 0.02193217313144, 0.01914189957003, 0.01479745522092),
        ("parzen", 22.4885641274, 0.02486269867883, 0.02134340728571, 0.0121969704699),
        ("qs", 11.17161292284, 0.02549228955428, 0.01996237849092, 0.0181443717444),
    ],
)
def test_the_values_of_sandwich(window, andrews, at_andrews, at_newey_west, at_six):
    e = series("airpassengers", "log").diff(12).dropna().to_numpy()
    e, less = (e - e.mean())[None], int(window != "qs")
    rules = ("andrews", "newey_west", 6 - less)
    found = [batch.long_run_variance(e, rule, window=window)[0] for rule in rules]
    assert found == pytest.approx([at_andrews, at_newey_west, at_six], rel=1e-9)
    assert batch.bandwidth(e, "andrews", window=window)[0] == pytest.approx(andrews - less)


@pytest.mark.parametrize(("window", "rule"), [*CHOICES, ("bartlett", 3), ("ar", 3)])
def test_one_series_and_several_equal_the_plain_sums(window, rule):
    e = errors(19 * 2).reshape(19, 2, -1).swapaxes(1, 2)
    for x in [e[:, :, 0]] if window == "ar" else [e[:, :, 0], e]:
        found = batch.long_run_variance(x, rule, list(ANGLES), window=window)
        for i in (0, 18):
            lags = plain.bandwidth(x[i], rule, window, list(ANGLES.values()))
            expected = [plain.covariance(x[i], window, lags, w) for w in ANGLES.values()]
            assert found[i] == pytest.approx(np.stack(expected, axis=-1), rel=1e-9)
            alone = batch.long_run_variance(x[[i]], rule, list(ANGLES), window=window)
            assert alone[0] == pytest.approx(found[i], rel=1e-14)


def test_a_complex_series():
    z = errors(2)[:1] + 1j * errors(2)[1:]
    found = batch.long_run_variance(z, 4, "pi/3", window="parzen")
    assert found[0] == pytest.approx(plain.covariance(z[0], "parzen", 4, np.pi / 3))


@pytest.mark.parametrize(("window", "rule"), CHOICES)
def test_a_failed_replication_is_nan_and_leaves_the_others(window, rule):
    e = errors(4)
    e[1], e[2, 5] = 0, np.nan
    for x in (e, np.stack([e, errors(8)[4:]], axis=2)):
        found = batch.long_run_variance(x, rule, "pi/3", window=window)
        assert np.isnan(found[1:3]).all() and np.isfinite(found[[0, 3]]).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": "tukey"}, "window='tukey' is unknown"),
        ({"window": "ar", "bandwidth": "andrews"}, "the bandwidth is the order"),
        ({"bandwidth": np.ones(2)}, "an array needs 3"),
        ({"frequency": []}, "at least one"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        batch.long_run_variance(errors(3), **options)


def check_both(test, y, expected, **options):
    for found in both_forms(test, y, 4, **options):
        assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(("window", "rule"), [*CHOICES, ("ar", 3)])
def test_seasonal_kpss(window, rule):
    y, expected = seasonal_ar(1, 1, 80, 4, rho=0.3)[0], {}
    for j, name, w, _ in plain.harmonics(4):
        x = oracles.filtered(oracles.product({0, 1, 2} - {j}, 4), y)[4:]
        e = oracles.residuals(oracles.terms("dummies", 4, 76), x)
        lags = plain.bandwidth(e, rule, window, [w])
        (expected[f"eta_{name}"],) = plain.kpss_roots(e, window, lags, w)
    check_both("seasonal_kpss", y, expected, window=window, bandwidth=rule)
    used = mcsim.seasonal_kpss(y, period=4, window=window, bandwidth=rule, method="none").bandwidth
    assert (used["pi"] if isinstance(rule, str) else used) == pytest.approx(lags)


@pytest.mark.parametrize(("window", "rule"), CHOICES[1:4])
@pytest.mark.parametrize("roots", [0, 1])
def test_multivariate_kpss(window, rule, roots):
    y, expected = errors(3, 80).T, {}
    e = oracles.residuals(oracles.terms("dummies", 4, 80), y)
    for _, name, w, a in plain.harmonics(4):
        values = plain.kpss_roots(e, window, plain.bandwidth(e, rule, window, [w]), w)
        expected[f"xi_{name}"] = a * values[: 3 - roots].sum()
    options = {"window": window, "bandwidth": rule, "units": 3, "common_roots": roots}
    check_both("multivariate_kpss", y, expected, **options)


@pytest.mark.parametrize(("window", "rule"), CHOICES[1:4])
@pytest.mark.parametrize("lagged", [False, True])
def test_canova_hansen(window, rule, lagged):
    y = errors(1, 80)[0]
    x = np.column_stack([oracles.terms("dummies", 4, 80 - lagged), *[y[:-1]] * lagged])
    e, t = oracles.residuals(x, y[lagged:]), np.arange(80 - lagged)
    scores = np.column_stack([np.cos(np.pi * t / 2), np.sin(np.pi * t / 2), (-1) ** t]) * e[:, None]
    lags = plain.bandwidth(e, rule, window, [np.pi / 2, np.pi])
    parts = {"L_pi/2": scores[:, :2], "L_pi": scores[:, 2:], "L_joint": scores}
    expected = {name: plain.kpss_roots(f, window, lags, 0).sum() for name, f in parts.items()}
    check_both("canova_hansen", y, expected, window=window, bandwidth=rule, lagged=lagged)


def test_canova_hansen_with_regressors_in_a_simulation():
    test = {"name": "canova_hansen", "window": "qs", "exog": True}

    def with_noise(rng, nobs):
        return {"y": rng.standard_normal(nobs), "exog": rng.standard_normal((nobs, 2))}

    mcsim.check_test(test, dgp=with_noise, period=4, nobs=60)
    y, exog = errors(1)[0], errors(3).T[:, 1:]
    assert 0 < mcsim.canova_hansen(y, period=4, exog=exog, window="qs", reps=500).pvalue["L_pi"] < 1


@pytest.mark.parametrize(
    ("test", "options"),
    [
        ("seasonal_kpss", {"prefilter": False, "bandwidth": "newey_west"}),
        ("canova_hansen", {"window": "qs", "bandwidth": "andrews"}),
    ],
)
def test_the_level_on_noise(test, options):
    rates, se = rejection_rates(test, seasonal_ar(2, 4000, 80, 4, rho=0), 4, 4000, **options)
    assert list(rates.values()) == pytest.approx([0.05] * len(rates), abs=4 * se)


@pytest.mark.parametrize("test", ["seasonal_kpss", "canova_hansen"])
def test_no_surface_serves_another_window_or_rule(test):
    size = {"period": 4, "nobs": 100, "method": "surface"}
    usual = mcsim.critical_values(test, **size)
    assert mcsim.critical_values(test, **size, window="bartlett").equals(usual)
    for options in ({"window": "parzen"}, {"bandwidth": "andrews"}, {"bandwidth": "newey_west"}):
        with pytest.raises(mcsim.ConfigError, match="No validated surface"):
            mcsim.critical_values(test, **size, **options)


def test_the_default_window_is_not_listed():
    y = errors(1)[0]
    assert "window" not in mcsim.seasonal_kpss(y, period=4).summary()
    assert "window=qs" in mcsim.seasonal_kpss(y, period=4, window="qs", method="none").summary()


def test_a_root_that_the_autoregression_hides_is_cautioned():
    y = seasonal_ar(3, 1, 120, 4)[0]
    result = mcsim.seasonal_kpss(y, period=4, window="ar", bandwidth=2, reps=1000)
    assert "loses its power" in " ".join(result.cautions)
