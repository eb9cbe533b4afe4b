"""The tests of data hold their level on series that are drawn without mcsim's DGPs, and have power.

A size is known to 0.15 points only from some 20,000 series, which are too many to test one by one.
But a p-value falls as its statistic grows more extreme. So a test rejects 5% of the series exactly
if the series at their 5% point gets a p-value of 0.05. A simulation finds that series, and the
public function tests it.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import mcsim

LEVEL = 0.05
REPS = 20_000
NULL_REPS = 50_000
PATTERN = 10 * np.cos(np.arange(12) ** 2)  # any seasonal means


def integrated(shocks, period=4, rho=1.0):
    """Time runs along the second axis."""
    return lfilter([1], [1, *[0] * (period - 1), -rho], shocks, axis=1)


def noise(rng, nobs, reps, period):
    return 3 * rng.standard_normal((reps, nobs)) + np.resize(PATTERN[:period], nobs)


def walks(rng, nobs, reps, period):
    shocks = 3 * rng.standard_normal((reps, nobs))
    return integrated(shocks, period) + np.resize(PATTERN[:period], nobs)


def walks_from_one_level(rng, nobs, reps, period):
    return integrated(3 * rng.standard_normal((reps, nobs)), period) + 10


def summed_walks(rng, nobs, reps, period):
    return walks(rng, nobs, reps, period).cumsum(axis=1)


def real_roots(rng, nobs, reps, period):
    """Unit roots at 0 and π, and none at π/2."""
    return integrated(rng.standard_normal((reps, nobs)), period=2)


def shocks(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def binomial_se(count):
    return np.sqrt(LEVEL * (1 - LEVEL) / count)


def simulated(name, draw, period, nobs, options, reps=REPS):
    return mcsim.simulate(
        dgp={"_target_": draw, "vectorized": True},
        test={"name": name, **options},
        period=period,
        nobs=nobs,
        reps=reps,
        critical_values="none",
        jobs=1,
    )


def nearest(draws, value):
    """The number of the replication whose statistic is nearest to this value."""
    return int((draws - value).abs().idxmin())


def assert_holds_its_level(name, draw, period=4, nobs=100, **options):
    def tested(y):
        return getattr(mcsim, name)(y, period=period, reps=NULL_REPS, **options)

    example = tested(draw(np.random.default_rng(0), nobs, 1, period)[0])
    results = simulated(name, draw, period, nobs, example.options)
    draws = results.draws()
    points = results.quantiles(LEVEL).set_index("statistic").value
    assert example.statistic
    for statistic in example.statistic:
        rep = nearest(draws[statistic], points[statistic])
        result = tested(results.sample(rep))
        assert result.statistic[statistic] == pytest.approx(draws[statistic][rep])
        se = np.hypot(binomial_se(REPS), result.pvalue_se[statistic])
        assert abs(result.pvalue[statistic] - LEVEL) < 4 * se, statistic


def least_power(name, samples, **options):
    """Among the test's statistics."""
    results = [getattr(mcsim, name)(y, period=4, **options) for y in samples]
    return pd.DataFrame(result.rejected for result in results).mean().min()


@pytest.mark.parametrize(
    ("name", "draw", "options"),
    [
        ("hegy", walks, {}),
        ("hegy", walks, {"detrend": "gls", "lags": "maic", "max_lags": 3}),
        ("kunst", walks_from_one_level, {}),
        ("dhf", walks, {}),
        ("ocsb", summed_walks, {}),
    ],
)
def test_size_and_power_of_unit_root_tests(name, draw, options):
    assert_holds_its_level(name, draw, **options)
    stationary = integrated(shocks(40, 100), rho=0.2)
    samples = stationary.cumsum(axis=1) if name == "ocsb" else stationary
    assert least_power(name, samples, reps=NULL_REPS, **options) > 0.5


@pytest.mark.parametrize(
    ("period", "nobs", "method"), [(4, 40, "surface"), (12, 72, "surface"), (4, 40, "simulate")]
)
def test_bic_lags_keep_every_size(period, nobs, method):
    """The series are short, so that p-values which ignored the choice of lags would be far off."""
    assert_holds_its_level("hegy", walks, period, nobs, lags="bic", method=method)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("seasonal_kpss", {"prefilter": False}),
        ("canova_hansen", {}),
        ("canova_hansen", {"basis": "dummy"}),
        ("hansen_instability", {}),
    ],
)
def test_size_and_power_of_stationarity_tests(name, options):
    assert_holds_its_level(name, noise, nobs=120, **options)
    assert least_power(name, integrated(shocks(40, 120)), reps=NULL_REPS, **options) > 0.3


