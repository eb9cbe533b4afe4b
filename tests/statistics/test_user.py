"""What a user's statistic gets: a null, two sides, random numbers, regressors and speed."""

import json
import re
from pathlib import Path

import numba
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import mcsim

SAMPLE = {"period": 1, "nobs": 12}


def t_ratio(y):
    """Student's t test."""
    return {"t": y.mean(axis=-1) / y.std(axis=-1, ddof=1) * np.sqrt(y.shape[-1])}


STUDENT = {"_target_": t_ratio, "tail": "both", "null_dgp": "white_noise", "vectorized": True}


def close(found, exact):
    return bool(np.all(np.abs(found.value - exact) < 4 * found.se))


def test_two_sided_critical_values_and_pvalues_are_students():
    table = mcsim.critical_values(STUDENT, **SAMPLE)
    assert list(table.side) == ["left", "right"] * 3
    assert close(table, stats.t.ppf([0.005, 0.995, 0.025, 0.975, 0.05, 0.95], 11))
    x = np.array([-3.0, -0.5, 1.0, 2.5])
    p = mcsim.pvalue(STUDENT, "t", x, **SAMPLE)
    assert np.all(np.abs(p - 2 * stats.t.sf(np.abs(x), 11)) < 4 * p.se)
    far = mcsim.pvalue(STUDENT, "t", [-99, 99], reps=999, **SAMPLE)
    assert list(far) == [2 / 1000] * 2 and far.is_bound.all()
    with pytest.raises(mcsim.ConfigError, match="too far in the tail"):
        mcsim.critical_values(STUDENT, levels=0.0015, reps=999, **SAMPLE)


def test_a_limit_is_extrapolated_unless_there_is_none():
    table = mcsim.critical_values(STUDENT, period=1, method="limit", levels=0.05, reps=20_000)
    assert close(table, stats.norm.ppf([0.025, 0.975]))
    growing = {**STUDENT, "_target_": lambda y: y.sum(axis=1)}
    with pytest.raises(mcsim.ConfigError, match="does not settle"):
        mcsim.critical_values(growing, period=1, method="limit", reps=20_000)


def test_two_sided_size_and_power_are_the_noncentral_t():
    means = np.array([0, -0.5, 0.3])
    results = mcsim.simulate(dgp="white_noise", mean=means, test=STUDENT, reps=20_000, **SAMPLE)
    critical = stats.t.ppf(0.975, 11)
    law = stats.nct(11, means * np.sqrt(12))
    exact = law.sf(critical) + law.cdf(-critical)
    assert close(results.rejections(), exact)
    assert close(results.rejections(adjust_to={"dgp.mean": 0})[1:], exact[1:])
    given = results.rejections(critical_values={"t": critical})
    assert close(given, exact) and set(given.lower_critical_value) == {-critical}
    assert given.equals(results.rejections(critical_values={"t": [-critical, critical]}))
    assert "left" in results.table("quantiles") and len(mcsim.plot(results).axes) == 1


def test_the_error_of_a_two_sided_rate_is_its_spread():
    design = {"dgp": "white_noise", "mean": 0.3, "test": STUDENT, **SAMPLE}
    how = {"reps": 2048, "null_reps": 1024, "jobs": 1}
    rates = pd.concat(mcsim.simulate(design, seed=s, **how).rejections(0.2) for s in range(150))
    assert rates.se.mean() / rates.value.std() == pytest.approx(1, abs=4 / np.sqrt(300))


def test_a_two_sided_surface(tmp_path):
    lengths = [8, 10, 12, 15, 20, 26, 35, 50, 80, 200]
    results = mcsim.simulate(test=STUDENT, period=1, nobs=lengths, critical_values="none")
    mcsim.fit(results).save(tmp_path / "t.h5")
    limits = mcsim.load_surfaces(tmp_path / "t.h5").coefficients().query("term == '1'")
    assert list(limits.side) == ["left", "right"] and close(limits, stats.norm.ppf([0.025, 0.975]))


