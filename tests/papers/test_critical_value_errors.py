"""The z of a printed rate allows for simulated critical values, ours and the paper's."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

DESIGN = "period: 4\nnobs: 60\nreps: 4000\ndgp: unit_roots\nnull_reps: 2000\n"
PAPER = "paper: {reps: 4000, measure: rejection, level: 0.05%s}\n"


def variance_of_gap(cli, test, paper=""):
    """That which z has beyond the two binomial ones, and the cell."""
    Path("t.yaml").write_text(DESIGN + test + PAPER % paper)
    Path("t.csv").write_text("statistic,value\nt_0,0.060000\n")
    assert cli("reproduce t.yaml out=o")[0] == 0
    cell = pd.read_csv("o/t.csv").iloc[0]
    rate = (cell.simulated + 0.06) / 2
    return ((cell.simulated - 0.06) / cell.z) ** 2 - 2 * rate * (1 - rate) / 4000, cell


@pytest.mark.parametrize(
    "test", ["test: hegy\ncritical_values: simulate\n", "test: sequential_hegy\n"]
)
def test_near_the_level_each_null_adds_its_binomial_variance(cli, test):
    ours, cell = variance_of_gap(cli, test)
    both, _ = variance_of_gap(cli, test, ", critical_value_reps: {statistic: {t_0: 1000}}")
    in_se = cell.se**2 - cell.simulated * (1 - cell.simulated) / 4000
    # The rates are not quite 5%, and a measured slope is noisy: so within a factor of two.
    ratios = np.array([ours * 2000, in_se * 2000, (both - ours) * 1000]) / (0.05 * 0.95)
    assert np.all(np.abs(np.log2(ratios)) < 1)
