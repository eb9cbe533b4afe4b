"""Differences between rejection rates, and errors that span cells."""

import json

import check_errors
import numpy as np
import pytest

import mcsim

TESTS = {"OLS": "hegy", "GLS": {"name": "hegy", "detrend": "gls"}}
DESIGN = {"dgp": {"name": "unit_roots", "c": [0, 5, 10]}, "period": 4, "nobs": 60}
GIVEN = {"t_0": -2.4, "t_pi": -2.6}


@pytest.fixture(scope="module")
def runs():
    return mcsim.simulate(**DESIGN, tests=TESTS, reps=8000, common_draws=True)


def rejects(runs, test, c, statistic):
    draws = runs.draws()
    values = draws[(draws.test == test) & (draws["dgp.c"] == c)][statistic].to_numpy()
    return (values <= GIVEN[statistic]).astype(float)


@pytest.mark.parametrize(
    "sides",
    [
        [("GLS", 5, "t_0"), ("OLS", 5, "t_0")],
        [("GLS", 10, "t_0"), ("GLS", 5, "t_0")],
        [("OLS", 10, "t_pi"), ("GLS", 5, "t_0")],
    ],
)
def test_it_is_the_mean_of_the_paired_differences_with_their_error(runs, sides):
    named = [dict(zip(["test", "dgp.c", "statistic"], side, strict=True)) for side in sides]
    found = runs.compare(*named, critical_values=GIVEN)
    differences = rejects(runs, *sides[0]) - rejects(runs, *sides[1])
    se = differences.std() / np.sqrt(len(differences))
    assert found.value.item() == pytest.approx(differences.mean(), abs=se / 10)  # within a bin
    assert found.se.item() == pytest.approx(se, rel=0.02)
    assert found.value.item() == found["first"].item() - found["second"].item()


def test_without_draws_the_values_are_the_same_and_the_errors_nearly(runs):
    lean = mcsim.simulate(**DESIGN, tests=TESTS, reps=8000, common_draws=True, keep_draws=False)
    kept, found = (r.compare("GLS", "OLS", adjust_to={"dgp.c": 0}) for r in (runs, lean))
    assert list(found.value) == list(kept.value)
    # A correlation from 4,096 draws, of which 200 reject, has an error of about 0.04.
    assert list(found.se) == pytest.approx(list(kept.se), rel=0.15)


def test_a_rate_less_itself_is_exactly_zero_and_the_other_keys_stay(runs):
    found = runs.compare("GLS", "GLS", levels=[0.01, 0.05])
    assert not found.value.any() and not found.se.any()
    assert len(found) == 3 * 5 * 2 and list(found["dgp.c"].unique()) == [0, 5, 10]


def test_a_file_with_no_draws_to_pair_says_so(caplog):
    lean = mcsim.simulate(**DESIGN, tests=TESTS, reps=500, keep_draws=False)
    for entry in lean._selection.run.entries.values():
        entry.early = None  # as in a file of release 1.1.0
    found = lean.compare("GLS", "OLS", critical_values=GIVEN, where={"dgp.c": 5})
    variances = [found[side] * (1 - found[side]) / 500 for side in ("first", "second")]
    assert list(found.se) == pytest.approx(list(np.sqrt(sum(variances))), rel=0.01)
    assert "keep_draws=true" in caplog.text


@pytest.mark.parametrize(
    ("sides", "message"),
    [
        (("GSL", "OLS"), "GLS"),
        (({"dgp.rho": 1}, {"dgp.c": 0}), "'dgp.rho' is not swept"),
        (({"statistic": "t0"}, {"statistic": "t_pi"}), "Did you mean 't_0'"),
    ],
)
def test_a_side_that_the_run_lacks(runs, sides, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        runs.compare(*sides)


def test_it_is_a_table_and_the_size_power_curve_is_a_plot(cli):
    cli("run dgp=unit_roots c=0,8 test=hegy detrend=ols,gls period=1 nobs=40 reps=999 out=a.h5")
    sides = "compare=[{test.detrend:gls},{test.detrend:ols}]"
    status, out, _ = cli("table a.h5 statistics=t_0 adjust_to={dgp.c:0} format=json", sides)
    results = mcsim.load("a.h5")
    rates = results.rejections(adjust_to={"dgp.c": 0}).query("statistic == 't_0' and `dgp.c` == 8")
    assert status == 0 and json.loads(out)[1]["value"] == pytest.approx(np.diff(rates.value)[0])
    figure = mcsim.plot(results, "size_power", statistics="t_0", adjust_to={"dgp.c": 0})
    for line, power in zip(figure.axes[0].lines, rates.value, strict=False):
        assert np.interp(0.05, *line.get_data()) == pytest.approx(power, abs=0.02)
    assert figure.axes[0].get_xlabel() == "actual size"


def test_the_errors_are_the_spread_over_seeds():
    """scripts/check-errors has more seeds and figures. Unpaired errors would give 0.3 here."""
    seeds = 30
    ratios = check_errors.ratios(check_errors.comparisons, seeds, common_draws=True)
    assert list(ratios) == pytest.approx([1] * 7, abs=3.5 / np.sqrt(2 * seeds))
