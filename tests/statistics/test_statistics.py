"""Each kernel and each NumPy path against an independent implementation, on the same draws."""

import numpy as np
import oracles
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from mcsim.core.components import build
from mcsim.core.errors import SampleSizeError
from mcsim.seasonal.blocks import to_blocks

TERMS = ["none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"]
SAMPLES = [(1, 50), (2, 41), (4, 103), (7, 150), (12, 247)]


def walks(period, nobs, count=5, ma=(1,), seed=0):
    shocks = np.random.default_rng(seed).standard_normal((count, nobs))
    return lfilter(ma, [1] + [0] * (period - 1) + [-1], shocks, axis=1)


def check(node, series, oracle, tolerance=1e-9):
    test = build("test", {**node, "nobs": series.shape[1]})
    compiled = test.kernel(to_blocks(series))
    for i, y in enumerate(series):
        expected = pytest.approx(oracle(y), rel=tolerance, abs=tolerance)
        assert dict(zip(test.tails(), compiled[:, i], strict=True)) == expected
        assert test.fit(y).statistic == expected


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(("period", "nobs"), SAMPLES)
@pytest.mark.parametrize("lags", [[], [1, 2, 3], [2, 5]])
def test_hegy(period, nobs, deterministic, lags):
    node = {"name": "hegy", "period": period, "deterministic": deterministic, "lags": lags}
    check(node, walks(period, nobs, 2), lambda y: oracles.hegy(y, period, deterministic, lags))


@pytest.mark.parametrize(
    ("case", "harmonics"),
    [
        ("B", [0, 1, 3, 4, 5]),
        ("C", [0, 2, 4, 6]),
        ("D", [1, 2, 3, 5, 6]),
        ("E", [0, 4]),
        ("F", [1, 3, 5]),
        ("G", [2, 6]),
    ],
)
def test_restricted_cases(case, harmonics):
    node = {"name": "hegy", "period": 12, "deterministic": "dummies+trend", "case": case, "lags": 2}
    check(node, walks(12, 149), lambda y: oracles.hegy(y, 12, "dummies+trend", [1, 2], harmonics))


@pytest.mark.parametrize("rule", ["aic", "bic", "hqc", "maic", "t", "subset"])
@pytest.mark.parametrize(("period", "deterministic"), [(4, "dummies+trend"), (7, "const")])
def test_lag_rules(rule, period, deterministic):
    orders = set()

    def oracle(y):
        lags = oracles.choose_lags(y, period, deterministic, rule, 6)
        orders.add(len(lags))
        return {**oracles.hegy(y, period, deterministic, lags), "lags": len(lags)}

    node = {"name": "hegy", "period": period, "deterministic": deterministic, "lags": rule}
    check({**node, "max_lags": 6}, walks(period, 110, 20, ma=(1, -0.3, 0, 0.25)), oracle)
    assert len(orders) > 2


@pytest.mark.parametrize("deterministic", TERMS[1:])
@pytest.mark.parametrize(("period", "nobs"), SAMPLES)
def test_gls_detrending(period, nobs, deterministic):
    node = {"name": "hegy", "period": period, "deterministic": deterministic, "detrend": "gls"}

    def oracle(y):
        return oracles.hegy(oracles.gls_detrended(y, period, deterministic), period, "none", [1])

    check({**node, "lags": 1}, walks(period, nobs, 2) + 3, oracle)


@pytest.mark.parametrize("form", ["estimated", "known_variance", "circulant"])
@pytest.mark.parametrize("deterministic", ["none", "const"])
@pytest.mark.parametrize(("period", "nobs"), SAMPLES)
def test_kunst(period, nobs, deterministic, form):
    node = {"name": "kunst", "period": period, "deterministic": deterministic, "form": form}
    check(node, walks(period, nobs), lambda y: oracles.kunst(y, period, deterministic, form))


@pytest.mark.parametrize("name", ["dhf", "ocsb"])
@pytest.mark.parametrize("deterministic", ["none", "const", "dummies+trend"])
@pytest.mark.parametrize(("period", "nobs"), SAMPLES[1:])
@pytest.mark.parametrize("lags", [[], [1, 2], [1, 4]])
def test_two_step_tests(name, period, nobs, deterministic, lags):
    node = {"name": name, "period": period, "deterministic": deterministic, "lags": lags}
    ocsb = name == "ocsb"
    series = walks(period, nobs, 2).cumsum(axis=1) if ocsb else walks(period, nobs, 2)
    check(node, series, lambda y: oracles.two_step(y, period, deterministic, lags, ocsb))


@pytest.mark.parametrize("rule", ["aic", "subset"])
def test_ocsb_chooses_lags_in_the_regression_that_nests_it(rule):
    def oracle(y):
        lags = oracles.choose_lags(np.diff(y), 4, "dummies", rule, 5)
        return {**oracles.two_step(y, 4, "dummies", lags, True), "lags": len(lags)}

    series = walks(4, 90, 18, ma=(1, 0, 0.4)).cumsum(axis=1)
    check({"name": "ocsb", "period": 4, "lags": rule, "max_lags": 5}, series, oracle)


