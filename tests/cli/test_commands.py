import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.cli.usage import COMMANDS
from mcsim.core import components
from mcsim.core.paths import bundled

CPI = bundled("tables") / "series" / "us_cpi.csv"


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_an_example(cli, command):
    status, out, _ = cli(command, "--help")
    assert status == 0 and f"  mcsim {command}" in out.partition("Example")[2]


def test_help_loads_nothing_heavy():
    code = "import sys; from mcsim.cli.main import main; main(['--help']); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "mcsim.cli.main" in loaded and not {"numba", "numpy", "pandas", "hydra"} & set(loaded)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("reprodce", "Did you mean 'reproduce'"),
        ("reproduce --reps 1000", "reps=1000"),
        ("reproduce --seed=3", "seed=3"),
        ("reproduce kunst-9", "no paper or table 'kunst-9'"),
        ("reproduce kunst rep=5", "Did you mean 'reps'"),
        ("reproduce pons-5 data=nowhere", "does not exist"),
        ("run", "Name a test"),
        ("run test=hegy", "'period' is needed"),
        ("run test=hegy period=4 nobs=50 format=xml", "'text', 'csv'"),
        ("table nowhere.h5", "no file nowhere.h5"),
        ("table", "Name one file"),
        ("plot nowhere.h5", "no file"),
        ("fit nowhere.h5", "no file"),
        ("merge a.h5", "'out' is needed"),
        ("cv test=hegy period=4", "'nobs' is needed"),
        ("cv test=kpss period=4 nobs=50", "seasonal_kpss"),
        ("cv test=hegy period=4 nobs=50,60", "only 'mcsim run' sweeps"),
        ("cv test=hegy period=4 nobs=50 lag=2", "Did you mean 'lags'"),
        ("cv test=hegy period=4 nobs=50 levels=5", "less than 1"),
        ("cv test=hegy period=4 nobs=50 statistic=t0 value=1", "Did you mean 't_0'"),
        ("cv test=sequential_hegy period=12 nobs=240", "no null distribution"),
        ("test nowhere.csv", "nowhere.csv"),
        (f"test {CPI} test=hagy", "Did you mean 'hegy'"),
        (f"test {CPI} test=hegy bandwidth=3", "Unknown key 'bandwidth'"),
        (f"test {CPI} colum=value", "column"),
        (f"test {CPI} test=hegy metod=none", "Did you mean 'method'"),
    ],
)
def test_mistakes_exit_with_2_and_point_the_way(cli, words, message):
    status, out, error = cli(words)
    assert (status, out) == (2, "") and message in error


def test_table_does_not_simulate(cli):
    shown = cli("run dgp=seasonal_ar test=hegy period=5 dgp.rho=1,0.9 nobs=60 reps=1e3 out=p.h5")[1]
    code = "import sys; from mcsim.cli.main import main;"
    code += "main(['table', 'p.h5']); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == shown + "False\n"
    adjusted = json.loads(cli("table p.h5 adjust_to={dgp.rho:1} statistics=t_0 format=json")[1])
    null, other = mcsim.load("p.h5").draws().t_0.to_numpy().reshape(2, 1000)
    # A histogram's bins may move one or two of the draws across the critical value.
    expected = np.mean(other <= np.quantile(null, 0.05))
    assert adjusted[1]["value"] == pytest.approx(expected, abs=2 / 1000)


def test_a_dry_run_writes_nothing(cli, tmp_path):
    status, out, _ = cli("run hegy_ma_size dry_run=true")
    assert status == 0 and not list(tmp_path.iterdir())
    assert all(
        part in out
        for part in ("max_lags: 8", "cells: 8; tests on them: 24", "time: about", "disk: about")
    )


@pytest.mark.parametrize("name", components.names("test"))
def test_a_file_gives_what_python_gives(cli, name):
    path, read = CPI, mcsim.read_series
    if components.built_in("test", name).takes == "panel":
        path, read = Path("panel.csv").absolute(), mcsim.read_panel
        walks = np.random.default_rng(0).standard_normal((120, 3)).cumsum(axis=0)
        frame = pd.DataFrame(100 + walks, pd.period_range("1989-01", periods=120, freq="M"))
        frame.add_prefix("u").to_csv(path, index_label="date")
    status, out, notes = cli(
        "test", path, f"test={name} transform=log start=1990 reps=1000 format=json"
    )
    expected = getattr(mcsim, name)(read(path, start=1990, transform="log"), reps=1000)
    assert status == 0 and json.loads(out)["pvalue"] == expected.pvalue and "1990-01" in notes


def test_the_default_compares_two_tests_and_can_plot(cli, tmp_path):
    status, out, _ = cli("test", CPI, "transform=log start=1990 reps=1000 plot=cpi.png")
    assert (
        status == 0 and out.startswith("Take first differences, 1 - L") and "under the model" in out
    )
    assert (tmp_path / "cpi.png").read_bytes().startswith(b"\x89PNG")


def test_a_panel_and_a_logarithm_of_zero(cli, tmp_path):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((80, 1)).cumsum(axis=0) * rng.standard_normal(
        25
    ) + rng.standard_normal((80, 25))
    frame = pd.DataFrame(values, pd.period_range("2000Q1", periods=80, freq="Q")).add_prefix("u")
    frame.to_csv(tmp_path / "panel.csv", index_label="date")
    assert "at 0 is pervasive" in cli("test panel.csv test=seasonal_panic lags=0")[1]
    first = frame.index[frame.u0 <= 0][0]
    status, _, error = cli("test panel.csv column=u0 transform=log")
    assert status == 2 and str(first) in error
