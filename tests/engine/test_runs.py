"""A result depends on the seed and the cell, never on how or where the run went."""

import errno
import json
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.engine import journal, runner, tasks
from mcsim.engine.store import Store, locked

DESIGN = {"dgp": "seasonal_ar", "rho": [1, 0.8], "test": "hegy", "lags": "aic", "max_lags": 2}
DESIGN |= {"period": 4, "nobs": 61, "reps": 21_000, "null_reps": 9000}


def run(**changes):
    return mcsim.simulate(**{**DESIGN, **changes})


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    path = tmp_path_factory.mktemp("run") / "whole.h5"
    run(out=path, jobs=1)
    return path.read_bytes()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "run.h5"


@pytest.fixture
def work(monkeypatch):
    """The number of replications of each piece computed."""
    counts, add = [], Store.add

    def counting(store, pieces):
        counts.extend(int(np.diff(piece.spans[:, 1:]).sum()) for piece in pieces)
        add(store, pieces)

    monkeypatch.setattr(Store, "add", counting)
    return counts


def stop_after(monkeypatch, tasks_done, error):
    add, calls = Store.add, iter(range(tasks_done))
    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)

    def failing(store, pieces):
        if next(calls, None) is None:
            raise error
        add(store, pieces)

    monkeypatch.setattr(Store, "add", failing)


@pytest.mark.parametrize("jobs", [2, 5])
def test_threads_change_no_byte(undisturbed, out, jobs):
    run(out=out, jobs=jobs)
    assert out.read_bytes() == undisturbed


def test_a_cell_does_not_depend_on_the_grid_or_on_other_tests():
    alone = run(rho=0.8, reps=100).draws()
    among = run(rho=[0.5, 0.8], test=["dhf", "hegy"], reps=5000).draws()
    assert np.array_equal(
        among.query("`dgp.rho` == 0.8 and test == 'hegy'").F_all[:100], alone.F_all
    )
    assert not np.array_equal(run(rho=0.8, reps=100, seed=2).draws().F_all, alone.F_all)


def test_more_replications_and_cells_reuse_what_is_stored(undisturbed, out, work):
    run(out=out, rho=1, reps=5001)
    work.clear()
    run(out=out)
    assert sum(work) == 2 * 21_000 - 5001
    assert_frame_equal(mcsim.load(out).moments(), run().moments(), check_exact=True)
    assert_frame_equal(mcsim.load(out).draws(), run().draws(), check_exact=True)
    work.clear()
    before = out.read_bytes()
    assert len(run(out=out, rho=0.8).rejections()) == 5
    assert (work, out.read_bytes()) == ([], before)


def test_a_larger_null_does_not_change_the_one_that_a_test_needs(out):
    design = {"dgp": "seasonal_ar", "period": 4, "nobs": 60, "null_reps": 30_000}
    design["tests"] = {
        "all": "hegy",
        "SE": {"name": "sequential_hegy", "step": 2, "null_reps": 2000},
    }
    mcsim.simulate(design, reps=500, critical_values="simulate", out=out)
    extended = mcsim.simulate(design, reps=5000, critical_values="simulate", out=out)
    assert_frame_equal(extended.draws(), mcsim.simulate(design, reps=5000).draws())


@pytest.mark.parametrize("error", [KeyboardInterrupt, SystemExit])
def test_an_interrupted_run_reads_as_partial_and_resumes(
    undisturbed, out, monkeypatch, error, capsys
):
    with monkeypatch.context() as patch:
        stop_after(patch, 3, error)
        with pytest.raises(error):
            run(out=out, jobs=1)
    if error is SystemExit:  # as after kill -9: work is in the journal, and its end is torn
        with journal.beside(out).open("ab") as file:
            file.write(journal.beside(out).read_bytes()[:500])
    partial = mcsim.load(out)
    assert partial.partial and partial.quantiles().partial.all()
    assert set(partial.quantiles().reps) == {3 * 4096}
    assert "PARTIAL" in partial.table("moments") and "partial" in capsys.readouterr().err
    run(out=out)
    assert out.read_bytes() == undisturbed and not journal.beside(out).exists()


