import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.cli.main import main
from tests.surfaces.exported import PROGRAMS, REFUSED, calls_at, largest_gap

INF = float("inf")
QUICK = {"reps": 1000, "critical_values": "none", "jobs": 1}
AWKWARD = "a\"b'c\\ é$\n# %{ <<table>> \");stop('x')"
EVERY_OPERATOR = [
    "-(nobs//7)**2/nobs**3",
    "2**-(nobs%3)**2/nobs",
    "(nobs>30)*abs(sin(nobs))/sqrt(nobs)",
    "exp(-dgp.mean)*log(nobs)/(nobs-(3-dgp.mean))",
    "((nobs==24)-(dgp.mean<0))*cos(pi/3)",
]


def moments(y):
    return {"mean": y.mean(axis=1) * y.shape[1] ** 0.5, AWKWARD: y.var(axis=1), "last": y[:, -1]}


TAILS = {"mean": "both", AWKWARD: "right"}
MINE = {"_target_": moments, "vectorized": True, "tail": TAILS, "null_dgp": "white_noise"}


@pytest.fixture(scope="module")
def cases():
    """The surfaces by name, and the calls to make."""
    exports, calls = {}, []

    def add(name, surfaces, statistic, designs, labels=None):
        exports[name] = surfaces
        surface = surfaces.select(statistic, labels)
        for design in designs:
            arguments = [*design.values(), *(labels or {}).values()]
            calls.extend(calls_at(name, surface, design, arguments))

    def grid(**values):
        return [dict(zip(values, point, strict=True)) for point in product(*values.values())]

    ladder = mcsim.fit(mcsim.simulate(tests={AWKWARD: MINE, "B": MINE}, nobs="ladder", **QUICK))
    add("ladder", ladder, "mean", grid(nobs=[23, 121, INF]), {"test": AWKWARD})
    add("ladder", ladder, AWKWARD, grid(nobs=[24]), {"test": "B"})
    median = ladder.select("last", {"test": "B"}).quantile(0.5, nobs=50)
    calls += [
        ("ladder_quantile", ["last", 0.5, 50, "B"], [median]),
        ("ladder_pvalue", ["last", 0.5, 50, "B"], REFUSED),  # it has no tail
        ("ladder_pvalue", ["mean", 0.5, 50], REFUSED),  # of which test?
        ("ladder_pvalue", ["other", 0.5, 50, "B"], REFUSED),
        ("ladder_critical_value", ["mean", 1.5, 50, "B"], REFUSED),
    ]

    swept = {"nobs": [20, 24, 29, 35, 50, 80], "dgp": "white_noise", "mean": [-0.1, 0.1, 0.3]}
    run = mcsim.simulate(test=MINE, **swept, **QUICK)
    own = mcsim.fit(run, over=["nobs", "dgp.mean"], terms=EVERY_OPERATOR, statistics="mean")
    add("own", own, "mean", grid(**{"nobs": [24, 41, INF], "dgp.mean": [-0.1, 0.2]}))

    on_a_line = [{"nobs": 10 * period, "period": period} for period in (2, 3, 4, 6, 7, 8, 12)]
    run = mcsim.simulate(test="dhf", lags="bic", cases=on_a_line, **QUICK)
    add(
        "collinear",
        mcsim.fit(run, terms="lags/nobs"),
        "t",
        grid(nobs=[50, 55, 60], period=[5, 5.5]),
    )

    stored = Path(__file__).parents[1] / "stored"
    years = mcsim.load_surfaces(stored / "surfaces-v2.h5")
    add("years", years, years.surfaces[0].statistic, grid(nobs=[60, 61, 104]))

    def shipped(name, statistic):
        surfaces = mcsim.load_surfaces(name)
        return replace(surfaces, surfaces=tuple(s for s in surfaces if s.statistic == statistic))

    trend = {"test.deterministic": "dummies+trend"}
    designs = grid(nobs=[51, 1201], lags=[9, 10])
    add("fixed", shipped("hegy-4-lags", "t_0"), "t_0", designs, trend)

    exports["bic"] = shipped("hegy-4-bic", "F_all")
    for nobs in (17, 60, 64, 5000):  # its short and long surfaces overlap
        p = mcsim.pvalue("hegy", "F_all", 6.0, period=4, nobs=nobs, lags="bic")
        calls.append(("bic_pvalue", ["F_all", 6.0, nobs, "dummies"], [float(p)]))
    calls.append(("bic_pvalue", ["F_all", 6.0, 60.5, "dummies"], REFUSED))
    return exports, calls


@pytest.mark.parametrize("suffix", PROGRAMS)
def test_a_program_gives_and_refuses_what_mcsim_does(cases, suffix, tmp_path):
    exports, calls = cases
    for name in exports:
        are_refused = {found is REFUSED for call, _, found in calls if call.startswith(name)}
        assert are_refused == {True, False}
    assert largest_gap(exports, calls, suffix, tmp_path) < 1e-8


def test_a_csv_has_every_coefficient(tmp_path):
    surfaces = mcsim.load_surfaces("kunst-4")
    for _ in range(2):  # it replaces its own
        surfaces.export(tmp_path / "all.csv")
    table = pd.read_csv(tmp_path / "all.csv")
    every = np.concatenate([surface.coefficients.ravel() for surface in surfaces])
    assert table.value.to_numpy() == pytest.approx(every, rel=1e-12)
    rows = table[(table["test.deterministic"] == "const") & np.isclose(table.probability, 0.95)]
    by_hand = sum(row.value * eval(row.term, {"nobs": 100}) for row in rows.itertuples())
    surface = surfaces.select(rows.statistic.iloc[0], {"test.deterministic": "const"})
    assert by_hand == pytest.approx(surface.quantile(0.95, nobs=100), abs=1e-4)


def test_what_cannot_be_exported(tmp_path):
    surfaces = mcsim.load_surfaces("kunst-4")
    (tmp_path / "mine.py").write_text("def statistic(y): ...")
    with pytest.raises(mcsim.StoreError, match="no export"):
        surfaces.export(tmp_path / "mine.py")
    with pytest.raises(mcsim.ConfigError, match=r"\.R, \.m, \.py or \.csv"):
        surfaces.export(tmp_path / "mine.do")
    rates = mcsim.load_surfaces(Path(__file__).parents[1] / "stored/f595014/rates.surface.h5")
    with pytest.raises(mcsim.ConfigError, match=r"no distribution.*rates\.csv"):
        rates.export(tmp_path / "rates.R")
    rates.export(tmp_path / "rates.csv")
    assert len(pd.read_csv(tmp_path / "rates.csv")) == sum(len(s.terms) for s in rates)


def test_the_command_exports_shipped_surfaces_by_name(tmp_path, capsys):
    path = tmp_path / "my folder" / "hegy4.R"
    words = ["statistics=t_0", "levels=0.025,0.05", f"export={path}", "format=json"]
    assert not main(["fit", "hegy-4", *words])
    shown = pd.DataFrame(json.loads(capsys.readouterr().out)["coefficients"])
    assert set(shown.level) == {0.025, 0.05} and set(shown.statistic) == {"t_0"}
    assert "hegy4_pvalue <- function(statistic, value, nobs = NA, determ" in path.read_text()
