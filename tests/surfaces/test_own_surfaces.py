"""A surface of one's own: its ladder, its table, and its use as a test's null."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mcsim
from mcsim.surfaces.surface import curve_for

INF = float("inf")
STORED = Path(__file__).parents[1] / "stored"
QUICK = {"reps": 1000, "critical_values": "none", "jobs": 1}
Y = np.random.default_rng(0).standard_normal(121)


def student(y, skip=0):
    y = y[:, skip:]
    return {"t": y.mean(axis=1) / y.std(axis=1, ddof=1) * y.shape[1] ** 0.5, "sum": y.sum(axis=1)}


MINE = {"_target_": student, "vectorized": True, "tail": "both", "null_dgp": "white_noise"}


@pytest.fixture(scope="module")
def fitted():
    return mcsim.fit(mcsim.simulate(test=MINE, period=4, nobs="ladder", **QUICK | {"reps": 4000}))


def test_a_ladder_covers_every_length_and_the_limit(fitted):
    for nobs in (25, 121, 600, 10**5, INF):
        value, se = curve_for(fitted.select("t"), {"nobs": nobs}).quantile(0.05)
        assert abs(value - stats.t.ppf(0.05, nobs - 1)) < 4 * se
    assert fitted.select("sum").ranges == {"nobs": [24, 4000]}  # it has no limit


def test_a_ladder_starts_where_its_test_has_room():
    run = mcsim.simulate(test="dhf", lags=12, period=4, nobs="ladder", **QUICK | {"reps": 16})
    shortest = run.quantiles().nobs.min()
    assert shortest > 24 and mcsim.apply_test(
        "dhf", Y[: int(shortest) // 2], period=4, lags=12, method="none"
    )


def test_a_term_without_a_limit_closes_the_range():
    run = mcsim.simulate(test=MINE, nobs=[20, 30, 60, INF], **QUICK)
    surfaces = [mcsim.fit(run, terms=term).select("t") for term in ("log(nobs)/nobs", "log(nobs)")]
    assert [surface.ranges["nobs"] for surface in surfaces] == [[20, None], [20, 1000]]
    assert surfaces[0].points["nobs"].tolist() == [20, 30, 60, 100, 160, 400, 1000]


def test_lags_from_a_formula_are_a_variable_and_no_rule():
    design = {"test": {"name": "dhf", "lags": "${calc:${nobs}//20}"}, "period": 4}
    run = mcsim.simulate(design, nobs=range(40, 200, 20), **QUICK)
    surface = mcsim.fit(run, terms="lags/nobs**2").select("t")
    assert surface.quantile(0.05, nobs=180, lags=9) == pytest.approx(
        surface.points["fitted"][-1], abs=1e-3
    )


def test_the_table_has_levels_down_and_gives_the_critical_values(fitted):
    surface = fitted.select("t")
    text = replace(fitted, surfaces=(surface,)).table(levels=[0.01, 0.05])
    assert re.search(r"statistic +level +side +β∞ +β₁ +β₂\n", text)
    row = re.search(r"t +5% +right(.*)", text)[1]
    limit, first, second = map(float, row.split()[::2])
    by_hand = limit + first / 30 + second / 30**2
    assert abs(by_hand - surface.quantile(0.975, nobs=30)) < 0.1 * surface.points["se"].min()
    with pytest.raises(mcsim.ConfigError, match="no coefficients"):
        fitted.table(levels=1e-4)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_table_is_real_latex(tmp_path):
    sources = ["dhf-4-bic", STORED / "f595014/rates.surface.h5"]
    tex = "\n".join(mcsim.load_surfaces(source).table(format="tex") for source in sources)
    assert r"$\beta_{\infty} + \beta_{1}/T + \beta_{2}/T^{2}" in tex and "{*}" not in tex
    start = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(start + tex + r"\end{document}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True
    )
    assert done.returncode == 0, done.stdout


def test_the_three_functions_take_it(fitted, tmp_path):
    surface, path = fitted.select("t"), tmp_path / "mine.surface.h5"
    fitted.save(path)
    result = mcsim.apply_test(MINE, Y, period=4, surface=path)
    below = surface.cdf(result.statistic["t"], nobs=121)
    assert result.method == "surface"
    assert result.pvalue["t"] == pytest.approx(2 * min(below, 1 - below))
    p = mcsim.pvalue(MINE, "t", result.statistic["t"], period=4, nobs=121, skip=0, surface=fitted)
    assert p == result.pvalue["t"]
    table = mcsim.critical_values(MINE, period=4, nobs=INF, levels=0.1, surface=surface)
    assert table.value.tolist() == pytest.approx(surface.quantile([0.05, 0.95], nobs=INF))
    with pytest.raises(mcsim.ConfigError, match="no surface of 'sum'"):
        mcsim.pvalue(MINE, "sum", 1, period=4, nobs=50, surface=surface)


def edited():
    def student(y, skip=0):
        return {"t": y.mean(axis=1) / y.std(axis=1) * y.shape[1] ** 0.5, "sum": y.sum(axis=1)}

    return student


@pytest.mark.parametrize(
    ("test", "change", "reason"),
    [
        ("hegy", {}, "belongs to student"),
        (MINE, {"skip": 1}, "skip=0, and not 1"),
        (MINE, {"period": 12}, "period=4, and not 12"),
        (MINE, {"null_dgp": "unit_roots"}, "under a DGP"),
        (MINE, {"null_dgp": {"name": "white_noise", "ma": [0.5]}}, "under a DGP with ma="),
        ({**MINE, "_target_": edited()}, {}, "other values of t"),
        (MINE, {"nobs": 23}, "outside its range"),
        (MINE, {"method": "simulate"}, "does not go with"),
        (MINE, {"surface": 3}, "name of its file"),
    ],
)
def test_another_tests_surface_is_refused(fitted, test, change, reason):
    with pytest.raises(mcsim.ConfigError, match=reason):
        mcsim.critical_values(test, **{"period": 4, "nobs": 100, "surface": fitted, **change})


def test_a_built_in_test_finds_its_own_among_several():
    design = {"period": 4, "lags": 3, "deterministic": "dummies+trend"}
    own = mcsim.apply_test("hegy", Y.cumsum(), **design, surface="hegy-4-lags")
    assert own.pvalue == pytest.approx(mcsim.hegy(Y.cumsum(), **design).pvalue, rel=1e-12)
    with pytest.raises(mcsim.ConfigError, match="function of lags"):
        mcsim.apply_test("hegy", Y.cumsum(), period=4, surface="hegy-4-lags")
    # Its prefilter takes a cycle.
    design = {"period": 4, "nobs": 100}
    own = mcsim.critical_values("seasonal_kpss", **design, surface="seasonal_kpss-4")
    assert own.value.tolist() == pytest.approx(
        mcsim.critical_values("seasonal_kpss", **design).value
    )


def test_a_surface_that_agrees_only_in_its_first_cell_is_refused():
    lengths = {"period": 4, "nobs": [40, 60, 80, 100, 140], **QUICK}
    drifting = {"dgp": {"name": "unit_roots", "c": "${calc:${nobs}-40}"}, "test": "dhf"}
    surfaces = mcsim.fit(mcsim.simulate(drifting, **lengths))
    with pytest.raises(mcsim.ConfigError, match=r"dgp\.c that changes"):
        mcsim.pvalue("dhf", "t", -4, period=4, nobs=100, surface=surfaces)
    # Beside fixed lags, a rule's longest lag is a variable too.
    surfaces = mcsim.fit(mcsim.simulate(test="dhf", sweep={"lags": [0, 1, "bic"]}, **lengths))
    by_rule = surfaces.select("t", {"test.lags": "bic"})
    with pytest.raises(mcsim.ConfigError, match="not a number"):
        mcsim.pvalue("dhf", "t", -4, period=4, nobs=100, lags=12, surface=by_rule)


def test_a_surface_of_the_first_release_serves():
    path = STORED / "surfaces-v1.h5"
    (surface,) = mcsim.load_surfaces(path)
    p = mcsim.pvalue("seasonal_kpss", surface.statistic, 0.3, period=1, nobs=101, surface=path)
    assert p == pytest.approx(1 - surface.cdf(0.3, nobs=101))


def test_a_function_that_names_surface_receives_it():
    def named(y, surface):
        return len(surface)

    def open_ended(y, **options):
        return options["surface"]

    assert mcsim.apply_test(named, Y, period=4, surface="a.h5", method="none").statistic == {
        "statistic": 4
    }
    assert mcsim.apply_test(open_ended, Y, period=4, surface=2, method="none").statistic == {
        "statistic": 2
    }
