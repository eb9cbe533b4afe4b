import pandas as pd
import pytest

import mcsim


def mean(y):
    return y.mean()


def last_cycle(y, period=4):
    return y[-period:].mean()


def resampled(y, rng, period):
    return rng.permutation(y)


@pytest.mark.parametrize(
    "dgp", ["white_noise", {"name": "arma", "ar": [0.5]}, {"name": "seasonal_ar", "lag": 1}]
)
def test_a_study_with_no_seasons_is_that_of_period_one(dgp):
    keys = {"dgp": dgp, "test": mean, "nobs": 10, "reps": 16}
    pd.testing.assert_frame_equal(
        mcsim.simulate(**keys).draws(), mcsim.simulate(**keys, period=1).draws()
    )


@pytest.mark.parametrize(
    "keys",
    [
        {"test": "hegy"},
        {"test": last_cycle},
        {"test": {"_target_": mean, "null_dgp": "unit_roots"}},
        {"test": {"_target_": mean, "bootstrap": resampled}},
        {"dgp": "seasonal_ar"},
        {"dgp": {"name": "arma", "seasonal_ma": [0.5]}},
        {"dgp": {"name": "arma", "breaks": [{"seasonal_means": [1]}]}},
        {"dgp": lambda rng, nobs, period: rng.standard_normal(nobs)},
    ],
)
def test_whatever_may_be_seasonal_asks_for_it(keys):
    with pytest.raises(mcsim.ConfigError, match="'period' is needed"):
        mcsim.simulate(**{"dgp": "white_noise", "test": mean, "nobs": 40, **keys})


def test_the_other_functions_follow_the_same_rule():
    keys = {"nobs": 10, "null_dgp": "white_noise"}
    few = {**keys, "reps": 200}
    assert mcsim.critical_values(mean, **few).equals(mcsim.critical_values(mean, period=1, **few))
    assert mcsim.pvalue(mean, "statistic", 9, **few) == 1 / 201
    mcsim.check_test(mean, **keys)
    ar = {"dgp": {"name": "arma", "ar": [0.3]}, **keys}
    assert mcsim.envelope(**ar).equals(mcsim.envelope(**ar, period=1))
    for call in (mcsim.critical_values, mcsim.check_test):
        with pytest.raises(mcsim.ConfigError, match="'period' is needed"):
            call(last_cycle, **keys)
    with pytest.raises(mcsim.ConfigError, match="'period' is needed"):
        mcsim.envelope(**ar, deterministic="dummies")
