"""The papers' tables, through the command that users run."""

import re
import shutil

import numpy as np
import oracles
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import norm

import mcsim
from mcsim.core.paths import bundled
from mcsim.papers import agreement, catalogue
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials

PUBLISHED = bundled("tables") / "published"
REGENERATED = bundled("tables") / "regenerated"


def read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def gaps_from_print(cells, layout):
    """Each cell's distance from print in standard errors, by the rule of docs/reproduction.md."""
    printed, simulated, se = (cells[key].astype(float) for key in ("published", "simulated", "se"))
    rounding = 0.5 * 10.0 ** -cells.published.str.partition(".")[2].str.len()
    gap = (simulated - printed).abs() - rounding
    if "reps" not in cells:  # exact figures must round to the printed ones
        return pd.Series(np.where(gap < 1e-12, 0, np.inf))
    reps = cells.reps.astype(float)
    variance = se**2 * (1 + reps / layout.reps)
    if layout.measure.startswith(("rejection", "share")):
        rate = (simulated * reps + printed * layout.reps) / (reps + layout.reps)
        variance = rate * (1 - rate) * (1 / reps + 1 / layout.reps)
        if "test" in cells and layout.critical_value_reps:  # from 30,000 draws, and 400,000 here
            borrowed = (se**2 - simulated * (1 - simulated) / reps).clip(lower=0)
            variance += borrowed * np.where(cells.test == "BM", 1, 1 + 400_000 / 30_000)
        if layout.pooled:  # Hsu's units share a null of 50,000 draws, in the paper and here
            pooling = norm.pdf(norm.ppf(rate)) ** 2 * cells.units.astype(int) / 50_000
            variance += 2 * pooling * cells.series.isin(layout.pooled)
    return (gap / np.sqrt(variance)).where(gap > 1e-12, 0)


def checked_against_print(folder, papers):
    """The papers' tables in a folder. Each has every printed cell, and the verdicts it earns."""
    found = {}
    for table in catalogue.select(papers):
        if table.layout.data is None and table.cells is not None:
            cells = found[table.name] = read(folder / f"{table.name}.csv")
            printed = read(PUBLISHED / f"{table.name}.csv").rename(columns={"value": "published"})
            assert cells[list(printed)].equals(printed), table.name
            is_near = gaps_from_print(cells, table.layout) <= 4
            earned = np.where(is_near, "agrees", "known difference")
            assert list(cells.verdict) == list(earned), table.name
    return found


def scores(cells):
    verdicts = ("agrees", "known difference", "differs")
    return [str(len(cells)), *(str((cells.verdict == verdict).sum()) for verdict in verdicts)]


def test_montasser_and_kunst_at_the_papers_replications(cli, tmp_path):
    status, out, notes = cli("reproduce montasser kunst out=o")
    assert status == 0 and ["618", "616", "2", "0"] in [
        line.split()[-4:] for line in out.splitlines()
    ]
    assert "kunst-4" in notes and "Download" in notes
    for name in ("montasser-2", "kunst-2"):
        printed, written = read(PUBLISHED / f"{name}.csv"), read(tmp_path / "o" / f"{name}.csv")
        keys = list(printed)[:-1]
        assert list(written)[: len(keys) + 5] == [
            *keys,
            "published",
            "simulated",
            "se",
            "z",
            "verdict",
        ]
        assert written[[*keys, "published"]].to_numpy().tolist() == printed.to_numpy().tolist()
        assert (written.se.astype(float) > 0).all()
    cpi = read(tmp_path / "o" / "montasser-5.csv")
    matches = cpi.simulated.astype(float).round(4) == cpi.published.astype(float)
    assert matches.tolist() == (cpi.frequency != "5pi/6").tolist()
    assert cpi[~matches].simulated.astype(float).round(4).tolist() == [3.1884, 2.7126, 1.7080]
    assert set(cpi[~matches].verdict) == {"known difference"}

    page = (tmp_path / "o" / "report.html").read_text(encoding="utf-8")
    assert "://" not in page and page.count('<img src="data:') == page.count("<img") == 4
    assert page.count('<td class="known"') == 5 and "mcsim reproduce montasser kunst out=o" in page
    stored = cli("table o/kunst-1.seed1.h5 show=kunst-1 format=md")[1]
    assert stored == (tmp_path / "o" / "kunst-1.md").read_text(encoding="utf-8")


