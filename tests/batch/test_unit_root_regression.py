"""The whole unit-root regression equals ``ols`` on its columns."""

import numpy as np
import oracles
import pytest
from plain_processes import TERMS, seasonal_ar

import mcsim
from mcsim import batch

PARTS = ["coefficients", "t", "rss", "freedom", "rows", "lags", "residuals", "squares", "products"]


def check(y, period, deterministic, frequencies=None, **lags):
    u, x = batch.difference(y, period, frequencies), batch.levels(y, period, frequencies)
    slow = batch.ols(u, x, deterministic, period, **lags)
    fast = batch.unit_root_regression(y, period, deterministic, frequencies=frequencies, **lags)
    for part in PARTS:
        found, expected = getattr(fast, part), getattr(slow, part)
        np.testing.assert_allclose(found, expected, rtol=1e-7, atol=1e-9, err_msg=part)
    np.testing.assert_allclose(fast.f(range(x.shape[2])), slow.f(range(x.shape[2])), rtol=1e-7)
    return fast


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize("lags", [0, 2, [1, 5], "bic", "maic", "t", "subset"])
def test_every_part(deterministic, lags):
    for period in (1, 4, 7):
        check(seasonal_ar(0, 21, 90, period, ar=0.3), period, deterministic, lags=lags)


def test_a_long_period_and_some_of_the_roots():
    y = seasonal_ar(0, 5, 400, 52, ar=0.3)
    check(y, 52, "dummies", lags="maic", max_lags=3)
    check(y, 52, "const", ["0", "pi/2"], lags=1)
    check(y, 52, "const", ["0", "pi/26", "pi/13"], lags=1)


@pytest.mark.parametrize("lags", [1, "aic", "subset"])
def test_hard_replications_are_redone_and_leave_the_others(lags):
    y = seasonal_ar(0, 20, 80, 4)
    alone = batch.unit_root_regression(y[7:8], 4, "dummies", lags=lags).t
    y[0] *= 1e-140
    y[1] *= 1e140
    y[2] += 1e6 * np.arange(80)
    y[3], y[4, 9] = 1.0, np.nan
    t = check(y, 4, "dummies", lags=lags).t
    assert np.isfinite(t[:3, 0]).all() and np.isnan(t[3:5]).all()
    np.testing.assert_array_equal(t[7], alone[0])


def test_squares_and_products_are_net_of_the_terms_and_exog():
    y, x, exog = np.random.default_rng(0).standard_normal((3, 1, 40))
    fit = batch.ols(y, x, "const", exog=exog[0], lags=1)
    net = oracles.residuals(np.column_stack([np.ones(39), exog[0, 1:]]), x[0, 1:])
    assert (fit.squares[0, 0], fit.products[0, 0]) == pytest.approx((net @ net, net @ y[0, 1:]))


def test_too_short_a_series_is_refused():
    for nobs in (4, 10):
        with pytest.raises(mcsim.SampleSizeError):
            batch.unit_root_regression(seasonal_ar(0, 2, nobs, 4), 4, "dummies")
