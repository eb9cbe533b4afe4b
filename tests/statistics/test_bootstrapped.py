"""The size and power of bootstrap tests, at warp speed and in full."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats
from scipy.signal import lfilter

import mcsim


def total(y):
    return y.sum(axis=-1)


def gaussian(y, rng):
    """A parametric bootstrap that knows the variance, so that the test is exact."""
    return rng.standard_normal(y.shape)


def signs(y, rng):
    return y * rng.choice([-1, 1], y.shape)


def defined(resampler, **options):
    scheme = {"_target_": resampler, "vectorized": True}
    return {"_target_": total, "vectorized": True, "bootstrap": scheme, **options}


def rates(test, levels=0.05, **design):
    design = {"dgp": "white_noise", "mean": [0, 0.5], "period": 1, "nobs": 16, **design}
    # Python resamples each replication, so more threads would only wait for its lock.
    return mcsim.simulate(test=test, **design, jobs=1).rejections(levels)


@pytest.mark.parametrize("tail", ["right", "both"])
def test_warp_speed_gives_the_power_of_the_z_test(tail):
    found = rates(defined(gaussian, tail=tail), reps=20_000)
    z, shift = stats.norm.isf(0.025 if tail == "both" else 0.05), np.array([0, 2])
    exact = stats.norm.sf(z - shift) + (tail == "both") * stats.norm.cdf(-z - shift)
    assert np.all(np.abs(found.value - exact) < 4 * found.se)
    assert set(found.method) == {"warp-speed bootstrap"}


def test_in_full_it_gives_the_power_of_a_monte_carlo_test_of_that_size():
    """With 19 draws a test rejects at 5% only if it beats them all, which costs power."""
    found = rates(defined(gaussian, bootstrap_reps=19), [0.04, 0.05], reps=4000)
    power = stats.norm(2).expect(lambda z: stats.norm.cdf(z) ** 19)
    assert np.all(np.abs(found.value - [0, 0.05, 0, power]) <= 4 * found.se)
    assert stats.norm.sf(1.645 - 2) - power > 6 * found.se.iloc[-1]


def test_a_two_sided_sign_test_is_exact_under_heavy_tails():
    design = {"dgp": {"name": "arma", "innovations": "student_t", "df": 3}, "mean": 0}
    found = rates(defined(signs, bootstrap_reps=39, tail="both"), [0.05, 0.2], reps=4000, **design)
    assert np.all(np.abs(found.value - found.level) < 4 * found.se)


def test_the_error_of_a_warp_speed_rate_is_its_spread():
    design = {"mean": 0.3, "reps": 1024}
    found = pd.concat(rates(defined(signs), 0.1, seed=seed, **design) for seed in range(150))
    assert found.se.mean() / found.value.std() == pytest.approx(1, abs=4 / np.sqrt(300))


def test_the_built_in_bootstrap_repairs_the_size_as_it_does_on_data():
    dgp = {"name": "seasonal_ar", "season_scales": [6, 1, 1, 1]}
    tests = {
        "Gaussian": "hegy",
        "warp": {"name": "hegy", "bootstrap": "season"},
        "full": {"name": "hegy", "bootstrap": "season", "bootstrap_reps": 19},
    }
    results = mcsim.simulate(dgp=dgp, tests=tests, period=4, nobs=120, reps=2000, jobs=1)
    found = results.rejections().query("statistic == 'F_all'").set_index("test")
    assert found.value["Gaussian"] - 0.05 > 6 * found.se["Gaussian"]
    assert np.all(np.abs(found.value[1:] - 0.05) < 4 * found.se[1:])
    assert "Not among" not in results.table()
    assert results.rejections(critical_values={"F_all": 1}).method.nunique() == 3


@pytest.mark.parametrize("name", ["seasonal_kpss", "canova_hansen", "ocsb"])
@pytest.mark.parametrize("draws", ["warp", 19])
def test_a_bootstrap_study_resumes(name, draws, tmp_path):
    test = {"name": name, "bootstrap": "wild", "bootstrap_reps": draws}
    design = {"dgp": "white_noise", "test": test, "period": 4, "nobs": 60}
    mcsim.simulate(design, reps=20, out=tmp_path / "a.h5")
    resumed = mcsim.simulate(design, reps=50, out=tmp_path / "a.h5").draws()
    assert_frame_equal(resumed, mcsim.simulate(design, reps=50).draws())
    assert resumed.notna().all(axis=None)


def test_a_users_bootstrap_on_data():
    y = np.random.default_rng(0).standard_normal(14) + 0.4
    exact = stats.permutation_test(
        [y], np.sum, permutation_type="samples", alternative="greater", n_resamples=2**14
    )
    for test in (defined(signs), {"_target_": total, "bootstrap": signs}):
        result = mcsim.apply_test(test, y, period=1, reps=5000)
        assert abs(result.pvalue["statistic"] - exact.pvalue) < 4 * result.pvalue_se["statistic"]
        assert result.method == "bootstrap" and "the bootstrap signs" in result.summary()


def test_a_users_bootstrap_of_a_built_in_test():
    def walks(y, rng, period):
        return lfilter([1], [1] + [0] * (period - 1) + [-1], rng.standard_normal(len(y)))

    y = walks(np.zeros(60), np.random.default_rng(0), 4)
    own, simulated = (
        mcsim.dhf(y, period=4, lags=0, **how) for how in ({"bootstrap": walks, "reps": 3000}, {})
    )
    assert abs(own.pvalue["t"] - simulated.pvalue["t"]) < 4 * own.pvalue_se["t"]


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ({"name": "hegy", "bootstrap_reps": 99}, "no effect without"),
        ({"name": "sequential_hegy", "bootstrap": "wild"}, "no statistic with a tail"),
        ({"_target_": total, "bootstrap": "wild"}, "Give a function"),
        ({"name": "hegy", "bootstrap": "block"}, "'season' or 'wild'"),
        ({"name": "hegy", "bootstrap": lambda y, rng: y[1:]}, "returned shape"),
        ({"name": "hegy", "bootstrap": lambda y, rng: 1 / 0}, "ZeroDivisionError"),
    ],
)
def test_mistakes(test, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.simulate(dgp="white_noise", test=test, period=4, nobs=60, reps=20)


def test_without_a_dgp_the_null_is_bootstrapped():
    """The null of a prefiltered test is a shorter series without the filter."""
    test = {"name": "seasonal_kpss", "bootstrap": "season", "frequencies": "pi"}
    (size,) = (
        mcsim.simulate(test=test, period=4, nobs=64, reps=2000, jobs=1).rejections().itertuples()
    )
    assert size.method == "warp-speed bootstrap" and abs(size.value - 0.05) < 4 * size.se
