import pickle
import shutil
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import mcsim

STORED = Path(__file__).parents[1] / "stored"
SETTINGS = {"scale": 1.0}


def walk(rng, nobs):
    return SETTINGS["scale"] * rng.standard_normal(nobs).cumsum()


def with_regressors(rng, nobs, reps):
    return {"y": rng.standard_t(5, (reps, nobs, 2)), "exog": rng.random((reps, nobs, 3))}


def ends(y, exog=None):
    last = {} if exog is None else {"x": exog[-1, -1]}
    return {"first": y.flat[0], "middle": y.flat[y.size // 2], "last": y.flat[-1], **last}


@pytest.mark.parametrize(
    "dgp",
    [
        "seasonal_ar",
        {"name": "seasonal_walk", "outliers": {"size": 3, "probability": 0.1}, "garch": [0.1, 0.5]},
        {"name": "arma", "units": 3, "innovations": "skewed", "ma": [0.5]},
        {"name": "factor_panel", "units": 5},
        {"name": "cointegrated", "units": 2},
        walk,
        {"_target_": with_regressors, "vectorized": True},
    ],
)
def test_a_sample_is_bit_for_bit_what_the_run_saw(tmp_path, dgp):
    out = tmp_path / "a.h5"
    results = mcsim.simulate(dgp=dgp, test=ends, period=4, nobs=[12, 400], reps=1100, out=out)
    draws, loaded = results.draws().query("nobs == 400").set_index("rep"), mcsim.load(out)
    functions = [walk, with_regressors, ends]
    for rep in (0, 17, 600, 1099):
        found = loaded.replay(rep, where={"nobs": 400}, functions=functions)
        assert (
            ends(found.y, found.exog)
            == found.statistics
            == dict(draws.loc[rep][[*found.statistics]])
        )
        assert np.array_equal(results.sample(rep, where={"nobs": 400}), found.y)
        assert found.error is None


def fragile(y, rng):
    if (u := rng.random()) > 0.999:
        raise RuntimeError(f"{y[0]} and {u}")
    return u


def fragile_at_once(y):
    if (y[:, 0] > 3.3).any():
        raise RuntimeError(f"{y[0, 0]} and the rest")
    return y[:, 0]


@pytest.mark.parametrize("keep_draws", [True, False])
@pytest.mark.parametrize("test", [fragile, {"_target_": fragile_at_once, "vectorized": True}])
def test_each_failure_has_its_own_exception(test, keep_draws):
    design = {"dgp": "white_noise", "test": test, "period": 1, "nobs": 300, "reps": 6000}
    failed = mcsim.simulate(design).draws().query("statistic != statistic").rep.tolist()
    results = mcsim.simulate(design, keep_draws=keep_draws)
    found = [results.replay("failed"), results.replay(failed[-1])]
    assert [one.rep for one in found] == [failed[0], failed[-1]] and failed[-1] > 1024
    for one in found:
        assert type(one.error) is RuntimeError and str(one.error).startswith(f"{one.y[0]} and")
    assert np.array_equal(results.sample("failed"), found[0].y)
    assert results.replay(failed[0] + 1).error is None


def unlucky(rng, nobs):
    y = rng.standard_normal(nobs)
    if y[0] > 2:
        raise ValueError("unlucky")
    return y


@pytest.mark.parametrize("dgp", [unlucky, numba.njit(unlucky)], ids=["python", "jitted"])
def test_a_dgp_that_raises(dgp):
    results = mcsim.simulate(dgp=dgp, test=ends, period=1, nobs=5, reps=300)
    found = results.replay("failed")
    assert found.rep == results.draws()["first"].isna().idxmax()
    assert np.isnan(found.y).all() and str(found.error) == "unlucky"
    assert results.sample(299)[0] == results.draws()["first"][299]


def test_a_built_in_test_says_why_it_failed():
    def flat_at_times(rng, nobs):
        return rng.standard_normal(nobs) * (rng.random() < 0.9)

    results = mcsim.simulate(dgp=flat_at_times, test="hegy", period=4, nobs=40, reps=100)
    assert isinstance(results.replay("failed").error, mcsim.DegenerateSeriesError)


def test_a_function_that_changed_is_refused_though_the_test_cannot_tell(tmp_path, monkeypatch):
    out = tmp_path / "a.h5"
    results = mcsim.simulate(dgp=walk, test="hegy", period=4, nobs=40, reps=32, out=out)
    monkeypatch.setitem(SETTINGS, "scale", 2.0)
    for changed, functions in ((results, None), (mcsim.load(out), walk)):
        with pytest.raises(mcsim.StoreError, match="Your DGP walk has changed"):
            changed.sample(3, functions=functions)


def test_a_change_that_no_fingerprint_shows_is_refused(tmp_path):
    def reading(rng, nobs, file):
        return rng.standard_normal(nobs) + float(Path(file).read_text())

    (file := tmp_path / "mean").write_text("0")
    dgp = {"_target_": reading, "file": str(file)}
    results = mcsim.simulate(dgp=dgp, test=ends, period=1, nobs=5, reps=32)
    file.write_text("1")
    with pytest.raises(mcsim.StoreError, match="do not come out again"):
        results.sample(3)


def test_a_function_may_keep_a_record_and_results_still_pickle():
    seen = []

    def recording(rng, nobs):
        seen.append(rng.standard_normal(nobs))
        return seen[-1]

    results = mcsim.simulate(dgp=recording, test=lambda y: y[0], period=1, nobs=5, reps=32)
    assert [results.sample(rep)[0] for rep in range(32)] == list(results.draws().statistic)
    with pytest.raises(mcsim.ConfigError, match="needs your function recording"):
        pickle.loads(pickle.dumps(results)).sample(0)


def test_a_file_runs_code_only_when_it_is_named(cli):
    Path("mine.py").write_text(
        "open('loaded', 'w').close()\n"
        "def arma(rng, nobs):\n    return rng.standard_normal(nobs)\n"
        "def root(y):\n    return 1 / max(float(y[0]) + 1, 0.0)\n"
    )
    cli("run dgp=mine.py:arma test=mine.py:root period=1 nobs=3 reps=50 out=a.h5")
    Path("loaded").unlink()
    status, _, said = cli("sample a.h5 replication=7")
    assert status == 2 and "give functions=FILE.py" in said
    assert cli("report a.h5")[0] == 0 and not Path("loaded").exists()

    _, printed, said = cli("sample a.h5 replication=failed functions=mine.py")
    expected = mcsim.load("a.h5").sample("failed", functions=["mine.py:arma", "mine.py:root"])
    assert printed.split() == ["y", *map(repr, expected.tolist())]
    assert "mine.py, line 5, in root" in said and "ZeroDivisionError" in said


def test_every_line_of_a_file_of_version_1():
    results = mcsim.load(STORED / "results-v1.h5")
    for row in results._rows:
        entry, where = results._run.entries[row.entry], dict(row.labels)
        found = results.replay(40, where=where)
        assert list(found.statistics.values()) == pytest.approx(entry.draws[:, 40], abs=1e-8)


def test_users_functions_in_a_file_of_version_1(tmp_path):
    results = mcsim.load(STORED / "functions-v1.h5")
    if results.versions["python"].split(".")[:2] != list(map(str, sys.version_info[:2])):
        pytest.skip("the fixture was made by another Python")
    code = Path(shutil.copy(STORED / "functions_v1.py", tmp_path))
    y = results.sample(150, functions=code)
    assert np.arange(12.0) @ y == pytest.approx(results.draws().weighted[150])
    assert results.replay(199, where={"test": "holding"}, functions=code).error is None
    # That release could not see this setting.
    code.write_text(code.read_text().replace("shift=1.0", "shift=2.0"))
    with pytest.raises(mcsim.StoreError, match="has changed"):
        results.replay(199, where={"test": "holding"}, functions=code)


def test_a_bootstrap_of_a_column_from_a_file(tmp_path):
    def flipped(y, rng):
        return (np.diff(y, prepend=0) * rng.choice([-1, 1], len(y))).cumsum()

    test = {"name": "hegy", "column": 2, "bootstrap": flipped}
    design = {"dgp": {"name": "seasonal_ar", "units": 2}, "test": test, "period": 1, "nobs": 40}
    expected = mcsim.simulate(design, reps=50, out=tmp_path / "a.h5").draws().iloc[33]
    found = mcsim.load(tmp_path / "a.h5").replay(33, functions=flipped)
    assert found.statistics["bootstrap_t_0"] == expected.bootstrap_t_0


@pytest.mark.parametrize(
    ("replication", "where", "message"),
    [
        (0, None, r'2 cells. Choose one, as in "where=\{nobs: 40\}"'),
        (0, {"nobs": 50}, "Choose from: 40, 80"),
        (0, {"nob": 40}, "Did you mean 'nobs'"),
        (5000, {"nobs": 40}, "has 0 to 4999"),
        (-1, {"nobs": 40}, "replication"),
        ("failed", None, "No replication failed"),
    ],
)
def test_mistakes(replication, where, message):
    results = mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=5000, critical_values="none")
    with pytest.raises(mcsim.ConfigError, match=message):
        results.sample(replication, where=where)


def test_a_shard_has_only_its_own_replications():
    design = {"test": "dhf", "period": 4, "nobs": 40, "reps": 8192, "critical_values": "none"}
    shard = mcsim.simulate(design, shard="1/2")
    own = shard.draws().rep[5]
    assert np.array_equal(shard.sample(own), mcsim.simulate(design).sample(own))
    with pytest.raises(mcsim.ConfigError, match="has not been run"):
        shard.sample((own + 4096) % 8192)
