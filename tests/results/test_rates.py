"""The standard error of a size-adjusted rate is its spread over seeds."""

import numpy as np
import pandas as pd
import pytest

import mcsim

SEEDS = 120


def repeated(adjust_to, **design):
    options = {"period": 4, "nobs": 40, "reps": 2000, "critical_values": "none", "jobs": 1}
    runs = (mcsim.simulate(seed=seed, **options, **design) for seed in range(SEEDS))
    rates = pd.concat(results.rejections(adjust_to=adjust_to) for results in runs)
    return [rows for _, rows in rates.groupby(list(adjust_to), sort=False)]


def test_the_null_cell_is_exact_and_the_others_are_not():
    null, other = repeated({"dgp.rho": 1}, dgp="seasonal_ar", rho=[1, 0.8], test="dhf")
    assert set(null.value) == {0.05} and set(null.se) == {0}
    assert other.se.mean() / other.value.std() == pytest.approx(1, abs=4 / np.sqrt(2 * SEEDS))


def test_cells_that_share_their_draws_share_their_error():
    design = {"dgp": "seasonal_ar", "test": "dhf", "deterministic": ["dummies", "dummies+trend"]}
    _, other = repeated({"test.deterministic": "dummies"}, **design)
    assert other.se.mean() / other.value.std() == pytest.approx(1, abs=4 / np.sqrt(2 * SEEDS))


@pytest.mark.parametrize("unit", [1.0, 0.3])  # on the edges of bins, and inside them
@pytest.mark.parametrize(("tail", "heads"), [("right", [9, 10]), ("left", [0, 1])])
def test_a_tie_at_the_critical_value_does_not_reject(unit, tail, heads):
    """Of ten coins, 8 or more heads have the probability 0.055, and 9 or more 0.011."""
    test = {"_target_": lambda y: unit * (y > 0).sum(axis=1), "vectorized": True, "tail": tail}
    results = mcsim.simulate(test={**test, "null_dgp": "white_noise"}, period=1, nobs=10)
    expected = (results.draws().statistic / unit).round().isin(heads).mean()
    assert results.rejections().value.item() == pytest.approx(expected)
