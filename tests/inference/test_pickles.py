import copy
import inspect
import pickle

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.inference.results.base import Reported

RNG = np.random.default_rng(5)
Y = pd.Series(RNG.standard_normal(144).cumsum(), pd.period_range("1990-01", periods=144, freq="M"))
PANEL = RNG.standard_normal((80, 20)).cumsum(axis=0)
LARGE = np.ones(10**5)


def own_test():
    mine = {
        "_target_": lambda y: {"mean": y.mean() * LARGE[0], "spread": y.std()},
        "tail": {"mean": "both"},
        "null_dgp": lambda rng, nobs: rng.standard_normal(nobs),
    }
    return mcsim.apply_test(mine, Y, reps=400)


RESULTS = {
    "surface": lambda: mcsim.hegy(Y, lags=0, level=0.025),
    "simulated": lambda: mcsim.hegy(Y, lags=1, method="simulate", reps=5000),
    "robust": lambda: mcsim.hegy(Y, method="robust", reps=500),
    "limit": lambda: mcsim.canova_hansen(Y, method="limit"),
    "none": lambda: mcsim.ocsb(Y, method="none"),
    "diagnosis": lambda: mcsim.diagnose(Y, lags=0),
    "sequential": lambda: mcsim.sequential_hegy(Y, lags=0),
    "panel": lambda: mcsim.seasonal_panic(PANEL, period=4, lags=0),
    "own": own_test,
    "break": lambda: mcsim.hegy_break(Y, break_after="1995-06", lags=0, reps=500),
    "seasonality": lambda: mcsim.seasonality(Y, reps=500),
    "johansen": lambda: mcsim.seasonal_johansen(PANEL[:, :2], period=4, lags=0, reps=500),
    "eghl": lambda: mcsim.eghl(PANEL[:, :2], period=4, lags=0, reps=500),
    "panel means": lambda: mcsim.panel_hegy(PANEL[:, :4], period=4, lags=0, reps=500),
}


def assert_same(found, expected):
    assert type(found) is type(expected)
    if isinstance(expected, Reported):
        for name in (name for name in dir(expected) if not name.startswith("_")):
            mine, theirs = getattr(found, name), getattr(expected, name)
            if not callable(theirs):
                assert_same(mine, theirs)
            elif not inspect.signature(theirs).parameters:
                assert_same(mine(), theirs())
    elif isinstance(expected, pd.DataFrame | pd.Series):
        assert found.equals(expected)
    elif isinstance(expected, dict):
        assert_same(list(found.items()), list(expected.items()))
    elif isinstance(expected, list | tuple):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(found, expected)


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_pickles_small_and_says_the_same(kind):
    result = RESULTS[kind]()
    packed = pickle.dumps(result)
    # A panel's result holds the panel, its errors, and each error's values and residuals.
    data = 4 * PANEL.nbytes if kind == "panel" else Y.to_numpy().nbytes
    assert len(packed) < data + 30_000
    assert_same(copy.deepcopy(pickle.loads(packed)), result)