def test_pons_rotger_at_the_papers_replications(cli, tmp_path):
    status, out, _ = cli("reproduce pons out=o")
    tables = checked_against_print(tmp_path / "o", ["pons"])
    totals = scores(pd.concat(tables.values()))
    assert status == 0 and totals == ["958", "951", "7", "0"]
    assert totals in [line.split()[-4:] for line in out.splitlines()]
    for name, cells in tables.items():
        # The committed tables have the same draws, though rounding may flip one at a border.
        committed = read(REGENERATED / f"{name}.csv")
        change = cells.simulated.astype(float) - committed.simulated.astype(float)
        assert (change.abs() <= committed.se.astype(float) / 4).all(), name
    surfaces = mcsim.load_surfaces(tmp_path / "o" / "pons-4.surface.h5")
    fitted = {(surface.labels["test"], surface.statistic) for surface in surfaces}
    assert fitted == set(zip(tables["pons-4"].test, tables["pons-4"].statistic, strict=True))
    cases = read(tmp_path / "o" / "pons-2.csv").query("measure == 'monthly filter'")
    assert cases.simulated.tolist() == [
        "1 - L^12",
        "1 - L^3 + L^6 - L^9",
        "1 - L^6",
        "1 + L^3 + L^6 + L^9",
        "1 - L^3",
        "1 + L^6",
        "1 + L^3",
    ]
    months = read(tmp_path / "o" / "pons-1.csv").query(
        "interval == 'quarterly' and measure == 'months'"
    )
    assert months.simulated.tolist() == ["inf", "12", "6", "12", "inf", "12", "6"]


def test_the_inferred_rule_gives_pons_rotgers_se2_at_ten_years():
    printed = pd.read_csv(PUBLISHED / "pons-4.csv").query("test == 'SE2' and years == 10")
    rates = mcsim.simulate("pons_se2").rejections()
    cells = rates.merge(printed.rename(columns={"value": "printed"}), on=["r", "statistic"])
    assert len(cells) == 20
    assert (abs(cells.value - cells.printed) <= 0.005 + 4 * np.sqrt(2) * cells.se).all()


def test_hsu_at_a_tenth_of_the_replications(cli, tmp_path):
    status, out, _ = cli("reproduce hsu reps=500 out=o")
    cells = pd.concat(checked_against_print(tmp_path / "o", ["hsu"]).values())
    assert status == 0 and scores(cells) == ["936", "936", "0", "0"]
    assert scores(cells) in [line.split()[-4:] for line in out.splitlines()]
    assert set(cells.reps) == {"500"}


def test_a_cell_that_differs_is_rerun_and_fails_the_command(cli, tmp_path):
    shutil.copy(bundled("configs") / "papers" / "montasser-3.yaml", tmp_path)
    printed = read(PUBLISHED / "montasser-3.csv")
    printed.loc[0, "value"] = "0.0900"
    printed.to_csv(tmp_path / "montasser-3.csv", index=False)
    status, out, _ = cli("reproduce montasser-3.yaml reps=5000 out=o")
    cell = read(tmp_path / "o" / "montasser-3.csv").iloc[0]
    assert (status, cell.verdict, cell.reps) == (1, "differs", "50000") and "‡ [0.0900]" in out


def test_a_known_difference_excuses_only_its_own_size():
    known = catalogue.paper_table("montasser-2").layout.known
    cell = {
        "alpha": "-0.9",
        "nobs": "200",
        "frequency": "pi",
        "bandwidth": "l4",
        "published": "0.5981",
        "z": -40,
    }
    assert agreement.verdict(known, {**cell, "simulated": 0.39}) == "known difference"
    assert agreement.verdict(known, {**cell, "simulated": 0.05}) == "differs"
    assert agreement.verdict(known, {**cell, "simulated": 0.39, "nobs": "80"}) == "differs"
    assert agreement.verdict(known, {**cell, "simulated": np.nan, "z": np.nan}) == "differs"


def test_the_finding_on_kunsts_table_holds():
    (finding,) = catalogue.paper_table("kunst-2").layout.findings
    printed, size, right = map(float, re.findall(r"\d+\.\d", finding))
    results = mcsim.simulate("kunst_f", T=100, period=12, deterministic="none", reps=200_000)
    rate = results.rejections(critical_values={"F": printed}).iloc[0]
    point = results.quantiles(0.05).iloc[0]
    assert rate.value == pytest.approx(size / 100, abs=0.0005 + 4 * rate.se)
    assert point.value == pytest.approx(right, abs=0.05 + 4 * point.se)


