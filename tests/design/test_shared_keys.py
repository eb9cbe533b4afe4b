import numpy as np
import pytest

import mcsim
from mcsim.design.plan import make_plan

SAMPLE = {"dgp": "seasonal_ar", "period": 4, "nobs": 60}


def null_sizes(*arguments, **keywords):
    simulations = make_plan(arguments, keywords).simulations
    return {needed.reps for s in simulations for needed in s.prerequisites.values()}


def test_a_bare_null_reps_reaches_the_tests_that_simulate_nulls(capsys):
    assert null_sizes(SAMPLE, "test=sequential_hegy", "null_reps=3000") == {3000}
    panel = {**SAMPLE, "dgp": "factor_panel", "test": "seasonal_panic", "null_reps": 3000}
    assert null_sizes(panel) == {3000}
    assert not capsys.readouterr().err
    assert null_sizes("pons-4", null_reps=3000) == {400_000}
    assert "give test.null_reps=3000" in capsys.readouterr().err


@pytest.mark.parametrize(("period", "step"), [(12, 3), (4, 2), (7, 7), (6, 3), (10, 2)])
def test_the_default_step_suits_the_period(period, step):
    design = {**SAMPLE, "period": period, "nobs": 20 * period, "test": "sequential_hegy"}
    assert make_plan([design], {}).rows == make_plan([design], {"step": step}).rows
    y = np.random.default_rng(0).standard_normal(20 * period)
    assert len(mcsim.sequential_hegy(y, period=period, method="none").first_stage) == step


@pytest.mark.parametrize("name", ["my-n", "größe", "lambda"])
def test_a_variable_may_have_any_name(name):
    design = {"dgp": "seasonal_ar", "period": 4, "nobs": 40, "test": "dhf", "reps": 2000}
    design |= {"vars": {name: [1, 0.95, 0.9, 0.85, 0.8]}, "rho": f"${{vars.{name}}}"}
    results = mcsim.simulate(design, null_reps=2000)
    rate = results.rejections().set_index(name).loc[0.9]
    surface = mcsim.fit(results, show="rejections").select("t")
    assert abs(surface.rate(**{name: 0.9}) - rate.value) < 4 * rate.se
