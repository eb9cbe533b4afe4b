import numpy as np
import pytest

import mcsim
from mcsim import batch


@pytest.mark.parametrize("name", ["hegy", "seasonal_kpss", "ocsb", "canova_hansen"])
def test_they_are_the_statistics_of_each_series(name):
    y = np.random.default_rng(0).standard_normal((19, 60)).cumsum(axis=1)
    y[3] = 1
    lags = {"lags": "aic"} if name in ("hegy", "ocsb") else {}
    found = batch.statistics(name, y, 4, **lags)
    alone = getattr(mcsim, name)(y[18], period=4, method="none", **lags).statistic
    assert {key: found[key][18] for key in alone} == pytest.approx(alone)
    assert all(np.flatnonzero(np.isnan(values)).tolist() == [3] for values in found.values())


@pytest.mark.parametrize("shape", [(19, 60), (19, 60, 1), (19, 60, 3)])
def test_a_test_of_one_series_or_several_takes_either(shape):
    y = np.random.default_rng(0).standard_normal(shape)
    found = batch.statistics("multivariate_kpss", y, 4)
    alone = mcsim.multivariate_kpss(y[18], period=4, method="none").statistic
    assert {key: values[18] for key, values in found.items()} == pytest.approx(alone)


def test_what_has_no_statistics_is_refused():
    with pytest.raises(mcsim.ConfigError, match="simulated nulls"):
        batch.statistics("sequential_hegy", np.ones((2, 120)), 12)
    with pytest.raises(mcsim.DataError, match="reps, nobs"):
        batch.statistics("hegy", np.ones(120), 12)


def test_a_masked_value_is_missing():
    y = np.ma.array(np.random.default_rng(0).standard_normal((3, 60)))
    y[1, 30] = np.ma.masked
    assert np.isnan(batch.statistics("hegy", y, 4)["t_0"]).tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("name", "y", "options", "message"),
    [
        ("hegy", np.ones((2, 60, 2)), {}, r"needs y of shape \(reps, nobs\)"),
        ("eghl", np.ones((2, 60)), {}, "reps, nobs, units"),
        ("eghl", np.ones((2, 60, 2)), {"units": 3}, "y has 2 series"),
        ("hegy", [[1.0, 2.0], [3.0]], {}, "differ in length"),
        ("hegy", np.ones((2, 60)), {"nobs": 50}, "Unknown key 'nobs'"),
        ("user", np.ones((2, 60)), {}, "no test 'user'"),
    ],
)
def test_a_sample_that_does_not_suit_the_test_is_refused(name, y, options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        batch.statistics(name, y, 4, **options)
