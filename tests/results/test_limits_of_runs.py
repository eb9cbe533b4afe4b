"""nobs=inf, against limits that are known exactly."""

import json
import math

import numpy as np
import pytest
from statsmodels.tsa.adfvalues import mackinnoncrit

import mcsim
from mcsim.distributions import ladder

GLS = {"name": "hegy", "detrend": "gls"}


def known_statistics(y):
    """Of a random walk, and of its steps."""
    steps = np.diff(y, axis=1, prepend=0)
    nobs, past = y.shape[1], y[:, :-1]
    centred = steps - steps.mean(axis=1, keepdims=True)
    return {
        "rho": nobs * (past * steps[:, 1:]).sum(axis=1) / (past**2).sum(axis=1),
        "kpss": -(centred.cumsum(axis=1) ** 2).mean(axis=1) / nobs / centred.var(axis=1),
        "slow": steps.sum(axis=1) / np.sqrt(nobs) + 10 / np.sqrt(nobs),
        "growing": y[:, -1],
        "creeping": steps[:, 0] + np.log(nobs),
    }


OWN = {"_target_": known_statistics, "tail": "left", "null_dgp": "unit_roots", "vectorized": True}


@pytest.fixture(scope="module")
def runs():
    design = {"tests": {"own": OWN, "ADF": "hegy"}, "dgp": "unit_roots", "critical_values": "none"}
    return mcsim.simulate(**design, period=1, nobs=[50, math.inf], reps=20_000)


@pytest.mark.parametrize(
    ("statistic", "exact", "largest_error"),
    [
        ("rho", -8.039, 0.15),
        ("kpss", -0.46136, 0.008),  # Cramér and von Mises
        ("t_0", mackinnoncrit(1, "c")[1], 0.02),
        ("slow", -1.64485, 0.5),  # its error includes what a regression on 1/nobs misses
    ],
)
def test_a_five_per_cent_point(runs, statistic, exact, largest_error):
    found = runs.quantiles(0.05).query("nobs > 50 and statistic == @statistic").squeeze()
    assert abs(found.value - exact) < 3.5 * found.se and found.se < largest_error


def test_a_statistic_that_diverges_gets_no_number(runs):
    found = runs.quantiles(0.05).query("statistic in ['growing', 'creeping']")
    assert list(found.value.isna()) == list(np.isinf(found.nobs))
    assert "growing of own and creeping of own do not settle" in runs.table("quantiles")
    lines = json.loads(runs.table("quantiles", format="json"))
    assert {line["nobs"] for line in lines} == {50, "inf"}


def test_critical_values_of_a_users_statistic():
    rho = {**OWN, "_target_": lambda y: known_statistics(y)["rho"]}
    found = mcsim.critical_values(rho, period=1, nobs=math.inf, levels=0.05, reps=8000).squeeze()
    assert abs(found.value + 8.039) < 3.5 * found.se and found.method == "limit"
    with pytest.raises(mcsim.ConfigError, match="settle"):
        mcsim.critical_values(
            {**OWN, "_target_": lambda y: y[:, -1]}, period=1, nobs=math.inf, reps=2000
        )


def test_figures_that_do_settle_are_seldom_refused():
    lengths, rng = ladder.lengths_for(4), np.random.default_rng(0)
    exact = 1 + 80 / np.array(lengths)
    found = [
        ladder.limit_of(lengths, rng.normal(exact, 0.01), np.full(5, 0.01)) for _ in range(2000)
    ]
    assert sum(limit is None for limit in found) <= 10  # at most 3 in 2,000 are expected


@pytest.mark.parametrize("size", [0.3, 1, 3, 10])
def test_the_error_covers_a_figure_that_settles_as_one_over_the_root_of_the_length(size):
    lengths, rng = ladder.lengths_for(1), np.random.default_rng(0)
    for values in rng.normal(size * np.sqrt(60 / np.array(lengths)), 0.005, (50, 5)):
        if limit := ladder.limit_of(lengths, values, np.full(5, 0.005)):
            se = np.hypot(0.005 * np.linalg.norm(limit.weights), limit.misfit)
            assert abs(limit.weights @ values) < 3.5 * se


def test_local_power_reaches_the_envelope_which_stands_beside_it(cli):
    design = "dgp=unit_roots c=0,7 test=hegy detrend=gls period=1 nobs=inf critical_values=none"
    assert cli("run", design, "common_draws=true out=a.h5")[0] == 0
    asked = "table a.h5 statistics=t_0 adjust_to={dgp.c:0} where={dgp.c:7} envelope=true"
    power, envelope = json.loads(cli(asked, "format=json")[1])
    exact = mcsim.envelope(dgp="unit_roots", c=7, period=1, nobs=math.inf).value.item()
    assert envelope["value"] == pytest.approx(exact, abs=1e-9)
    assert abs(power["value"] - exact) < 3.5 * power["se"]
    assert cli("plot a.h5 kind=density statistics=t_0")[0] == 0


def test_the_envelope_of_options_that_follow_the_length():
    dgp = {"name": "seasonal_ar", "rho": "${calc:'1 - 7/${nobs}'}"}
    runs = mcsim.simulate(dgp=dgp, test="hegy", period=1, nobs=math.inf, reps=200)
    envelope = json.loads(runs.table(statistics="t_0", envelope=True, format="json"))[-1]
    exact = mcsim.envelope(dgp="unit_roots", c=7, period=1, nobs=math.inf).value.item()
    assert envelope["value"] == pytest.approx(exact, abs=1e-4)


def test_the_limit_of_an_estimators_coverage():
    def mean(y):
        estimate, margin = y.mean(axis=1), 1.959964 / np.sqrt(y.shape[1])
        return {"m": estimate, "m_lower": estimate - margin, "m_upper": estimate + margin}

    test = {"_target_": mean, "vectorized": True, "tail": "none"}
    runs = mcsim.simulate(dgp="white_noise", test=test, nobs=math.inf, reps=4000)
    found = runs.performance(0, measures="coverage").squeeze()
    assert found.nobs == math.inf and abs(found.value - 0.95) < 3.5 * found.se
