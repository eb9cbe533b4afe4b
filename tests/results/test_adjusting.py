"""Size-adjusted power of a test whose option follows the adjusted variable."""

from functools import partial

import numpy as np
import pytest
from scipy.stats import norm

import mcsim

SOURCE = """
def shifted(rng, nobs, mean=0.0):
    return mean + rng.standard_normal(nobs)

def scaled(y, by=0.0):
    return y[0] * (1 + 3 * by)
"""
DESIGN = """
period: 1
nobs: 1
reps: 3000
vars: {c: [0, 0.6, 1.2]}
dgp: {_target_: "own.py:shifted", mean: "${vars.c}"}
test: {_target_: "own.py:scaled", by: "${vars.c}"}
"""
ADJUST = {"adjust_to": {"c": 0}}


@pytest.fixture
def design(tmp_path):
    (tmp_path / "own.py").write_text(SOURCE)
    (tmp_path / "design.yaml").write_text(DESIGN)
    return tmp_path / "design.yaml"


def assert_is_power_of_z_test(rates):
    exact = norm.sf(norm.isf(0.05) - rates.c)
    assert np.all(np.abs(rates.value - exact) <= 4 * rates.se + 1e-12) and rates.se.max() < 0.02


def test_each_cell_gets_the_null_of_its_own_statistic(design):
    assert_is_power_of_z_test(mcsim.simulate(design).rejections(**ADJUST))


def test_a_file_says_how_to_get_them_and_then_has_them(design, cli):
    assert cli("run design.yaml out=a.h5")[0] == 0
    status, _, error = cli("table a.h5 adjust_to={c:0}")
    assert status == 2 and "Repeat the 'mcsim run' command with this adjust_to=" in error
    assert cli("run design.yaml out=a.h5 adjust_to={c:0}")[0] == 0
    assert_is_power_of_z_test(mcsim.load("a.h5").rejections(**ADJUST))


def test_a_run_stores_those_of_its_report_and_redo_renews_them(design, tmp_path, monkeypatch):
    (tmp_path / "own.py").write_text(
        "import os\n" + SOURCE.replace("3 * by", "float(os.environ['FACTOR']) * by")
    )
    run = partial(mcsim.simulate, design, out=tmp_path / "a.h5", report={"tables": [ADJUST]})
    for factor, redo in (("3", None), ("9", "scaled")):
        monkeypatch.setenv("FACTOR", factor)
        run(redo=redo)
        assert_is_power_of_z_test(mcsim.load(tmp_path / "a.h5").rejections(**ADJUST))


def test_functions_that_differ_only_in_what_they_hold():
    def scaled(y, by):
        return y[0] * (1 + 3 * by)

    cases = [{"vars": {"c": c}, "test": partial(scaled, by=c)} for c in (0, 1.2)]
    dgp = {"_target_": lambda rng, nobs, at: at + rng.standard_normal(nobs), "at": "${vars.c}"}
    results = mcsim.simulate({"cases": cases, "dgp": dgp}, period=1, nobs=1, reps=3000)
    assert_is_power_of_z_test(results.rejections(**ADJUST))


def test_a_built_in_test_needs_no_code(tmp_path):
    shared = {"period": 4, "nobs": 40, "reps": 500, "critical_values": "none"}
    dgp = {"name": "unit_roots", "c": "${vars.c}"}
    test = {"name": "dhf", "lags": "${vars.c}"}
    mcsim.simulate(dgp=dgp, test=test, vars={"c": [0, 6]}, out=tmp_path / "a.h5", **shared)
    found = mcsim.load(tmp_path / "a.h5").rejections(**ADJUST)
    fixed = mcsim.simulate(dgp="unit_roots", c=[0, 6], test="dhf", lags=6, **shared)
    expected = fixed.rejections(adjust_to={"dgp.c": 0})
    columns = ["critical_value", "value", "se"]
    assert found[columns].iloc[1].tolist() == expected[columns].iloc[1].tolist()