def test_on_data_every_output_has_both_sides_and_the_untested_statistics():
    def described(y):
        return {**t_ratio(y), "mean": y.mean(), "positive": y.min() > -9}

    tails = {"t": "both", "positive": "decision"}
    y = np.random.default_rng(0).standard_normal(12) + 1
    result = mcsim.apply_test(described, y, period=1, tail=tails, null_dgp="white_noise", reps=5000)
    assert abs(result.pvalue["t"] - stats.ttest_1samp(y, 0).pvalue) < 4 * result.pvalue_se["t"]
    assert result.statistic["mean"] == y.mean()
    assert result.rejected == {"t": True, "positive": True}
    lower, upper = result.to_frame().loc[0, ["lower_critical_0.05", "critical_0.05"]]
    assert lower < -2 < 2 < upper and f"{lower:.3f}, {upper:.3f}" in result.summary()
    assert json.loads(result.to_json())["test"] == "described"


def test_without_a_null_there_are_statistics_but_no_pvalues():
    y = np.random.default_rng(0).standard_normal(12)
    assert mcsim.apply_test(t_ratio, y, period=1, method="none").statistic == t_ratio(y)
    with pytest.raises(mcsim.ConfigError, match="Give null_dgp="):
        mcsim.apply_test(t_ratio, y, period=1)
    with pytest.raises(mcsim.ConfigError, match="Give null_dgp="):
        mcsim.critical_values(t_ratio, **SAMPLE)


@pytest.mark.parametrize("name", ["hegy", "canova_hansen", "sequential_hegy", "seasonal_panic"])
def test_apply_test_is_the_tests_own_function(name):
    y = np.random.default_rng(0).standard_normal((80, 20) if name == "seasonal_panic" else 80)
    expected = getattr(mcsim, name)(y, period=4, reps=1000)
    assert mcsim.apply_test(name, y, period=4, reps=1000).to_json() == expected.to_json()


def test_two_nulls_are_not_confused_by_the_cache():
    def located(at):
        return lambda rng, nobs: at.iloc[0] + rng.standard_normal(nobs)

    def median(at):
        test = {"_target_": np.mean, "null_dgp": located(pd.Series([at]))}
        return mcsim.critical_values(test, levels=0.5, reps=200, **SAMPLE).value[0]

    assert median(5.0) - median(0.0) == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize("key", ["vectorized", "null_dgp", "column", "bootstrap", "rng", "exog"])
def test_a_function_that_names_a_key_still_gets_it(key):
    namespace = {}
    exec(f"def own(y, {key}): return {key} + y.ndim", namespace)
    test = {"_target_": namespace["own"], key: 7}
    assert set(
        mcsim.simulate(dgp="white_noise", test=test, reps=20, **SAMPLE).draws().statistic
    ) == {8}


@pytest.mark.parametrize("vectorized", [False, True])
def test_its_own_random_numbers_are_reproducible_and_disturb_nothing(vectorized, tmp_path):
    def noisy(y, rng):
        return {"first": y[..., 0], "own": rng.standard_normal(y.shape[::-1])[-1]}

    own = {"_target_": noisy, "vectorized": vectorized}

    def run(tests, **more):
        design = {"dgp": "white_noise", "reps": 5000, "tests": tests, **SAMPLE}
        return mcsim.simulate({**design, **more}).draws().dropna(axis=1)

    alone = run({"a": own}, jobs=1)
    assert abs(np.corrcoef(alone["first"], alone.own)[0, 1]) < 4 / np.sqrt(5000)
    assert stats.kstest(alone.own, "norm").pvalue > 1e-4 and alone.own.is_unique
    assert alone.own.equals(run({"a": own, "b": {**own, "tail": "left"}}, jobs=2).own[:5000])
    assert not alone.own.equals(run({"a": own}, seed=2).own)
    run({"a": own}, reps=100, out=tmp_path / "a.h5")
    assert_frame_equal(run({"a": own}, out=tmp_path / "a.h5"), alone, check_exact=True)
    y = np.arange(12.0) ** 2 % 7
    on_data = [mcsim.apply_test(own, y, period=1, method="none", seed=s) for s in (1, 1, 2)]
    assert on_data[0].statistic == on_data[1].statistic != on_data[2].statistic


