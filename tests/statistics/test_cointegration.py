import json
import pickle

import cointegration_oracles as oracles
import numpy as np
import pandas as pd
import pytest
import reference_rows
from plain_processes import near_rate

import mcsim
from mcsim import batch
from mcsim.core.components import build
from mcsim.engine.cells import Cell
from mcsim.inference.conformance import check_built
from mcsim.seasonal.blocks import to_blocks

TESTS = ["seasonal_johansen", "eghl"]
QUICK = {"reps": 2000, "jobs": 1}
UK = reference_rows.series("ukconinc")


def walks(seed, nobs, period, units):
    y = np.random.default_rng(seed).standard_normal((nobs, units))
    for t in range(period, nobs):
        y[t] += y[t - period]
    return y


def alone(name, y, period, **options):
    return getattr(mcsim, name)(y, period=period, method="none", **options)


def by_kernel(name, y, period, **options):
    """With no recourse to the NumPy path."""
    size = {"period": period, "nobs": len(y), "units": y.shape[1]}
    test = build("test", {"name": name, **size, **options})
    return dict(zip(test.tails(), test.kernel(to_blocks(y.T[None]))[:, 0], strict=True))


def assert_both_paths_give(expected, name, y, period, tolerance=1e-8, **options):
    for found in (
        alone(name, y, period, **options).statistic,
        by_kernel(name, y, period, **options),
    ):
        own = {key: found[key] for key in expected}
        assert own == pytest.approx(expected, rel=tolerance, abs=tolerance)


def drawn_design(seed):
    """Every period meets every case of terms."""
    rng = np.random.default_rng(seed)
    period, units = [1, 2, 3, 4, 7][seed % 5], int(rng.integers(2, 5))
    y = walks(seed, 12 * period + int(rng.integers(50, 60)), period, units)
    lags = [[], [1], [1, 2], [1, 3]][rng.integers(4)]
    return y @ rng.standard_normal((units, units)), period, list(oracles.ORDERS)[seed % 6], lags


# The statistics.


@pytest.mark.parametrize("name", TESTS)
def test_the_reference_values(name):
    for case in reference_rows.cases(name):
        case.check(getattr(mcsim, name)(case.y, **case.options, method="none").statistic)
        case.check(by_kernel(name, case.y.to_numpy(), **case.options))


@pytest.mark.parametrize("seed", range(30))
def test_both_equal_their_definitions(seed):
    y, period, terms, lags = drawn_design(seed)
    options = {"deterministic": terms, "lags": lags}
    assert_both_paths_give(oracles.eghl(y, period, terms, lags), "eghl", y, period, **options)
    for restricted in {False, terms != "none"}:
        expected = oracles.johansen(y, period, terms, lags, restricted)
        options["restricted"] = restricted
        assert_both_paths_give(expected, "seasonal_johansen", y, period, 1e-7, **options)


def test_a_long_period_and_chosen_frequencies():
    y, chosen = walks(0, 330, 52, 2), ["0", "pi/26", "pi"]
    options = {"lags": 1, "frequencies": chosen}
    expected = {"eghl": oracles.eghl(y, 52, "dummies", [1]), "seasonal_johansen": {}}
    for frequency, j, weight in zip(chosen, (0, 1, 26), (1, 2, 1), strict=True):
        values, _, rows = oracles.reduced_rank(y, 52, "dummies", [1], False, j)
        expected["seasonal_johansen"][f"max0_{frequency}"] = -weight * rows * np.log(1 - values[0])
    for name, values in expected.items():
        own = {key: value for key, value in values.items() if key.partition("_")[2] in chosen}
        assert_both_paths_give(own, name, y, 52, **options)
    assert len(alone("eghl", y, 52, **options).statistic) == 4


@pytest.mark.parametrize("rule", ["aic", "bic", "hqc"])
def test_a_rule_chooses_the_order_of_the_system(rule):
    zero, orders = {0: np.zeros((2, 2))}, set()
    for y in oracles.error_correcting(np.random.default_rng(1), 8, 70, 4, zero, short_run=0.25):
        order = oracles.system_order(y, 4, "dummies", rule, 4)
        expected = oracles.johansen(y, 4, "dummies", range(1, order + 1), False)
        assert_both_paths_give(expected, "seasonal_johansen", y, 4, lags=rule, max_lags=4)
        orders.add(order)
    assert len(orders) > 1


