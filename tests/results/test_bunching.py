"""A statistic that crowds against a bound has the power and p-values of any other form of it."""

import numpy as np
import pytest
from scipy.special import expit, ndtr

import mcsim
from mcsim.distributions import bunching
from mcsim.distributions.bunching import examined
from mcsim.distributions.tally import Tally

# Rising transforms of a standard normal, most of which bunch in its right tail.
TRANSFORMS = {
    "probability": lambda t: ndtr(2.2 * t),
    "logistic": lambda t: expit(5 * t),
    "r_squared": lambda t: 1 - 1 / (1 + np.exp(6 * t)),
    "negative": lambda t: np.tanh(3 * t) - 3,
    "near_1000": lambda t: 1000 * ndtr(2 * t),
    "two_bunches": lambda t: np.sign(t) + 1e-7 * t,
    "exponential": lambda t: np.exp(8 * t),
}


def shifted(rng, nobs, reps, mean=0.0):
    return mean + rng.standard_normal((reps, nobs))


def forms(y):
    t = y[:, 0]
    return {"t": t, **{name: transform(t) for name, transform in TRANSFORMS.items()}}


NULL = {"_target_": shifted, "vectorized": True}
TEST = {"_target_": forms, "vectorized": True, "null_dgp": NULL}
DESIGN = {"dgp": NULL, "sweep": {"dgp.mean": [0.0, 1.5]}, "period": 1, "nobs": 1, "jobs": 1}


def differences(frame):
    """Of each transform's figure from that of t, in units of the errors of both."""
    wide = frame.pivot(index=["dgp.mean", "level"], columns="statistic", values=["value", "se"])
    gaps = wide.value.sub(wide.value.t, axis=0).abs()
    return gaps / (wide.se.pow(2).add(wide.se.t**2, axis=0) + 1e-18) ** 0.5


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("tail", ["right", "left", "both"])
@pytest.mark.parametrize("adjust_to", [None, {"dgp.mean": 0}])
def test_a_monotone_transform_changes_no_power(seed, tail, adjust_to):
    results = mcsim.simulate(DESIGN, test={**TEST, "tail": tail}, reps=4000, seed=seed)
    rates = results.rejections([0.01, 0.05, 0.1], adjust_to=adjust_to)
    # All forms see the same draws, so what is left is the rounding of smooth bins.
    assert differences(rates).to_numpy().max() < 1
    assert "bin_error" not in rates
    errors = rates.query("`dgp.mean` > 0 and level == 0.05").set_index("statistic").se
    assert errors["probability"] < 2 * errors["t"]  # or a wide error could hide a difference


@pytest.mark.parametrize("seed", range(3))
def test_without_draws_the_error_spans_the_bin_and_says_so(seed, tmp_path, capsys):
    design = {**DESIGN, "test": TEST, "reps": 4000, "seed": seed, "out": tmp_path / "a.h5"}
    results = mcsim.simulate(design, keep_draws=False)
    rates = results.rejections([0.01, 0.05, 0.1])
    assert "keep_draws=true" in capsys.readouterr().err
    assert "keep_draws=true" in results.table()
    assert differences(rates).to_numpy().max() < 2
    assert not rates.query("statistic == 't'").bin_error.any()

    quantiles = results.quantiles(0.05).query("`dgp.mean` == 0").set_index("statistic")
    for name, transform in TRANSFORMS.items():
        found = quantiles.loc[name]
        assert abs(found.value - transform(quantiles.value.t)) < 2 * found.se

    again = mcsim.simulate(design, keep_draws=True).rejections([0.01, 0.05, 0.1])
    assert "bin_error" not in again and differences(again).to_numpy().max() < 1


def test_a_run_too_large_for_its_draws_keeps_those_that_bunch(monkeypatch):
    monkeypatch.setattr("mcsim.engine.budget.SMALL_RUN_VALUES", 0)
    rates = mcsim.simulate(DESIGN, test=TEST, reps=4000).rejections()
    assert "bin_error" not in rates and differences(rates).to_numpy().max() < 1


@pytest.mark.parametrize("value", [-2.4, 0.3, 1.7, 2.4, 3.0])
def test_a_monotone_transform_changes_no_pvalue(value):
    found = {
        name: mcsim.pvalue(TEST, name, form[0], period=1, nobs=1, reps=20_000, jobs=1)
        for name, form in forms(np.array([[value]])).items()
    }
    exact = ndtr(-value)
    error = np.sqrt(exact * (1 - exact) / 20_000)
    assert found["t"] == pytest.approx(exact, abs=4 * error)
    for name in TRANSFORMS:
        assert found[name] == pytest.approx(found["t"], abs=error)


@pytest.mark.parametrize("reps", [1000, 30_000, 500_000])
def test_smooth_statistics_and_ties_are_read_from_their_histograms(reps):
    rng = np.random.default_rng(reps)
    normal = rng.standard_normal(reps)
    for values in (
        normal,
        normal - 12,
        normal**2,
        normal.clip(0),
        0.3 * rng.binomial(9, 0.5, reps),
    ):
        histogram = Tally.of([(values[None], 0)], np.zeros(1)).statistic(0, 0.0)
        assert examined(histogram, values[:16], are_all=False) is histogram


def test_the_quick_look_passes_over_no_histogram_that_is_in_doubt():
    rng, passed_over = np.random.default_rng(0), 0
    for _ in range(300):
        reps = int(rng.choice([50, 1000, 5000]))
        values = rng.standard_normal((2, reps))
        values[1, : rng.integers(0, 40)] = rng.choice([-3.0, 0.3, 2.0])  # a small bunch
        tally = Tally.of([(values, 0)], np.zeros(2))
        if not bunching.may_be_bunched(tally.counts, reps):
            passed_over += 1
            assert not any(bunching._doubts(tally.statistic(row, 0.0)).any() for row in (0, 1))
    assert 30 < passed_over < 270
