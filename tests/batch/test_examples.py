"""The manual's four statistics, against the built-in tests, the oracles and statsmodels."""

import doctest
import importlib
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import oracles
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.tsa.stattools import coint

from mcsim import batch
from mcsim.statistics.hegy import Hegy

ROOT = Path(__file__).parents[2]
CASES = ["none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"]
RULES = ["aic", "bic", "hqc", "maic", "t", "subset"]


@pytest.fixture(scope="module")
def manual():
    namespace, page = {}, (ROOT / "docs/batch.md").read_text("utf-8")
    for block in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S):
        exec(block, namespace)
    return namespace


def walks(period, *shape, root=1.0, ma=(1,)):
    shocks = np.random.default_rng([period, *shape]).standard_normal(shape)
    return lfilter(ma, [1, *[0] * (period - 1), -root], shocks, axis=1)


def assert_agree(found, y, expected, rtol=1e-8):
    for rep, series in enumerate(y):
        values = expected(series)
        assert found.keys() == values.keys()
        assert_allclose([found[name][rep] for name in values], list(values.values()), rtol=rtol)


@pytest.mark.parametrize("period, lags", [(2, []), (4, [1, 2]), (7, [1, 5]), (12, [])])
@pytest.mark.parametrize("case", CASES)
def test_hegy(manual, period, lags, case):
    y = walks(period, 3, 131)
    found = manual["hegy"](y, period, case, lags)
    assert_agree(found, y, lambda series: oracles.hegy(series, period, case, lags))


def test_the_benchmarks_hegy():
    hegy, y = runpy.run_path(ROOT / "scripts/lib/own_statistics.py")["hegy"], walks(12, 3, 240)
    assert_agree(hegy(y, 12), y, lambda series: oracles.hegy(series, 12, "dummies"))


@pytest.mark.parametrize("period, nobs", [(4, 100), (4, 30), (12, 150)])
@pytest.mark.parametrize("rule", RULES)
def test_lag_rules_choose_as_the_built_in_test_does(manual, period, nobs, rule):
    y = walks(period, 40, nobs, ma=[1, -0.5, 0, 0.4])
    test = Hegy(period=period, nobs=nobs, lags=rule)
    fit = batch.ols(
        batch.difference(y, period), batch.levels(y, period), "dummies", period, lags=rule
    )
    assert len(set(fit.lags)) > 1
    found = manual["hegy"](y, period, lags=rule) | {"lags": fit.lags}
    assert_agree(found, y, lambda series: test.fit(series).statistic)


@pytest.mark.parametrize("rule", [0, *RULES])
def test_hegy_on_ill_conditioned_series(manual, rule):
    plain, test = walks(4, 4, 100, ma=[1, 0.6]), Hegy(period=4, nobs=100, lags=rule)
    explosive = lfilter([1], [1, -1.2], plain)
    y = np.vstack(
        [explosive, walks(4, 4, 100, root=2.0), plain + 1e8, plain * 1e250, plain / 1e250]
    )
    found = manual["hegy"](y, 4, lags=rule)
    for rep, series in enumerate(y):
        expected = test.fit(series).statistic
        for name, values in found.items():  # eight of the data's sixteen digits are not noise
            assert values[rep] == pytest.approx(expected[name], rel=1e-5, abs=1e-5)


@pytest.mark.parametrize("period, bandwidth", [(2, 0), (4, "l4"), (7, 9), (12, "l12")])
@pytest.mark.parametrize("case", CASES)
def test_seasonal_kpss(manual, period, bandwidth, case):
    y = walks(period, 3, 131, root=0.5)
    found = manual["seasonal_kpss"](y, period, case, bandwidth)
    assert_agree(found, y, lambda series: oracles.kpss(series, period, case, bandwidth, True))


@pytest.mark.parametrize("period", [1, 4, 7])
@pytest.mark.parametrize("case", ["none", "const+trend", "dummies"])
def test_variance_ratio(manual, period, case):
    def plain(series):
        out = {}
        for j in range(period // 2 + 1):
            w = 2 * np.pi * j / period
            z = np.convolve(series, np.exp(1j * w * np.arange(period)), "valid")
            v = oracles.residuals(oracles.terms(case, period, len(z)), z)
            v = v * np.exp(-1j * w * np.arange(len(z)))
            ratio = np.sum(abs(v.cumsum()) ** 2) / np.sum(abs(v) ** 2) / len(v) ** 2
            out[f"VR_{oracles.name(j, period)}"] = ratio
        return out

    y = walks(period, 3, 90)
    assert_agree(manual["variance_ratio"](y, period, case), y, plain)


def test_cointegration_at_period_one_is_engle_granger(manual):
    def plain(series):
        return {"t_0": coint(series[:, 0], series[:, 1:], "ct", maxlag=2, autolag=None)[0]}

    y = walks(1, 3, 90, 3)
    assert_agree(manual["cointegration"](y, 1, "const+trend", 2), y, plain)


def test_seasonal_cointegration(manual):
    def plain(series):
        out = {}
        for j, others in enumerate([[1, 1, 1, 1], [1, 0, -1], [1, -1, 1, -1]]):
            x = np.column_stack([np.convolve(column, others, "valid") for column in series.T])
            x = np.hstack([x[1:], x[:-1, 1:]]) if j == 1 else x
            terms = oracles.terms("dummies", 4, len(x))
            r = sm.OLS(x[:, 0], np.hstack([x[:, 1:], terms])).fit().resid
            name, value = next(iter(oracles.hegy(r, 4, "none", [1], [j]).items()))
            out[name] = value
        return out

    y = walks(4, 3, 90, 3)
    assert_agree(manual["cointegration"](y, 4, lags=1), y, plain)


@pytest.mark.parametrize(
    "name, options",
    [
        *(("hegy", {"lags": lags}) for lags in (0, "maic", "subset")),
        ("seasonal_kpss", {}),
        ("variance_ratio", {}),
        ("cointegration", {"lags": "aic"}),
    ],
)
def test_bad_replications_are_nan_and_the_others_do_not_notice(manual, name, options):
    def compute(y):
        return np.array(list(manual[name](y, 4, **options).values())).T

    y = walks(4, 37, 80, 2, ma=[1, 0.5])
    y[5] = lfilter([1], [1, -1.2], y[5], axis=0)
    y[20] += 1e9
    bad = [0, 7, 8, 16, 30, 36]
    y[0, 40], y[7, 40], y[8], y[16], y[36] = np.nan, np.inf, 0.0, 0.1, 1e308
    y[30] = np.tile(y[30, :4], (20, 1))
    y = y if name == "cointegration" else y[:, :, 0]
    together = compute(np.asfortranarray(y))
    assert np.isnan(together[bad]).all() and np.isfinite(np.delete(together, bad, 0)).all()
    assert_array_equal(compute(y[::-1]), together[::-1])
    assert_array_equal(np.vstack([compute(y[i : i + 1]) for i in range(len(y))]), together)


def test_docstrings():
    public = [getattr(batch, name) for name in batch.__all__]
    for function in (item for item in public if not isinstance(item, type)):
        assert all(
            f"{part}\n" in function.__doc__ for part in ("Parameters", "Returns", "Examples")
        )
    outcomes = [doctest.testmod(importlib.import_module(m)) for m in {p.__module__ for p in public}]
    assert all(outcome.attempted and not outcome.failed for outcome in outcomes)


def test_importing_does_not_load_numba():
    code = "import sys; from mcsim import batch; batch.ols; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