def test_a_rule_chooses_at_each_frequency_in_the_second_step():
    result = alone("eghl", UK, 4, deterministic="dummies+trend")
    assert len(set(result.lags_at.values())) > 1
    for frequency, lags in result.lags_at.items():
        expected = oracles.eghl(UK.to_numpy(), 4, "dummies+trend", lags)
        own = {key: value for key, value in expected.items() if key.endswith(f"_{frequency}")}
        assert {key: result.statistic[key] for key in own} == pytest.approx(own)
    assert "lags 1 at 0, 1 at pi/2 and 2 at pi" in result.summary()


@pytest.mark.parametrize("seed", range(1, 12, 2))
@pytest.mark.parametrize(
    ("name", "options"),
    [("eghl", {}), ("seasonal_johansen", {}), ("seasonal_johansen", {"restricted": True})],
)
def test_scales_mixing_and_fitted_terms_change_nothing(name, options, seed):
    y, period, terms, lags = drawn_design(seed)
    rng, units = np.random.default_rng(seed), y.shape[1]
    options = {"deterministic": terms, "lags": lags, **options}
    expected = alone(name, y, period, **options).statistic
    mixing = np.eye(units) + 0.3 * rng.standard_normal((units, units))
    if name == "eghl":  # only the first series has a role of its own
        mixing[0, 1:] = 0
    waves = np.column_stack(list(oracles.terms(terms, period, np.arange(len(y))).values()))
    fitted = (waves @ rng.standard_normal((waves.shape[1], units)) * (30 + 40j)).real
    changed = (y @ mixing + fitted) * np.logspace(-30, 30, units)
    assert_both_paths_give(expected, name, changed, period, 1e-7, **options)


@pytest.mark.parametrize("name", TESTS)
def test_what_cross_products_cannot_compute_is_redone(name):
    y = walks(0, 80, 4, 2)
    expected = alone(name, y, 4, lags=0).statistic
    close = np.column_stack([y[:, 1] + 1e-6 * y[:, 0], y[:, 1]])
    found = batch.statistics(name, np.array([close, y * 1e200, y[:, [0, 0]]]), 4)
    for key, values in found.items():
        assert values[:2] == pytest.approx([expected[key]] * 2, rel=1e-6)
        assert np.isnan(values[2])


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("seasonal_johansen", {"units": 4, "lags": "aic", "drift": "all"}),
        ("seasonal_johansen", {"units": 3, "restricted": True, "deterministic": "const+trend"}),
        ("seasonal_johansen", {"units": 1, "lags": [2]}),
        ("eghl", {"units": 3, "lags": "subset"}),
        ("eghl", {"units": 1, "lags": "maic"}),
    ],
)
def test_the_two_forms_of_the_null_agree(name, options):
    dgp, test = build("test", {"name": name, "period": 3, "nobs": 70, **options}).null()
    check_built(test, dgp, 1)
    assert not np.isnan(test.kernel(Cell(dgp, 1).draw(0, 64).y)).any()


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(("period", "units"), [(1, 2), (4, 3)])
def test_the_shortest_sample_works(name, period, units):
    design = {"name": name, "period": period, "nobs": 100, "units": units}
    y = walks(0, build("test", design).fewest_observations(), period, units)
    assert_both_paths_give(alone(name, y, period).statistic, name, y, period, 1e-6, lags="bic")
    with pytest.raises(mcsim.SampleSizeError, match=f"needs at least {len(y)}"):
        alone(name, y[1:], period)


# The nulls.

REPS, NULL_REPS = 4000, 20_000
ERROR = np.sqrt(0.05 * 0.95 * (1 / REPS + 1 / NULL_REPS))  # of a rate near 5%


