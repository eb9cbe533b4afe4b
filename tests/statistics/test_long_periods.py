"""The kernels whose cost is quadratic in the period, against the oracles and the cubic kernels."""

import numpy as np
import oracles
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from mcsim.core.components import build
from mcsim.core.errors import ConfigError
from mcsim.estimation import in_blocks
from mcsim.kernels import lag_selection, unit_root
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.blocks import LONG_PERIOD, to_blocks

TERMS = ["none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"]
RULES = ["aic", "bic", "hqc", "maic", "t", "subset"]


@pytest.fixture
def no_cubic_kernels(monkeypatch):
    monkeypatch.delattr(unit_root, "statistics")
    monkeypatch.delattr(lag_selection, "fits_by_order")
    monkeypatch.delattr(lag_selection, "eliminate")


def walks(period, nobs, count, ma=(1,), seed=0):
    shocks = np.random.default_rng(seed).standard_normal((count, nobs))
    return lfilter(ma, [1] + [0] * (period - 1) + [-1], shocks, axis=1)


def compiled(series, **options):
    test = build("test", {"name": "hegy", "nobs": series.shape[1], **options})
    values = test.kernel(to_blocks(series)).T[: len(series)]
    return [dict(zip(test.tails(), row, strict=True)) for row in values]


def by_cubic_kernels(series, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(in_blocks, "LONG_PERIOD", 10**6)
        return compiled(series, **options)


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


def hegy_on_waves(y, period, lags):
    """With dummies. ``oracles.hegy`` fits again for each frequency, which takes too long here."""
    start, steps = period + lags, np.arange(1, period + 1)
    past = np.column_stack([oracles.lag(y, k) for k in steps])
    z, columns, where = y - oracles.lag(y, period), [], {}
    for j in range(period // 2 + 1):
        waves = [np.cos, np.sin] if 2 * j % period else [np.cos]
        where[j] = list(range(len(columns), len(columns) + len(waves)))
        columns += [past @ wave(2 * np.pi * j * steps / period) for wave in waves]
    data = np.column_stack([*columns, *(np.roll(z, k) for k in range(1, lags + 1)), z])[start:]
    data = oracles.residuals(oracles.terms("dummies", period, len(data)), data)
    x, z = data[:, :-1], data[:, -1]
    inverse = np.linalg.pinv(x)
    b, errors = inverse @ z, oracles.residuals(x, z)
    covariance = inverse @ inverse.T * (errors @ errors) / (len(z) - period - len(b))

    def f(chosen):
        block = covariance[np.ix_(chosen, chosen)]
        return b[chosen] @ np.linalg.solve(block, b[chosen]) / len(chosen)

    each = [
        f(i) if len(i) == 2 else b[i[0]] / covariance[i[0], i[0]] ** 0.5 for i in where.values()
    ]
    return [*each, f(np.arange(1, period)), f(np.arange(period))]


@pytest.mark.usefixtures("no_cubic_kernels")
class TestAgainstOracles:
    @pytest.mark.parametrize(("period", "lags"), [(52, 0), (52, 53), (168, 3), (365, 1)])
    def test_weekly_hourly_and_daily_data(self, period, lags):
        y = walks(period, 6 * period + 5, 1, ma=(1, 0.4)) + 20
        (found,) = compiled(y, period=period, lags=lags)
        assert list(found.values()) == close(hegy_on_waves(y[0], period, lags))

    @pytest.mark.parametrize("deterministic", TERMS)
    @pytest.mark.parametrize(("period", "lags"), [(32, []), (33, [1, 2, 3]), (32, [2, 5, 32])])
    def test_terms_and_lags(self, period, deterministic, lags):
        y = walks(period, 301, 1)
        (found,) = compiled(y, period=period, deterministic=deterministic, lags=lags)
        assert found == close(oracles.hegy(y[0], period, deterministic, lags))

    @pytest.mark.parametrize("rule", RULES)
    def test_lag_rules(self, rule):
        series = walks(32, 290, 8, ma=(1, -0.3, 0, 0.2))
        results = compiled(series, period=32, lags=rule, max_lags=5)
        for y, found in zip(series, results, strict=True):
            lags = oracles.choose_lags(y, 32, "dummies", rule, 5)
            assert found == close({**oracles.hegy(y, 32, "dummies", lags), "lags": len(lags)})
        assert len({found["lags"] for found in results}) > 1

    def test_without_the_root_at_zero(self):
        harmonics, y = list(range(1, 18)), walks(34, 250, 1)
        names = [oracles.name(j, 34) for j in harmonics]
        (found,) = compiled(y, period=34, frequencies=names, lags=2)
        assert found == close(oracles.hegy(y[0], 34, "dummies", [1, 2], harmonics))

    @pytest.mark.parametrize("form", ["estimated", "known_variance"])
    def test_kunst(self, form):
        y = walks(35, 200, 1)
        (found,) = compiled(y, name="kunst", period=35, form=form)
        assert found == close(oracles.kunst(y[0], 35, "const", form))


@pytest.mark.parametrize("period", [LONG_PERIOD, 53, 168])
def test_the_kpss_prefilters_by_recursion(period):
    y = walks(period, 5 * period + 1, 1) + 100 * np.sin(np.arange(5 * period + 1) % period)
    test = build("test", {"name": "seasonal_kpss", "period": period, "nobs": y.shape[1]})
    (found,) = compiled(y, name="seasonal_kpss", period=period)
    assert found == close(test.fit(y[0]).statistic)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    period=st.integers(LONG_PERIOD, 70),
    extra=st.integers(0, 200),
    deterministic=st.sampled_from(TERMS),
    lags=st.sampled_from([0, 1, 7, [3], [1, 9], *RULES]),
    scale=st.sampled_from([1e-40, 1.0, 1e40]),
)
def test_the_two_kinds_of_kernel_agree(period, extra, deterministic, lags, scale):
    series = scale * walks(period, 6 * period + extra, 16, ma=(1, 0.3), seed=extra)
    options = {"period": period, "deterministic": deterministic, "lags": lags}
    assert compiled(series, **options) == list(map(close, by_cubic_kernels(series, **options)))


def hard_series():
    """Ordinary; integrated nearly twice; explosive; constant."""
    shocks = np.random.default_rng(3).standard_normal(400)
    harder = [lfilter([1], ar, shocks) for ar in ([1, -1.99, 0.99], [1, -1.04])]
    return np.array([walks(40, 400, 1)[0], *harder, np.ones(400)])


@pytest.mark.parametrize("lags", [1, "bic", "subset"])
def test_lost_digits_go_to_the_cubic_kernel_and_then_to_qr(lags):
    series, options = hard_series(), {"period": 40, "lags": lags, "max_lags": 1}
    found, cubic = compiled(series, **options), by_cubic_kernels(series, **options)
    assert found[0] != cubic[0] and found[1] == cubic[1]
    assert np.isnan([found[2]["t_0"], found[3]["t_0"]]).all()
    test = build("test", {"name": "hegy", "nobs": 400, **options})
    values = test.compute(to_blocks(series))
    assert list(values[:, 2]) == list(test.fit(series[2]).statistic.values())
    assert np.isnan(values[:, 3]).all()


@pytest.mark.parametrize("period", [12, 40])
@pytest.mark.parametrize("lags", [2, [1, 3], "bic", "maic", "subset"])
def test_a_result_does_not_depend_on_its_neighbours(period, lags):
    series = np.vstack([walks(period, 400, 40, ma=(1, 0.1)), hard_series()])
    test = build("test", {"name": "hegy", "period": period, "nobs": 400, "lags": lags})
    together = test.kernel(to_blocks(series))
    for i, y in enumerate(series):
        assert np.array_equal(test.kernel(to_blocks(y[None]))[:, 0], together[:, i], equal_nan=True)


def test_crowded_roots_go_to_qr_or_are_refused():
    def first(count):
        names = [freq.name(f) for f in freq.of_period(52)[:count]]
        return build("test", {"name": "hegy", "period": 52, "nobs": 300, "frequencies": names})

    y = np.random.default_rng(0).standard_normal((1, 300))
    test = first(21).replace(deterministic="none")
    assert test.compute(to_blocks(y))[:, 0].tolist() == list(test.fit(y[0]).statistic.values())
    # From the normal equations in 90-digit arithmetic.
    assert test.fit(y[0]).statistic["t_0"] == pytest.approx(-2.278654, abs=1e-5)
    with pytest.raises(ConfigError, match="too close together"):
        first(17)
