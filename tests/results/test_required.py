"""The test is the z test of a normal mean, whose power is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import mcsim
from mcsim.results.required import _crossing, _Curve


def shifted(rng, nobs, reps, mu=0.0, run=0):
    return mu + rng.standard_normal((reps, nobs))


def z(y):
    return {"z": y.sum(axis=1) / np.sqrt(y.shape[1])}


def simulate(mu, nobs=4, tail="right", runs=1, **options):
    sweep = {"dgp.mu": list(mu), "dgp.run": list(range(runs))}
    return mcsim.simulate(
        {"period": 1, "nobs": nobs, "reps": 2000, "jobs": 1, "sweep": sweep},
        dgp={"_target_": shifted, "vectorized": True},
        test={"_target_": z, "vectorized": True, "tail": tail, "null_dgp": "white_noise"},
        **options,
    )


SHIFT = norm.ppf(0.95) + norm.ppf(0.8)
EXACT = {"z": norm.ppf(0.95)}


def test_the_length_and_the_effect_size():
    results = simulate([0.4, 0.5, 0.6], nobs=[10, 20, 40, 80], reps=20_000, critical_values=EXACT)
    lengths, effects = results.required("nobs"), results.required("dgp.mu").dropna(subset="value")
    exact = [*(SHIFT / lengths["dgp.mu"]) ** 2, *(SHIFT / np.sqrt(effects.nobs))]
    for found, value in zip([*lengths.itertuples(), *effects.itertuples()], exact, strict=True):
        assert found.lower <= value <= found.upper
        assert abs(found.value - value) < 4 * found.se + found.interpolation_error


@pytest.mark.parametrize("grid", [[0.5, 1, 1.5, 2], np.linspace(1.1, 1.4, 13)], ids=len)
def test_the_error_is_the_spread_over_repeated_runs(grid):
    """On the fine grid, neighbouring rates are often in the wrong order."""
    runs, reps, x = 1000, 1000, np.array(grid)
    power = norm.cdf(2 * x - EXACT["z"])
    found = []
    for rates in np.random.default_rng(1).binomial(reps, power, (runs, len(x))) / reps:
        se = np.sqrt(rates * (1 - rates) / reps)
        found.append(_crossing(_Curve(x, rates, se, np.diag(se**2)), 0.8))
    found = pd.DataFrame(found)
    assert (found.status == "reached").mean() > 0.99
    assert found.se.mean() / found.value.std() == pytest.approx(1, abs=3.5 / np.sqrt(2 * runs))
    assert abs(found.value.mean() - SHIFT / 2) < 4 * found.value.std() / np.sqrt(runs)


def test_the_error_of_a_shared_critical_value_does_not_average_out():
    runs = 120
    results = simulate([0, 1, 1.25, 1.5], runs=runs, reps=1000, critical_values="none")
    found = results.required("dgp.mu", adjust_to={"dgp.mu": 0})
    assert found.se.mean() / found.value.std() == pytest.approx(1, abs=3.5 / np.sqrt(2 * runs))


@pytest.mark.parametrize(
    ("mu", "status", "bracket", "shown"),
    [
        ([0, 0.2, 0.4], "not reached", (0, 0.4), "not reached"),
        ([2, 3], "always above", (2, 3), "always above"),
        ([0, 9], "unresolved", (0, 9), "0 to 9"),
        ([-2, -1, 0, 1, 2], "not monotone", (-2, 2), "not monotone"),
    ],
)
def test_where_there_is_no_number(mu, status, bracket, shown):
    results = simulate(mu, tail="both")
    (found,) = results.required().itertuples()
    assert (found.status, found.lower, found.upper) == (status, *bracket)
    assert np.isnan(found.value) and found.monotone == (status != "not monotone")
    assert results.table("required").splitlines()[6].endswith(shown)


def test_one_side_of_a_two_sided_curve_and_the_command(cli, tmp_path):
    results = simulate([-2, -1, 0, 1, 2], tail="both", out=tmp_path / "a.h5")
    (found,) = results.required(power=0.7, where={"dgp.mu": [-2, -1]}).itertuples()
    assert abs(found.value + (norm.ppf(0.975) + norm.ppf(0.7)) / 2) < 4 * found.se
    shown = cli("table a.h5 power=0.7 where={dgp.mu:[-2,-1]} digits=3")[1]
    assert f"{found.value:.3f} ({found.se:.3f})" in shown and "a straight line" in shown


def test_a_variable_that_sets_the_length_is_no_other_curve():
    design = {"vars": {"years": [10, 20, 40]}, "nobs": "${calc:'4*${vars.years}'}", "period": 4}
    results = mcsim.simulate(design, dgp="seasonal_ar", rho=0.7, test="dhf", reps=500)
    (years,), (nobs,) = (results.required(key).value for key in ("years", "nobs"))
    assert nobs == pytest.approx(4 * years)
    with pytest.raises(mcsim.ConfigError, match="Choose from: years, nobs"):
        results.required()


def test_cases_that_change_together_are_no_curve():
    cases = [{"period": 4, "nobs": 40}, {"period": 2, "nobs": 60}]
    with pytest.raises(mcsim.ConfigError, match="nobs never changes alone here, but with period"):
        mcsim.simulate(test="dhf", cases=cases, reps=100).required("nobs")
