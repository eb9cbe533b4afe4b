"""The classic tables. ``mcsim reproduce classics`` takes minutes, so only a part is run here."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mcsim.core.paths import bundled
from mcsim.papers import catalogue

PUBLISHED = bundled("tables") / "published" / "classics"


def test_every_figure_is_compared_or_left_out_and_is_second_hand():
    tables = catalogue.select(["classics"])
    assert [table.source for table in tables] == sorted(PUBLISHED.glob("*.csv"))
    for table in tables:
        lengths = np.prod([len(values) for values in table.layout.at.values()])
        assert len(table.cells) + len(table.left_out) == lengths * len(pd.read_csv(table.source))
        assert table.layout.via and not table.matched.assumptions
    assert (len(tables), sum(len(table.left_out) for table in tables)) == (19, 0)


def test_mackinnons_coefficients_are_the_papers_where_statsmodels_slips():
    table = pd.read_csv(PUBLISHED / "mackinnon2010.csv")
    const = table.set_index(["deterministic", "series", "probability"]).loc["const"]
    found = const.b2[2, 0.01], const.b1[3, 0.05], const.b1[5, 0.05]
    assert found == (-22.527, -8.5631, -14.0406)


def test_some_of_them_agree(cli):
    status, out, _ = cli("reproduce hegy1990 kpss1992 dickey_fuller1981 reps=24000 out=o")
    cells = pd.read_csv("o/hegy1990.csv")
    assert status == 0 and "The figures of all these tables are second-hand" in out
    assert cells[cells.verdict != "agrees"].published.tolist() == [-2.78]
    for name in ("hegy1990.csv", "hegy1990.md", "hegy1990.tex", "report.html"):
        assert "second-hand" in Path("o", name).read_text(encoding="utf-8").replace("_", "-")


def usual_t_ratios(reps, years):
    """HEGY's t at frequency zero in quarterly seasonal random walks, with dummies and a trend."""
    shocks = np.random.default_rng(0).standard_normal((reps, years, 4))
    y = shocks.cumsum(axis=1).reshape(reps, -1)
    lags = [y[:, 4 - k : -k] for k in (1, 2, 3, 4)]
    # The last three regressors span the seasonal frequencies, and the first has frequency zero.
    x = np.stack([sum(lags), *(lags[k] - lags[k + 1] for k in range(3))], axis=2)
    rows = x.shape[1]
    terms = np.column_stack([np.eye(4)[np.arange(rows) % 4], np.arange(rows)])
    without_terms = np.eye(rows) - terms @ np.linalg.pinv(terms)
    x, z = without_terms @ x, without_terms @ (y[:, 4:] - lags[3])[:, :, None]
    inverse = np.linalg.inv(x.transpose(0, 2, 1) @ x)
    coefficients = inverse @ (x.transpose(0, 2, 1) @ z)
    variance = ((z - x @ coefficients) ** 2).sum(axis=(1, 2)) / (rows - 4 - terms.shape[1])
    return coefficients[:, 0, 0] / np.sqrt(variance * inverse[:, 0, 0])


def test_hegys_table_differs_from_the_usual_t_ratio(cli):
    design = "period: 4\nnobs: 52\ntest: {name: hegy, deterministic: dummies+trend}\nreps: 24000"
    Path("usual.yaml").write_text(design)
    Path("usual.csv").write_text("statistic,5%\nt_0,-3.71")
    assert cli("reproduce usual.yaml out=o")[0] == 1
    cell, reps = pd.read_csv("o/usual.csv").iloc[0], 20_000
    size = np.mean(usual_t_ratios(reps, years=13) < -3.71)
    error = np.hypot(cell["size_se"], np.sqrt(size * (1 - size) / reps))
    assert cell["size"] == pytest.approx(size, abs=4 * error)


@pytest.mark.parametrize(
    ("is_complex", "roots", "printed"), [(False, 10, 244.15), (True, 10, 411.0)]
)
def test_the_short_limits_are_those_of_400_steps(is_complex, roots, printed):
    """The 95% points of the trace: with a restricted constant, and at a complex frequency."""
    name = "johansen_schaumburg1999" if is_complex else "johansen"
    assert (
        printed in pd.read_csv(PUBLISHED / f"{name}.csv").query("unit_roots == @roots").value.array
    )
    reps, rng = 2000, np.random.default_rng(0)
    steps = rng.standard_normal((reps, 400, roots))
    if is_complex:
        steps = steps + 1j * rng.standard_normal(steps.shape)  # their variance doubles the trace
    walks = steps.cumsum(axis=1) - steps
    if not is_complex:
        walks = np.concatenate([walks, np.ones((reps, 400, 1))], axis=2)
    across = walks.conj().transpose(0, 2, 1)
    scores = np.linalg.solve(np.linalg.cholesky(across @ walks), across @ steps)
    beyond = np.mean(np.sum(np.abs(scores) ** 2, axis=(1, 2)) > printed)
    assert beyond == pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 * (1 / reps + 1 / 6000)))
