"""scripts/test-release notices a broken promise, and nothing else."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import release_check
import release_files
import release_interface

import mcsim


def differences(old, new):
    old, new = (dict(release_interface.names("f", item)) for item in (old, new))
    return release_interface.differences(old, new)


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (lambda y, lags=0, *, seed=1: 0, []),
        (lambda y=None, lags=0, seed=1, reps=9, **options: 0, []),
        (lambda y, lags=1, *, seed=1: 0, ["f(lags) default was 0, and is 1."]),
        (lambda y, reps=9, lags=0, *, seed=1: 0, ["f(lags) position was 1, and is 2."]),
        (lambda y, *, lags=0, seed=1: 0, ["f(lags) position is gone."]),
        (lambda y, /, lags=0, *, seed=1: 0, ["f(y) by name is gone."]),
        (lambda y, lags=0, *, seed=1, reps: 0, ["f(reps) is required now."]),
        (lambda y, lags=0, *, key=1: 0, ["f(seed) by name is gone.", "f(seed) default is gone."]),
    ],
)
def test_a_signature_may_only_widen(new, expected):
    assert differences(lambda y, lags=0, *, seed=1: 0, new) == expected


def test_a_class_keeps_its_public_attributes_and_bases():
    class Old(ValueError):
        lags: int
        rows: int
        _private: int

    class New(Exception):
        lags = property()

        def added(self, required): ...

    assert sorted(differences(Old, New)) == [
        "f as a subclass of ValueError is gone.",
        "f.rows is gone.",
    ]


def test_the_facts_reach_every_part_of_the_interface():
    facts = dict(release_interface.names("mcsim", mcsim))
    facts |= dict(release_interface.commands())
    facts |= dict(release_interface.configs(release_check.ROOT))
    expected = {
        "mcsim.batch.ols": "a function",
        "mcsim.TestResult.pvalue": "an attribute",
        "mcsim.hegy(y) position": 0,
        "mcsim.Results.table(format) by name": True,
        "mcsim table adjust_to=": "a key",
        "configs/test/dhf.deterministic": "dummies",
        "configs/dgp/seasonal_ar.sampling.step": 1,
        "run.seed": 1,
        "run.reps": 10_000,
    }
    assert {fact: facts.get(fact) for fact in expected} == expected


@pytest.mark.parametrize(
    ("name", "table", "differs"),
    [
        ("opened", "value,added\n0.5,1\n", False),
        ("resumed", "value\n0.50000001\n", False),
        ("opened", "value\n0.50000001\n", True),
        ("resumed", "value\n0.5001\n", True),
        ("resumed", "value\n0.5\n0.5\n", True),
        ("opened", "renamed\n0.5\n", True),
    ],
)
def test_a_stored_table_keeps_its_numbers(name, table, differs):
    assert len(release_files.differences({name: "value\n0.5\n"}, {name: table})) == differs


OLD_TESTS = """
import pytest
from mcsim.gone.errors import ConfigError, helper

CASES = helper.cases(2 * helper.SIZE)

@pytest.mark.parametrize("error", [ConfigError])
def test_public(error):
    assert issubclass(error, ValueError)

def test_corrected():
    assert issubclass(ConfigError, KeyError)

def test_call():
    helper()

def test_patch(monkeypatch):
    monkeypatch.setattr("mcsim.gone.errors.LIMIT", 0)

@pytest.mark.parametrize("case", CASES)
def test_cases(case):
    assert case is None
"""


def test_old_tests_run_as_far_as_they_are_public_and_enough_must(tmp_path):
    (tmp_path / "tests").mkdir()
    tests = release_check.without_internals(OLD_TESTS, homes={"ConfigError": "mcsim.gone.errors"})
    (tmp_path / "tests" / "test_old.py").write_text(tests)
    (tmp_path / "list").write_text("tests/test_old.py::test_corrected\ntests/test_old.py::test_no")
    home = mcsim.ConfigError.__module__.split(".")[1]  # a class's own path is no use of internals
    plugin = ["-p", "release_plugin", f"--internal=gone {home}", "--superseded=list"]
    paths = [release_check.ROOT, Path(release_check.__file__).parent]
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, paths))}
    command = [sys.executable, "-m", "pytest", *plugin]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert "1 tests ran and 1 are superseded. 3 were skipped for using internals" in done.stdout
    assert "test_no is listed as superseded" in done.stdout
    assert "Too few tests ran" in done.stdout and done.returncode == 1
