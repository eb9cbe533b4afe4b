"""Paths with a tilde, out of reach, or in a folder that is gone."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import mcsim
from mcsim.core.paths import bundled, cache_directory, is_file, resolved

RUN = "run test=dhf period=4 nobs=40 reps=64 critical_values=none"
SURFACES = bundled("tables") / "surfaces" / "kunst-4.h5"
MEAN = "def f(y):\n    return y.mean()\n"
READERS = ["table {}", "plot {}", "fit {}", "test {}", "merge {} out=a.h5", "run {}"]
READERS += ["run config_dir={}", "run test={}.py:f", "reproduce pons-5 data={}"]
WRITERS = [RUN + " out={}.h5", f"plot {SURFACES} out={{}}.png", "merge a.h5 out={}.h5"]
WRITERS += ["reproduce pons-1 out={}"]


@pytest.fixture
def home(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("HOME", str(folder))
    return folder


def test_a_tilde_is_the_home_folder_in_every_path(cli, home, tmp_path):
    (home / "mine.py").write_text(MEAN)
    mcsim.load_surfaces(SURFACES).save("~/s.h5")
    for command in [
        "run dgp=white_noise test=~/mine.py:f period=4 nobs=40 reps=64 out=~/r.h5",
        "merge ~/r.h5 out=~/m.h5",
        "plot ~/m.h5 out=~/new/p.png",
        "reproduce pons-1 out=~/tables",
    ]:
        assert cli(command)[0] == 0
    assert len(mcsim.plot("~/s.h5", where={"test.deterministic": "none"}).axes) == 2
    assert (home / "new" / "p.png").is_file() and (home / "tables" / "pons-1.tex").is_file()
    assert list(tmp_path.iterdir()) == []


def test_a_tilde_in_the_data_and_cache_folders(cli, home, monkeypatch):
    assert "Not run, for lack of data" in cli("reproduce pons-5 data=~")[2]
    monkeypatch.setenv("MCSIM_CACHE_DIR", "~/cache")
    assert cache_directory("nulls") == home / "cache" / "nulls"


def test_a_tilde_that_is_no_home_folder(cli):
    assert cli(RUN, "out=~draft.h5")[0] == cli("table ~draft.h5")[0] == 0
    status, _, error = cli(RUN, "out=~no-such-user/a.h5")
    assert status == 2 and "no home folder ~no-such-user" in error


def test_an_option_may_be_longer_than_a_file_name(cli):
    lengths = ",".join(map(str, range(100, 170)))
    status, out, _ = cli(RUN, f"nobs={lengths} format=csv show=moments")
    assert status == 0 and out.count(",mean,") == 70
    values = ",".join(f"{value:.3f}" for value in np.linspace(0.1, 1, 70))
    out = cli(f"cv test=seasonal_kpss period=4 method=limit statistic=eta_0 value={values}")[1]
    assert out.count("eta_0") == 70


@pytest.mark.parametrize("command", READERS + WRITERS)
def test_a_name_that_is_too_long(cli, command):
    status, _, error = cli(command.format("x" * 300))
    assert status == 2 and os.strerror(errno.ENAMETOOLONG) in error


@pytest.fixture
def forbidden(monkeypatch):
    """The folder ``secret`` may not be entered. A mock, since root may enter any."""
    real = os.stat

    def stat(path, **options):
        if Path.cwd() / "secret" in Path(str(path)).absolute().parents:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return real(path, **options)

    monkeypatch.setattr(os, "stat", stat)


@pytest.mark.parametrize("command", READERS + WRITERS)
def test_a_folder_that_may_not_be_entered(cli, forbidden, command):
    status, _, error = cli(command.format("secret/file"))
    assert status == 2 and "Cannot" in error and "Permission denied" in error


def test_configs_out_of_reach_are_not_replaced_by_the_bundled_ones(cli, forbidden):
    Path("secret").mkdir()
    status, _, error = cli(RUN, "config_dir=secret")
    assert status == 2 and "Cannot read secret/test/dhf.yaml" in error


@pytest.mark.parametrize("call", ["load", "load_surfaces", "plot", "simulate"])
def test_python_gets_the_same_refusal(forbidden, call):
    with pytest.raises(mcsim.StoreError, match="Cannot read secret/file: Permission denied"):
        getattr(mcsim, call)("secret/file")


def test_a_pipe_is_not_replaced(cli):
    os.mkfifo("pipe.png")
    status, _, error = cli("plot", SURFACES, "out=pipe.png")
    assert status == 2 and "device or a pipe" in error and Path("pipe.png").is_fifo()


@pytest.fixture
def lost_folder(cli, tmp_path):
    (tmp_path / "lost").mkdir()
    os.chdir("lost")
    (tmp_path / "lost").rmdir()
    yield
    os.chdir(tmp_path)


def test_without_a_working_directory_the_kernels_can_be_imported(tmp_path):
    script = "import os; os.rmdir(os.getcwd()); import mcsim.kernels.normals"
    (tmp_path / "lost").mkdir()
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path / "lost", check=True)


def test_without_a_working_directory_full_paths_work(cli, lost_folder, tmp_path):
    (tmp_path / "mine.py").write_text(MEAN)
    design = f"run dgp=white_noise test={tmp_path}/mine.py:f period=4 nobs=40 reps=64"
    assert cli(design, f"out={tmp_path}/a.h5")[0] == 0
    typed_in = eval("lambda y: y.mean()")  # its file is "<string>", which is a relative path
    results = mcsim.simulate("kunst_f", test=typed_in, T=30, period=4, reps=64)
    assert set(results.moments().reps) == {64}


@pytest.mark.parametrize("command", [RUN, RUN + " out=a.h5", "table a.h5", "reproduce pons-1"])
def test_without_a_working_directory_relative_paths_are_refused(cli, lost_folder, command):
    status, _, error = cli(command)
    assert status == 2 and "working directory no longer exists" in error


def test_what_cannot_be_a_path_raises_nothing(tmp_path):
    loop = tmp_path / "loop"
    loop.symlink_to(loop)
    assert resolved(str(loop)).name == "loop"
    assert not any(map(is_file, [loop, "~a\0b", "~no-such-user/a", "x" * 300]))
