"""The papers' tables, through the command that users run."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import mcsim
from mcsim.core.paths import bundled
from mcsim.papers import agreement, catalogue
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials

PUBLISHED = bundled("tables") / "published"


def read(path):
    return pd.read_csv(path, dtype=str, keep_default_na=False)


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
    assert status == 0 and "958" in out
    assert (tmp_path / "o" / "pons-4.surface.h5").is_file()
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


def test_hsu_at_a_tenth_of_the_replications(cli):
    status, out, _ = cli("reproduce hsu reps=500 out=o")
    assert status == 0 and "936" in out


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
    folder, count = bundled("tables") / "regenerated", 0
    for table in catalogue.select([]):
        if table.layout.data is None and table.cells is not None:
            cells = read(folder / f"{table.name}.csv")
            assert list(cells.published) == list(table.cells.published)
            assert set(cells.verdict) <= {"agrees", "known difference"}
            count += len(cells)
    assert count == 2512


def test_applications_on_revised_data(cli, shared, tmp_path):
    names = "pons-5 pons-6 pons-7 pons-8 pons-9 kunst-4 hsu-5 hsu-6"
    assert cli(f"reproduce {names} out=o", f"data={shared / 'applications'}")[0] == 0
    found = {name: read(tmp_path / "o" / f"{name}.csv") for name in names.split()}
    assert all(
        set(cells.verdict) == {""} and set(cells.data) <= {"revised data", "stand-in data"}
        for cells in found.values()
    )

    def value(name, key):
        return round(float(found[name].set_index(found[name].columns[0]).simulated[key]), 2)

    assert (value("pons-5", "t_0"), value("pons-5", "F_2pi/3")) == (-1.52, 20.34)
    assert (value("pons-9", "cos_pi/3"), value("pons-9", "joint")) == (8.33, 13.97)
    assert (value("hsu-5", "common factors"), value("hsu-6", "common factors")) == (2, 4)
