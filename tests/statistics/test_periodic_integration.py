"""periodic_integration and batch.periodic_ar, against regressions that have every column."""

import numpy as np
import oracles
import pandas as pd
import pytest
import reference_rows
from plain_processes import TERMS, both_forms, rejection_rates, seasonal_ar
from scipy import optimize

import mcsim
from mcsim import batch

NAME = "periodic_integration"
REAL = {
    "airpassengers": ("log", 12),
    "nottem": ("none", 12),
    "ukdriverdeaths_from_may": ("log", 12),
    "ukgas": ("log", 4),
    "ukconinc:conl": ("none", 4),
    "ukconinc:incl": ("none", 4),
}


def residuals(y, period, deterministic, order, start, is_periodic=True):
    """Of y from ``start`` on, on its lags and the terms."""
    time = np.arange(start, len(y))
    seasons = np.eye(period)[time % period] if is_periodic else np.ones((len(time), 1))
    lags = [seasons * y[time - lag, None] for lag in range(1, order + 1)]
    x = np.hstack([oracles.terms(deterministic, period, len(time)), *lags])
    return y[time] - x @ np.linalg.lstsq(x, y[time])[0]


def with_alphas(alphas, y, deterministic, order):
    v = y - np.resize(alphas, len(y)) * np.roll(y, 1)  # its first value is never used
    return residuals(v, len(alphas), deterministic, order - 1, order)


def plain(y, period, deterministic, order, starts=()):
    """With the least of the minima from these α, and from ones."""
    rss = np.sum(residuals(y, period, deterministic, order, order) ** 2)
    common = np.sum(residuals(y, period, deterministic, order, order, False) ** 2)

    def errors(free):
        return with_alphas(np.r_[free, 1 / free.prod()], y, deterministic, order)

    if period == 1:
        return {"LR": (len(y) - order) * np.log(np.sum(errors(np.ones(0)) ** 2) / rss)}
    tight = {"method": "lm", "xtol": 1e-12, "ftol": 1e-12, "max_nfev": 40 * period}
    fits = [optimize.least_squares(errors, a[:-1], **tight) for a in [np.ones(period), *starts]]
    freedom = len(y) - order - period * order - oracles.terms(deterministic, period, 30).shape[1]
    return {
        "LR": (len(y) - order) * np.log(2 * min(fit.cost for fit in fits) / rss),
        "F_periodic": (common / rss - 1) * freedom / ((period - 1) * order),
    }


def periodic_walks(seed, reps, nobs, alphas, scales=1):
    y = np.random.default_rng(seed).standard_normal((reps, nobs)) * np.resize(scales, nobs)
    for t in range(1, nobs):
        y[:, t] += alphas[t % len(alphas)] * y[:, t - 1]
    return y


@pytest.mark.parametrize("case", reference_rows.cases(NAME), ids=lambda case: case.label)
def test_partsms_values(case):
    result = mcsim.periodic_integration(case.y, **case.options, method="none")
    if "ukgas" in case.label and case.options == {"deterministic": TERMS[-1], "order": 1}:
        # Here partsm stops at the minimum with positive α. Two negative ones fit better.
        local = plain(case.y.to_numpy(), 4, **case.options)
        case.check(local)
        assert result.statistic["LR"] < local["LR"] - 7
        assert np.sign(list(result.coefficients.values())).tolist() == [1, 1, -1, -1]
        assert result.statistic["F_periodic"] == pytest.approx(local["F_periodic"], rel=1e-8)
    else:
        case.check(result.statistic)