def draws_of(test, **design):
    design = {"dgp": "unit_roots", "period": 4, "nobs": 30, "reps": 700, **design}
    return mcsim.simulate(test=test, **design).draws().filter(like="statistic").to_numpy()


def seasonal_spread(y, period, power=2.0):
    total = 0.0
    for t in range(period, len(y)):
        total += abs(y[t] - y[t - period]) ** power
    return total


def pair(y):
    return y[0], int(y[1] > 0)


def several(y):
    return y[:3].copy()


def fragile(y):
    if y[0] > 1:
        raise ValueError("too large")
    return y[0]


def shuffled(y, rng):
    y[0] = rng.random()
    return y[0] + y[1]


@pytest.mark.parametrize("function", [seasonal_spread, pair, several, fragile, shuffled])
def test_a_jitted_function_gives_what_python_gives(function):
    assert np.allclose(draws_of(numba.njit(function)), draws_of(function), equal_nan=True)


def test_a_jitted_function_is_looped_over_without_python(monkeypatch):
    from mcsim.kernels import loops
    from mcsim.statistics.user import UserTest

    def corner(y):
        return y[-1, 1]

    expected = draws_of(corner, units=2)
    monkeypatch.setattr(UserTest, "_one_by_one", None)
    assert np.array_equal(draws_of(numba.njit(corner), units=2), expected)
    assert loops.on_panels.targetoptions["nogil"]


def test_a_jitted_function_that_returns_a_dict():
    @numba.njit
    def named(y):
        return {"statistic": y[0] + 1.0}

    assert np.array_equal(draws_of(named), draws_of(lambda y: y[0] + 1.0))


def test_a_vectorized_function_loses_only_the_replications_that_fail():
    def picky(y):
        if (y[:, 0] > 1).any():
            raise ValueError("too large")
        return y[:, 0]

    found = draws_of({"_target_": picky, "vectorized": True})
    assert np.array_equal(found, draws_of(fragile), equal_nan=True) and np.isnan(found).any()


@pytest.mark.parametrize(
    "function", [lambda y: (y[:, 0], y[:, 1]), lambda y: y[:, :2], lambda y: [y[:, 0], y[:, 1]]]
)
def test_the_ways_to_return_several_vectorized_statistics(function):
    found = draws_of({"_target_": function, "vectorized": True})
    assert np.array_equal(found, draws_of(lambda y: y[:2]))


def slope_t(y, exog):
    return stats.linregress(exog[:, 0], y).slope / stats.linregress(exog[:, 0], y).stderr


def test_observed_regressors_are_matched_by_date_and_held_fixed():
    rng, dates = np.random.default_rng(0), pd.date_range("2000", periods=14, freq="YS")
    y, x = pd.Series(rng.standard_normal(14), dates), pd.Series(np.arange(14.0) ** 2, dates)
    y.iloc[:2] = np.nan
    test = {"_target_": slope_t, "tail": "both", "null_dgp": "white_noise"}
    result, exact = (
        mcsim.apply_test(test, y[::-1], exog=x, reps=1000),
        stats.linregress(x[2:], y[2:]),
    )
    assert result.statistic["statistic"] == pytest.approx(exact.slope / exact.stderr)
    assert abs(result.pvalue["statistic"] - exact.pvalue) < 4 * result.pvalue_se["statistic"]
    by_position = mcsim.apply_test(test, y, exog=x.to_numpy(), method="none")
    assert by_position.statistic == result.statistic
    with pytest.raises(mcsim.DataError, match="first at 2013"):
        mcsim.apply_test(test, y, exog=x[:-1])
    with pytest.raises(mcsim.ConfigError, match="takes no regressors"):
        mcsim.apply_test(t_ratio, y, exog=x)


