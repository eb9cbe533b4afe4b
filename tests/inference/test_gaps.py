"""gaps= fills the holes of a series, and its null has the same ones."""

import numpy as np
import pandas as pd
import pytest
from plain_processes import near_rate, seasonal_ar

import mcsim
from mcsim.dgps.with_holes import Holes, WithHoles
from mcsim.engine.cells import Simulation
from mcsim.seasonal.filling import filled
from mcsim.statistics.base import Null
from mcsim.statistics.union import Union

FEW = {"reps": 500, "jobs": 1}
HOLES = [9, 10, 30, 47]
QUARTERS = pd.period_range("2005Q1", periods=80, freq="Q")
WALK = pd.Series(seasonal_ar(0, 1, 80, 4)[0], QUARTERS)
TIME = np.arange(80)


def holed(y=WALK, holes=HOLES):
    return y.mask(np.isin(np.arange(len(y)), holes))


def test_the_filled_values_make_the_squares_least():
    y, is_hole = WALK.to_numpy(), np.isin(TIME, HOLES)
    fits = []
    for rho in np.arange(-0.75, 1.1, 0.25):
        weights = np.convolve([1, -rho], [1, 0, 0, 0, -1])
        columns = [np.convolve(x, weights, "valid") for x in [y, *np.eye(80)[HOLES]]]
        x = np.column_stack([*columns[1:], np.eye(4)[TIME[:75] % 4]])
        coefficients, (squares,), *_ = np.linalg.lstsq(x, columns[0])
        fits.append((squares, list(y[HOLES] - coefficients[:4])))
    found = filled(np.where(is_hole, 7.0, y), is_hole, 4)
    assert found[HOLES] == pytest.approx(min(fits)[1])
    assert (found[~is_hole] == y[~is_hole]).all()


@pytest.mark.parametrize(
    ("test", "options", "added"),
    [
        ("hegy", {"deterministic": "dummies+seasonal_trends"}, (TIME % 4) * (TIME + 50)),
        ("hegy", {"detrend": "gls", "exog": TIME % 7 == 2}, 50 * (TIME % 7 == 2)),
        ("hegy_break", {"break_after": 29}, 50 * (TIME % 4) * (TIME >= 29)),
    ],
)
def test_what_a_test_fits_has_no_effect_through_the_filling(test, options, added):
    first, second = (
        mcsim.apply_test(test, holed(y), gaps="fill", method="none", lags=1, **options).statistic
        for y in (WALK, 1e200 * (WALK + added))
    )
    assert second == pytest.approx(first, rel=1e-6)


def test_the_level_holds_where_the_usual_critical_value_fails():
    """A filled value resembles those of its season, which QS takes for seasonality."""
    is_hole, noise = TIME % 5 == 2, seasonal_ar(1, 4000, 80, 4, rho=0)
    values = mcsim.batch.statistics("seasonality", filled(noise.T, is_hole, 4).T, 4)["QS"]

    def rate(y):
        result = mcsim.seasonality(y, period=4, gaps="fill", reps=4000, jobs=1)
        return np.mean(values > result.to_frame().set_index("statistic")["critical_0.05"].QS)

    assert rate(np.where(is_hole, np.nan, noise[0])) == near_rate(0.05, 4000, 4000)
    assert rate(noise[0]) != near_rate(0.05, 4000, 4000)


def test_a_surface_steps_aside_only_for_holes():
    methods = [mcsim.hegy(y, gaps="fill").method for y in (WALK, holed())]
    assert methods == ["surface", "simulate"]


def roughness(y):
    """It is 0 at a hole only if the value there was filled in."""
    is_hole = np.isin(np.arange(len(y)), HOLES)
    return np.abs(filled(y, is_hole, 4) - y).max()


@pytest.mark.parametrize("how", [{}, {"bootstrap": "wild"}])
def test_a_users_function_gets_filled_draws(how):
    mine = {"_target_": roughness, "null_dgp": "unit_roots"}
    result = mcsim.apply_test(mine, holed(), gaps="fill", reps=16, level=0.5, **how)
    assert result.critical_values.value.max() < 1e-6


