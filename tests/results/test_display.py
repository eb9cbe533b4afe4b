import re

import numpy as np
import pytest

import mcsim
from mcsim.formatting.names import Namer
from mcsim.formatting.phrases import marked_up

VARIANCE = {"_target_": lambda y: y.var(), "null_dgp": "white_noise"}


@pytest.fixture(scope="module")
def results():
    dgp = {"name": "seasonal_ar", "rho": [1, 0.8]}
    sweep = {"dgp.ma": [[], [-0.6]]}
    return mcsim.simulate(dgp=dgp, test="hegy", period=4, nobs=[40, 80], reps=2000, sweep=sweep)


def body(text):
    return [line.split() for line in re.split(r"\n-{3,}\n", text)[1].split("\n\n")[0].splitlines()]


def test_where_digits_errors_and_caption(results):
    where = {"nobs": 80, "dgp.ma": [], "statistic": ["t_0", "F_all"]}
    text = results.table(where=where, digits=2, se=False, caption="Mine", rows="dgp.rho")
    rates = results.rejections().set_index(["nobs", "dgp.ma", "dgp.rho", "statistic"]).value
    assert body(text) == [
        [f"{rho:g}", *(f"{rates[80, '[]', rho, name]:.2f}" for name in ("t_0", "F_all"))]
        for rho in (1, 0.8)
    ]
    largest = results.rejections().se[(rates == rates[80, "[]", 0.8, "F_all"]).to_numpy()].item()
    assert text.startswith("Mine\nRejection rates.") and f"error is {largest:.2g}." in text


def test_size_adjustment_reaches_cells_that_are_not_shown(results):
    options = {"adjust_to": {"dgp.rho": 1}, "format": "csv"}
    chosen = results.table(where={"dgp.rho": 0.8}, **options).splitlines()
    assert len(chosen) == 21 and set(chosen) < set(results.table(**options).splitlines())


@pytest.mark.parametrize("form", ["csv", "json"])
def test_tidy_formats_keep_their_columns_and_digits(results, form, caplog):
    styled = results.table(format=form, digits=1, se=False, mark=True, labels={"nobs": "n"})
    assert styled == results.table(format=form)
    assert "digits, se, labels, mark had no effect" in caplog.text


def test_only_sizes_are_marked(results):
    options = {"statistics": "t_0", "rows": ["dgp.rho", "dgp.ma", "nobs"], "se": False}
    assert "*" not in results.table(**options)
    text = results.table(mark=True, **options)
    assert [row[:2] for row in body(text) if "*" in row[-1]] == [["1", "[-0.6]"]] * 2
    assert "2 of the 4 figures" in text
    declared = results.table(
        null_cells=[{"dgp.rho": 0.8, "nobs": 80, "statistic": "t_0"}], **options
    )
    assert [row[::2] for row in body(declared) if "*" in row[-1]] == [["0.8", "80"]] * 2
    assert "no nominal level" in results.table(mark=True, critical_values={"t_0": -2}, **options)


def test_an_exact_test_is_marked_one_time_in_twenty():
    """Each length has a null of its own, whose error is as large as the cell's."""
    test = {"_target_": lambda y: y[:, 0], "vectorized": True, "null_dgp": "white_noise"}
    cells = 200
    exact = mcsim.simulate(test=test, period=1, nobs=range(3, 3 + cells), reps=1024, null_reps=1024)
    marked = int(re.search(rf"(\d+) of the {cells} figures", exact.table(mark=True))[1])
    assert abs(marked - 0.05 * cells) < 3 * np.sqrt(0.05 * 0.95 * cells)


@pytest.mark.parametrize(
    ("test", "dgp", "holds"),
    [
        ("hegy", {"name": "unit_roots", "ar": [0.5], "innovations": "student_t"}, True),
        ("hegy", {"name": "arma", "seasonal_ar": [1]}, True),
        ("hegy", {"name": "unit_roots", "c": 1}, False),
        ("hegy", {"name": "unit_roots", "frequencies": [0]}, False),
        ("hegy", {"name": "unit_roots", "seasonal_ma": [-1]}, False),
        ("hegy", {"name": "unit_roots", "ar": [1]}, False),
        ("seasonal_kpss", {"name": "seasonal_walk", "variance_ratio": 0}, True),
        ("seasonal_kpss", {"name": "seasonal_walk", "variance_ratio": 0.01}, False),
        ("seasonal_kpss", {"name": "seasonal_ar"}, False),
        (VARIANCE, {"name": "seasonal_ar", "rho": 0}, True),
        (VARIANCE, {"name": "white_noise", "scale": 2}, False),
    ],
)
def test_where_the_null_is_known_to_hold(test, dgp, holds):
    text = mcsim.simulate(dgp=dgp, test=test, period=4, nobs=80, reps=32).table(mark=True)
    assert ("No size is marked" not in text) == holds