def test_a_null_has_as_many_series_as_the_data():
    test = {"_target_": lambda y: (y[0] ** 2).sum(), "null_dgp": "white_noise"}
    y = np.random.default_rng(0).standard_normal((12, 5))
    result = mcsim.apply_test(test, y, period=1, reps=5000)
    exact = stats.chi2.sf(result.statistic["statistic"], 5)
    assert abs(result.pvalue["statistic"] - exact) < 4 * result.pvalue_se["statistic"]
    how = {"reps": 16, "null_reps": 20_000, "jobs": 1}
    sizes = mcsim.simulate(dgp="white_noise", units=[2, 7], test=test, **how, **SAMPLE)
    levels = stats.chi2([2, 7]).sf(sizes.rejections().critical_value)
    assert levels == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 / 20_000))
    with pytest.raises(mcsim.ConfigError, match="gives one series, but 5 are needed"):
        mcsim.apply_test({**test, "null_dgp": lambda rng, nobs: rng.random(nobs)}, y, period=1)


def test_dates_give_the_first_season():
    y = pd.Series(np.arange(24.0) ** 2 % 11, pd.date_range("2000-05", periods=24, freq="MS"))
    found = mcsim.apply_test(lambda y, first_season=1: first_season, y, method="none")
    assert found.statistic == {"statistic": 5}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"vectorised": True}, "Did you mean 'vectorized'"),
        ({"null_dgp": "white_nose"}, "Did you mean 'white_noise'"),
        ({"tail": "two-sided"}, "'both'"),
        ({"tail": {"T": "left"}}, "names 'T'"),
        ({"tail": "none"}, "has a tail"),
        ({"period": 12}, "the sample sets it"),
        ({"bootstrap": lambda y, rng: y}, "needs data"),
    ],
)
def test_mistakes_in_a_definition(changes, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.critical_values({**STUDENT, **changes}, **SAMPLE)


def test_small_statistics_keep_their_digits(cli):
    Path("small.py").write_text("def small(y):\n    return 1e-5 * y[0]\n")
    definition = "test=small.py:small tail=right null_dgp=white_noise period=1 reps=5000"
    np.savetxt("y.csv", np.arange(3.0, 15) ** 2 % 7 + 0.5)
    assert re.search(r"0\.0000250 .* 0\.00001[67]\d", cli("test y.csv", definition)[1])
    assert re.search(r" 0\.00001[67]\d \(0\.000000[23]\)", cli("cv nobs=12", definition)[1])


def test_a_public_function_stands_for_its_test():
    assert mcsim.critical_values(mcsim.hegy, period=4, nobs=100).method[0] == "surface"


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        ("hegy", {"bootstrap_reps": 99}, "no effect without"),
        (lambda y: y.mean(axis=1), {}, "add vectorized=true"),
        (slope_t, {}, "give exog="),
        ({"target": t_ratio}, {}, "neither a 'name' nor"),
        (np.ones(3), {}, "not a ndarray"),
    ],
)
def test_mistakes_on_data(test, options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        mcsim.apply_test(test, np.arange(40.0) ** 2 % 7, period=1, **options)


@pytest.mark.parametrize(
    ("columns", "draws", "sizes"), [(1, 0, {272, 240}), (1, 1, {512}), (0, 0, {512})]
)
def test_only_large_regressors_and_no_random_numbers_make_batches_smaller(columns, draws, sizes):
    def statistic(y, period):
        x = mcsim.batch.levels(y, period)[:, -1, 0] if columns else y[:, -1]
        return {"x": x, "size": np.full(len(y), len(y) * (len(y) > 16))}

    def drawing(y, period, rng):
        return statistic(y, period)

    test = {"_target_": drawing if draws else statistic, "vectorized": True}
    found = mcsim.simulate(test=test, dgp="unit_roots", period=12, nobs=240, reps=1024).draws()
    assert set(found["size"]) == sizes


def test_a_result_does_not_guess_the_rows_that_a_function_used():
    y = np.random.default_rng(0).standard_normal(40)
    assert "Used:" not in str(mcsim.apply_test(lambda y: y[20:].mean(), y, period=1, method="none"))
