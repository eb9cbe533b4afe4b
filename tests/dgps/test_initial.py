"""The values before the sample, against plain loops and the moments of a long run."""

from typing import ClassVar

import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.signal import lfilter, lfiltic

import mcsim
from mcsim.core.components import build
from mcsim.dgps.arma import Arma
from mcsim.dgps.periodic_ar import PeriodicAr
from mcsim.engine.cells import Cell
from mcsim.seasonal.blocks import from_blocks


def process(name="arma", period=4, nobs=12, **options):
    return build("dgp", {"name": name, "period": period, "nobs": nobs, **options})


def drawn(dgp, reps=16):
    return from_blocks(dgp.draw(np.random.default_rng, reps // 16).y)


def added(name="arma", reps=16, **options):
    """What ``initial`` adds to the same shocks."""
    dgp = process(name, **options)
    return drawn(dgp, reps) - drawn(dgp.replace(initial=0), reps)


def autocovariances(ma, ar, count):
    response = lfilter(ma, ar, np.eye(1, 3000)[0])
    return np.array([response[k:] @ response[: 3000 - k] for k in range(count)])


def has_covariance(y, expected):
    """Each product of two Gaussian values has the variance σ₁₁σ₂₂ + σ₁₂²."""
    se = np.sqrt((np.outer(np.diag(expected), np.diag(expected)) + expected**2) / len(y))
    return np.all(np.abs(y.T @ y / len(y) - expected) < 4.5 * se)


def test_a_number_is_so_many_stationary_deviations():
    expected = 3 / np.sqrt(1 - 0.8**2) * 0.8 ** (np.arange(12) // 4 + 1)
    assert added("seasonal_ar", rho=0.8, initial=3) == pytest.approx(np.tile(expected, (16, 1)))
    assert added("seasonal_ar", rho=0.8, initial={0: 3}, scale=2)[0] == pytest.approx(2 * expected)
    signs = (-1.0) ** np.arange(1, 13)
    assert added("seasonal_ar", rho=0.8, initial={"pi": 3})[0] == pytest.approx(signs * expected)


def test_cosines_start_a_plain_recursion():
    ma, ar = [1, 0.4], np.convolve([1, -0.5], [1, 0, 0, 0, -0.7])
    t = -np.arange(5)
    values = np.sqrt(autocovariances(ma, ar, 1)) * (2 * np.cos(np.pi / 2 * t) - 1)
    expected, _ = lfilter(ma, ar, np.zeros(12), zi=lfiltic(ma, ar, values))
    found = added(ar=0.5, seasonal_ar=0.7, ma=0.4, initial={"pi/2": 2, 0: -1})
    assert found[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "ma", "ar"),
    [
        ({"name": "seasonal_ar", "rho": 0.9, "scale": 2}, [2], [1, 0, 0, 0, -0.9]),
        ({"ar": [0.5, 0.3], "seasonal_ma": -0.6}, [1, 0, 0, 0, -0.6], [1, -0.5, -0.3]),
        ({"ma": [0.9, 0.5]}, [1, 0.9, 0.5], [1]),
        ({"ar": 0.5, "ma": -0.5}, [1], [1]),
        ({"name": "unit_roots", "frequencies": "pi/2", "c": 1.2}, [1], [1, 0, 0.81]),
        ({"name": "seasonal_walk", "ar": 0.8, "variance_ratio": 0}, [1], [1, -0.8]),
    ],
)
def test_a_stationary_start_gives_the_autocovariances(options, ma, ar):
    y = drawn(process(**options, initial="stationary"), 16000)
    assert has_covariance(y, toeplitz(autocovariances(ma, ar, 12)))


class Periodic(Arma):
    name: ClassVar[str] = "periodic"

    def stochastic(self, streams, blocks):
        x = super().stochastic(streams, blocks)
        for t in range(1, x.shape[1]):
            x[:, t] += [1.5, 0.4, -1, 1.2][t % 4] * x[:, t - 1]
        return x


@pytest.mark.parametrize("kind", [Arma, PeriodicAr])
def test_periodic_processes_start_as_a_long_run_ends(kind):
    options = {"period": 4, "ar": 0.7, "ma": 0.3, "season_scales": [1, 3, 0.5, 2]}
    shocks = np.diag(np.tile(options["season_scales"], 100))
    weights = lfilter([1, 0.3], [1, -0.7], shocks, axis=0)
    if kind is PeriodicAr:
        options["coefficients"] = [1.5, 0.4, -1, 1.2]
        for t in range(1, 400):
            weights[t] += options["coefficients"][t % 4] * weights[t - 1]
    y = drawn(kind(**options, nobs=8, initial="stationary"), 16000)
    assert has_covariance(y, weights[-8:] @ weights[-8:].T)


def test_a_process_that_does_not_state_its_recursion_is_refused():
    with pytest.raises(mcsim.ConfigError, match="does not state its recursion"):
        Periodic.checked({"period": 4, "nobs": 8, "initial": 1})


@pytest.mark.parametrize("initial", [3, {"pi": 3}, "stationary"])
def test_under_a_unit_root_the_start_stays_zero(initial):
    null = process("unit_roots")
    assert not added("unit_roots", ar=0.5, initial=initial).any()
    assert not added("seasonal_ar", rho=1.1, initial=initial).any()
    assert not added("factor_panel", units=2, initial=initial).any()
    assert not added("cointegrated", ranks={0: 1}, initial=initial).any()
    assert process("seasonal_ar", initial=initial).is_variant_of(null, errors_may_differ=False)
    assert process(initial=initial).is_variant_of(process(), errors_may_differ=False)
    assert not process(ar=0.5, initial=initial).is_variant_of(process(ar=0.5), True)


def test_a_random_start_leaves_the_shocks_and_does_not_depend_on_the_count():
    start = added("seasonal_ar", 32, rho=0.5, units=2, initial="stationary")
    assert start[..., 4:] == pytest.approx(0.5 * start[..., :-4])
    assert np.array_equal(start[:16], added("seasonal_ar", rho=0.5, units=2, initial="stationary"))


def test_the_parts_of_a_factor_panel_start_apart():
    options = {"units": 2, "factors": 2, "integrated_factors": 1, "factor_variance": 3}
    dgp = process("factor_panel", nobs=6, rho=0.8, alpha=0.5, initial="stationary", **options)
    parts = Cell(dgp, 1).draw(0, 16000)
    errors, factors = from_blocks(parts.errors), from_blocks(parts.factors)
    error, factor = (toeplitz(autocovariances([1], [1, 0, 0, 0, -c], 6)) for c in (0.8, 0.5))
    assert has_covariance(errors.reshape(16000, -1), np.kron(np.eye(2), error))
    assert has_covariance(factors[:, 1], 3 * factor)
    assert has_covariance(factors[:, 0, :4], 3 * np.eye(4))


def test_cointegrating_relations_start_as_their_shocks_are_correlated():
    options = {"units": 3, "ranks": 2, "correlation": 0.5, "ar": 0.3, "nobs": 5}
    y = drawn(process("cointegrated", initial="stationary", **options), 16000)
    relations = (y[:, :-1] - y[:, 1:]).reshape(16000, -1)
    own = autocovariances([1], np.convolve([1, -0.3], [1, 0, 0, 0, -(0.8**4)]), 5)
    assert has_covariance(relations, np.kron([[1, 0.5], [0.5, 1]], toeplitz(own)))
    fixed = added("cointegrated", initial=2, period=1)[0]
    assert fixed == pytest.approx(np.outer([2 / 0.6, 0], 0.8 ** np.arange(1, 13)))


def test_a_far_start_takes_the_power_of_gls_and_adds_to_that_of_ols():
    runs = mcsim.simulate(
        dgp={"name": "unit_roots", "c": 15, "initial": [0, 3]},
        tests={
            "OLS": {"name": "hegy", "deterministic": "const"},
            "GLS": {"name": "hegy", "deterministic": "const", "detrend": "gls"},
        },
        period=1,
        nobs=200,
        reps=4000,
        jobs=1,
    )
    rates = runs.rejections(levels=0.05).query("statistic == 't_0'")
    rates = rates.set_index(["test", "dgp.initial"])
    expected = {("OLS", 0): 0.61, ("OLS", 3): 0.79, ("GLS", 0): 0.93, ("GLS", 3): 0.0}
    for cell, power in expected.items():
        assert abs(rates.value[cell] - power) <= 4 * rates.se[cell] + 0.005  # it has two digits


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"initial": "random"}, "give a number, stationary, or"),
        ({"initial": True}, "give a number, stationary, or"),
        ({"initial": {"half": 1}}, "no frequency"),
        ({"initial": 1, "burn_in": 5}, "both set the start"),
        ({"initial": 1, "leading_zeros": 2}, "both set the start"),
        ({"initial": "stationary", "seasonal_ar": 0.5, "period": 365, "nobs": 10**5}, "burn_in"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        process(**options)
