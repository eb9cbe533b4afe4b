import base64
import inspect
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.reports import figures, plots

NAMES = ["$1^ to $2", r"$\nothing$", "a\x01b"]


def texts(path):
    return {node.text for node in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")}


@pytest.mark.parametrize("x", ["test.tag", "nobs"])
def test_users_names_are_drawn_as_written(tmp_path, x):
    def statistic(y, tag):
        return {"$t^$": y.mean()}

    sweep = {"test.tag": NAMES, "nobs": [20, 30]}
    results = mcsim.simulate(dgp="white_noise", test=statistic, period=4, reps=32, sweep=sweep)
    with mpl.rc_context({"svg.fonttype": "none"}):
        mcsim.plot(results, x=x, critical_values={"$t^$": 0}, out=tmp_path / "a.svg")
    prefix = "test.tag=" if x == "nobs" else ""
    expected = {prefix + name.replace("\x01", " ") for name in NAMES}
    assert {"$t^$", *expected} <= texts(tmp_path / "a.svg")


def test_other_threads_keep_their_matplotlib_settings():
    drawing, changed = threading.Event(), threading.Event()

    def draw():
        with figures.panels(["a"]):
            drawing.set()
            changed.wait()

    with mpl.rc_context({"font.size": 20, "lines.linewidth": 1}), ThreadPoolExecutor(1) as pool:
        drawn = pool.submit(draw)
        drawing.wait(60)
        seen, mpl.rcParams["lines.linewidth"] = mpl.rcParams["font.size"], 5
        changed.set()
        drawn.result()
        assert (seen, mpl.rcParams["lines.linewidth"]) == (20, 5)


def test_threads_draw_the_same_picture(tmp_path):
    y = pd.Series(np.random.default_rng(0).standard_normal(40))
    paths = [tmp_path / f"{i}.png" for i in (0, 1, 2, 2)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: mcsim.plot(y, period=1, out=path), paths))
    assert len({path.read_bytes() for path in paths}) == 1


def test_a_notebook_shows_one_picture(tmp_path, monkeypatch):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    from jupyter_client import AsyncKernelManager

    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    draw = "mcsim.plot([1, 3, 2, 5, 4, 7, 5, 9], period=1)"
    cells = ["import mcsim", draw, "import matplotlib.pyplot as plt; plt.plot([1]);", draw]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    manager = AsyncKernelManager(kernel_name="python3")
    manager.kernel_spec.argv[0] = sys.executable  # whichever Python the user's kernel names
    nbclient.NotebookClient(notebook, manager, startup_timeout=300).execute(cleanup_kc=True)
    for cell in notebook.cells[1::2]:
        (picture,) = [output.data["image/png"] for output in cell.outputs if "data" in output]
        assert base64.b64decode(picture).startswith(b"\x89PNG")


def test_every_option_is_typed_and_described():
    assert {"kind", *plots.PlotKeywords.__annotations__} == set(plots.PlotOptions.model_fields)
    assert all(
        f"\n{key} : " in inspect.getdoc(mcsim.plot) for key in plots.PlotOptions.model_fields
    )


@pytest.fixture(scope="module")
def study():
    tests = {"A": "hegy", "B": "dhf"}
    dgp = {"name": "seasonal_ar", "rho": [1, 0.7, 0.9]}
    return mcsim.simulate(dgp=dgp, tests=tests, period=4, nobs=[80, 40], reps=200)


def test_tests_and_statistics_are_overlaid(study):
    options = {"statistics": ["F_all", "t"], "x": "dgp.rho"}
    (axis,) = mcsim.plot(study, overlay=True, where={"nobs": 80}, **options).axes
    rates = study.rejections().query("nobs == 80").sort_values("dgp.rho")
    assert {line.get_label(): list(line.get_ydata()) for line in axis.lines[:2]} == {
        "A, F_all": list(rates.query("statistic == 'F_all'").value),
        "B, t": list(rates.query("statistic == 't'").value),
    }
    figure = mcsim.plot(study, panels="nobs", labels={"B": "$D$"}, **options)
    assert [axis.get_title() for axis in figure.axes] == ["$T$ = 80", "$T$ = 40"]
    assert figure.legends[0].get_texts()[1].get_text() == "$D$, $t$"


def test_a_heat_map_has_each_rate_in_its_place(study):
    axis, _ = mcsim.plot(study, "heatmap", x="dgp.rho", y="nobs", statistics="t").axes
    rates = study.rejections().query("statistic == 't'")
    expected = rates.pivot(index="nobs", columns="dgp.rho", values="value")
    assert np.array_equal(axis.collections[0].get_array(), expected)
    assert [tick.get_text() for tick in axis.get_xticklabels()] == ["0.7", "0.9", "1"]
    assert [tick.get_text() for tick in axis.get_yticklabels()] == ["40", "80"]
    with pytest.raises(mcsim.ConfigError, match="two swept keys"):
        mcsim.plot(study, "heatmap", statistics="t", where={"nobs": 40})


def test_lines_are_never_joined_by_their_labels(study):
    with pytest.raises(mcsim.ConfigError, match="the same name"):
        mcsim.plot(study, statistics=["t_0", "t_pi"], labels={"t_0": "t", "t_pi": "t"})


def test_a_series_of_less_than_two_cycles_is_refused():
    with pytest.raises(mcsim.SampleSizeError, match="two cycles, or 8 observations; 7 were"):
        mcsim.plot([1.0, 3, 2, 5, 4, 7, 9], period=4)
