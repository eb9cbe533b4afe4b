import html
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from matplotlib.mathtext import MathTextParser
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.cli.main import main
from mcsim.design.repeating import repeat
from mcsim.formatting import phrases
from mcsim.reports import run_report
from mcsim.results.outline import Outline
from mcsim.results.run_results import selection_of

STORED = Path(__file__).parents[1] / "stored"
needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
SMALL = {"period": 4, "nobs": 40, "reps": 48, "null_reps": 64}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(command):
    """As a shell would."""
    if file := re.match(r"cat > (\S+) <<'END'\n(.*)END\n", command, re.S):
        Path(file[1]).write_text(file[2], "utf-8")
    assert main(shlex.split(command.splitlines()[-1])[1:]) == 0
    return mcsim.load("repeated.h5")


def assert_repeats(results):
    found = repeat(selection_of(results))
    again = run(found.command)
    assert_frame_equal(again.draws(), results.draws(), check_like=True, atol=1e-8)
    assert_frame_equal(again.rejections(0.1), results.rejections(0.1), check_like=True)
    return found


@pytest.mark.parametrize(
    "design",
    [
        {"test": "hegy", "dgp": "seasonal_ar", "rho": [1, 0.9], "lags": "bic", "seed": 5},
        {"test": "dhf", "dgp": "white_noise", "sweep": {"dgp.ma": [[], [-0.4]]}, "levels": [0.1]},
        {
            "tests": {
                "Beaulieu–Miron (1993), OLS": "hegy",
                "GLS": {"name": "hegy", "detrend": "gls"},
            }
        },
        {"test": "dhf", "vars": {"years": [10, 12]}, "nobs": "${calc:'4 * ${vars.years}'}"},
        {"test": "dhf", "cases": [{"nobs": 44}, {"nobs": 60, "period": 2}]},
        {"test": "dhf", "sweep": {"nobs": [44]}, "critical_values": {"t": "-3 - 9/nobs"}},
        {"test": "dhf", "target_se": 0.03, "null_reps": None},
    ],
)
def test_the_command_repeats_a_run_from_python(design):
    assert "was checked" in assert_repeats(mcsim.simulate({**SMALL, **design})).remark


def test_the_command_repeats_a_file_of_version_1():
    assert_repeats(mcsim.load(STORED / "results-v1.h5"))


def test_the_command_asks_for_all_that_the_file_holds():
    mcsim.simulate(SMALL, test="dhf", reps=80, out="a.h5")
    mcsim.simulate(SMALL, test="dhf", out="a.h5")
    assert "reps=80" in assert_repeats(mcsim.load("a.h5")).command


def test_the_command_names_users_functions_as_they_were_given():
    Path("mine.py").write_text(
        "def first(y, k=0):\n    return y[k]\n"
        "MINE = {'_target_': first, 'tail': 'both', 'null_dgp': 'white_noise'}\n"
    )
    found = assert_repeats(mcsim.simulate(SMALL, "test.k=1,2", test="mine.py:MINE"))
    assert "test=mine.py:MINE" in found.command and "not checked" in found.remark


def test_where_no_command_can():
    def hegy(y):
        return y[0]

    for design in ({"test": hegy}, {"tests": {"a": hegy, "b": "dhf"}}):
        found = repeat(selection_of(mcsim.simulate(SMALL, dgp="white_noise", **design)))
        assert found.remark.startswith("No command can") and "FILE.py:hegy" in found.command
    given = mcsim.simulate(SMALL, test="dhf", critical_values={"t": lambda nobs: -nobs / 10})
    found = repeat(selection_of(given))
    assert "no command can give the same critical values" in found.remark
    assert_frame_equal(run(found.command).draws(), given.draws())


def test_checking_a_command_loads_no_code():
    """A config that has come since the run hides the built-in test."""
    results = mcsim.simulate(SMALL, test="dhf")
    Path("test").mkdir()
    Path("test/dhf.yaml").write_text("_target_: mine.py:f")
    Path("mine.py").write_text("open('loaded', 'w').close()\nf = sum")
    assert "not checked" in repeat(selection_of(results)).remark
    assert not Path("loaded").exists()


def fragile(y):
    if y[0] > 1.5:
        raise ValueError("<b>too large</b>")
    return {"<i>": y[0]}


def test_the_page_has_every_part_and_needs_no_network():
    tests = {"HEGY": "hegy", "<script>": fragile}
    results = mcsim.simulate(SMALL, dgp="seasonal_ar", rho=[1, 0.8], tests=tests)
    page = mcsim.report(results, "a.html", title=r"On $\rho$ <u>").read_text("utf-8")
    assert not re.search(r"<script|<u>|<b>too|https?:|<link|url\(", page)
    assert re.findall(r'src="(.{15})', page) == ["data:image/png;"]
    text = html.unescape(re.sub("<.*?>", "", page))
    for part in ("2 cells, each with 48 replications", "ρ = 1 or 0.8", "deterministic = dummies"):
        assert part in text
    assert f"{results.rejections().value[0]:.3f}" in text and "Quantiles" in text
    assert f"replication {results.replay('failed').rep}, which raised" in text
    assert "ValueError: <b>too large</b>" in text and str(Path(__file__).parent) not in text


