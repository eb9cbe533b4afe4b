"""A user's printed table: a design, and a CSV beside it."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from scipy import stats

from mcsim.core.errors import ConfigError
from mcsim.core.paths import bundled
from mcsim.papers import catalogue
from mcsim.papers.layout import Layout

# The t ratio of a mean has Student's law, so a table of it can be printed without mcsim.
FUNCTIONS = """
def student(y):
    t = y.mean(axis=1) / y.std(axis=1, ddof=1) * y.shape[1] ** 0.5
    return {"t": t, "F": t**2}
"""
STUDENT = """
period: 1
nobs: [10, 30]
reps: 10000
test:
  _target_: mine.py:student
  vectorized: true
  tail: {t: left, F: right}
  null_dgp: white_noise
"""
POWER = STUDENT + "dgp: {name: white_noise, mean: [0, -0.4]}\n"
HEGY = "period: 4\nnobs: [52, 104]\nreps: 2000\ntest: hegy\n"
TIDY = "nobs,statistic,level,value\n52,t_0,0.05,-2.79\n"


def table(design, figures, name="mine"):
    folder = Path("paper")
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(FUNCTIONS)
    (folder / f"{name}.yaml").write_text(design, encoding="utf-8")
    (folder / f"{name}.csv").write_text(figures, encoding="utf-8")
    return f"paper/{name}.yaml"


def critical_values():
    lines = ["nobs,statistic,level,value"]
    for n in (10, 30):
        for level in (0.01, 0.05, 0.1):
            lines.append(f"{n},t,{level},{stats.t.ppf(level, n - 1):.2f}")
            lines.append(f"{n},F,{level},{stats.f.isf(level, 1, n - 1):.2f}")
    return "\n".join(lines)


def power(n, mean, level):
    return stats.nct.cdf(stats.t.ppf(level, n - 1), n - 1, mean * n**0.5)


def test_a_planted_misprint_is_caught_at_that_cell_and_no_other(cli):
    status, out, _ = cli("reproduce", table(STUDENT, critical_values()), "out=o")
    assert status == 0 and "10,000 replications, like the design" in out
    assert {"mine.csv", "mine.md", "mine.tex", "mine.seed1.h5", "report.html"} < {
        path.name for path in Path("o").iterdir()
    }

    misprinted = critical_values().replace("30,t,0.05,-1.70", "30,t,0.05,-1.07")
    status, out, _ = cli("reproduce", table(STUDENT, misprinted), "out=o")
    cells = pd.read_csv("o/mine.csv")
    (cell,) = cells[cells.verdict != "agrees"].itertuples()
    assert (status, len(cells), cell.verdict, cell.reps) == (1, 12, "differs", 100_000)
    assert (cell.nobs, cell.statistic, cell.level, cell.nominal_size) == (30, "t", 0.05, 0.05)
    assert cell.size == pytest.approx(stats.t.cdf(-1.07, 29), abs=4 * cell.size_se)
    page = Path("o/report.html").read_text(encoding="utf-8")
    assert page.count('<td class="differs"') == 1
    for text in (out, page):
        assert "nobs=30, statistic=t, level=0.05: printed -1.07" in text
        assert f"size {cell.size:.1%}, not 5%" in text


def test_a_misprint_among_rates_in_percent_and_a_known_one(cli):
    lines = ["T,mean,t 5%,t 10%"]
    for n, mean in [(10, 0), (10, -0.4), (30, 0), (30, -0.4)]:
        rates = [100 * power(n, mean, level) for level in (0.05, 0.1)]
        lines.append(f"{n},{mean},{rates[0]:.1f},{rates[1]:.1f}")
    figures = "\n".join(lines).replace("30,0,5.0", "30,0,8.0")
    design = POWER + "paper:\n  measure: rejection\n"
    assert cli("reproduce", table(design, figures), "out=o")[0] == 1
    cells = pd.read_csv("o/mine.csv")
    assert cells[cells.verdict != "agrees"].published.tolist() == [8.0]
    known = "  known: [{where: {T: 30, mean: 0}, within: [%s], finding: A slip.}]\n"
    assert cli("reproduce", table(design + known % "-4, -2", figures), "out=o")[0] == 0
    page = Path("o/report.html").read_text(encoding="utf-8")
    assert "A slip." in page and "-4 to -2 where T=30, mean=0" in page
    assert cli("reproduce", table(design + known % "-1, 0", figures), "out=o")[0] == 1


def test_the_manuals_example(cli):
    page = (Path(__file__).parents[2] / "docs" / "auditing.md").read_text(encoding="utf-8")
    for text in re.findall(r"^```(?:yaml|csv)\n(.*?)^```", page, re.M | re.S):
        Path(text.split()[1]).write_text(text, encoding="utf-8")
    status, out, _ = cli("reproduce fuller.yaml out=audit")
    (sentence,) = [line for line in out.splitlines() if line.startswith("fuller, ")]
    assert status == 1 and sentence in page
    Path("smith.csv").write_text("N,rho,frequency=0,frequency=pi\n10,0.9,0.055,0.156\n")
    assert catalogue.paper_table("smith").heading == "Smith (2001), Table 2"


def targets(design, figures):
    found = catalogue.paper_table(table(design, figures))
    return [
        (*t.row, t.statistic, t.measure, round(t.level, 9), t.side, float(text) / t.scale)
        for t, text in zip(found.matched.targets, found.cells.published, strict=True)
    ]


@pytest.mark.parametrize(
    "figures",
    [
        "nobs,statistic,level,value\n52,t_0,.01,-3.4\n52,F_all,0.050,5.9\n",
        "\ufeffT;Statistic;Level;Critical value\n52;t_0;1;\N{MINUS SIGN}3,4\n52;F_all;5;5,9*\n",
        "# Table 1\nn\tstatistic\tprobability\tvalue\n52\tt_0\t0.01\t-3.4\n52\tF_all\t0.95\t5.9\n",
        "T,statistic,1%,5 %\n52,t_0,-3.4,-\n,F_all,,5.9\n",
        "T,statistic,0.01,0.95\n52,t_0,-3.4,\n52,F_all,,5.9\n",
        "T,level,t_0,F_all\n52,1%,-3.4,\n52,5%,,5.9\n",
        "T,t_0 1%,F_all_5%\n52,-3.4,5.9\n",
        ",t_0,,F_all\nT,0.01,0.05,0.05\n52,-3.4,,5.9\n",
        "statistic,level,52,104\nt_0,0.01,-3.4,\nF_all,0.05,5.9,\n",
        "statistic,level,T = 52\nt_0,0.01,-3.4\nF_all,0.05,5.9\n",
        "T,lags,deterministic,t_0 1%,F_all 5%\n52.0,0,dummies,-3.4,5.9\n",
    ],
)
def test_the_ways_of_typing_one_table(cli, figures):
    assert targets(HEGY, figures) == [
        ("52", "t_0", "critical value", 0.01, "left", -3.4),
        ("52", "F_all", "critical value", 0.05, "right", 5.9),
    ]


@pytest.mark.parametrize(
    ("more", "figures", "measure", "value"),
    [
        ("", "nobs,statistic,value\n52,t_0,0.048", "rejection", 0.048),
        ("", "nobs,t_0\n52,5.5%", "rejection", 0.055),
        ("", "nobs,statistic,size\n52,t_0,5.5", "rejection", 0.055),
        ("", "nobs,F_all\n52,5.9", "critical value", 5.9),
        ("dgp: {name: seasonal_ar, rho: [1, 0.9]}", "T,rho,t_0\n52,0.90,0.3", "rejection", 0.3),
        ("dgp: {name: seasonal_ar, rho: [1, 0.9]}", "T,stat,0.9\n52,t_0,0.3", "rejection", 0.3),
        ("", "nobs,statistic,mean\n52,t_0,-1.5", "mean", -1.5),
    ],
)
def test_what_the_figures_are_taken_for(cli, more, figures, measure, value):
    ((*_, found, _, _, printed),) = targets(HEGY + more, figures)
    assert (found, printed) == (measure, pytest.approx(value))


def test_the_printed_digits_give_the_rounding(cli):
    figures = "nobs,statistic,level,value\n30,t,0.05,-2\n10,t,0.05,-2.00\n"
    cli("reproduce", table(STUDENT + "paper: {reps: 1000000}", figures), "out=o")
    assert pd.read_csv("o/mine.csv").verdict.tolist() == ["agrees", "differs"]


def test_a_limit_is_exact_or_extrapolated(cli):
    kpss = "period: 1\nnobs: inf\ntest: {name: seasonal_kpss, deterministic: const}"
    table(kpss, "level,value\n0.1,0.347\n0.05,0.643", "kpss")
    table(STUDENT, "nobs,t 5%\n10,-1.83\n∞,-1.645")
    status, _, notes = cli("reproduce paper out=o")
    exact, student = pd.read_csv("o/kpss.csv"), pd.read_csv("o/mine.csv")
    assert (status, exact.verdict.tolist()) == (1, ["agrees", "differs"]) and "rerun" not in notes
    assert exact.simulated[1] == pytest.approx(0.46136, abs=1e-5)
    assert set(student.verdict) == {"agrees"} and "extrapolated" in student.method[1]


@pytest.mark.parametrize(
    ("more", "figures", "message"),
    [
        ("", "", "no figures"),
        ("", "nobs,statistic,level,value\n", "no figures"),
        ("", "nobs,statistic,5%\n52,t_0,-\n", "no figures"),
        ("", "nobs,statistic,level\n52,t_0,0.05\n", "no column of figures"),
        ("", TIDY + "100,t_0,0.05,-2.8", "Line 3: nobs=100 is not in the design"),
        ("", TIDY + "52,t0,0.05,-2.8", "Did you mean 't_0'"),
        ("", TIDY + "52,t_0,0.050,-2.8", "Lines 2 and 3 both"),
        ("", TIDY + "52,t_0,0.1,-2,5", "Line 3 has 5 fields"),
        ("", TIDY + "52,t_0,0.1,-2.S", "Line 3: '-2.S' is not a number"),
        ("", TIDY + "52,t_0,0.1,", "Line 3: '' is not a number"),
        ("", TIDY + "52,t_0,0.1,nan", "not a number"),
        ("", TIDY + "52,t_0,0,-2", "is no level"),
        ("", TIDY + "52,t_0,,-2", "Line 3: its level is missing"),
        ("", TIDY.replace("nobs", "nosb"), "Did you mean 'nobs'"),
        ("", TIDY.replace("level", "levl"), "Did you mean 'level'"),
        ("", TIDY.replace("value", "valeu"), "Did you mean 'value'"),
        ("", TIDY.replace("level", "nobs"), "repeats the heading 'nobs'"),
        ("", ",t_0\n52,-2.8\n104,-2.8", "Column 1 has no heading"),
        ("", "statistic,52,100\nt_0,-2.8,-2.8", "nobs=100 is not in the design"),
        ("", "statistic,value\nt_0,-2.8", "2 cells of the design, which differ in nobs"),
        ("", "nobs,value\n52,-2.8", "which statistic"),
        ("", "nobs,lags,t_0\n52,4,-2.8", "lags=4 is not in the design"),
        ("", "nobs,statistic,mean\ninf,t_0,-1.5", "only a critical value has a limit"),
        ("dgp: white_noise", "nobs,t_0\n52,5.2", "or rejection rates in percent"),
        ("paper: {titel: A}", TIDY, "Did you mean 'title'"),
        ("paper: 3", TIDY, "should hold keys"),
        ("paper: {measure: median}", TIDY, "no measure 'median'"),
        ("paper: {rows: [nob]}", TIDY, "paper.rows names the column 'nob'"),
        ("paper: {match: {nobs: years}}", TIDY, "no key 'years'"),
        ("paper: {match: {size: nobs}}", TIDY.replace("nobs", "size"), "own column 'size'"),
        ("paper: {statistic: '{stat}'}", TIDY, "names no column"),
        ("paper: {left_out: [{where: {nobs: 53}, reason: A}]}", TIDY, "no figure is there"),
        ("paper: {left_out: [{where: {nobs: 52}, reason: A}]}", TIDY, "leaves no figure"),
        ("paper: {computed_by: alias}", TIDY, "Did you mean 'aliases'"),
    ],
)
def test_a_mistake_is_an_error_before_anything_is_run(cli, more, figures, message):
    status, _, error = cli("reproduce", table(HEGY + more, figures), "out=o")
    assert status == 2 and message in error and "mine" in error
    assert not Path("o").exists()


def test_files_that_are_missing_or_would_be_lost(cli):
    table(HEGY, TIDY)
    assert "would overwrite" in cli("reproduce paper out=paper")[2]
    assert Path("paper/mine.csv").read_text() == TIDY
    shutil.copytree("paper", "other")
    assert "would write the same files" in cli("reproduce paper other")[2]
    Path("paper/mine.csv").unlink()
    assert "mine.csv, which does not exist" in cli("reproduce paper/mine.yaml")[2]
    assert "has no table" in cli("reproduce paper")[2]


def test_a_folder_with_a_shared_part_a_function_and_figures_left_out(cli):
    left_out = "left_out: [{where: {statistic: W}, reason: It is not programmed.}]"
    table(f"defaults: [_base, _self_]\npaper: {{{left_out}}}", TIDY + "52,W,0.05,3", "smith-10")
    table("paper: {computed_by: 'exact.py:squares'}", "x,value\n0.50,0.25\n3,9", "smith-2")
    Path("paper/_base.yaml").write_text(HEGY + "seed: 7\npaper: {name: Smith (2001), via: a blog}")
    Path("paper/exact.py").write_text("squares = lambda: {'x': [0.5, 3], 'simulated': [0.25, 9]}")
    Path("paper/smith-3.csv").write_text(TIDY)
    status, out, notes = cli("reproduce paper/ out=o")
    assert status == 0 and "Not run" in notes and "smith-3.csv" in notes
    assert out.index("smith-2") < out.index("Smith (2001), Table 10, second-hand")
    assert "Left out of smith-10, 1: It is not programmed." in out and "seed 7" in out
    cells = pd.read_csv("o/smith-10.csv")
    assert cells.verdict.tolist() == ["agrees", "left out"]
    assert set(cells.second_hand_from) == {"a blog"}


def test_another_papers_design_breaks_nothing(cli, monkeypatch, tmp_path):
    folder = shutil.copytree(bundled("configs") / "papers", tmp_path / "papers")
    monkeypatch.setattr(catalogue, "_folder", lambda: folder)
    (folder / "notes.yaml").write_text("not: [even YAML")
    (folder / "smith-1.yaml").write_text(HEGY)
    (folder / "smith-1.csv").write_text(TIDY)
    assert cli("run test=dhf period=4 nobs=40 reps=100 out=a.h5")[0] == 0
    assert cli("table a.h5")[0] == cli("table a.h5 show=moments")[0] == 0
    assert [table.name for table in catalogue.select(["smith"])] == ["smith-1"]


def test_the_papers_replications_go_by_one_column():
    with pytest.raises(ConfigError, match="by one column"):
        Layout.checked({"reps": {"source": {"A": 1000}, "nobs": {100: 5000}}})
