"""What a diagnosis says beside its orders: what no model covers, its evidence, and its terms."""

from dataclasses import replace

import numpy as np
import pytest
from realistic import draws, margin
from reference_rows import series
from scipy.stats import binom

import mcsim
from mcsim.orders.verdict import verdict
from mcsim.orders.wording import in_words

NOISE = np.random.default_rng(0).standard_normal((30, 120))


def test_growing_swings_get_the_advice_to_take_logs_once():
    air = series("airpassengers")
    diagnosis = mcsim.diagnose(air)
    assert "with d = 1, D = 1. Take logs" in diagnosis.cautions[0]
    assert "models that do not fit" in diagnosis.conclusion
    assert diagnosis.cautions[0] in mcsim.hegy(air).cautions
    assert "logs" not in mcsim.diagnose(np.log(air)).conclusion


def test_a_second_difference_is_not_taken_for_a_seasonal_one():
    """The bench has both rates above 90%."""
    found = [mcsim.diagnose(y, period=4) for y in NOISE.cumsum(axis=1).cumsum(axis=1)]
    assert sum(d.orders == (1, 0) for d in found) >= binom.ppf(0.001, 30, 0.9)
    assert sum("add 1 to their d" in d.conclusion for d in found) >= binom.ppf(0.001, 30, 0.9)


def test_a_collapse_at_the_end_is_no_new_pattern():
    walks = NOISE.cumsum(axis=1) + np.r_[np.zeros(118), -5, -25]
    assert not any(
        "pattern shift" in set(mcsim.diagnose(y, period=4).events.event) for y in walks[:20]
    )


def test_a_longer_cycle_is_named_and_its_period_removes_it():
    rng = np.random.default_rng(0)
    y = rng.standard_normal(600) + np.resize(2 * rng.standard_normal(28), 600)
    assert mcsim.diagnose(y, period=4, reps=200).cautions[0].endswith("Try period=28.")
    assert "cycle" not in mcsim.diagnose(y, period=28, reps=200, lags=0).conclusion


def test_series_that_the_models_cover_are_seldom_said_to_misfit():
    names = ["autoregression", "random walk", "seasonal walk", "airline"]
    clean = [y - y.min() + 10 for name in names for y in draws(name, 4, 100, 8)]
    doubted = sum("do not fit" in mcsim.diagnose(y, period=4).conclusion for y in clean)
    assert doubted <= binom.isf(0.001, len(clean), 0.01)


@pytest.mark.parametrize("name", ["airline", "random walk"])
def test_the_evidence_holds_under_the_fitted_model(name):
    found = [mcsim.diagnose(y, period=4, lags=1) for y in draws(name, 4, 100, 8)]
    pvalues = np.array([p for diagnosis in found for p in diagnosis.fitted_pvalues.values()])
    assert np.mean(pvalues <= 0.05) < 0.05 + margin(0.05, len(pvalues))
    assert pvalues.mean() == pytest.approx(0.5, abs=4 / np.sqrt(12 * len(pvalues)))


def test_the_summary_never_agrees_against_the_verdict():
    diagnosis = mcsim.diagnose(series("airpassengers", "log"))
    assert "stationary" in diagnosis.findings.values()
    overview = diagnosis.summary().partition("HEGY seasonal unit-root test")[0]
    assert "agree" not in overview and "stationary" not in overview
    assert diagnosis.to_latex().count(r"\caption{") == 3


def test_orders_that_are_not_the_likeliest_pair_are_explained():
    found = verdict(NOISE[0], 4)
    split = replace(found, probabilities={(0, 0): 0.28, (1, 0): 0.27, (0, 1): 0.4, (1, 1): 0.05})
    assert in_words(split, str, fits=True)[1].endswith("D = 0 has 55% with either d.")


def test_the_terms_are_what_the_differences_leave():
    names = ["white noise", "random walk", "seasonal walk", "airline"]
    found = [mcsim.diagnose(y, period=4) for name in names for y in draws(name, 4, 100, 3)]
    expected = {(0, 0): "dummies+trend", (1, 0): "dummies", (0, 1): "const", (1, 1): "none"}
    assert {d.orders: d.terms for d in found} == expected
    assert all(("these orders needs" in d.conclusion) == (d.terms != "none") for d in found)