def rates(name, y, period, **options):
    """The share of the replications in which each statistic rejects at 5%."""
    design = {"period": period, "nobs": y.shape[1], "units": y.shape[2], **options}
    table = mcsim.critical_values(name, **design, levels=0.05, reps=NULL_REPS, jobs=1)
    found = batch.statistics(name, y, period, **options)
    return {
        row.statistic: np.mean(np.sign(row.value) * found[row.statistic] > abs(row.value))
        for row in table.itertuples()
    }


def process(matrices, nobs=200, period=4, **options):
    rng = np.random.default_rng(0)
    return oracles.error_correcting(rng, REPS, nobs, period, matrices, **options)


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(("short_run", "lags"), [(0.0, "bic"), (0.4, 1)])
def test_the_level_without_cointegration(name, short_run, lags):
    found = rates(name, process({0: np.zeros((2, 2))}, short_run=short_run), 4, lags=lags)
    own = {key: rate for key, rate in found.items() if "1_" not in key}
    assert own == pytest.approx(dict.fromkeys(own, 0.05), abs=4 * ERROR)


@pytest.mark.parametrize("restricted", [False, True])
def test_the_level_and_the_power_at_rank_one(restricted):
    """The relations differ between frequencies, and that at π/2 is complex."""
    matrices = {0: [[-1.6, 0.8], [0, 0]], 1: [[-2.4j, 2.4], [0, 0]], 2: [[0, 0], [-1.6, 1.6]]}
    y = process(matrices, short_run=0.3)
    for key, rate in rates("seasonal_johansen", y, 4, lags=1, restricted=restricted).items():
        assert rate == pytest.approx(0.05, abs=4 * ERROR) if "1_" in key else rate > 0.95, key


def test_the_two_steps_tell_the_frequencies_apart():
    """The filters leave a moving average at the other frequencies, which are off their level.

    Their rates are those of a plain NumPy implementation, on 200,000 samples of this process, with
    its own critical values from 200,000 pairs of walks.
    """
    y = process({1: [[-1.2j, 1.2], [0, 0]]})
    found = rates("eghl", y, 4, lags="bic")
    assert found["F_pi/2"] > 0.9 and found["tcos_pi/2"] > 0.9
    assert found["t_0"] == near_rate(0.0862, REPS, NULL_REPS, known_to=0.0009)
    assert found["t_pi"] == near_rate(0.0822, REPS, NULL_REPS, known_to=0.0009)
    values = batch.statistics("eghl", y[:100], 4, lags="bic")
    for name, sign in {"t_0": 1, "t_pi": -1}.items():
        assert values[name] == pytest.approx(oracles.quarterly_eghl_t_by_bic(y[:100], sign, 14))


@pytest.mark.parametrize(("loading", "rate", "known_to"), [(0, 0.0155, 0.0004), (50, 0.05, 0)])
def test_the_null_of_a_rank_is_that_of_very_strong_relations(loading, rate, known_to):
    """Two of four series are stationary, and move the other two by ``loading``.

    The sample is so short that the rank-0 null of two series would reject too often. Weak
    relations leave the test below its level; that rate is from 100,000 samples of this process.
    """
    matrix = np.zeros((4, 4))
    matrix[:, :2] = np.vstack([-np.eye(2), loading * np.eye(2)])
    y, options = process({0: matrix}, nobs=30, period=1), {"deterministic": "const"}
    found = rates("seasonal_johansen", y, 1, **options)["trace2_0"]
    assert found == near_rate(rate, REPS, NULL_REPS, known_to)


def test_each_null_of_a_free_constant_has_its_own_level():
    zero = {0: np.zeros((2, 2))}
    still, drifting = process(zero, 100), process(zero, 100, intercept=np.array([2.0, -1.0]))
    found = rates("seasonal_johansen", drifting, 4, drift=True)
    own = [found[f"trace0_{frequency}"] for frequency in ("0", "pi/2", "pi")]
    assert own == pytest.approx([0.05] * 3, abs=4 * ERROR)
    assert rates("seasonal_johansen", drifting, 4)["trace0_0"] < 0.05 - 4 * ERROR
    assert rates("seasonal_johansen", still, 4, drift=True)["trace0_0"] > 0.05 + 4 * ERROR