@pytest.mark.parametrize("deterministic", TERMS)
@pytest.mark.parametrize(("period", "nobs"), SAMPLES)
@pytest.mark.parametrize(
    ("bandwidth", "prefilter"), [("l0", True), ("l4", False), ("l12", True), (6, False)]
)
def test_seasonal_kpss(period, nobs, deterministic, bandwidth, prefilter):
    options = {"deterministic": deterministic, "bandwidth": bandwidth, "prefilter": prefilter}
    node = {"name": "seasonal_kpss", "period": period, **options}
    check(node, walks(period, nobs, 2), lambda y: oracles.kpss(y, period, **options))


@pytest.mark.parametrize("hansen", [False, True])
@pytest.mark.parametrize("basis", ["trigonometric", "dummy"])
@pytest.mark.parametrize("lagged", [False, True])
@pytest.mark.parametrize(("period", "nobs"), SAMPLES[1:])
def test_stability(period, nobs, basis, lagged, hansen):
    node = {"name": "hansen_instability"} if hansen else {"name": "canova_hansen", "bandwidth": 9}
    node |= {"period": period, "basis": basis, "lagged": lagged, "first_season": 2}
    bandwidth = 0 if hansen else 9
    check(
        node,
        walks(period, nobs, 2),
        lambda y: oracles.stability(y, period, basis, lagged, bandwidth, hansen, 2),
    )


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    name=st.sampled_from(["hegy", "kunst", "dhf", "ocsb", "seasonal_kpss"]),
    period=st.integers(2, 24),
    spare=st.integers(4, 60),
    deterministic=st.sampled_from(TERMS[3:]),
    seed=st.integers(0, 1000),
)
def test_fitted_terms_and_scale_change_nothing(name, period, spare, deterministic, seed):
    nobs = 4 * period + spare
    try:
        test = build(
            "test", {"name": name, "period": period, "nobs": nobs, "deterministic": deterministic}
        )
    except SampleSizeError:
        assume(False)
    y, terms = walks(period, nobs, 1, seed=seed)[0], oracles.terms(deterministic, period, nobs)
    moved = -7e5 * (y + terms @ np.random.default_rng(seed).normal(0, 100, terms.shape[1]))
    expected = list(test.fit(y).statistic.values())
    assert test.compute(to_blocks(moved[None]))[:, 0] == pytest.approx(expected, rel=1e-7, abs=1e-7)


def test_a_replication_does_not_depend_on_its_lane():
    test = build("test", {"name": "hegy", "period": 4, "nobs": 80, "lags": "subset"})
    series = walks(4, 80, 32, ma=(1, 0.4))
    assert np.array_equal(
        test.kernel(to_blocks(series)), test.kernel(to_blocks(series[::-1]))[:, ::-1]
    )


def test_long_periods_keep_their_precision():
    test = build("test", {"name": "hegy", "period": 168, "nobs": 1000, "lags": 2})
    y = walks(168, 1000, 1)
    assert test.kernel(to_blocks(y))[:, 0] == pytest.approx(
        list(test.fit(y[0]).statistic.values()), rel=1e-8
    )


def test_an_explosive_series_is_redone_by_qr_and_a_constant_one_fails():
    test = build("test", {"name": "hegy", "period": 4, "nobs": 200, "deterministic": "const"})
    explosive = lfilter([1], [1, -1.08], np.random.default_rng(1).standard_normal(200))
    blocks = to_blocks(np.array([explosive, np.full(200, 5.3)]))
    assert np.isnan(test.kernel(blocks)[:, :2]).all()
    values = test.compute(blocks)
    assert values[:, 0] == pytest.approx(
        list(oracles.hegy(explosive, 4, "const").values()), rel=1e-6
    )
    assert np.isnan(values[:, 1]).all()


def test_the_kernels_are_vector_code():
    import numba

    from mcsim.kernels.algebra import dot
    from mcsim.kernels.lanes import lanes

    @numba.njit
    def products(x, out):
        lanes(out)[0] = dot(lanes(x), lanes(x))

    x, out = np.random.default_rng(0).standard_normal((9, 16)), np.empty((1, 16))
    products(x, out)
    assert out[0] == pytest.approx(np.sum(x**2, axis=0))
    assert "llvm.fmuladd.v16f64" in products.inspect_llvm(products.signatures[0])


@pytest.mark.parametrize("lags", [2, "bic", "subset"])
def test_a_unit_root_test_needs_no_kernel(lags, monkeypatch):
    test = build("test", {"name": "dhf", "period": 4, "nobs": 60, "lags": lags})
    blocks = to_blocks(walks(4, 60, 16, ma=(1, 0.4)))
    expected = test.compute(blocks)
    monkeypatch.delattr(type(test), "kernel_with")
    assert test.compute(blocks) == pytest.approx(expected)