@pytest.mark.parametrize("name", ["results-v1", "killed-v1", "functions-v1"])
def test_a_stored_file_has_a_report(cli, name):
    assert cli("report", STORED / f"{name}.h5", "out=a.html")[0] == 0
    assert "<table>" in Path("a.html").read_text("utf-8")


def test_a_designs_report_block_is_stored_and_serves_its_tables(cli):
    block = {"truth": {"t": -2}, "labels": {"t": "$D$"}, "null_cells": {"nobs": 40}}
    assert "report" not in mcsim.simulate(SMALL, test="dhf", out="a.h5").config
    mcsim.simulate(SMALL, test="dhf", report=block, out="a.h5")
    assert "$D$" in cli("table a.h5 show=performance format=tex")[1]
    assert "RMSE" in mcsim.report("a.h5", "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("block", "options", "message"),
    [
        ({"tabels": []}, {}, "Did you mean 'tables'"),
        ({"tables": [{"digit": 2}]}, {}, "report.tables.0.digit"),
        ({"truth": lambda: 1}, {}, "no function"),
        ({"figures": [{"where": {"nobs": 1}}]}, {}, "Figure 1 of the report: No cell"),
        (None, {"out": "a.pdf"}, "ends in .html"),
    ],
)
def test_mistakes(block, options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        mcsim.report(
            mcsim.simulate(SMALL, test="dhf", report=block), **{"out": "a.html", **options}
        )


def test_every_option_is_typed():
    assert set(run_report.ReportKeywords.__annotations__) == set(Outline.model_fields)


def compiled(name):
    """The log of a document that compiles with everything inside its margins."""
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", f"{name}.tex"]
    status = subprocess.run(command, capture_output=True).returncode
    log = Path(f"{name}.log").read_text("latin-1")
    if missing := re.search(r"File `(\w+\.sty)' not found", log):
        pytest.skip(f"needs {missing[1]}")
    assert status == 0 and Path(f"{name}.pdf").read_bytes().startswith(b"%PDF"), log[-1000:]
    assert not re.search("Overfull|too large|Missing character", log), log
    return log


@needs_latex
def test_the_worked_study_goes_from_yaml_to_pdf(cli):
    assert cli("run worked_study reps=200 out=study.h5")[0] == 0
    assert cli("report study.h5 out=study.tex")[0] == 0
    assert len(re.findall(r"<use study-figures/\d.pdf>", compiled("study"))) == 2
    assert Path("study.tex").read_text("utf-8").count(r"\begin{table}") == 4


@needs_latex
def test_a_table_that_is_too_long_and_too_wide_is_cut_up():
    results = mcsim.simulate(SMALL, test="hegy", period=24, nobs=range(100, 150), null_reps=32)
    mcsim.report(results, "a b%.tex", tables=[{"rows": "nobs"}], figures=[{"statistics": "t_0"}])
    tex = Path("a b%.tex").rename("a.tex").read_text("utf-8")
    assert len(re.findall(r"\d\.\d+\S* \(\d", tex)) == len(results.rejections())
    assert tex.count("continued") == 3
    compiled("a")


EVERY_SIGN = [
    *(rf"$\{name} a$" for name in [*phrases._SYMBOLS, *phrases._OPERATORS]),
    *(rf"$\{name}{{a b}}_i^2$" for name in [*phrases._ACCENTS, *phrases._FONTS, "sqrt"]),
    *(f"$a{sign} b$" for sign in [*phrases._ALIASES, *phrases._PUNCTUATION, "'"]),
    r"$\frac{a+1}{b}\,\;\ \%\{\}x'^2$",
]


def test_figures_can_draw_all_mathematics_that_is_accepted():
    for source in EVERY_SIGN:
        MathTextParser("path").parse(phrases.marked_up(source).drawn)


@needs_latex
def test_pdflatex_sets_all_mathematics_that_is_accepted():
    body = "\n\n".join(phrases.marked_up(source).tex for source in EVERY_SIGN)
    Path("a.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{body}\end{{document}}")
    compiled("a")


def test_a_function_with_a_built_in_name_is_told_from_the_built_in_test():
    def hegy(y):
        return y[0]

    def noise(rng, nobs):
        return rng.standard_normal(nobs)

    for test, is_own in ((hegy, True), ("hegy", False)):
        command = repeat(selection_of(mcsim.simulate(SMALL, dgp=noise, test=test))).command
        assert "FILE.py:noise" in command and ("FILE.py:hegy" in command) == is_own
