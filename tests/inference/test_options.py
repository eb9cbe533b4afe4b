"""What a result says of its options, and the bootstraps that a test of several parts refuses."""

import inspect

import numpy as np
import pytest

import mcsim
from mcsim.core import components

WALKS = np.random.default_rng(0).standard_normal((80, 4)).cumsum(axis=0)
BUILT_IN = [name for name in components.names("test") if components.built_in("test", name)]


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_result_has_every_option_and_they_repeat_the_test(name):
    kind, test = components.built_in("test", name), getattr(mcsim, name)
    y = WALKS if kind.takes == "panel" else WALKS[:, 0]
    result = test(y, period=4, method="none")
    keywords = [
        k for k, p in inspect.signature(test).parameters.items() if p.kind is p.KEYWORD_ONLY
    ]
    assert {"period", *result.options} == {*keywords, *kind.data_defaults()}
    again = test(y, period=4, method="none", **result.options)
    np.testing.assert_equal(again.statistic, result.statistic)


def test_the_options_are_those_given():
    given = {"pairs": True, "t_divisor": "rows"}
    options = mcsim.hegy(WALKS[:, 0], period=4, exog=WALKS[:, 1], method="none", **given).options
    assert options == options | given | {"exog": ["x1"], "perron_qu": False}
    panel = mcsim.seasonal_panic(WALKS, period=4, standardise="levels", method="none")
    assert panel.options["standardise"] == "levels"


def signs(y, rng):
    return y * rng.choice([-1, 1], y.shape)


@pytest.mark.parametrize("bootstrap", [signs, {"_target_": signs}, "mine.py:signs"])
@pytest.mark.parametrize("name", ["sequential_hegy", "seasonal_panic", "diagnose"])
def test_a_procedure_of_several_tests_says_why_it_takes_no_function(name, bootstrap):
    y = WALKS if name == "seasonal_panic" else WALKS[:, 0]
    with pytest.raises(mcsim.ConfigError, match=f"under one null, but {name} runs hegy"):
        getattr(mcsim, name)(y, period=4, bootstrap=bootstrap)