@pytest.mark.parametrize(
    ("test", "options"),
    [
        ("hegy", {"method": "robust"}),
        ("seasonal_kpss", {}),
        ("seasonality", {"difference": True}),
        ("multivariate_kpss", {}),
        ("sequential_hegy", {"step": 2}),
    ],
)
def test_other_nulls_have_the_holes_too(test, options):
    by_rule = WALK.copy()
    by_rule[:] = filled(WALK.to_numpy(), np.isin(TIME, HOLES), 4)
    allowed, ignored = (
        mcsim.apply_test(test, y, gaps="fill", **options, **FEW) for y in (holed(), by_rule)
    )
    assert "same holes" in allowed.summary() and "same holes" not in ignored.summary()
    assert not allowed.critical_values.equals(ignored.critical_values)


def test_the_members_of_a_union_have_them():
    union = Union.checked({"period": 4, "nobs": 80})
    dgp, test = union.null()
    holes = Holes(np.isin(TIME, HOLES), np.zeros((80, 0)))
    null = Null(WithHoles(period=4, nobs=80, process=dgp, holes=holes), test)
    for member in Simulation.of_null(null, 1, 16).prerequisites.values():
        assert roughness(member.cell.draw(0, 16).sample(0).values) < 1e-6


def test_missing_values_absent_rows_and_masks_are_alike():
    year = list(range(60, 64))
    results = [
        mcsim.hegy(holed(holes=year), gaps="fill", **FEW),
        mcsim.hegy(WALK.drop(QUARTERS[year]), gaps="fill", **FEW),
        mcsim.hegy(WALK.drop(QUARTERS[year]).to_timestamp(how="end"), gaps="fill", **FEW),
        mcsim.hegy(WALK, gaps=2020, **FEW),
        mcsim.hegy(WALK, gaps=["2020Q1", "2020Q2..2020Q4"], **FEW),
    ]
    for result in results:
        assert result.pvalue == pytest.approx(results[0].pvalue)
        assert result.notes == ("Filled in 2020Q1, 2020Q2, 2020Q3, 2020Q4.",)
    table = mcsim.apply_each("hegy", {"a": WALK}, gaps=2020, **FEW)
    assert table.pvalue.tolist() == pytest.approx(list(results[0].pvalue.values()))


def test_the_command_takes_it(cli):
    holed().to_csv("y.csv")
    assert "Filled in 2007Q2" in str(cli("test", "y.csv", "test=hegy", "gaps=fill", "reps=500"))


def test_a_function_that_names_gaps_receives_it():
    def named(y, gaps):
        return len(gaps)

    def with_any(y, **options):
        return options.get("gaps", -1)

    def statistic(function, y, gaps):
        return mcsim.apply_test(function, y, gaps=gaps, method="none").statistic["statistic"]

    assert statistic(named, WALK, "fill") == 4
    assert statistic(with_any, WALK, 3) == 3
    assert statistic(with_any, holed(), "fill") == -1


def test_cautions_on_many_holes_and_on_the_verdict():
    many = mcsim.hegy(holed(holes=range(1, 70, 3)), gaps="fill", **FEW)
    assert "29% of the values are filled in" in many.cautions[0]
    assert "takes the filled values as observed" in mcsim.diagnose(WALK, gaps=2020, **FEW).summary()


@pytest.mark.parametrize(
    ("test", "y", "options", "message"),
    [
        ("hegy", holed(), {}, 'gaps="fill"'),
        ("hegy", WALK.drop(QUARTERS[5]), {}, 'gaps="fill"'),
        ("hegy", holed(), {"gaps": "fill", "method": "surface"}, "knows nothing of"),
        ("hegy", holed(), {"gaps": "fill", "method": "limit"}, "knows nothing of"),
        ("hegy", holed(), {"gaps": "fill", "surface": "mine.h5"}, "knows nothing of"),
        ("hegy", holed(), {"gaps": True}, 'give "fill"'),
        ("hegy", WALK, {"gaps": 1990}, "covers no date"),
        ("hegy", WALK, {"gaps": "2020..soon"}, "gaps=soon is not a clear date"),
        ("hegy", WALK.to_numpy(), {"gaps": 2020, "period": 4}, "needs a series with dates"),
        ("hegy", holed(holes=range(1, 76, 4)), {"gaps": "fill"}, "2 in each season"),
        ("seasonal_kpss", holed(), {"gaps": "fill", "bootstrap": "wild"}, "same holes"),
        ("eghl", pd.concat([WALK, WALK**2], axis=1), {"gaps": "fill"}, "one series"),
    ],
)
def test_refusals(test, y, options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        mcsim.apply_test(test, y, **options)
