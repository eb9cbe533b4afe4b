import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.optimize import brentq

from mcsim.distributions.cramer_von_mises import CramerVonMises
from mcsim.distributions.tally import Tally, offsets_for, shortest_terms


def tallied(values):
    rows = np.atleast_2d(values).astype(float)
    offsets = offsets_for(rows[:, :16])
    return Tally.of([(rows, 0)], offsets).statistic(0, offsets[0])


@pytest.mark.parametrize(
    ("level", "df", "points"),
    [
        (0, 1, [2.78746, 1.65574, 1.19582]),
        (0, 2, [1.96431, 1.31203, 1.03110]),
        (1, 1, [0.74346, 0.46136, 0.34730]),
        (1, 2, [0.53683, 0.37376, 0.30352]),
    ],
)
def test_cramer_von_mises_points(level, df, points):
    found = CramerVonMises(level, df, df).critical_value([0.01, 0.05, 0.1], "right")[0]
    assert found == pytest.approx(points, abs=5e-6)


@pytest.mark.parametrize("x", [0.02, 0.2, 1, 5])
def test_two_degrees_of_freedom_have_a_closed_form(x):
    k = np.arange(1, 200)
    exact = 2 * np.sum((-1.0) ** (k + 1) * np.exp(-(np.pi**2) * k**2 * x / 2))
    assert CramerVonMises(1, 2).probability(x, "right")[0] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize("df", [1, 11])
def test_the_second_level_against_its_eigenvalues(df):
    odd = [brentq(lambda v: np.tan(v) - v, k * np.pi, (k + 0.4999) * np.pi) for k in range(1, 41)]
    weights = 1 / (2 * np.concatenate([odd, np.pi * np.arange(1, 41)])) ** 2
    reps, rng = 100_000, np.random.default_rng(0)
    draws = rng.chisquare(df, (reps, 80)) @ weights + df * (1 / 15 - weights.sum())
    for p in (0.05, 0.5, 0.95):
        below = np.mean(draws < CramerVonMises(2, df).quantile(p)[0])
        assert abs(below - p) < 4 * np.sqrt(p * (1 - p) / reps)


@pytest.mark.parametrize(("mean", "scale"), [(0, 1), (-3, 1e-3), (0, 1e-25), (1e9, 1), (0, 1e20)])
def test_summaries_match_the_draws_at_any_location_and_scale(mean, scale):
    x = mean + scale * np.random.default_rng(0).gamma(4, size=20_000) - 3 * scale
    simulated, p = tallied(x), [0.001, 0.05, 0.5, 0.99]
    value, se = simulated.quantile(p)
    assert np.all(np.abs(value - np.quantile(x, p)) < 0.25 * se)
    moments = [value for value, _ in simulated.moments().values()]
    assert moments == pytest.approx(
        [x.mean(), x.var(ddof=1), stats.skew(x), stats.kurtosis(x)], rel=1e-6
    )


def test_standard_errors_are_the_spread_over_repeated_runs():
    runs = [tallied(x) for x in np.random.default_rng(1).gamma(50, size=(300, 5000))]
    found = np.array(
        [[r.quantile(0.95), r.probability(60, "right"), *r.moments().values()] for r in runs]
    )
    ratios = np.sqrt(np.mean(found[..., 1] ** 2, axis=0)) / found[..., 0].std(axis=0)
    assert ratios == pytest.approx(np.ones(6), abs=4 / np.sqrt(2 * 300))


def test_counts_failures_infinities_and_the_edge_of_resolution():
    counts = tallied([0, 0, -0.0, 1, 2, 2, 7, np.nan])
    assert (counts.reps, counts.failed, counts.quantile(0.5)[0]) == (7, 1, 1)
    assert counts.share_equal(0)[0] == 3 / 7
    assert (counts.probability(2, "right")[0], counts.probability(2, "left")[0]) == (3 / 7, 6 / 7)
    assert np.isnan(counts.quantile(0.01)[0])
    assert counts.pvalue(99, "right")[0] == 1 / 8 and counts.is_bound(1 / 8)
    endless = tallied([0.3, 1.7, np.inf, -np.inf])
    assert endless.probability(1e300, "right")[0] == 0.25 and np.isnan(endless.moments()["mean"][0])


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.permutations(range(60)), st.integers(1, 39), st.integers(0, 100))
def test_tallies_merge_exactly_in_any_order_and_grouping(order, cut, seed):
    chunks, zero = np.random.default_rng(seed).standard_cauchy((60, 2, 40)), np.zeros(2)
    whole = Tally.of([(chunk, 0) for chunk in chunks], zero)
    merged = Tally.empty(2)
    for i in order:
        merged += Tally.of([(chunks[i][:, :cut], 0)], zero) + Tally.of([(chunks[i], cut)], zero)
    assert np.array_equal(merged.bins, whole.bins) and np.array_equal(merged.counts, whole.counts)
    assert np.array_equal(shortest_terms(merged.sums), shortest_terms(whole.sums))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_tie_with_a_repeated_value_counts_in_either_tail(sign):
    x = sign * np.random.default_rng(0).binomial(10, 0.5, 20_000) / 10
    assert tallied(x).probability(sign * 0.8, "right")[0] == np.mean(x >= sign * 0.8)
    assert tallied(x).probability(sign * 0.8, "left")[0] == np.mean(x <= sign * 0.8)