def test_latex_has_mathematical_names_and_users_labels(results):
    labels = {"hegy": r"HEGY & co, $\tau_\mu$", "dgp.ma": r"$\theta$"}
    options = {"format": "tex", "rows": ["dgp.ma", "dgp.rho"], "columns": ["statistic", "nobs"]}
    tex = results.table(labels=labels, caption=r"5% of $\hat\rho$", **options).replace(" ", "")
    for source in (
        r"$\theta$&$\rho$&$T$=40",
        r"$F_{\pi/2}$",
        r"\&co,$\tau_{\mu}$",
        r"\caption{5\%",
    ):
        assert source in tex
    assert r"F\_pi/2" in results.table(labels=False, **options)
    assert "F_pi/2" in results.table() and "F_π/2" in results.table(labels=True)


@pytest.mark.parametrize(
    ("name", "tex"),
    [
        ("eta_5pi/6", r"$\eta_{5\pi/6}$"),
        ("Phi_0", r"$\Phi_{0}$"),
        ("xi_seasonal", r"$\xi_{\mathrm{seasonal}}$"),
        ("VR_pi", r"$\mathrm{VR}_{\pi}$"),
        ("tsin_pi/2", r"$t_{\pi/2}^{\sin}$"),
        ("trace1_0", r"$\mathrm{trace}_{0}^{(1)}$"),
        ("L_cos_pi/2", r"$L_{\mathrm{cos},\pi/2}$"),
        ("break_t_0", r"break$t_{0}$"),
        ("Z_errors_F_all", r"Zerrors$F_{\mathrm{all}}$"),
        ("rho_hat", r"$\hat{\rho}$"),
        ("my_stat", r"my\_stat"),
        ("$x$_1", r"\$x\$\_1"),
    ],
)
def test_the_name_of_a_statistic(name, tex):
    named = Namer(is_readable=True).setting("statistic", name)
    assert named.tex.replace(" ", "") == f"statistic={tex}"


def test_two_keys_never_share_a_name():
    keys = ["dgp.lags", "test.lags", "T", "nobs", "dgp.rho"]
    assert list(map(Namer(is_readable=True, keys=keys).key, keys)) == [*keys[:4], "ρ"]


def test_dollars_that_are_no_mathematics():
    assert marked_up(r"$5 or $6, \$x$").tex == r"\$5 or \$6, \$x\$"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"rho": 1}}, "Did you mean 'dgp.rho'"),
        ({"where": {"level": 0.2}}, "No figure"),
        ({"labels": {"t0": "t"}}, "Did you mean 't_0'"),
        ({"labels": {"t_0": r"$\input{a}$"}}, r"\\input is not known"),
        ({"caption": "$a_{b$"}, "braces do not match"),
        ({"caption": "$a}$"}, "braces do not match"),
        ({"caption": "$a_b_c$"}, "double _"),
        ({"caption": "$a^$"}, "ends too soon"),
        ({"null_cells": {"dgp.rho": 2}}, "null_cells: No cell"),
        ({"show": "moments", "mark": True}, "mark is for rejections"),
        ({"digits": -1}, "digits"),
    ],
)
def test_mistakes(results, options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        results.table(**options)


def test_a_users_test_is_starred_like_a_built_in_or_named_as_not_judged():
    def own(y, period):
        return {"t_0": mcsim.batch.statistics("hegy", y, period)["t_0"]}

    mine = {"_target_": own, "tail": "left", "vectorized": True}
    tests = {"HEGY": "hegy", "mine": {**mine, "null_dgp": "unit_roots"}}
    tests["errors"] = {"_target_": lambda y: y[0] > 0, "tail": "decision"}
    dgp = {"name": "unit_roots", "ma": [-0.6]}
    results = mcsim.simulate(dgp=dgp, tests=tests, period=4, nobs=60, reps=300)
    lines = results.table(mark=True, statistics=["t_0", "errors"], rows="test").splitlines()
    assert [line.split()[0] for line in lines if "* (" in line] == ["HEGY", "mine"]
    assert "for lack of a known null or level: errors." in lines[-1]