def test_the_wrong_filter_gives_values_of_the_printed_size():
    y = mcsim.read_series(bundled("tables") / "series" / "us_cpi.csv", end="2014-12").to_numpy()
    wrong = polynomials.apply(polynomials.other_roots(freq.of_period(12), freq.parse("2pi/3")), y)[
        -1212:
    ]
    options = {"period": 12, "frequencies": "5pi/6", "prefilter": False, "method": "none"}
    assert mcsim.seasonal_kpss(wrong, bandwidth="l12", **options).statistic["eta_5pi/6"] < 0.05


def test_the_committed_tables_are_complete():
    tables = checked_against_print(REGENERATED, [])
    assert scores(pd.concat(tables.values())) == ["2512", "2503", "9", "0"]
    scoreboard = (REGENERATED / "README.md").read_text(encoding="utf-8")
    for name, cells in tables.items():
        assert f"| {' | '.join([name, *scores(cells)])} |" in scoreboard
        known = catalogue.paper_table(name).layout.known
        for cell in cells[cells.verdict != "agrees"].to_dict("records"):
            figures = {key: float(cell[key]) for key in ("simulated", "z")}
            assert agreement.verdict(known, cell | figures) == "known difference", name


def monthly(path, start, end):
    return pd.read_csv(path, index_col="date", parse_dates=True).value[start:end].to_numpy()


def kunsts_f(y, n, order):
    """n times the F ratio of n lagged levels, in an autoregression of this order."""
    change = y - oracles.lag(y, n)
    levels = [oracles.lag(y, k) for k in range(1, n + 1)]
    changes = [oracles.lag(change, k) for k in range(1, order - n + 1)]
    x = np.column_stack([*levels, *changes, np.ones(len(y))])
    return n * oracles.f_test(sm.OLS(change[order:], x[order:]).fit(), list(range(n)))


def test_applications_on_revised_data(cli, shared, tmp_path):
    names = "pons-5 pons-6 pons-7 pons-8 pons-9 kunst-4 hsu-5 hsu-6"
    assert cli(f"reproduce {names} out=o", f"data={shared / 'applications'}")[0] == 0
    found = {name: read(tmp_path / "o" / f"{name}.csv") for name in names.split()}
    assert all(
        set(cells.verdict) == {""} and set(cells.data) <= {"revised data", "stand-in data"}
        for cells in found.values()
    )

    def figures(cells, key):
        return dict(zip(cells[key], cells.simulated.astype(float), strict=True))

    def assert_same(cells, key, expected):
        computed = figures(cells, key)
        assert computed and computed == pytest.approx({k: expected[k] for k in computed}, rel=1e-6)

    folder = shared / "applications"
    y = np.log(monthly(folder / "us_industrial_production.csv", "1950-01", "2003-11"))
    for name, harmonics in {"pons-5": None, "pons-7": [0, 2, 4, 6], "pons-8": [0, 4]}.items():
        lags = catalogue.paper_table(name).layout.options["lags"]
        expected = oracles.hegy(y, 12, "dummies+trend", lags, harmonics)
        assert_same(found[name], "statistic", expected)
    for month, order in enumerate([8, 4, 0]):
        expected = oracles.hegy(y[month::3], 4, "dummies+trend", range(1, order + 1))
        cells = found["pons-6"].query(f"month_of_quarter == '{month + 1}'")
        assert_same(cells, "statistic", expected)
    stability = oracles.stability(np.diff(y), 12, "trigonometric", False, 0, True, first_season=2)
    assert_same(found["pons-9"], "coefficient", {k[2:]: v for k, v in stability.items()})
    claimants = monthly(folder / "gb_claimant_count.csv", "1960-01", "1989-09")
    for transform, y in {"log": np.log(claimants), "fourth_root": claimants**0.25}.items():
        cells = found["kunst-4"].query(f"transform == '{transform}'")
        assert_same(cells, "period", {str(n): kunsts_f(y, n, 20) for n in range(1, 13)})
    for name, economies, factors in [("hsu-5", 105, 2), ("hsu-6", 37, 4)]:
        counts = figures(found[name], "count")
        assert (counts["economies"], counts["common factors"]) == (economies, factors)
    assert all(len(found[name]) == len(read(PUBLISHED / f"{name}.csv")) for name in found)
