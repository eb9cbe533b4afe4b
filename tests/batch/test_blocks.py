"""Layout, filters, detrending, variances and canonical correlations."""

import itertools

import numpy as np
import oracles
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tsa.vector_ar.vecm import coint_johansen

from mcsim import ConfigError, DataError, SampleSizeError, batch
from mcsim.batch.layout import replications, to_lanes
from mcsim.statistics.hegy import Hegy

CASES = ["none", "const", "const+trend", "dummies", "dummies+trend", "dummies+seasonal_trends"]


def normal(*shape, kind=float):
    real, imaginary = np.random.default_rng(shape).standard_normal((2, *shape))
    return real + 1j * imaginary if kind is complex else real


def each_series(function, y):
    return np.apply_along_axis(function, 1, y)


@pytest.mark.parametrize("shape", [(1, 7, 16), (3, 7, 16), (1, 1, 7, 16), (3, 2, 7, 16)])
def test_replications_are_a_private_copy_and_go_back(shape):
    blocks = normal(*shape)
    y = replications(blocks)
    assert y.flags.writeable and y.flags.f_contiguous and not np.shares_memory(y, blocks)
    for rep, series in enumerate(y):
        assert_array_equal(series, blocks[rep // 16, ..., rep % 16].T)
    for array in (y, np.ascontiguousarray(y)):
        back = to_lanes(array)
        assert back.flags.c_contiguous and not np.shares_memory(back, array)
        assert_array_equal(back, blocks)
    assert_array_equal(replications(to_lanes(y[:-2])), [*y[:-2], y[-3], y[-3]])


KINDS = (float, complex)
SHAPES_AND_KINDS = list(itertools.product(KINDS, KINDS, [(), (3,)]))


@pytest.mark.parametrize("seed", range(3 * len(SHAPES_AND_KINDS)))
def test_lag_polynomials_are_convolutions(seed):
    weights_kind, kind, units = SHAPES_AND_KINDS[seed % len(SHAPES_AND_KINDS)]
    rng = np.random.default_rng(seed)
    reps, rows, order = rng.integers([1, 1, 0], [40, 12, 9])
    y = normal(reps, rows + order, *units, kind=kind)
    weights = normal(order + 1, kind=weights_kind)
    weights[rng.permutation(order + 1)[: order // 2]] = 0
    expected = each_series(lambda series: np.convolve(series, weights, "valid"), y)
    assert_allclose(batch.lag_polynomial(y, weights), expected, atol=1e-13, strict=True)


def test_lags():
    y = normal(3, 10, 2)
    assert_array_equal(batch.lags(y, 2), [y[:, 1:-1], y[:, :-2]])
    assert_array_equal(batch.lags(y, np.array([3, 0])), [y[:, :-3], y[:, 3:]])
    assert batch.lags(y, 0) == []


@pytest.mark.parametrize("period", [1, 2, 5, 12, 52])
def test_frequency_filters(period):
    y = normal(18, period + 9, 2)
    assert_array_equal(batch.difference(y, period), y[:, period:] - y[:, :-period])
    levels, k = batch.levels(y, period), np.arange(1, period + 1)
    past = np.stack([y[:, period - lag : -lag] for lag in k], axis=-1)
    assert levels.shape == past.shape
    for j, w in enumerate(batch.frequencies(period)):
        assert (w.name, w.is_real) == (oracles.name(j, period), 2 * j % period == 0)
        waves = np.array([np.cos(w.angle * k), -np.sin(w.angle * k)])[: len(w.columns)]
        assert_allclose(levels[..., w.columns], past @ waves.T, atol=1e-10)
        rest = batch.lag_polynomial(batch.prefilter(y, period, w), oracles.factor(j, period))
        assert_allclose(rest, batch.difference(y, period), atol=1e-10)


def test_filters_for_some_frequencies_give_the_restricted_test():
    y, names = normal(2, 80).cumsum(axis=1), ["pi", 0, "pi/3"]
    fit = batch.ols(batch.difference(y, 12, names), batch.levels(y, 12, names), "const")
    expected = oracles.hegy(y[1], 12, "const", harmonics=[0, 2, 6])
    found = fit.t[1, 0], fit.f([1, 2])[1], fit.t[1, 3]
    assert_allclose(found, [expected[name] for name in ("t_0", "F_pi/3", "t_pi")], rtol=1e-9)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(
    "period, units, kind", [(1, [], float), (4, [2], float), (7, [2], complex)]
)
def test_detrending(case, period, units, kind):
    y, terms = normal(17, 45, *units, kind=kind).cumsum(axis=1), oracles.terms(case, period, 45)
    expected = each_series(lambda series: oracles.residuals(terms, series), y)
    assert_allclose(batch.detrend(y, case, period), expected, atol=1e-11, strict=True)
    if case != "none":
        expected = each_series(lambda series: oracles.gls_detrended(series, period, case), y[-2:])
        assert_allclose(batch.detrend(y, case, period, method="gls")[-2:], expected, atol=1e-9)


def test_gls_at_some_frequencies_is_that_of_the_built_in_test():
    y, names = normal(1, 60).cumsum(axis=1), ("0", "pi")
    x = batch.detrend(y, "dummies", 4, method="gls", frequencies=names)
    fit = batch.ols(batch.difference(x, 4, names), batch.levels(x, 4, names))
    expected = Hegy(period=4, nobs=60, detrend="gls", frequencies=names).fit(y[0]).statistic
    assert_allclose(fit.t[0], [expected["t_0"], expected["t_pi"]], rtol=1e-9)


@pytest.mark.parametrize("method", ["ols", "gls"])
def test_detrending_hard_series(method):
    y = np.round(normal(7, 40) * 64) / 64  # adding the mean below is then exact
    expected = batch.detrend(y, "dummies+trend", 4, method=method)
    y[0], y[1], y[2] = y[0] + 2.0**36, y[1] * 1e300, y[2] * 1e-300
    y[3], y[4, 9], y[5, 0] = 0.1 * np.arange(40), np.nan, np.inf
    found = batch.detrend(y, "dummies+trend", 4, method=method)
    assert_allclose(found[0], expected[0], atol=4 * np.spacing(2.0**36))
    assert_allclose(found[1:3] / [[1e300], [1e-300]], expected[1:3], atol=1e-12)
    assert np.isnan(found[3:6]).all()
    assert_array_equal(found[6], expected[6])


@pytest.mark.parametrize("kind", [float, complex])
@pytest.mark.parametrize("name, angle", [(0, 0), ("2pi/7", 2 * np.pi / 7), ("pi", np.pi)])
@pytest.mark.parametrize("bandwidth, lags", [(0, 0), ("l4", 3), ("l12", 10), (np.int64(48), 48)])
def test_variances(kind, name, angle, bandwidth, lags):
    e = normal(17, 50, 3, kind=kind)
    f = e[-1] * np.exp(-1j * angle * np.arange(1, 51))[:, None]
    long_run, sums = f.T @ f.conj() / 50, f.cumsum(axis=0)
    for k in range(1, lags + 1):
        gamma = f[k:].T @ f[:-k].conj() / 50
        long_run += (1 - k / (lags + 1)) * (gamma + gamma.conj().T)
    for function, expected in (
        (lambda e: batch.long_run_variance(e, bandwidth, name), long_run),
        (lambda e: batch.partial_sum_variance(e, name), sums.T @ sums.conj() / 50**2),
    ):
        assert_allclose(function(e)[-1], expected, atol=1e-12)
        assert np.iscomplexobj(function(e)) == (kind is complex or name == "2pi/7")
        assert_allclose(function(e[:, :, 1])[-1], expected[1, 1].real, strict=True)


def test_long_run_variance_is_newey_and_wests():
    e = normal(1, 60, 2)
    assert_allclose(batch.long_run_variance(e, 5)[0], S_hac_simple(e[0], 5) / 60)


@pytest.mark.parametrize("function", [batch.long_run_variance, batch.partial_sum_variance])
def test_variances_that_cannot_be_had_are_nan(function):
    e = normal(6, 40, 2)
    expected = function(e, frequency="pi/2")
    e[:5, :, 0] *= np.array([0, np.nan, np.inf, 1e200, 1e-160])[:, None]
    found = function(e, frequency="pi/2")
    assert np.isnan(found[:5]).all()
    assert_array_equal(found[5], expected[5])


def test_canonical_correlations_are_johansens():
    y = normal(3, 80, 3).cumsum(axis=1)
    now, *earlier = batch.lags(batch.difference(y), [0, 1, 2])
    found = batch.canonical_correlations(now, y[:, 2:-1], earlier, "const")
    for rep, series in enumerate(y):
        expected = coint_johansen(series, 0, 2)
        assert_allclose(found.squared[rep], expected.eig, rtol=1e-8)
        assert_allclose(found.vectors[rep], expected.evec * np.sign(expected.evec[0]), rtol=1e-7)


@pytest.mark.parametrize("seed", range(16))
def test_canonical_correlations_solve_the_eigenproblem(seed):
    sizes = np.random.default_rng(seed).integers(1, 4, 3)
    kinds = list(itertools.product(KINDS, repeat=3))[seed % 8]  # of y, x and z
    y, x, z = (normal(2, 50, 3 * i + 3, kind=kinds[i])[:, :, : sizes[i]] for i in range(3))
    given = [z, np.arange(50.0) ** 2]
    if kinds[1] is complex and seed >= 8:
        # Real and imaginary parts that repeat, or are zero, are no fault.
        given += [x.conj(), normal(2, 50) + 0j]
    found = batch.canonical_correlations(y, x, given, "dummies", 4)
    removed = [part if part.ndim == 1 else part[1] for part in given]
    removed = np.column_stack([*removed, oracles.terms("dummies", 4, 50)])
    a, b = oracles.residuals(removed, y[1]), oracles.residuals(removed, x[1])
    moments, explained = b.conj().T @ b / 50, b.conj().T @ (b - oracles.residuals(a, b)) / 50
    values = np.sort(np.linalg.eigvals(np.linalg.solve(moments, explained)).real)[::-1]
    values, vectors = values[: min(sizes[:2])], found.vectors[1]
    assert_allclose(found.squared[1], values, rtol=1e-8)
    assert_allclose(explained @ vectors, moments @ vectors * values, atol=1e-9)
    assert_allclose(vectors.conj().T @ moments @ vectors, np.eye(len(values)), atol=1e-9)
    assert_allclose(vectors[0], abs(vectors[0]))


@pytest.mark.parametrize("kind", [float, complex])
def test_canonical_correlations_of_hard_replications(kind):
    y, x, z = normal(3, 19, 50, 2, kind=kind)
    z = z.real.copy()
    expected = batch.canonical_correlations(y, x, z, "const")
    y[0], x[1], z[2] = y[0] * 1e200, x[1] * 1e-200, z[2] + 1e7
    x[3, :, 1] = x[3, :, 0] + 1e-7 * x[3, :, 1]
    x[4, :, 1], y[5, :, 0], z[6, :, 1] = x[4, :, 0] * (0.3j if kind is complex else 0.3), 2.0, 0.0
    y[7, 0], x[8, 5], z[9, 9], y[10] = np.nan, np.inf, np.nan, x[10] + z[10]
    found = batch.canonical_correlations(y, x, z, "const")
    assert_allclose(found.squared[:4], expected.squared[:4], atol=1e-7)
    assert_allclose(found.vectors[1] * 1e-200, expected.vectors[1])
    assert np.isnan(found.squared[4:11]).all() and np.isnan(found.vectors[4:11]).all()
    for rep in range(19):
        alone = batch.canonical_correlations(*(a[rep : rep + 1] for a in (y, x, z)), "const")
        assert_array_equal(alone.squared[0], found.squared[rep])
        assert_array_equal(alone.vectors[0], found.vectors[rep])


Y = normal(3, 12)


@pytest.mark.parametrize(
    "call, error, words",
    [
        (lambda: batch.lags(Y, [-1]), ConfigError, "lag=-1"),
        (lambda: batch.lags(Y, 12), SampleSizeError, "none of the 12"),
        (lambda: batch.levels(Y, 12), SampleSizeError, "none of the 12"),
        (lambda: batch.lag_polynomial(Y, []), ConfigError, "coefficients"),
        (lambda: batch.lag_polynomial(Y, Y), ConfigError, "one list"),
        (lambda: batch.difference(Y, 0), ConfigError, "period=0"),
        (lambda: batch.difference(Y, 4, []), ConfigError, "at least one"),
        (lambda: batch.prefilter(Y, 4, "pi/3"), ConfigError, "not a frequency of period 4"),
        (lambda: batch.detrend(Y, "none", method="gls"), ConfigError, "terms to remove"),
        (lambda: batch.detrend(Y, "const", method="GLS"), ConfigError, "ols, gls"),
        (lambda: batch.detrend(Y, "const", frequencies="0"), ConfigError, "gls only"),
        (lambda: batch.detrend(Y, "dummies", 12), SampleSizeError, "at least 24"),
        (lambda: batch.long_run_variance(Y, 11), SampleSizeError, "maximum is 10"),
        (lambda: batch.long_run_variance(Y, "l8"), ConfigError, "l12"),
        (lambda: batch.partial_sum_variance(Y, 1.57), ConfigError, "fraction of pi"),
        (lambda: batch.canonical_correlations(Y, []), DataError, "at least one"),
        (lambda: batch.canonical_correlations(Y, Y, Y[:, 1:]), DataError, "given has 11 rows"),
        (lambda: batch.canonical_correlations(Y, normal(3, 12, 12)), SampleSizeError, "13 rows"),
    ],
)
def test_mistakes_are_named(call, error, words):
    with pytest.raises(error, match=words):
        call()


def test_an_array_with_no_axes_is_one_value():
    y, x = np.random.default_rng(0).standard_normal((2, 3, 20))
    assert len(batch.lags(y, np.array(2))) == 2
    assert np.array_equal(batch.difference(y, np.array(2), np.array("pi")), y[:, 1:] + y[:, :-1])
    assert batch.ols(y, [x]).f(np.array(0)) == pytest.approx(batch.ols(y, [x]).t[:, 0] ** 2)
