"""The bootstraps of a user's statistic, on series that are drawn without mcsim."""

import numpy as np
import pytest
from scipy.signal import lfilter

import mcsim
from mcsim import batch

SHOCKS = np.random.default_rng(7).standard_normal((120, 3))
WALKS = lfilter([1], np.convolve([1, 0, 0, 0, -1], [1, -0.5]), SHOCKS, axis=0)
Y = WALKS[:, 0]


def no_lags(y):
    """HEGY's t at frequency zero and its joint F, with no allowance for serial correlation."""
    found = batch.statistics("hegy", y, 4, lags=0)
    return {"t": found["t_0"], "F": found["F_all"]}


MINE = {"_target_": no_lags, "vectorized": True, "tail": {"t": "left", "F": "right"}}
MINE["null_dgp"] = "unit_roots"


def walks(rng, nobs, errors):
    e = rng.standard_normal(nobs)
    if errors == "ma":
        e = lfilter([1, -0.5], [1], e)
    elif errors == "ar":
        e = lfilter([1], [1, -0.6], e)
    elif errors == "seasons":
        e *= np.resize([8, 1, 1, 1], nobs)
    elif errors == "break":
        e[: nobs // 5] *= 5
    elif errors == "years":  # the first half of each year has one shock
        e[1::4] = 0.9 * e[::4] + 0.44 * e[1::4]
        e *= np.resize([4, 4, 1, 1], nobs)
    pattern = np.resize([30, -10, 5, 0], nobs)
    return lfilter([1], [1, 0, 0, 0, -1], e) + pattern


def sizes(errors, reps, **tests):
    dgp = {"_target_": walks, "errors": errors}
    runs = mcsim.simulate(
        dgp=dgp, tests=tests, period=4, nobs=200, reps=reps, null_reps=4000, jobs=1
    )
    rates = runs.rejections(levels=0.05).set_index(["test", "statistic"])
    return (rates.value - 0.05) / rates.se


@pytest.mark.parametrize(
    ("errors", "bootstrap"),
    [
        ("ar", "season"),
        ("ma", {"scheme": "wild", "lags": 6}),
        ("seasons", "season"),
        ("break", "wild"),
    ],
)
def test_a_users_statistic_gets_its_level_back(errors, bootstrap):
    z = sizes(errors, 1024, plain=MINE, mended={**MINE, "bootstrap": bootstrap})
    assert z["plain", "F"] > 4
    assert z["mended"].abs().max() < 4


def within_years(y):
    """How the first two seasons' differences move together."""
    d = y[:, 4:] - y[:, :-4]
    return np.mean(d[:, ::4] * d[:, 1::4], axis=1) / d[:, ::4].std(axis=1) / d[:, 1::4].std(axis=1)


def test_whole_cycles_keep_the_covariances_of_the_seasons():
    y = walks(np.random.default_rng(1), 200, "years")
    test = {"_target_": within_years, "vectorized": True, "null_dgp": "unit_roots"}
    found = {
        scheme: mcsim.apply_test(
            test, y, period=4, bootstrap={"scheme": scheme, "lags": 0}, reps=999
        )
        for scheme in ("wild", "wild_cycle")
    }
    observed = found["wild"].statistic["statistic"]
    assert observed > 0.8 and found["wild"].pvalue["statistic"] < 0.002
    assert found["wild_cycle"].pvalue["statistic"] > 0.01


def test_whole_cycles_give_the_level_under_periodic_correlation():
    tests = {s: {**MINE, "bootstrap": {"scheme": s, "lags": 0}} for s in ("wild", "wild_cycle")}
    z = sizes("years", 1024, **tests)
    assert z["wild", "F"] > 4
    assert z["wild_cycle"].abs().max() < 4


def samples(y, null_dgp, bootstrap):
    """The last bootstrap sample that a statistic is given."""
    seen = []

    def spy(y):
        seen.append(y)
        return y.sum()

    test = {"_target_": spy, "null_dgp": null_dgp}
    mcsim.apply_test(test, y, period=4, bootstrap=bootstrap, reps=32, jobs=1)
    return seen[-1]


@pytest.mark.parametrize(
    ("null_dgp", "alpha"),
    [
        ("unit_roots", [1, 0, 0, 0, -1]),
        ({"name": "seasonal_ar", "rho": 1, "ma": 0.4, "innovations": "skewed"}, [1, 0, 0, 0, -1]),
        ({"name": "arma", "ar": 1}, [1, -1]),
        ({"name": "unit_roots", "frequencies": ["0", "pi/2"]}, [1, -1, 1, -1]),
        ({"name": "seasonal_ar", "rho": -1, "lag": 2}, [1, 0, 1]),
        ({"name": "seasonal_ar", "ar": 1}, [1, -1, 0, 0, -1, 1]),
    ],
)
def test_samples_have_the_nulls_roots_and_the_datas_residuals(null_dgp, alpha):
    y = 50 * lfilter([1], alpha, SHOCKS[:, 0]) + 3 * np.arange(120)
    u = np.convolve(y, alpha, "valid")
    terms = np.eye(4)[np.arange(len(u)) % 4]
    if sum(alpha):
        terms = np.column_stack([terms, np.arange(len(u))])
    residuals = u - terms @ np.linalg.lstsq(terms, u)[0]
    sample = samples(y, null_dgp, {"scheme": "wild", "lags": 0})
    assert np.abs(np.convolve(sample, alpha, "valid")) == pytest.approx(np.abs(residuals))


@pytest.mark.parametrize(
    "null_dgp",
    [{"name": "unit_roots", "units": 3}, "factor_panel", {"name": "cointegrated", "ranks": 0}],
)
def test_a_panels_units_share_their_signs(null_dgp):
    y = WALKS * [1, 10, 100]
    u = (y[4:] - y[:-4]).reshape(-1, 4, 3)
    sample = samples(y, null_dgp, {"scheme": "wild_cycle", "lags": 0})
    signs = (sample[4:] - sample[:-4]).reshape(-1, 4, 3) / (u - u.mean(axis=0))
    assert signs == pytest.approx(np.broadcast_to(np.sign(signs[:, :1, :1]), signs.shape))
    assert np.ptp(signs) == pytest.approx(2)


def test_the_samples_start_as_the_null_does():
    assert not samples(Y, {"name": "unit_roots", "leading_zeros": 4}, "wild")[:4].any()


@pytest.mark.parametrize("scheme", ["season", "wild_cycle"])
def test_options_change_the_samples_and_not_the_statistic(scheme):
    how = {"bootstrap": {"scheme": scheme, "lags": 3}, "reps": 199}
    built_in, mine = (
        mcsim.hegy(Y, period=4, lags=0, **how),
        mcsim.apply_test(MINE, Y, period=4, **how),
    )
    assert built_in.lags == mcsim.hegy(Y, period=4, lags=0).lags
    assert mine.pvalue["t"] == pytest.approx(built_in.pvalue["t_0"])
    assert built_in.pvalue != mcsim.hegy(Y, period=4, lags=0, bootstrap=scheme, reps=199).pvalue
    assert "with lags=3" in str(mine)


def test_a_run_with_options_resumes_and_is_rebuilt():
    test = {"name": "hegy", "bootstrap": {"scheme": "wild", "lags": "aic", "max_lags": 2}}
    design = {"dgp": "unit_roots", "test": test, "period": 4, "nobs": 40, "jobs": 1}
    mcsim.simulate(**design, reps=32, out="a.h5")
    resumed = mcsim.simulate(**design, reps=64, out="a.h5")
    assert resumed.rejections().equals(mcsim.simulate(**design, reps=64).rejections())
    assert len(mcsim.load("a.h5").draws()) > 0


@pytest.mark.parametrize(
    ("null_dgp", "bootstrap", "message"),
    [
        (None, "wild", "declares no null"),
        ("white_noise", "wild", "has no unit roots"),
        ({"name": "unit_roots", "c": 5}, "season", "has no unit roots"),
        ({"_target_": walks, "errors": "ar"}, "wild", "cannot see the unit roots"),
        ({"name": "unit_roots", "trend": 1}, "wild", "is more than unit roots"),
        ({"name": "unit_roots", "ma": -1}, "wild", "is more than unit roots"),
        ({"name": "seasonal_ar", "lag": 3}, "wild", "is more than unit roots"),
        ("unit_roots", {"name": "wild", "lags": 1}, "{scheme: wild, lags: 4}"),
        ("unit_roots", {"scheme": "wild", "lag": 1}, "Unknown key 'bootstrap.lag'"),
        ("unit_roots", {"scheme": "wild", "lags": 90}, "maximum order"),
    ],
)
def test_refusals_give_the_reason(null_dgp, bootstrap, message):
    with pytest.raises(mcsim.McsimError, match=message):
        samples(Y, null_dgp, bootstrap)


def test_regressors_of_a_users_statistic_are_refused():
    test = {"_target_": lambda y, exog: y @ exog[:, 0], "null_dgp": "unit_roots"}
    with pytest.raises(mcsim.ConfigError, match="how the regressors"):
        mcsim.apply_test(test, Y, period=4, exog=SHOCKS[:, 1], bootstrap="wild")