@pytest.mark.parametrize("terms", ["dummies", "dummies+seasonal_trends"])
def test_the_last_rank_is_chi_square_where_the_null_drifts(terms):
    design = {"period": 4, "nobs": 1200, "deterministic": terms, "drift": "all"}
    table = mcsim.critical_values("seasonal_johansen", **design, levels=0.05, reps=8000, jobs=1)
    for frequency, limit in {"0": 3.841, "pi/2": 5.991, "pi": 3.841}.items():
        (row,) = table[table.statistic == f"trace1_{frequency}"].itertuples()
        assert row.value == pytest.approx(limit, abs=4 * row.se)


# The results.


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 5, 8, 23])
def test_the_vectors_are_the_normalised_eigenvectors(seed):
    y, period, terms, lags = drawn_design(seed)
    result = alone("seasonal_johansen", y, period, deterministic=terms, lags=lags, restricted=True)
    for frequency, j, is_complex in oracles.frequencies(period):
        values, vectors, _ = oracles.reduced_rank(y, period, terms, lags, True, j)
        assert result.eigenvalues[frequency] == pytest.approx(values)
        for rank in range(1, y.shape[1] + 1):
            found = result.vectors_at(frequency, rank).to_numpy()
            expected = vectors[:, :rank] @ np.linalg.inv(vectors[:rank, :rank])
            assert found == pytest.approx(expected, rel=1e-6, abs=1e-8)
            assert np.iscomplexobj(found) == is_complex


@pytest.mark.parametrize("name", TESTS)
def test_a_polynomial_relation_is_recovered(name):
    """demand = 2·price(t−1) − price(t) + noise, at each frequency of period 6."""
    price = walks(0, 3001, 6, 1)[:, 0]
    noise = np.random.default_rng(1).standard_normal(3000)
    y = pd.DataFrame({"demand": 2 * price[:-1] - price[1:] + 0.1 * noise, "price": price[1:]})
    result = getattr(mcsim, name)(y, period=6, lags=1, level=0.01, reps=500, jobs=1)
    assert result.ranks == {"0": 1, "pi/3": 1, "2pi/3": 1, "pi": 1}
    expected = [1, 1 - 2 * np.exp(-1j * np.pi / 3)]
    assert result.vectors["pi/3"][1].tolist() == pytest.approx(expected, abs=0.01)
    data = json.loads(result.to_json())
    assert data["ranks"] == result.ranks and data["units"] == ["demand", "price"]
    found = [row["polynomial"] for row in data["vectors"] if row["series"] == "price"]
    assert np.concatenate(found) == pytest.approx([-1, 1, -2, 1, -2, 3], abs=0.01)
    assert f"{found[1][0]:.4g} - {-found[1][1]:.4g}L" in result.summary()
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    assert "Cointegrating vectors" in result.to_latex()


def test_the_rank_is_the_first_that_stands():
    y = walks(0, 200, 1, 3)
    y[:, 0] = y[:, 1] + np.random.default_rng(1).standard_normal(200) + 5
    options = {"period": 1, "deterministic": "const", "lags": 0, **QUICK}
    result = mcsim.seasonal_johansen(y, restricted=True, **options)
    assert result.conclusion == "At the 5% level, the trace tests find rank 1 at 0."
    assert result.vectors["0"][1].to_dict() == pytest.approx(
        {"1": 1, "2": -1, "3": 0, "(const)": -5}, abs=0.3
    )
    noise = mcsim.seasonal_johansen(np.diff(y, axis=0), **options)
    assert noise.ranks == {"0": 3} and "no series has a unit root" in noise.conclusion
    assert "Cointegrating vectors" not in noise.summary()
    unrelated = mcsim.seasonal_johansen(y[:, 1:], **options)
    assert unrelated.vectors["0"].shape == (2, 0)
    undecided = alone("seasonal_johansen", y, 1)
    assert undecided.ranks == undecided.vectors == {} and "no conclusion" in undecided.summary()


