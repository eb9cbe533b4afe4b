from fractions import Fraction

import numpy as np
import oracles
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

from mcsim import ConfigError, DataError, SampleSizeError, batch

CASES = ["none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"]


def normal(*shape):
    return np.random.default_rng(shape).standard_normal(shape)


def parts(fit):
    return np.column_stack([fit.coefficients, fit.t, fit.f([0, 1]), fit.rss, fit.residuals])


@pytest.mark.parametrize("seed", range(36))
def test_random_designs_match_statsmodels(seed):
    rng, case = np.random.default_rng(seed), CASES[seed % 6]
    reps, rows, count, period, fixed = rng.integers([1, 45, 1, 1, 0], [40, 90, 10, 8, 3])
    y, x = rng.standard_normal((reps, rows)), rng.standard_normal((reps, rows, count)).cumsum(1)
    exog, lags = rng.standard_normal((rows, fixed)), [[], [1, 2], [3]][rng.integers(3)]
    chosen = rng.permutation(count + len(lags))[: rng.integers(1, count + 1)]
    fit, start = batch.ols(y, x, case, period, exog=exog, lags=lags), max(lags, default=0)
    for rep in {0, reps - 1}:
        own = [oracles.lag(y[rep], lag) for lag in lags]
        design = np.column_stack([x[rep], *own, exog, oracles.terms(case, period, rows)])
        expected, shown = sm.OLS(y[rep, start:], design[start:]).fit(), count + len(lags)
        assert_allclose(fit.coefficients[rep], expected.params[:shown], rtol=1e-8)
        assert_allclose(fit.t[rep], expected.tvalues[:shown], rtol=1e-8)
        assert_allclose(fit.f(chosen)[rep], oracles.f_test(expected, chosen), rtol=1e-8)
        assert_allclose(fit.residuals[rep], expected.resid, atol=1e-9)
        assert_allclose(fit.rss[rep], expected.ssr, rtol=1e-10)
        assert (fit.freedom[rep], fit.lags[rep]) == (expected.df_resid, len(lags))


@pytest.mark.parametrize("x", [None, [], np.empty((3, 20, 0))])
def test_no_regressors(x):
    y = normal(3, 20)
    fit, centred = batch.ols(y, x, "const"), y - y.mean(axis=1, keepdims=True)
    assert fit.t.shape == fit.coefficients.shape == (3, 0)
    assert_allclose(fit.residuals, centred, atol=1e-14)
    assert_allclose(fit.rss, np.sum(centred**2, axis=1))


def test_every_way_to_pass_regressors_gives_the_same_bits():
    y, a, b = np.round(100 * normal(3, 35, 30))
    trend, stack = np.arange(30.0), np.stack([a, b], axis=2)
    expected = parts(batch.ols(y, [a, b, np.tile(trend, (35, 1))]))
    packed = np.zeros(a.shape, [("pad", "i1"), ("value", "f8")])
    packed["value"] = a
    for x in (
        [stack, trend],
        [[a, b], trend[None, :, None]],
        (np.asfortranarray(stack), np.broadcast_to(trend, y.shape)),
        np.dstack([stack, np.tile(trend, (35, 1))]),
        [a.astype(np.int16), b.astype(np.float32), np.arange(30)],
        [a[::-1, ::-1].copy()[::-1, ::-1], np.repeat(b, 2, axis=0)[::2], trend],
        [packed["value"], b.astype(">f8"), trend],
    ):
        assert_array_equal(parts(batch.ols(y.astype(int), x)), expected)


def exact(design, y):
    """Coefficients, squared t ratios and residuals, in rational arithmetic."""
    design, y = (np.vectorize(Fraction, [object])(a) for a in (design, y))
    count = design.shape[1]
    table = np.hstack([design.T @ design, np.eye(count, dtype=int).astype(object)])
    for i in range(count):
        table[i] = table[i] / table[i, i]
        for j in set(range(count)) - {i}:
            table[j] = table[j] - table[j, i] * table[i]
    b = table[:, count:] @ (design.T @ y)
    e = y - design @ b
    squares = b**2 / np.diag(table[:, count:]) / (e @ e) * (len(y) - count)
    return b.astype(float), squares.astype(float), e.astype(float)