def test_size_of_kpss_after_its_prefilter():
    assert_holds_its_level("seasonal_kpss", real_roots, nobs=124, frequencies="pi/2")


def test_size_and_power_of_the_sequential_test():
    """It has decisions and no p-values, so the simulated rates count, if data get the same ones."""
    options = {"step": 2, "lags": 0}
    results = simulated("sequential_hegy", walks, 4, 120, {**options, "null_reps": NULL_REPS})
    rates = results.rejections()
    se = np.hypot(binomial_se(REPS), binomial_se(NULL_REPS))
    assert np.all(np.abs(rates.value - LEVEL) < 4 * se)

    options |= {"method": "simulate", "reps": NULL_REPS}
    decisions = results.draws().filter(like="reject_")
    decisions.columns = decisions.columns.str.removeprefix("reject_")
    for rep, expected in decisions.drop_duplicates().iterrows():  # each outcome that occurred
        found = mcsim.sequential_hegy(results.sample(rep), period=4, **options)
        assert found.rejected == expected.to_dict()
    assert least_power("sequential_hegy", shocks(30, 120), **options) > 0.9


def panels(rng, nobs, reps, rho=1.0):
    """Twenty units with trends and one factor, on the scale that seasonal_panic would give them."""
    factor = integrated(rng.standard_normal((reps, nobs, 1)))
    loadings, slopes = rng.standard_normal((2, reps, 1, 20))
    errors = integrated(rng.standard_normal((reps, nobs, 20)), rho=rho)
    y = factor * loadings + np.arange(nobs)[:, None] * slopes + errors
    return y / (y[:, 4:] - y[:, :-4]).std(axis=1, keepdims=True)


def test_size_and_power_of_the_pooled_test_with_trends():
    """Its χ² is only a limit, but 60,000 such panels give sizes of 5.2% to 5.3%."""
    options = {"deterministic": "dummies+trend", "lags": 0, "factors": 1}
    reps = 6000
    results = simulated("seasonal_panic", panels, 4, 100, {**options, "outputs": "errors"}, reps)
    draws = results.draws()
    for statistic in ("t_0", "F_pi/2", "t_pi", "F_seasonal", "F_all"):
        pooled = draws[f"Z_errors_{statistic}"]
        rep = nearest(pooled, pooled.quantile(1 - LEVEL))
        result = mcsim.seasonal_panic(results.sample(rep), period=4, **options)
        se = np.hypot(binomial_se(reps), result.pvalue_se[statistic])
        assert abs(result.pvalue[statistic] - LEVEL) < 4 * se, statistic
    stationary_errors = panels(np.random.default_rng(0), nobs=100, reps=10, rho=0.6)
    assert least_power("seasonal_panic", stationary_errors, **options) > 0.8


def is_uniform(results):
    """A bootstrap has to be run on each series. So few give a rough rate, but a sharp mean."""
    pvalues = pd.DataFrame(result.pvalue for result in results)
    rate_errors = ((pvalues <= LEVEL).mean() - LEVEL) / binomial_se(len(pvalues))
    mean_errors = (pvalues.mean() - 0.5) * np.sqrt(12 * len(pvalues))
    return max(rate_errors.abs().max(), mean_errors.abs().max()) < 4


@pytest.fixture(scope="module")
def with_season_dependent_variance():
    return integrated(shocks(400, 120) * np.resize([6, 1, 1, 1], 120))


def test_gaussian_pvalues_fail_under_season_dependent_variance(with_season_dependent_variance):
    assert not is_uniform(mcsim.hegy(y, period=4, lags=0) for y in with_season_dependent_variance)


@pytest.mark.parametrize("scheme", ["season", "wild"])
def test_the_bootstrap_under_season_dependent_variance(scheme, with_season_dependent_variance):
    options = {"lags": 0, "bootstrap": scheme, "reps": 99, "jobs": 1}
    # Each sample has its own seed, or one set of 99 draws would tilt them all alike.
    assert is_uniform(
        mcsim.hegy(y, period=4, seed=seed, **options)
        for seed, y in enumerate(with_season_dependent_variance)
    )
    assert least_power("hegy", shocks(10, 120), **options) > 0.8
