"""Unions of rejections."""

import numpy as np
import pytest

import mcsim

TESTS = {
    "OLS": "hegy",
    "GLS": {"name": "hegy", "detrend": "gls"},
    "UR": {"name": "union", "of": ["OLS", "GLS"], "null_reps": 40_000},
}


def scaled_rho(y):
    y = y - y.mean(axis=1, keepdims=True)
    return y.shape[1] * ((y[:, 1:] * y[:, :-1]).sum(axis=1) / (y[:, :-1] ** 2).sum(axis=1) - 1)


OWN = {"_target_": scaled_rho, "tail": "left", "null_dgp": "unit_roots", "vectorized": True}


@pytest.fixture(scope="module")
def runs():
    dgp = {"name": "unit_roots", "c": [0, 15], "initial": [0, 3]}
    return mcsim.simulate(dgp=dgp, tests=TESTS, period=4, nobs=200, reps=4000, common_draws=True)


def rates(runs, c, initial):
    found = runs.rejections().query("statistic == 't_0'")
    return found[(found["dgp.c"] == c) & (found["dgp.initial"] == initial)].set_index("test")


def test_it_has_its_level(runs):
    sizes = runs.rejections().query("test == 'UR' and `dgp.c` == 0")
    assert (abs(sizes.value - 0.05) < 3.5 * sizes.se).all()
    assert sizes.member_level.between(0.025, 0.05).all()  # from Bonferroni's to one test's


@pytest.mark.parametrize(("initial", "better", "worse"), [(0, "GLS", "OLS"), (3, "OLS", "GLS")])
def test_it_follows_the_better_of_ols_and_gls(runs, initial, better, worse):
    power = rates(runs, 15, initial).value
    assert (power[better] + power[worse]) / 2 < power["UR"] < power[better]


def test_it_rejects_just_when_a_member_passes_its_stated_critical_value(runs):
    union = rates(runs, 15, 0).loc["UR"]
    draws = runs.draws().query("`dgp.c` == 15 and `dgp.initial` == 0")
    passes = [
        draws[draws.test == test].t_0.to_numpy() <= union.member_critical_values[f"{test} t_0"]
        for test in ("OLS", "GLS")
    ]
    assert union.value == pytest.approx(np.any(passes, axis=0).mean(), abs=union.se / 4)
    printed = runs.table(statistics="t_0")
    assert f"GLS t_0 {union.member_critical_values['GLS t_0']:.3g}" in printed


def test_its_p_values_on_series_drawn_without_mcsim_are_uniform():
    walks = np.random.default_rng(1).standard_normal((200, 50)).cumsum(axis=1)
    results = [mcsim.union(y, period=1, lags=0, reps=20_000) for y in walks]
    pvalues = np.array([result.pvalue["t_0"] for result in results])
    for level in (0.1, 0.5):
        assert abs((pvalues <= level).mean() - level) < 3.5 * np.sqrt(level * (1 - level) / 200)
    for result in results:
        smallest = min(member.pvalue["t_0"] for member in result.members)
        assert result.statistic["t_0"] == pytest.approx(smallest, abs=1e-4)
        assert result.rejected["t_0"] == (smallest < result.member_level["t_0"])


def test_a_users_statistic_pairs_with_one_of_another_name_and_resumes(tmp_path):
    union = {"name": "union", "of": ["own", {"test": "GLS", "statistic": "t_0"}], "null_reps": 9999}
    design = {"tests": {"own": OWN, "GLS": TESTS["GLS"], "UR": union}, "dgp": "unit_roots"}
    design |= {"period": 1, "nobs": 40, "null_reps": 20_000}
    mcsim.simulate(**design, reps=1000, out=tmp_path / "a.h5")
    resumed = mcsim.simulate(**design, reps=5000, out=tmp_path / "a.h5").rejections()
    assert list(resumed.value) == list(mcsim.simulate(**design, reps=5000).rejections().value)
    size = mcsim.load(tmp_path / "a.h5").rejections().query("test == 'UR'").squeeze()
    assert size.statistic == "statistic+t_0" and abs(size.value - 0.05) < 3.5 * size.se


@pytest.mark.parametrize(
    ("of", "message"),
    [
        (["hegy"], "two tests or more"),
        (["hegy", "dhf"], "share no statistic's name"),
        (["hegy", "hegi"], "Did you mean 'hegy'"),
        (["hegy", "union"], "cannot be in a union"),
        (["dhf", {"test": "hegy", "statistic": "t0"}], "Did you mean 't_0'"),
        (["dhf", {"test": "seasonal_kpss", "statistic": "eta_pi"}], "different nulls"),
    ],
)
def test_members_that_make_no_union(of, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.simulate(test={"name": "union", "of": of}, period=4, nobs=40, reps=16)
