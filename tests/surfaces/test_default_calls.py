"""The shipped surfaces for lag rules, fixed lags and short samples."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import yaml

import mcsim
from mcsim.core.components import build
from mcsim.core.paths import bundled
from mcsim.surfaces.shipped import curves_for

SHIPPED = bundled("tables") / "surfaces"
BIC = {"lags": "bic"}
TREND = {"deterministic": "dummies+trend"}

DEFAULT_CALLS = """
import sys
import numpy as np
import mcsim
from mcsim.cli.main import main

for period, lengths in {4: (16, 24, 45, 130), 12: (48, 66, 144, 1360)}.items():
    for nobs in lengths:
        y = np.random.default_rng(nobs).standard_normal(nobs).cumsum()
        tests = (mcsim.hegy, mcsim.ocsb, mcsim.dhf, mcsim.canova_hansen)
        results = [test(y, period=period) for test in tests]
        diagnosis = mcsim.diagnose(y, period=period)
        for result in (*results, diagnosis.hegy, diagnosis.seasonal_kpss):
            assert result.method == "surface", (result.test, period, nobs)
        str([*map(str, results), str(diagnosis)])
assert main(["test", sys.argv[1]]) == 0
assert not {"numba", "mcsim.engine.runner"} & sys.modules.keys()
"""


def test_the_default_calls_compile_and_simulate_nothing(tmp_path):
    values = np.random.default_rng(0).standard_normal(144).cumsum()
    dates = pd.date_range("2000-01", periods=144, freq="MS", name="date")
    pd.Series(values, dates, name="y").to_csv(tmp_path / "monthly.csv")
    command = [sys.executable, "-c", DEFAULT_CALLS, tmp_path / "monthly.csv"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert "a response surface" in done.stdout


@pytest.mark.parametrize("test", [{"name": "hegy", **BIC}, {"name": "canova_hansen"}])
def test_a_seeded_null_of_the_first_release_is_still_simulated(test):
    size = {"period": 4, "nobs": 60}

    def method(**how):
        return mcsim.critical_values(test, **size, **how).method[0]

    def method_of_run(**how):
        return mcsim.simulate(test=test, **size, reps=64, **how).rejections().method[0]

    assert method() == method(method="surface", reps=500) == "surface"
    assert method(reps=500) == method(seed=2) == method_of_run() == "simulate"
    assert method_of_run(critical_values="surface") == "surface"


def test_the_files_that_always_serve_are_those_whose_configs_say_so():
    declared = set()
    for path in (bundled("configs") / "surfaces").glob("*.yaml"):
        config = yaml.safe_load(path.read_text())
        if config.get("always_serves"):
            declared.add(path.stem)
    assert declared == {"hegy", "hegy_cases", "kunst", "seasonal_kpss"}
    files = {path.stem: mcsim.load_surfaces(path).config for path in SHIPPED.glob("*.h5")}
    serving = {name for name, config in files.items() if config.get("always_serves")}
    assert serving == {name for name in files if name.rpartition("-")[0] in declared}


def test_the_first_releases_surfaces_serve_whatever_the_seed():
    size = {"period": 4, "nobs": 60}
    assert mcsim.critical_values("hegy", **size, reps=500, seed=2).method[0] == "surface"
    with pytest.raises(mcsim.ConfigError, match="No validated surface"):
        mcsim.simulate(test="hegy", **size, lags="aic", critical_values="surface")


def served(name, **options):
    return curves_for(build("test", {"name": name, **options}))


@pytest.mark.parametrize(("period", "shortest"), [(4, 16), (12, 48)])
def test_no_length_is_missing(period, shortest):
    defaults = [("hegy", BIC), ("hegy", BIC | TREND), ("dhf", BIC), ("ocsb", BIC)]
    defaults += [("canova_hansen", {}), ("seasonal_kpss", TREND)]
    for nobs in range(shortest, 12 * period + 30):
        for name, options in defaults:
            assert served(name, period=period, nobs=nobs, **options), (name, nobs)


def designs():
    for period, lengths in {4: (21, 38, 97), 12: (57, 133)}.items():
        for nobs in lengths:
            size = {"period": period, "nobs": nobs}
            for name in ("hegy", "dhf", "ocsb"):
                yield {"test": name, **size, **BIC}
            yield {"test": "hegy", **size, **BIC, **TREND}
            yield {"test": "canova_hansen", **size}
        yield {"test": "seasonal_kpss", "period": period, "nobs": lengths[0], **TREND}
    for period, nobs in ((1, 30), (1, 101), (7, 50), (7, 120)):
        yield {"test": "hegy", "period": period, "nobs": nobs, **BIC}
    for period, nobs, lags in ((4, 60, 5), (4, 100, 13), (12, 150, 13)):
        yield {"test": "hegy", "period": period, "nobs": nobs, "lags": lags}
        yield {"test": "hegy", "period": period, "nobs": nobs, "lags": 1, **TREND}


@pytest.mark.parametrize("design", list(designs()), ids=lambda d: "-".join(map(str, d.values())))
def test_against_a_fresh_simulation(design):
    surface = mcsim.critical_values(method="surface", **design)
    fresh = mcsim.critical_values(method="simulate", reps=50_000, seed=7, cache=False, **design)
    # Under 1,000 comparisons in all: 4.5 standard errors leaves below 1% for a false alarm.
    assert np.all(np.abs(surface.value - fresh.value) < 4.5 * np.hypot(surface.se, fresh.se))


@pytest.mark.parametrize(
    ("name", "options", "respelled"),
    [
        ("hegy", {"period": 12, **BIC}, {"max_lags": 14}),
        ("ocsb", {"period": 4, **BIC}, {"max_lags": 14}),
        ("hegy", {"period": 4, "lags": 3}, {"lags": [1, 2, 3]}),
        ("hegy", {"period": 1, **BIC}, {"deterministic": "const"}),
        ("hegy", {"period": 1, **BIC, **TREND}, {"deterministic": "const+trend"}),
        ("canova_hansen", {"period": 12}, {"bandwidth": 15}),
        ("canova_hansen", {"period": 12}, {"first_season": 5}),
    ],
)
def test_another_spelling_gets_the_same_surface(name, options, respelled):
    first, second = (served(name, nobs=240, **o) for o in (options, options | respelled))
    for statistic, curve in first.items():
        assert np.array_equal(curve.quantiles, second[statistic].quantiles)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("hegy", {**BIC, "max_lags": 13}),
        ("hegy", {**BIC, "max_lags": 15}),
        ("hegy", {**BIC, "detrend": "gls"}),
        ("hegy", {**BIC, "deterministic": "const"}),
        ("hegy", {**BIC, "frequencies": ["0", "pi"]}),
        ("hegy", {**BIC, "pairs": True}),
        ("hegy", {**BIC, "nobs": 47}),
        ("hegy", {"lags": "aic"}),
        ("hegy", {"lags": [1, 12]}),
        ("hegy", {"lags": 2, "detrend": "gls"}),
        ("hegy", {"lags": 14}),
        ("hegy", {"lags": 40, "nobs": 1200}),
        ("hegy", {"lags": 20, "nobs": 90}),
        ("dhf", {"lags": 14}),
        ("ocsb", {**BIC, **TREND}),
        ("canova_hansen", {"bandwidth": 14}),
        ("canova_hansen", {"lagged": True}),
        ("canova_hansen", {"basis": "dummy"}),
    ],
)
def test_no_surface_serves_another_test(name, options):
    assert served(name, **{"period": 12, "nobs": 240, **options}) is None


@pytest.mark.parametrize("test", [mcsim.hegy, mcsim.canova_hansen])
def test_no_surface_serves_regressors(test):
    y = np.random.default_rng(0).standard_normal(100).cumsum()
    with pytest.raises(mcsim.ConfigError, match="No validated surface"):
        test(y, period=4, exog=np.arange(100) > 40, method="surface")


@pytest.mark.parametrize(("name", "period"), [("hegy", 1), ("dhf", 4), ("ocsb", 12)])
def test_these_surfaces_give_no_limit(name, period):
    test = build("test", {"name": name, "period": period, "nobs": 240, **BIC})
    assert curves_for(test) and curves_for(test.at_length(10**6)) is None


@pytest.mark.parametrize("period", [4, 7, 12])
@pytest.mark.parametrize("terms", ["dummies", "dummies+trend"])
def test_choosing_lags_does_not_matter_in_the_limit(period, terms):
    design = {"test": "hegy", "period": period, "deterministic": terms, "method": "surface"}
    chosen, none = (mcsim.critical_values(nobs=10**6, lags=lags, **design) for lags in ("bic", 0))
    assert np.all(np.abs(chosen.value - none.value) < 4.5 * np.hypot(chosen.se, none.se))


def test_the_record_of_validation_is_that_of_the_files():
    record = pd.read_csv(SHIPPED / "validation.csv")
    for path in SHIPPED.glob("*.h5"):
        found = mcsim.load_surfaces(path).diagnostics()
        assert list(record.range[record.file == path.name]) == list(found.range)
        assert found.check_excess.le(0.001).all() and found.check_excess_usual.le(0.0005).all()
