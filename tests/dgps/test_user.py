"""A user's DGP: its shape is learnt, and it can be vectorized or jitted."""

import numba
import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import mcsim

SAMPLE = {"period": 4, "nobs": 30, "reps": 700}


def three_series(rng, nobs):
    return rng.standard_normal((nobs, 3)) + np.array([0.0, 10.0, 20.0])


def test_the_shape_is_learnt_and_a_test_is_pointed_at_a_column():
    results = mcsim.simulate(dgp=three_series, test=lambda y: y.mean(), column=[1, 3], **SAMPLE)
    means = results.moments().query("moment == 'mean'")
    assert list(means["test.column"]) == [1, 3]
    assert np.all(np.abs(means.value - [0, 20]) < 4 * means.se)
    with pytest.raises(mcsim.ConfigError, match=r"a panel of 3 series\. Choose one with"):
        mcsim.simulate(dgp=three_series, test="hegy", **SAMPLE)
    with pytest.raises(mcsim.ConfigError, match="there are 3 series"):
        mcsim.simulate(dgp=three_series, test="hegy", column=4, **SAMPLE)


def test_a_built_in_test_on_a_column_keeps_its_numbers_and_its_null():
    def on_second(y):
        return mcsim.dhf(y[:, 1], period=4, lags=0, method="none").statistic

    tests = {"built in": {"name": "dhf", "column": 2}, "own": on_second}
    results = mcsim.simulate(dgp="unit_roots", units=2, tests=tests, **{**SAMPLE, "reps": 100})
    built_in, own = results.draws().t.to_numpy().reshape(2, -1)
    assert built_in == pytest.approx(own)

    def noise_and_walk(rng, nobs, reps):
        y = rng.standard_normal((reps, nobs // 4, 4, 2))
        y[..., 1] = y[..., 1].cumsum(axis=1)
        return y.reshape(reps, nobs, 2)

    dgp = {"_target_": noise_and_walk, "vectorized": True}
    results = mcsim.simulate(dgp=dgp, test=tests["built in"], period=4, nobs=32, reps=10_000)
    (size,) = results.rejections().itertuples()
    assert abs(size.value - 0.05) < 4 * size.se


def test_the_units_of_a_built_in_dgp_are_independent():
    def correlation(y):
        return np.corrcoef(y.T)[0, 1]

    r = mcsim.simulate(dgp="white_noise", units=2, test=correlation, **SAMPLE).draws().statistic
    assert stats.kstest(r * np.sqrt(28 / (1 - r**2)), stats.t(28).cdf).pvalue > 1e-4


def test_a_vectorized_dgp_does_not_depend_on_the_size_of_the_run(tmp_path):
    def walks(rng, nobs, reps):
        return rng.standard_normal((nobs, reps)).T.cumsum(axis=1) + rng.random((reps, 1))

    design = {"dgp": {"_target_": walks, "vectorized": True}, "test": lambda y: y[-1], **SAMPLE}
    whole = mcsim.simulate(design, reps=5000).draws()
    assert whole.statistic.is_unique
    assert abs(whole.statistic.var() / (30 + 1 / 12) - 1) < 4 * np.sqrt(2 / 5000)
    mcsim.simulate(design, reps=37, out=tmp_path / "a.h5")
    assert_frame_equal(mcsim.simulate(design, reps=5000, out=tmp_path / "a.h5").draws(), whole)


def walk(rng, nobs, period, drift=0.5):
    return np.cumsum(rng.standard_normal(nobs) + drift * period)


def two_walks(rng, nobs):
    return rng.standard_normal((2, nobs)).T


def fragile(rng, nobs):
    values = rng.standard_normal(nobs)
    if values[0] > 1:
        raise ValueError("too large")
    return values


@pytest.mark.parametrize("function", [walk, two_walks, fragile])
def test_a_jitted_dgp_gives_what_python_gives(function):
    def run(dgp):
        return mcsim.simulate(dgp=dgp, test=lambda y: np.ravel(y)[:5], **SAMPLE).draws()

    assert_frame_equal(run(numba.njit(function)), run(function))


@pytest.mark.parametrize("vectorized", [False, True])
def test_regressors_reach_a_test_that_names_them(vectorized):
    def regression(rng, nobs, slope):
        x = rng.standard_normal((nobs, 2))
        return {"y": slope * x[:, 1] + rng.standard_normal(nobs), "exog": x}

    def z_ratio(y, exog):
        x = exog[..., 1]
        return (x * y).sum(axis=-1) / np.sqrt((x * x).sum(axis=-1))

    test = {"_target_": z_ratio, "vectorized": vectorized}
    null = {"_target_": regression, "slope": 0}
    design = {"dgp": {"_target_": regression}, "sweep": {"dgp.slope": [0, 1]}, **SAMPLE}
    results = mcsim.simulate(design, test={**test, "null_dgp": null})
    without_slope = results.draws().statistic[: SAMPLE["reps"]]
    assert stats.kstest(without_slope, "norm").pvalue > 1e-4
    size, power = results.rejections().itertuples()
    assert power.value > 0.99
    level = stats.norm.sf(size.critical_value)  # a null has ten times the replications
    assert level == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / 7000))
    with pytest.raises(mcsim.ConfigError, match="2 regressors, but its null"):
        mcsim.simulate(design, test={**test, "null_dgp": "white_noise"})


@pytest.mark.parametrize(
    ("dgp", "message"),
    [
        (
            {"_target_": lambda rng, nobs, reps: np.ones((nobs, reps)), "vectorized": True},
            "reps, nobs",
        ),
        (lambda rng, nobs: {"x": np.ones(nobs)}, "Return 'y' and 'exog'"),
        (lambda rng, nobs: {"y": np.ones(nobs), "exog": np.ones(3)}, "exog of shape"),
        (lambda rng, nobs: np.ones((nobs, rng.integers(1, 9))), "at first, and then"),
    ],
)
def test_a_wrong_shape_is_named(dgp, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.simulate(dgp=dgp, test=np.sum, **SAMPLE)
