"""Configs, overrides, sweeps and the tables that come of them."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mcsim
from mcsim.core import components
from mcsim.core.arithmetic import calculate
from mcsim.design.composition import group_option
from mcsim.design.plan import make_plan
from mcsim.formatting import numbers, tables

BASE = "dgp=seasonal_ar test=hegy period=4 nobs=60"


def labels(*arguments, **keywords):
    return pd.DataFrame(row.labels for row in make_plan(arguments, keywords).rows)


@pytest.mark.parametrize(
    ("group", "name"), [(g, n) for g in components.GROUPS for n in components.names(g)]
)
def test_each_config_lists_every_option_with_its_default(group, name):
    node = group_option(group, name, [])
    built = components.build(group, {**node, "period": 12, "nobs": 240})
    bare = {"name": node["name"], "period": 12, "nobs": 240}
    members = {"of": node["of"]} if name == "union" else {}  # its spec always names them
    assert built.spec() == bare | members
    assert set(node) == {"name", *type(built).option_names()}


def test_ranges_do_not_drift_and_every_spelling_is_the_same_cell():
    swept = make_plan([*BASE.split(), "dgp.rho=range(0.8,0.91,0.05)"], {})
    listed = make_plan(
        [],
        {
            "dgp": {"name": "seasonal_ar", "rho": np.array([0.8, 0.85, 0.9])},
            "test": "hegy",
            "period": 4.0,
            "nobs": 60,
        },
    )
    assert [row.labels["dgp.rho"] for row in swept.rows] == [0.8, 0.85, 0.9]
    assert swept.rows == listed.rows


def test_a_list_of_lags_is_one_value_and_commas_sweep():
    assert len(labels(*BASE.split(), "test.lags=[1,4]")) == 1
    assert list(labels(*BASE.split(), "lags=1,[1,4],bic")["test.lags"]) == [1, "[1, 4]", "bic"]


def test_own_files_and_config_folders(tmp_path):
    (tmp_path / "dgp").mkdir()
    (tmp_path / "dgp" / "seasonal_ar.yaml").write_text("name: arma\nma: [0.5]\n")
    (tmp_path / "dgp" / "near.yaml").write_text("defaults: [unit_roots, _self_]\nc: 7\n")
    (tmp_path / "config.yaml").write_text(
        "defaults: [{dgp: near}, {test: kunst}]\nreps: 1e3\nvars: {years: [10, 20]}\n"
        "period: 4\nnobs: ${calc:'${period} * ${vars.years}'}\nsweep: {dgp.c: [0, 7]}\n"
    )
    plan = make_plan([tmp_path, "dgp.c=5"], {})
    assert [s.cell.dgp.spec() for s in plan.simulations] == [
        {"name": "unit_roots", "period": 4, "nobs": nobs, "c": 5} for nobs in (40, 80)
    ]
    assert plan.simulations[0].reps == 1000
    shadowed = make_plan(BASE.split(), {"config_dir": tmp_path})
    assert shadowed.simulations[0].cell.dgp.spec() == {
        "name": "arma",
        "period": 4,
        "nobs": 60,
        "ma": [0.5],
    }


@pytest.mark.parametrize("name", ["hegy_ma_size", "seasonal_break", "kunst_f", "hsu-1", "pons-4"])
def test_the_recorded_config_gives_the_same_design(name):
    plan = make_plan([name], {})
    again = make_plan([json.loads(json.dumps(plan.config))], {})
    assert {row.entry for row in again.rows} == {row.entry for row in plan.rows}


def test_it_works_inside_a_hydra_application(tmp_path):
    import hydra

    (tmp_path / "app.yaml").write_text("x: 1\n")
    with hydra.initialize_config_dir(str(tmp_path), version_base="1.3"):
        assert len(labels("variance_ratio")) == 10
        assert hydra.compose("app").x == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("dgp.rh=1", "Did you mean 'rho'"),
        ("+typo=3", "Unknown key 'typo'"),
        ("rep=100", "Did you mean 'reps'"),
        ("test=hegi", "Did you mean 'hegy'"),
        ("deterministic=trend", "const\\+trend"),
        ("lags=sbic", "aic, bic"),
        ("lags=30", "maximum order is 23"),
        ("reps=0", "reps"),
        ("reps=10.5", "whole number"),
        ("seed=1,2", "cannot be swept"),
        ("period=52.18", "try 52"),
        ("nobs=[60", "Cannot read"),
        ("test=seasonal_panic", "takes a panel"),
        ("dgp=unit_roots frequencies=0", "dgp.frequencies or test.frequencies"),
        ("shard=5/4", "3/16"),
        ("critical_values={t0:1}", "Did you mean 't_0'"),
        ("missing.yaml", "no file or bundled design"),
    ],
)
def test_mistakes(words, message):
    with pytest.raises(mcsim.McsimError, match=message):
        make_plan([*BASE.split(), *words.split()], {})


@pytest.mark.parametrize(
    "text",
    [
        "nobs: [1,",
        "- a\n- b\n",
        "test: hegy\nperiod: 4\nnobs: ${nowhere}",
        "defaults: [{dgp: x}]",
        "sweep: 3",
    ],
)
def test_a_broken_file_is_a_config_error(tmp_path, text):
    (tmp_path / "broken.yaml").write_text(text)
    with pytest.raises(mcsim.ConfigError):
        mcsim.simulate(tmp_path / "broken.yaml")


@pytest.mark.parametrize("formula", ["__import__('os')", "nobs.__class__", "[1]", "open(1)", "1 +"])
def test_formulas_are_only_arithmetic(formula):
    with pytest.raises(mcsim.ConfigError):
        calculate(formula, {"nobs": 1})


def test_a_run_goes_on_to_its_target(tmp_path):
    options = {"rho": [0.8, 0], "reps": 200, "target_se": 0.005, "out": tmp_path / "a.h5"}
    rates = mcsim.simulate(*BASE.split(), **options).rejections()
    assert rates.se.max() <= 0.005
    assert rates.reps.iloc[0] > rates.reps.iloc[-1] >= 200
    assert_frame_equal(mcsim.simulate(*BASE.split(), **options).rejections(), rates)


def test_the_error_of_a_rate_includes_that_of_its_critical_value():
    options = {"rho": 0.85, "test": "dhf", "reps": 2000, "null_reps": 2000, "jobs": 1}
    rates = pd.concat(
        mcsim.simulate(*BASE.split(), seed=seed, **options).rejections() for seed in range(100)
    )
    assert rates.se.mean() / rates.value.std() == pytest.approx(1, abs=4 / np.sqrt(200))
    assert rates.se.mean() > 1.3 * np.sqrt(rates.value.mean() * (1 - rates.value.mean()) / 2000)


@pytest.fixture(scope="module")
def results():
    return mcsim.simulate(*BASE.split(), "rho=1,0.8", "nobs=60,80", "lags=bic", "reps=2000")


def test_summaries_agree_with_the_draws(results):
    draws = results.draws().query("`dgp.rho` == 0.8 and nobs == 80")
    rate = results.rejections().iloc[-1]
    assert rate.value == pytest.approx(np.mean(draws.F_all > rate.critical_value), abs=1e-3)
    quantile = results.quantiles(0.05).query("statistic == 't_0'").iloc[-1]
    assert quantile.value == pytest.approx(draws.t_0.quantile(0.05), rel=1e-3)
    shares = results.shares().query("`dgp.rho` == 0.8 and nobs == 80 and value > 0")
    assert (
        dict(zip(shares.outcome, shares.value, strict=True))
        == draws.lags.value_counts(normalize=True).to_dict()
    )


def test_formats(results):
    tidy = results.rejections()
    assert_frame_equal(
        pd.read_csv(io.StringIO(results.table(format="csv"))), tidy, check_dtype=False
    )
    assert json.loads(results.table(format="json")) == tidy.to_dict("records")
    wide = pd.read_csv(io.StringIO(results.table(format="csv", columns="nobs", statistics="t_0")))
    assert list(wide) == ["dgp.rho", "60", "60 se", "80", "80 se"]
    digits = numbers.decimals_for(tidy.se.nlargest(1))
    shown = f"{tidy.value[0]:.{digits}f} ({tidy.se[0]:.{digits}f})"
    assert all(shown in results.table(format=form) for form in ("text", "md"))
    assert shown.replace(" ", r"\\") in results.table(format="tex")  # stacked, as it is wide
    assert r"\cmidrule(lr){2-3}" in results.table(format="tex", columns=["statistic", "nobs"])


def test_text_stays_text():
    nasty = "=cmd|<b>\\input{x} $5% &_\n"
    table = tables.Table([[nasty]], [[nasty]], title=nasty, below=[nasty])
    assert "<b>\\" not in table.html() and "&lt;b&gt;" in table.html()
    assert r"\input" not in table.tex() and r"\$5\% \&\_" in table.tex()
    assert r"\|\<b\>" in table.md()
    assert tables.to_csv(pd.DataFrame({"@a": ["=1+1", "-0.9"]})) == "'@a\n'=1+1\n-0.9"


@pytest.mark.parametrize("kind", ["power", "density", "discrepancy"])
def test_plots(results, kind, tmp_path):
    figure = mcsim.plot(results, kind, statistics=["t_0", "F_all"], out=tmp_path / "a.svg")
    assert [axis.get_title() for axis in figure.axes] == ["t_0", "F_all"]
    x, y = figure.axes[0].lines[0].get_data()
    if kind == "power":
        assert sorted(y) == sorted(
            results.rejections().query("statistic == 't_0' and nobs == 60").value
        )
    elif kind == "density":
        assert np.trapezoid(y, x) == pytest.approx(1, abs=0.02)
    assert b"<svg" in (tmp_path / "a.svg").read_bytes()


def test_the_break_design_shows_what_pons_rotger_claims():
    results = mcsim.simulate("seasonal_break", "dgp.breaks.0.size=3", reps=500, null_reps=20_000)
    rates = results.rejections()
    power = rates.query("statistic == 'F_pi/3'").set_index("test")
    assert power.value["SE2"] - power.value["BM"] > 4 * np.hypot(power.se["SE2"], power.se["BM"])


def specs(*arguments, **keywords):
    return [(s.cell.dgp.spec(), s.test.spec()) for s in make_plan(arguments, keywords).simulations]


SAMPLE = {"period": 4, "nobs": 60}


@pytest.mark.parametrize("key", ["dgp.rho", "rho"])
def test_naming_a_group_replaces_the_files_options_too(key):
    file = {**SAMPLE, "dgp": "seasonal_ar", key: 0.5, "test": "dhf", "sweep": {"lags": [1, 2]}}
    assert [dgp["rho"] for dgp, _ in specs(file, "dgp={name:seasonal_ar,rho:0.2}")] == [0.2, 0.2]
    assert [test["name"] for _, test in specs(file, test="seasonal_kpss")] == ["seasonal_kpss"]
    assert specs({**SAMPLE, "lags": 3}, test="dhf")[0][1]["lags"] == 3


def test_a_range_never_reaches_its_stop():
    assert list(labels(*BASE.split(), "rho=range(0.7,1,0.1)")["dgp.rho"]) == [0.7, 0.8, 0.9]


def test_labelled_tests_keep_their_labels_and_other_sweeps():
    tests = {0: {"name": "dhf", "lags": 0}, 4: {"name": "dhf", "lags": 4}}
    assert list(labels(SAMPLE, tests=tests)) == ["test", "period", "nobs"]
    found = labels(SAMPLE, "lags=1,2", tests=tests)
    assert found[["test", "test.lags"]].to_numpy().tolist() == [
        ["0", 1],
        ["0", 2],
        ["4", 1],
        ["4", 2],
    ]
    assert list(labels("hegy_ma_size", "theta=0.3,0.4").theta.unique()) == [0.3, 0.4]


@pytest.mark.parametrize(
    ("file", "words", "message"),
    [
        ({"cases": [{"dgp.rho": 1}, {"dgp.rho": 0.8}]}, "rho=0.2", "set by the design's cases"),
        ({"cases": [{"rho": 1}, {"rho": 0.8}]}, "dgp.rho=0.2,0.3", "set by the design's cases"),
        ({"cases": [{"nobs": 50}], "sweep": {"nobs": [60, 70]}}, "", "set by the design's cases"),
        ({"vars": {"theta": [0, 1]}}, "", "Nothing in the design uses"),
        ({"vars": {"r": 1}, "rho": "${vars.r}"}, "vars.rr=0.3", "Did you mean 'vars.r'"),
        ({"vars": {"level": [0, 1]}, "mean": "${vars.level}"}, "", "hide the results' own column"),
        ({}, "reps=100,200", "do not sweep reps alone"),
        ({"test": [lambda y: y[0], lambda y: y[1]]}, "", "both be labelled"),
        ({"tests": {"a": "dhf"}}, "", "not both"),
        ({"dgp": None}, "test.period=2", "Name a DGP"),
        ({}, "breaks=[{at:0.5,size:5}]", "must say what changes"),
        ({}, "outliers={size:5}", "needs a probability"),
        ({}, "target_se=0.01 null_reps=200", "out of reach"),
        ({}, "out=table.csv", "format=csv"),
    ],
)
def test_what_would_mislead_is_refused(file, words, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        make_plan([{**SAMPLE, "dgp": "seasonal_ar", "test": "dhf", **file}, *words.split()], {})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"critical_values": {"t0": -2.8, "F_all": 5}}, "Did you mean 't_0'"),
        ({"critical_values": -2.8}, "dictionary"),
        ({"critical_values": {"t_0": -2.8}, "adjust_to": {"dgp.rho": 1}}, "not both"),
        ({"show": "moments", "adjust_to": {"dgp.rho": 1}}, "for rejections"),
    ],
)
def test_table_options_are_never_ignored(results, options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        results.table(**options)


def test_a_table_says_what_was_simulated(results):
    assert "DGP: seasonal_ar. Test: hegy, lags=bic." in results.table()


def test_cells_can_be_named_by_a_list_and_chosen_apart_from_their_null():
    results = mcsim.simulate(*BASE.split(), "ma=[],[-0.4]", reps=1000)
    null, other = results.draws().t_0.to_numpy().reshape(2, 1000)
    adjusted = results.rejections(adjust_to={"dgp.ma": []}).query("statistic == 't_0'")
    # A histogram's bins may move one or two of the draws across the critical value.
    expected = np.mean(other <= np.quantile(null, 0.05))
    assert adjusted.value.iloc[1] == pytest.approx(expected, abs=2 / 1000)
    figure = mcsim.plot(results, "discrepancy", where={"dgp.ma": [-0.4]}, adjust_to={"dgp.ma": []})
    assert figure.axes[0].lines[0].get_ydata().max() > 0.1


def test_a_decision_is_not_shown_at_another_level():
    results = mcsim.simulate(
        "seasonal_break", reps=100, test="sequential_hegy", **{"test.null_reps": 2000}
    )
    with pytest.raises(mcsim.ConfigError, match=r"level=0\.05"):
        mcsim.plot(results, level=0.01)


def test_markdown_keeps_tildes_and_first_signs_as_text():
    table = tables.Table([["a"]], [["~~label~~"]], below=["# one", "- two", "3. three", "4.5 five"])
    assert table.md().splitlines()[2] == r"| \~\~label\~\~ |"
    assert table.md().split("\n\n")[1:] == [r"\# one", r"\- two", r"3\. three", "4.5 five"]


@pytest.mark.parametrize("stop", [10**9, 10**30])
def test_a_huge_range_is_refused_at_once(stop):
    with pytest.raises(mcsim.ConfigError, match="has over 1,000,000 values"):
        mcsim.simulate(test="dhf", period=4, nobs=range(50, stop))