@pytest.mark.parametrize("size", 10.0 ** np.arange(1, 10))
@pytest.mark.parametrize("trouble", ["collinear", "mean", "close fit"])
def test_ill_conditioning_costs_no_more_digits_than_qr_would(trouble, size):
    y, a, b = normal(3, 1, 40)
    y, a, b = {
        "collinear": (y + b, a, a + b / size),
        "mean": (y + a + b + size, a - size, b),
        "close fit": (a + b + y / size, a, b),
    }[trouble]
    fit = batch.ols(y, [a, b], "const")
    coefficients, squares, e = exact(np.column_stack([a[0], b[0], np.ones(40)]), y[0])
    tolerance = max(1e-9, 100 * np.finfo(float).eps * size)
    assert_allclose(fit.coefficients[0], coefficients[:2], rtol=tolerance)
    assert_allclose(fit.t[0] ** 2, squares[:2], rtol=tolerance)
    assert_allclose(fit.f(1), squares[1], rtol=tolerance)
    assert_allclose(fit.residuals[0], e, atol=tolerance * abs(e).max())


@pytest.mark.parametrize("power", [-300, -160, -60, 60, 160, 300])
def test_scale_changes_no_ratio_and_what_overflows_is_nan(power):
    (y, a, b), scale = normal(3, 5, 40), 10.0**power
    fit, scaled = batch.ols(y, [a, b], "const"), batch.ols(y * scale, [a * scale, b], "const")
    assert_allclose(scaled.t, fit.t, rtol=1e-10)
    assert_allclose(scaled.f([0, 1]), fit.f([0, 1]), rtol=1e-10)
    assert_allclose(scaled.coefficients[:, 0], fit.coefficients[:, 0], rtol=1e-10)
    assert_allclose(scaled.residuals / scale, fit.residuals, atol=1e-12)
    assert_allclose(scaled.rss, fit.rss * scale**2 if abs(power) < 100 else np.nan)
    slopes = batch.ols(y * scale, [a / scale, b], "const").coefficients[:, 0]
    assert_allclose(slopes, fit.coefficients[:, 0] * scale**2 if abs(power) < 100 else np.nan)


def test_singular_replications_are_nan_throughout():
    y, a, b = normal(3, 20, 40)
    before = parts(batch.ols(y, [a, b], "const+trend"))
    b[0], b[1], b[2], b[3] = 0.3 * a[0], 0.0, 0.1 * np.arange(40), a[3] + 7.7
    y[4], y[5, -1], a[6, 0] = a[4] - 0.7 * b[4], np.nan, -np.inf
    y = np.ma.masked_array(y)
    y[7, 3] = np.ma.masked
    after = parts(batch.ols(y, [a, b], "const+trend"))
    assert np.isnan(after[:8]).all()
    assert_array_equal(after[8:], before[8:])


def test_a_rule_that_fails_everywhere_gives_nan():
    fit = batch.ols(np.ones((2, 40)), normal(2, 40), "const", lags="bic")
    assert np.isnan(parts(fit)).all() and np.isnan(fit.lags).all()


@pytest.mark.filterwarnings("ignore:adfuller currently returns")
@pytest.mark.parametrize("rule, theirs", [("aic", "AIC"), ("bic", "BIC"), ("t", "t-stat")])
def test_lag_rules_match_adfuller(rule, theirs):
    y = lfilter([1, -0.6], [1, -1], normal(12, 120))
    fit = batch.ols(np.diff(y), y[:, :-1], "const", lags=rule, max_lags=7)
    expected = [adfuller(series, 7, autolag=theirs) for series in y]
    assert_allclose(fit.t[:, 0], [result[0] for result in expected], rtol=1e-9)
    assert_array_equal(fit.lags, [result[2] for result in expected])


