"""Tables, figures and reports that go into a paper as they are."""

import re

import pytest

import mcsim

CASES = {"white": {"dgp.rho": 1}, "MA": {"dgp.rho": 1, "dgp.ma": [-0.5]}, "AR": {"dgp.rho": 0.5}}
TESTS = {"HEGY": "hegy", "VR": "seasonal_variance_ratio"}
DESIGN = {"dgp": "seasonal_ar", "period": 4, "reps": 500, "null_reps": 1000}


@pytest.fixture(scope="module")
def runs():
    return mcsim.simulate(**DESIGN, tests=TESTS, cases=CASES, nobs=[40, 60])


def body(table):
    return [re.split(r"  +", line) for line in table.split("-\n")[1].split("\n\n")[0].splitlines()]


def test_percentages_a_label_and_a_note(runs):
    where = {"test": "HEGY", "case": "AR", "nobs": 60}
    rate = runs.rejections().query("case == 'AR' and nobs == 60 and statistic == 't_0'").squeeze()
    options = {"percent": True, "digits": 1, "label": "tab:size", "note": r"At 5% & $\rho<1$."}
    source = runs.table(statistics="t_0", where=where, format="tex", **options)
    assert f"{100 * rate.value:.1f} ({100 * rate.se:.1f})" in source and "per cent" in source
    assert "\\label{tab:size}" in source and r"At 5\% \& $\rho <1$.\par" in source


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label": r"a}\input{b"}, "only letters"),
        ({"label": {"t_0": "t"}}, "labels="),
        ({"hide": "nobs"}, "would share a cell"),
        ({"hide": "nbos"}, "Did you mean 'nobs'"),
        ({"show": "quantiles", "percent": True}, "percent is for rejections"),
    ],
)
def test_options_that_cannot_be_had(runs, options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        runs.table(**options)


def test_named_cases_show_their_names_and_programs_keep_every_key(runs):
    table = runs.table(statistics="t_0", columns="nobs")
    assert [row[0] for row in body(table)] == list(CASES) and "[-0.5]" not in table
    assert "[-0.5]" in runs.table(statistics="t_0", rows="dgp.ma")
    assert "dgp.ma" in runs.table(format="csv")
    legend = mcsim.plot(runs, x="nobs", statistics="t_0").legends[0]
    assert [text.get_text() for text in legend.get_texts()] == [f"case={name}" for name in CASES]


def test_a_case_is_named_in_a_list_too_and_its_name_serves_adjust_to(runs):
    cases = [{"name": name, **case} for name, case in CASES.items()]
    listed = mcsim.simulate(**DESIGN, tests=TESTS, cases=cases, nobs=[40, 60])
    assert listed.table() == runs.table()
    by_name = runs.rejections(adjust_to={"case": "white"}).query("case == 'AR'")
    plain = mcsim.simulate(**DESIGN, tests=TESTS, rho=[1, 0.5], nobs=[40, 60])
    expected = plain.rejections(adjust_to={"dgp.rho": 1}).query("`dgp.rho` == 0.5")
    assert sorted(by_name.value) == sorted(expected.value)


def test_statistics_of_different_names_line_up(runs):
    part = {"where": {"case": "AR", "nobs": 60}, "columns": "test", "se": False, "digits": 6}
    rates = runs.rejections().query("case == 'AR' and nobs == 60").set_index("statistic").value
    shown = rates.map("{:.6f}".format)
    assert body(runs.table(statistics=["t_0", "VR_0", "F_all", "VR_all"], **part)) == [
        ["t_0 / VR_0", shown["t_0"], shown["VR_0"]],
        ["F_all / VR_all", shown["F_all"], shown["VR_all"]],
    ]
    single = runs.table(statistics=["t_0", "VR_all"], **part)
    assert " ".join(body(single)[0]).split() == [shown["t_0"], shown["VR_all"]]


def test_a_hidden_key_is_left_out():
    design = {"vars": {"years": [10, 15]}, "nobs": "${calc:'4 * ${vars.years}'}"}
    runs = mcsim.simulate(design, test="dhf", period=4, reps=100)
    assert "nobs" in runs.table() and "nobs" not in runs.table(hide="nobs")


def test_a_grid_of_panels_says_that_it_is_size_adjusted(runs):
    options = {"x": "case", "statistics": ["t_0", "t_pi", "F_all", "VR_0"]}
    figure = mcsim.plot(runs, panels=["nobs", "statistic"], adjust_to={"case": "white"}, **options)
    assert figure.axes[0].get_gridspec().get_geometry() == (2, 4)
    assert figure.axes[6].get_title() == "nobs=60, F_all"
    assert figure.axes[0].get_ylabel().startswith("size-adjusted power")


def test_a_default_report_of_a_wide_sweep_has_a_figure_and_no_advice(tmp_path):
    sweep = {"rho": [0.9, 0.8, 0.7], "nobs": [40, 48, 56], "df": [5, 6, 7], "scale": [1, 2, 3]}
    design = DESIGN | {
        "reps": 32,
        "null_reps": 200,
        "detrend": ["ols", "gls"],
        "innovations": "student_t",
    }
    mcsim.report(mcsim.simulate(**design, **sweep, test="hegy"), tmp_path / "a.tex")
    text = (tmp_path / "a.tex").read_text().partition("Repeating the run")[0]
    assert r"\includegraphics" in text and "The figure is for" in text
    assert not re.search(r"mcsim (plot|table)|(where|statistics|null\\_cells|show)=", text)


def test_a_typeset_table_says_its_units_and_its_source_in_words(runs):
    options = {
        "compare": [{"case": "AR"}, {"case": "white"}],
        "statistics": "VR_0",
        "percent": True,
    }
    source = runs.table(**options, format="tex")
    assert "in percentage points" in source and "Critical values: simulated." in source
    assert "Critical values: simulate." in runs.table(**options)


def test_a_report_sets_a_hypothesis_as_mathematics(tmp_path):
    mcsim.report(mcsim.simulate(test="dhf", nobs=40, **DESIGN), tmp_path / "a.tex", figures=[])
    assert "1 $-$ $L^{S}$" in (tmp_path / "a.tex").read_text("utf-8")


def test_an_option_of_a_table_is_sent_there_from_a_run(tmp_path):
    words = f"test=hegy period=4 nobs=40,60 reps=100 out={tmp_path}/a.h5"
    with pytest.raises(mcsim.ConfigError, match="give where= to mcsim table FILE"):
        mcsim.simulate(*words.split(), "where={nobs:40}")
    mcsim.simulate(*words.split())
    assert "nobs=40" in mcsim.load(tmp_path / "a.h5").table(where={"nobs": 40})
