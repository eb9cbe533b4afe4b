"""Nothing that was simulated leaves an output without a note."""

from pathlib import Path

import numpy as np
import pytest

import mcsim

SAMPLE = {"dgp": "seasonal_ar", "period": 4, "nobs": 40, "reps": 500}


def ratio(y):
    return {"VR": y.var() / (y[4:] - y[:-4]).var()}


@pytest.fixture(scope="module")
def mixed():
    tests = {"HEGY": "hegy", "mine": ratio, "SE": {"name": "sequential_hegy", "null_reps": 1000}}
    return mcsim.simulate(tests=tests, **SAMPLE)


def test_the_command_prints_a_test_without_critical_values(cli):
    Path("own.py").write_text("def ratio(y):\n    return y.var()\n")
    Path("both.yaml").write_text(
        "{dgp: seasonal_ar, period: 4, nobs: 40, reps: 500, tests: {HEGY: hegy, VR: own.py:ratio}}"
    )
    status, out, _ = cli("run both.yaml")
    rates, quantiles = out.split("Quantiles")
    assert status == 0 and "F_all" in rates and "test=VR" in quantiles
    status, out, _ = cli("run both.yaml statistics=VR")
    assert status == 0 and out.startswith("Quantiles") and "test=VR" in out


def test_a_statistic_without_critical_values_can_be_asked_for(mixed):
    assert "statistic" in mixed.table(statistics="VR", format="csv").splitlines()[0]
    assert mixed.table(statistics=["t_0", "VR"]).count("standard errors in brackets") == 2
    with pytest.raises(mcsim.ConfigError, match="VR of mine, for lack of critical values"):
        mixed.table("rejections", statistics="VR")
    with pytest.raises(mcsim.ConfigError, match="Did you mean 'VR'"):
        mixed.table(statistics="VRR")


@pytest.mark.parametrize("show", ["rejections", "quantiles"])
@pytest.mark.parametrize("form", ["text", "md", "tex", "csv", "json"])
def test_every_table_says_what_it_lacks(mixed, show, form, capsys):
    said = mixed.table(show, format=form) + capsys.readouterr().err
    assert f"Not among the {show}" in said
    assert ("of mine" if show == "rejections" else "of SE") in said


def test_frames_and_fits_say_what_they_lack(mixed, capsys):
    mixed.rejections()
    assert "VR of mine, for lack of critical values" in capsys.readouterr().err
    mixed.rejections(critical_values={"t_0": -2.9, "VR": 3})
    assert "F_pi/2, t_pi, F_seasonal, F_all of HEGY" in capsys.readouterr().err
    tests = {"DHF": "dhf", "count": lambda y: (y > 0).sum()}
    mcsim.fit(mcsim.simulate(tests=tests, **{**SAMPLE, "nobs": [40, 60, 80, 100]}))
    assert "No surface is fitted to count" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("kind", "missing"),
    [
        ("density", "SE is not drawn"),
        ("discrepancy", "SE is not drawn"),
        ("discrepancy", "VR of mine"),
    ],
)
def test_plots_say_what_they_lack(mixed, kind, missing, capsys):
    mcsim.plot(mixed, kind)
    assert missing in capsys.readouterr().err


def test_critical_values_for_one_test_leave_the_others_theirs(mixed):
    afterwards = mixed.rejections(critical_values={"VR": 3})
    methods = dict(zip(afterwards.test, afterwards.method, strict=True))
    assert methods == {"HEGY": "surface", "mine": "given", "SE": "own"}
    for tests in ({"HEGY": "hegy", "mine": ratio}, {"HEGY": "hegy", "DHF": "dhf"}):
        given = {"VR": 3} if "mine" in tests else {"t": -4}
        rates = mcsim.simulate(tests=tests, critical_values=given, **SAMPLE).rejections()
        assert list(rates.method) == ["surface"] * 5 + ["given"]


def test_a_decision_can_be_asked_for_by_its_full_name():
    tests = {"HEGY": "hegy", "SE": {"name": "sequential_hegy", "null_reps": 1000}}
    results = mcsim.simulate(tests=tests, **{**SAMPLE, "period": 12, "nobs": 120})
    table = results.table(statistics=["t_pi", "reject_t_0"], format="csv")
    chosen = {line.split(",")[0] for line in table.splitlines() if ",t_0," in line}
    assert chosen == {"SE"}


def test_failures_in_a_null_are_told_wherever_it_is_used(capsys):
    def fragile(y):
        return np.where(y[:, 1] > -1, y[:, 0], np.nan)

    def above(rng, nobs):
        return rng.random(nobs)

    test = {"_target_": fragile, "null_dgp": "white_noise", "vectorized": True}
    results = mcsim.simulate(dgp=above, test=test, period=1, nobs=3, reps=200, null_reps=2000)
    (rate,) = results.rejections().itertuples()
    assert rate.failed == 0 and abs(rate.null_failed - 2000 * 0.1587) < 4 * 16.3  # Φ(−1)
    assert f"{rate.null_failed} replications of the simulated nulls" in capsys.readouterr().err
    assert f"{rate.null_failed} replications of a null failed" in results.table()
    for _ in range(2):  # the second time from memory
        result = mcsim.apply_test(test, np.array([0.5, 2.0, 1.0]), period=1, reps=2000)
        words = " ".join(str(result).split())
        assert f"2,000 replications, of which {rate.null_failed} failed" in words