@pytest.mark.parametrize("rule", ["aic", "hqc", "maic", "subset"])
def test_a_chosen_regression_is_the_one_with_those_lags_given(rule):
    y = lfilter([1, -0.4, 0, 0.4], [1, 0, -1], normal(18, 90))
    u, x = batch.difference(y, 2), batch.levels(y, 2)
    fit = batch.ols(u, x, "dummies", 2, lags=rule, max_lags=5)
    for rep, series in enumerate(y):
        lags = oracles.choose_lags(series, 2, "dummies", rule, 5)
        given, start = batch.ols(u, x, "dummies", 2, lags=lags), max(lags, default=0)
        kept = [0, 1, *(lag + 1 for lag in lags)]
        assert_allclose(fit.coefficients[rep, kept], given.coefficients[rep], rtol=1e-9)
        assert_allclose(fit.t[rep, kept], given.t[rep], rtol=1e-9)
        assert_allclose(fit.f(kept)[rep], given.f(range(len(kept)))[rep], rtol=1e-9)
        assert_allclose(fit.residuals[rep], [np.nan] * start + [*given.residuals[rep]], atol=1e-10)
        assert fit.freedom[rep] == given.freedom[rep]
        for dropped in set(range(7)) - set(kept):
            assert fit.coefficients[rep, dropped] == 0
            assert np.isnan([fit.t[rep, dropped], fit.f([0, dropped])[rep]]).all()


@pytest.mark.parametrize("rule", ["bic", "maic", "subset"])
def test_exog_counts_as_deterministic_terms_in_a_rule(rule):
    y = lfilter([1, -0.6], [1, -1], normal(30, 100))
    as_terms = batch.ols(np.diff(y), y[:, :-1], "const+trend", lags=rule)
    as_exog = batch.ols(np.diff(y), y[:, :-1], "const", exog=np.arange(99), lags=rule)
    assert_allclose(as_exog.t, as_terms.t, rtol=1e-8)


@pytest.mark.parametrize("factor", [-1, 2])
def test_residuals_of_arrays_that_were_changed_since_are_refused(factor):
    y, x = normal(2, 4, 30)
    fit = batch.ols(y, x)
    y *= factor
    x *= factor
    with pytest.raises(DataError, match="changed in place"):
        _ = fit.residuals


Y = normal(5, 30)


@pytest.mark.parametrize(
    "options, error, words",
    [
        ({"x": [Y, Y[:, 1:]]}, DataError, r"x\[1\] has 29 rows.* has 30.*\[:, -29:\]"),
        ({"x": Y[:4]}, DataError, r"shape \(4, 30\)"),
        ({"x": Y.T}, DataError, r"\(1, 30, k\)"),
        ({"x": Y.tolist()}, DataError, "holds arrays"),
        ({"x": Y * 1j}, DataError, "real numbers"),
        ({"y": Y[0]}, DataError, r"y\[None\]"),
        ({"y": Y[:0]}, DataError, "shape"),
        ({"y": Y[:, :, None]}, DataError, "one series"),
        ({"y": [[1, 2], [3]]}, DataError, "differ in length"),
        ({"y": Y.astype(str)}, DataError, "numbers"),
        ({"exog": Y}, DataError, r"\(30, k\)"),
        ({"exog": Y[0] * np.nan}, DataError, "missing"),
        ({"deterministic": "dummy"}, ConfigError, "Did you mean 'dummies'"),
        ({"deterministic": "dummies"}, ConfigError, "needs the period"),
        ({"period": 2.5}, ConfigError, "period=2.5"),
        ({"deterministic": "dummies", "period": 16}, SampleSizeError, "at least 32 rows"),
        ({"x": normal(5, 30, 30)}, SampleSizeError, "at least 31 rows"),
        ({"lags": "sic"}, ConfigError, "one of aic"),
        ({"lags": 15}, SampleSizeError, "maximum order is 14"),
        ({"lags": "aic", "max_lags": 20}, SampleSizeError, "max_lags=20"),
        ({"lags": "aic", "max_lags": -1}, ConfigError, "max_lags=-1"),
    ],
)
def test_mistakes_are_named(options, error, words):
    with pytest.raises(error, match=words):
        batch.ols(**{"y": Y, **options})


@pytest.mark.parametrize("chosen", [[], [2], [-3], [0, -2], [0.5], [True, False], "0"])
def test_f_refuses_what_names_no_set_of_regressors(chosen):
    with pytest.raises(ConfigError, match="regressor"):
        batch.ols(Y, normal(5, 30, 2)).f(chosen)
