"""The mean of independent statistics, against χ², whose means are known exactly."""

import numpy as np
import pytest
from scipy import stats

from mcsim.distributions.means import MeanOf
from mcsim.distributions.tally import Tally

LEVELS = np.array([0.001, 0.05, 0.5, 0.95, 0.999])


def simulated(values):
    offsets = np.zeros(1)
    return Tally.of([(values[None], 0)], offsets).statistic(0, 0.0)


@pytest.mark.parametrize("count", [2, 10, 50])
def test_figures_are_unbiased_and_spread_as_their_errors_say(count):
    rng, runs = np.random.default_rng(count), 100
    exact = stats.chi2(2 * count, scale=1 / count)
    points, scores = exact.ppf(LEVELS), []
    for _ in range(runs):
        mean = MeanOf(simulated(rng.chisquare(2, 20_000)), count, worth=10**4)
        (below, below_se), (quantiles, se) = mean.probability(points, "left"), mean.quantile(LEVELS)
        scores.append([*((below - LEVELS) / below_se)[1:-1], *(quantiles - points) / se])
        assert mean.probability(points, "right")[0] == pytest.approx(1 - below)
    assert np.abs(np.mean(scores, axis=0)).max() < 4 / np.sqrt(runs)
    assert np.abs(np.std(scores, axis=0) - 1).max() < 4 / np.sqrt(2 * runs)


def test_it_claims_nothing_beyond_its_resolution():
    mean = MeanOf(simulated(np.random.default_rng(0).standard_normal(10_000)), 10, worth=999)
    assert mean.pvalue(50.0, "right")[0] == mean.pvalue(-50.0, "left")[0] == 0.001
    assert np.isnan(mean.quantile(0.0005)).all() and np.isnan(mean.pvalue(np.nan, "left")[0])


def test_long_tails_and_atoms_do_not_suit_it():
    rng = np.random.default_rng(0)
    assert MeanOf.suits(simulated(rng.standard_normal(10**5)), 1000)
    assert not MeanOf.suits(simulated(rng.standard_cauchy(10**5)), 20)
    assert not MeanOf.suits(simulated(rng.poisson(3.0, 10**5).astype(float)), 20)
