import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import mcsim
from mcsim.cli.main import main


@pytest.fixture
def greek(tmp_path):
    def statistic(y, tag):
        return {"τ": y.mean()}

    design = {"dgp": "white_noise", "period": 4, "nobs": 40, "sweep": {"test.tag": ["α", "été"]}}
    mcsim.simulate(design, test=statistic, reps=64, out=tmp_path / "a.h5")


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
@pytest.mark.parametrize("form", ["text", "csv", "md", "tex", "json"])
def test_redirected_output_is_utf8(greek, cli, monkeypatch, encoding, form):
    words = ["table", "a.h5", f"format={form}"]
    expected = cli(*words)[1]
    redirected = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", redirected)
    assert main(words) == 0 and redirected.buffer.getvalue().decode("utf-8") == expected
    assert (r"$\tau$" if form == "tex" else "τ") in expected


def test_json_is_right_in_an_ascii_locale(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("é.py").write_text("def f(y, tag):\n    return {'τ': y.mean()}\n", "utf-8")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    words = "run dgp=white_noise test=é.py:f test.tag=α,été period=4 nobs=40 reps=64 format=json"
    command = [sys.executable, "-m", "mcsim", *words.split()]
    records = json.loads(subprocess.check_output(command, env={**os.environ, **locale}))
    assert {(r["test.tag"], r["statistic"]) for r in records} == {("α", "τ"), ("été", "τ")}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_to_a_full_device(unbuffered):
    environment = {**os.environ, "PYTHONUNBUFFERED": unbuffered}
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "mcsim", "--help"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, env=environment)
        silent = subprocess.run(command, stdout=full, stderr=full, env=environment)
    assert done.stderr.startswith(b"mcsim: Cannot write the output: No space left")
    assert done.stderr.count(b"\n") == 1 and done.returncode == silent.returncode == 2


def test_a_folder_is_no_file_to_plot(cli):
    status, _, error = cli("plot .")
    assert status == 2 and "is a folder" in error