@pytest.mark.parametrize("deterministic", ["dummies", "dummies+seasonal_trends"])
@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("name", REAL)
def test_real_series_get_the_least_minimum(name, order, deterministic):
    transform, period = REAL[name]
    y = reference_rows.series(name, transform).to_numpy(float)
    fit = batch.periodic_ar(y[None], deterministic, period, order=order)
    assert fit.alphas.prod() == pytest.approx(1, rel=1e-12)
    attained = np.sum(with_alphas(fit.alphas[0], y, deterministic, order) ** 2)
    assert fit.integrated_rss[0] == pytest.approx(attained, rel=1e-9)
    # Monthly descents from afar are too slow for here.
    w = np.random.default_rng(0).standard_normal((4 if period == 4 else 0, period))
    others = plain(y, period, deterministic, order, [fit.alphas[0], *w / np.roll(w, 1, axis=1)])
    for found in both_forms(NAME, y, period, deterministic=deterministic, order=order):
        assert found == pytest.approx(others, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(
    ("period", "nobs", "order"), [(1, 30, 2), (2, 61, 3), (5, 123, 2), (24, 400, 1)]
)
def test_it_equals_its_definition(period, nobs, order, deterministic):
    y = seasonal_ar(period, 1, nobs, 1, ar=0.3)[0] + 3
    expected = plain(y, period, deterministic, order)
    for scale in (1, 1e-100):
        for found in both_forms(NAME, scale * y, period, deterministic=deterministic, order=order):
            assert found == pytest.approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("rule", ["aic", "bic", "hqc"])
def test_a_rule_compares_orders_on_the_same_rows(rule):
    y, rows = seasonal_ar(1, 24, 90, 1, ar=0.4), 87
    fit = batch.periodic_ar(y, "dummies+trend", 4, order=rule, max_order=3)
    penalty = 4 * {"aic": 2, "bic": np.log(rows), "hqc": 2 * np.log(np.log(rows))}[rule]
    for i, series in enumerate(y):
        rss = [np.sum(residuals(series, 4, "dummies+trend", p, 3) ** 2) for p in (1, 2, 3)]
        order = 1 + np.argmin(rows * np.log(rss) + penalty * np.arange(3))
        expected = residuals(series, 4, "dummies+trend", order, order)
        assert fit.order[i] == order and not fit.coefficients[i, :, order:].any()
        assert fit.residuals[i, order - 1 :] == pytest.approx(expected, abs=1e-9)
    assert len(set(fit.order)) > 1


def test_no_replication_depends_on_another():
    y = np.vstack([seasonal_ar(2, 10, 80, 1, rho) for rho in (1, 0, -0.5)])
    y[3], y[4, 7] = 1, np.nan
    together = batch.periodic_ar(y, "dummies+trend", 4, order=2).integrated_rss
    alone = [batch.periodic_ar(x[None], "dummies+trend", 4, order=2).integrated_rss[0] for x in y]
    assert np.array_equal(together, alone, equal_nan=True)
    assert np.flatnonzero(np.isnan(together)).tolist() == [3, 4]


@pytest.mark.parametrize(("period", "nobs", "order"), [(4, 100, "bic"), (12, 240, 2)])
def test_its_level(period, nobs, order):
    y = periodic_walks(3, 3000, nobs, [1]) + np.resize([9, 0, -4, 2], nobs)
    rates, error = rejection_rates(NAME, y, period, order=order)
    assert rates == pytest.approx({"LR": 0.05, "F_periodic": 0.05}, abs=4 * error)


def test_other_alphas_keep_the_level_of_lr_and_give_f_power():
    rates, error = rejection_rates(NAME, periodic_walks(4, 3000, 100, [2, 0.5, 1, 1]), 4)
    assert rates["LR"] == pytest.approx(0.05, abs=4 * error) and rates["F_periodic"] > 0.99
    rates, _ = rejection_rates(NAME, periodic_walks(5, 200, 100, [1, 0.2, 0.5, 1]), 4)
    assert rates["LR"] > 0.95


def test_alphas_are_numbered_by_the_calendar():
    y = periodic_walks(6, 1, 200, [2, 0.5, 1, 1])[0]
    dated = pd.Series(y, pd.period_range("1970Q3", periods=200, freq="Q"))
    result = mcsim.periodic_integration(dated, method="none")
    assert list(result.coefficients.values()) == pytest.approx([1, 1, 2, 0.5], abs=0.1)
    assert (result.lags, len(result.residuals), result.options["max_order"]) == (1, 199, 4)


@pytest.mark.parametrize(
    ("y", "options", "words"),
    [
        (periodic_walks(7, 1, 200, [1], [3, 1, 1, 1]), {}, "variance differs"),
        (seasonal_ar(7, 1, 200, 4), {}, "seasonal unit roots"),
        (seasonal_ar(7, 1, 200, 1, ar=0.6), {"order": 1}, "Try a higher order"),
        (
            seasonal_ar(7, 1, 200, 1) + np.tile([90, 100], 100),
            {"deterministic": "const"},
            "dummies",
        ),
    ],
)
def test_cautions(y, options, words):
    result = mcsim.periodic_integration(y[0], period=4, reps=1000, **options)
    assert words in " ".join(result.cautions)


def test_periodic_walks_are_seldom_cautioned():
    walks = periodic_walks(7, 20, 200, [2, 0.5, 1, 1])
    cautioned = [bool(mcsim.periodic_integration(y, period=4, reps=1000).cautions) for y in walks]
    assert np.mean(cautioned) < 0.1 + 4 * np.sqrt(0.1 * 0.9 / len(walks))


def test_the_bootstrap_of_a_periodic_walk_is_near_the_simulation():
    y = periodic_walks(7, 1, 200, [2, 0.5, 1, 1])[0]
    wild = mcsim.periodic_integration(y, period=4, reps=2000, bootstrap="wild")
    point = wild.critical_values.query("statistic == 'LR' and level == 0.05").value.item()
    size = mcsim.pvalue(NAME, "LR", point, period=4, nobs=200, reps=4000)
    assert 0.02 < size < 0.1  # samples of its plain differences would give next to none


def test_bad_input():
    y = seasonal_ar(8, 1, 40, 1)[0]
    with pytest.raises(mcsim.ConfigError, match="aic, bic, hqc"):
        mcsim.periodic_integration(y, period=4, order=0)
    with pytest.raises(mcsim.SampleSizeError, match="at least 50 observations"):
        mcsim.periodic_integration(y, period=12, order=2)
    with pytest.raises(mcsim.DegenerateSeriesError, match="one of its seasons"):
        mcsim.periodic_integration(y * np.tile([0, 1, 1, 1], 10), period=4)