@pytest.mark.parametrize(
    ("drift", "words"), [(False, "no drift"), (True, "drift at frequency 0"), ("all", "wave")]
)
def test_a_result_says_which_null_it_used(drift, words):
    result = mcsim.seasonal_johansen(UK, lags=1, drift=drift, **QUICK)
    assert words in result.null_drift and result.null_drift in result.summary()
    assert json.loads(result.to_json())["null_drift"] == result.null_drift


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("seasonal_johansen", {"lags": "maic"}, "rule for one equation"),
        ("seasonal_johansen", {"deterministic": "none", "restricted": True}, "needs a determin"),
        ("seasonal_johansen", {"deterministic": "none", "drift": True}, "needs a determin"),
        ("seasonal_johansen", {"restricted": True, "drift": True}, "excludes restricted"),
        ("seasonal_johansen", {"lags": 35}, "maximum order is 34"),
        ("seasonal_johansen", {"bootstrap": "wild"}, "no bootstrap=wild"),
        ("eghl", {"max_lags": 60}, "max_lags=60 is too large for 2 series"),
        ("eghl", {"frequencies": "pi/3"}, "not a frequency of period 4"),
        ("eghl", {"units": 2}, "Unknown key 'units'"),
    ],
)
def test_a_wrong_option_is_refused(name, options, message):
    with pytest.raises(mcsim.McsimError, match=message):
        getattr(mcsim, name)(UK, **options)


@pytest.mark.parametrize("name", TESTS)
def test_data_with_nothing_to_test_are_refused(name):
    with pytest.raises(mcsim.DegenerateSeriesError, match="exact combination"):
        alone(name, UK.assign(total=UK.sum(axis=1) + 3), 4)
    with pytest.raises(mcsim.DataError, match="needs 2"):
        alone(name, UK[["conl"]], 4)
    result = alone(name, UK, 4, frequencies="0")
    with pytest.raises(mcsim.ConfigError, match="pi was not tested"):
        result.vectors_at("pi")
    with pytest.raises(mcsim.ConfigError, match="rank=3"):
        result.vectors_at(0, 3)


def test_too_many_statistics_are_refused_with_the_remedy():
    with pytest.raises(mcsim.ConfigError, match="frequencies="):
        mcsim.critical_values("seasonal_johansen", period=365, nobs=3000, units=3)


# The number of series.


def test_a_sweep_takes_the_number_of_series_from_its_dgp():
    design = {"test": "seasonal_johansen", "period": 1, "nobs": 50, "reps": 200, "jobs": 1}
    frame = mcsim.simulate(dgp={"name": "cointegrated", "units": [2, 3]}, **design).rejections(0.05)
    assert frame.groupby("dgp.units").size().to_dict() == {2: 4, 3: 6}
    used = frame[frame["dgp.units"] == 3].critical_value
    table = mcsim.critical_values("seasonal_johansen", period=1, nobs=50, units=3, **QUICK)
    assert used.tolist() == pytest.approx(table[table.level == 0.05].value.tolist())
    with pytest.raises(mcsim.ConfigError, match="units=3, but gets a panel of 2"):
        mcsim.simulate("test.units=3", dgp="cointegrated", **design)
    mcsim.check_test("eghl", period=2, nobs=50, dgp={"name": "cointegrated", "units": 4})


def test_the_commands(cli):
    path = reference_rows.SHIPPED_SERIES / "ukconinc.csv"
    status, out, _ = cli("test", path, "test=eghl lags=1 reps=2000 jobs=1 format=json")
    assert status == 0
    assert json.loads(out)["pvalue"] == mcsim.eghl(UK, lags=1, **QUICK).pvalue
    assert "trace2_pi" in cli("cv test=seasonal_johansen period=2 nobs=50 units=3 reps=2000")[1]
    sweep = "test=seasonal_johansen period=1 nobs=range(40,200,20) reps=2000 jobs=1"
    assert cli("run", sweep, "out=null.h5")[0] == 0
    assert "trace1_0" in cli("fit null.h5")[1]