def test_a_full_disk_loses_nothing(undisturbed, out, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    run(out=out, reps=5000)
    before = out.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        with pytest.raises(mcsim.StoreError, match="No space left"):
            run(out=out)
    assert out.read_bytes() == before
    run(out=out)
    assert out.read_bytes() == undisturbed


@pytest.mark.skipif(sys.platform != "linux", reason="the program forks")
def test_kills_at_random_moments(tmp_path):
    program = Path(__file__).with_name("killed_runs.py")
    done = subprocess.run([sys.executable, program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout.split() == ["SIGKILL", "SIGINT", "SIGTERM", "SIGHUP", "SIGKILL"], done.stderr


def test_shards_merge_to_the_whole_and_never_count_twice(undisturbed, tmp_path, cli):
    for k in range(1, 5):
        assert run(out=tmp_path / f"{k}.h5", shard=f"{k}/4").partial
    assert "partial" in cli("merge 1.h5 2.h5 out=a.h5")[2]
    assert cli("merge 2.h5 3.h5 out=b.h5")[0] == 0
    status, _, message = cli("merge a.h5 b.h5 out=c.h5")
    assert status == 2 and "count twice" in message
    assert cli("merge 4.h5 1.h5 a.h5 3.h5 3.h5 out=all.h5")[0] == 0
    assert (tmp_path / "all.h5").read_bytes() == undisturbed
    run(out=tmp_path / "seed.h5", seed=2, reps=100)
    run(out=tmp_path / "other.h5", rho=0.7, reps=100)
    assert "seed=2" in cli("merge 1.h5 seed.h5 out=d.h5")[2]
    assert "different designs" in cli("merge 1.h5 2.h5 out=other.h5")[2]


@pytest.mark.parametrize(
    ("change", "message"), [({"seed": 2}, "seed=1"), ({"nobs": 62}, "another design")]
)
def test_another_design_is_not_mixed_in(undisturbed, out, change, message):
    out.write_bytes(undisturbed)
    with pytest.raises(mcsim.StoreError, match=message):
        run(out=out, **change)
    assert out.read_bytes() == undisturbed


def test_changed_kernels_are_noticed(undisturbed, out, monkeypatch):
    from mcsim.statistics.hegy import Hegy

    out.write_bytes(undisturbed)
    with monkeypatch.context() as patch:
        patch.setattr(runner, "REVISION", 0)
        with pytest.raises(mcsim.StoreError, match="other numbers"):
            run(out=out)
    kernel = Hegy.kernel_with
    monkeypatch.setattr(Hegy, "kernel_with", lambda *arguments: kernel(*arguments) * 1.0001)
    with pytest.raises(mcsim.StoreError, match="other numbers"):
        run(out=out, reps=30_000)
    with pytest.raises(mcsim.ConfigError, match="same version"):
        tasks.perform_packed(b"", 0)


def test_a_second_writer_is_turned_away(out, cli):
    """test_lifetime.py tries this against another process."""
    with locked(out):
        status, _, error = cli(f"run test=dhf period=4 nobs=50 out={out}")
    assert status == 2 and "Another process" in error and not out.exists()


def test_files_that_are_not_ours_are_left_alone(out):
    out.write_text("my notes")
    with pytest.raises(mcsim.StoreError, match="not HDF5"):
        run(out=out)
    assert out.read_text() == "my notes"
    with h5py.File(out, "w") as file:
        file["x"] = [1, 2]
    with pytest.raises(mcsim.StoreError, match="another program"):
        run(out=out)


def test_damage_is_an_error_or_harmless(undisturbed, out):
    out.write_bytes(undisturbed)
    expected, refused = mcsim.load(out).moments(), 0
    places = [
        *np.random.default_rng(0).integers(0, 6000, 60),
        *range(6000, len(undisturbed), 100_000),
    ]
    for place in places:
        out.write_bytes(
            undisturbed[:place] + bytes([undisturbed[place] ^ 0x21]) + undisturbed[place + 1 :]
        )
        try:
            assert_frame_equal(mcsim.load(out).moments(), expected)
        except mcsim.StoreError:
            refused += 1
    assert refused > len(places) / 2
    out.write_bytes(undisturbed[:-100])
    with pytest.raises(mcsim.StoreError, match="truncated"):
        mcsim.load(out)


def test_plain_h5py_reads_the_file_and_a_newer_format_is_refused(undisturbed, out):
    out.write_bytes(undisturbed)
    with h5py.File(out, "r+") as file:
        assert (file.attrs["format_version"], file.attrs["seed"]) == (1, 1)
        assert json.loads(file["config"][()])["test"]["deterministic"] == "dummies"
        assert json.loads(file["versions"][()])["numpy"] == np.__version__
        start, stop = file["counts/starts"][:2]
        assert file["counts/values"][start:stop].sum() == 6 * 21_000
        file.attrs["format_version"] = 4
    with pytest.raises(mcsim.StoreError, match="Upgrade"):
        mcsim.load(out)


def test_links_to_other_files_are_not_followed(undisturbed, out):
    out.write_bytes(undisturbed)
    with h5py.File(out, "r+") as file:
        file["more"] = h5py.ExternalLink("other.h5", "/")
    with pytest.raises(mcsim.StoreError, match="link"):
        mcsim.load(out)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nobs": 10**7}, "1000000"),
        ({"period": 5000}, "1000"),
        ({"reps": 1e12}, "reps"),
        ({"reps": 1e10, "keep_draws": True}, "limit for one file"),
        ({"nobs": 10**6, "jobs": 4000}, "memory"),
        ({"rho": range(1000), "nobs": range(100, 1100)}, "100,000 cells"),
        ({"lags": 5000}, "1,000"),
    ],
)
def test_what_cannot_fit_is_refused(change, message, out):
    with pytest.raises(mcsim.ConfigError, match=message):
        run(out=out, **change)
    assert not out.exists()


def test_too_little_disk_is_refused(out, monkeypatch):
    monkeypatch.setattr("shutil.disk_usage", lambda path: type("Usage", (), {"free": 1000}))
    with pytest.raises(mcsim.ConfigError, match="disk space"):
        run(out=out)


def test_the_kernel_cache_follows_every_source_file(tmp_path):
    from mcsim.kernels.compiler import source_digest

    (tmp_path / "caller.py").write_text("a")
    (tmp_path / "callee.py").write_text("b")
    before = source_digest(tmp_path)
    (tmp_path / "callee.py").write_text("c")
    assert source_digest(tmp_path) != before


def test_it_works_with_no_writable_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MCSIM_CACHE_DIR", str(tmp_path / "file" / "cache"))
    words = ["cv", "test=seasonal_kpss", "period=3", "nobs=40", "reps=1000", "format=json"]
    done = subprocess.run([sys.executable, "-m", "mcsim", *words], capture_output=True, text=True)
    expected = mcsim.critical_values("seasonal_kpss", period=3, nobs=40, reps=1000)
    assert json.loads(done.stdout) == expected.to_dict("records")
    assert "Compiling" in done.stderr


def test_asking_for_draws_loses_no_stored_replication(out):
    run(out=out, reps=9000, keep_draws=False)
    assert len(run(out=out, reps=100, keep_draws=True).draws()) == 2 * 9000


def test_shards_with_other_critical_values_are_not_merged(tmp_path, cli):
    run(out=tmp_path / "1.h5", shard="1/2", critical_values="none")
    run(out=tmp_path / "2.h5", shard="2/2")
    assert "different designs" in cli("merge 1.h5 2.h5 out=all.h5")[2]
