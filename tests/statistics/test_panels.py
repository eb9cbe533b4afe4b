"""The panel kernels against plain NumPy."""

import numpy as np
import oracles
import pytest
from scipy import stats

import mcsim
from mcsim.core.components import build
from mcsim.engine.cells import Cell, Simulation
from mcsim.engine.runner import execute
from mcsim.engine.settings import Execution
from mcsim.engine.store import open_store
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES, from_blocks


def simulated(dgp, test):
    """A test's values on one block, with the block and the nulls that it used."""
    simulation = Simulation(Cell(build("dgp", dgp), 3), build("test", test), LANES)
    with open_store(None, 3) as store:
        execute(store, [simulation], Execution(jobs=1))
    entries = store.run.entries
    nulls = {name: entries[s.key].distributions() for name, s in simulation.prerequisites.items()}
    entry = entries[simulation.key]
    return dict(zip(entry.tails, entry.draws, strict=True)), simulation.cell.draw(0, LANES), nulls


@pytest.mark.parametrize(
    ("units", "nobs", "terms"), [(3, 30, "none"), (21, 61, "const"), (70, 45, "none")]
)
def test_principal_components_on_either_gram_matrix(units, nobs, terms):
    from mcsim.kernels.panel import principal_components

    y = np.random.default_rng(0).standard_normal((1, units, nobs, LANES)).cumsum(axis=2)
    count = min(units, 6)
    values, loadings, factors = (
        np.empty((1, *s, LANES)) for s in [(count + 1,), (count, units), (count, nobs)]
    )
    principal_components(y, 4, det.terms(terms, 4, nobs - 4), values, loadings, factors)
    for lane in range(LANES):
        expected, _, fits = oracles.factor_model(y[0, ..., lane].T, 4, count, terms == "const")
        assert values[0, :-1, lane] == pytest.approx(-np.diff(fits) * units * (nobs - 4), rel=1e-9)
        assert np.abs(factors[0, ..., lane].T) == pytest.approx(
            np.abs(expected) * np.sqrt(units), abs=1e-9
        )


@pytest.mark.parametrize(
    ("units", "deterministic", "factors"), [(15, "none", 2), (60, "dummies+trend", None)]
)
def test_every_output_of_the_panel_test(units, deterministic, factors):
    sample = {"period": 4, "nobs": 50}
    dgp = {"name": "factor_panel", **sample, "units": units, "factors": 3, "alpha": 0.3, "rho": 0.9}
    dgp |= {"integrated_factors": 1, "factor_variance": 0.3}
    outputs = ["criteria", "trace_r2", "factors", "errors", "observed", "true_errors"]
    test = {"name": "seasonal_panic", **sample, "deterministic": deterministic, "factors": factors}
    values, draws, nulls = simulated(
        dgp, {**test, "max_factors": 4, "outputs": outputs, "null_reps": 20000}
    )

    hegy = build("test", {"name": "hegy", **sample, "deterministic": deterministic})

    def pvalues(columns):
        each = [hegy.fit(column).statistic for column in columns.T]
        return {
            name: nulls["hegy"][name].pvalue([found[name] for found in each], hegy.tails()[name])[0]
            for name in ("t_0", "F_pi/2")
        }

    counts = set()
    for rep, (y, true, errors) in enumerate(
        zip(*(from_blocks(a).transpose(0, 2, 1) for a in draws[:3]), strict=True)
    ):
        estimated, _, fits = oracles.factor_model(y, 4, 4, "trend" in deterministic)
        q, size, small = np.arange(5), units * 50, min(units, 50)
        weights = [np.log(size / (units + 50)), np.log(small)]
        penalties = [(units + 50) / size * w for w in weights]
        penalties += [np.log(small) / small, (units + 50 - q) / size * np.log(size)]
        chosen = [np.argmin(np.log(fits) + q * penalty) for penalty in penalties]
        assert [values[f"factors_by_{k}"][rep] for k in (1, 2, 3, 4)] == chosen
        z = np.column_stack([np.ones(50), estimated[:, :2]])
        r2 = 1 - np.sum(oracles.residuals(z, true) ** 2) / np.sum(true**2)
        assert values["trace_r2_2"][rep] == pytest.approx(r2, rel=1e-9)

        count = factors or chosen[3]
        counts.add(count)
        common, left, _ = oracles.factor_model(y, 4, count, "trend" in deterministic)
        centred = oracles.residuals(oracles.terms(deterministic, 4, 50), common)
        rotated = common @ np.linalg.eigh(centred.T @ centred)[1][:, ::-1]
        for name, of_factors in pvalues(rotated).items():
            found = count
            while found and of_factors[found - 1] <= 0.05:
                found -= 1
            assert values[f"nonstationary_{name}"][rep] == found
        for series, columns in (("errors", left), ("observed", y), ("true_errors", errors)):
            for name, of_units in pvalues(columns).items():
                fisher = -2 * np.log(of_units).sum()
                # The kernel reads p-values from a table, which is coarse only in the last draws.
                assert values[f"Z_{series}_{name}"][rep] == pytest.approx(
                    (fisher - 2 * units) / np.sqrt(4 * units), abs=0.02
                )
                assert values[f"reject_{series}_{name}"][rep] == (
                    stats.chi2.sf(fisher, 2 * units) < 0.05
                )
    assert factors or len(counts) > 1


def test_the_observed_path_matches_plain_numpy():
    rng = np.random.default_rng(4)
    y = rng.standard_normal((80, 2)).cumsum(axis=0) @ rng.standard_normal(
        (2, 30)
    ) + rng.standard_normal((80, 30))
    result = mcsim.seasonal_panic(y, period=4, deterministic="none", lags=0, standardise="none")
    assert result.factor_counts == {1: 2, 2: 2, 3: 2, 4: 2}
    assert result.errors.to_numpy() == pytest.approx(oracles.factor_model(y, 4, 2)[1], abs=1e-9)
    p = [test.pvalue["t_pi"] for test in result.error_tests.values()]
    assert result.statistic["t_pi"] == pytest.approx(stats.combine_pvalues(p).statistic)
    assert result.sources == {"0": "pervasive", "pi/2": "none", "pi": "none"}


@pytest.mark.parametrize(
    ("strategy", "period", "step"), [("SE1", 12, 3), ("SE2", 12, 3), ("SE2", 12, 2), ("SE1", 4, 4)]
)
def test_the_sequential_kernel_decides_as_the_steps_done_by_hand(strategy, period, step):
    sample = {"period": period, "nobs": 143}
    options = {"strategy": strategy, "step": step, "lags": 0}
    dgp = {
        "name": "seasonal_ar",
        **sample,
        "rho": 0.0 if strategy == "SE1" and period == 12 else 0.4,
    }
    values, draws, _ = simulated(
        dgp, {"name": "sequential_hegy", **sample, **options, "null_reps": 10000}
    )
    cases = set()
    for rep, y in enumerate(from_blocks(draws.y)):
        result = mcsim.sequential_hegy(
            y, period=period, method="simulate", reps=10000, seed=3, **options
        )
        assert {
            name: bool(values[f"reject_{name}"][rep]) for name in result.rejected
        } == result.rejected
        assert result.first_stage[1].statistic == pytest.approx(
            oracles.hegy(y[1::step], period // step, "dummies")
        )
        cases.add(result.removed)
    assert len(cases) > 1


def test_the_first_stage_can_remove_every_root():
    result = mcsim.sequential_hegy(np.random.default_rng(0).standard_normal(600), period=12, lags=0)
    assert (result.statistic, result.case, len(result.removed)) == ({}, None, 7)
    assert all(result.rejected.values()) and len(result.rejected) == 7
    assert "every root is rejected" in result.summary()
    assert result.to_frame().query("stage == 1").rejected.sum() == 7


def test_first_stage_levels_are_the_papers():
    from mcsim.statistics.sequential_hegy import first_stage_level

    levels = [first_stage_level(s, a, 3) for s in ("SE1", "SE2") for a in (0.01, 0.05, 0.1)]
    assert levels == pytest.approx([0.00334, 0.01695, 0.03451, 0.0001, 0.00239, 0.00917], abs=5e-6)


def test_trace_r2_does_not_depend_on_the_factors_units():
    from mcsim.kernels.panel import trace_r2

    true, estimated = np.random.default_rng(0).standard_normal((2, 1, 2, 60, 16))
    usual, huge = np.empty((2, 1, 2, 16))
    trace_r2(true, estimated, usual)
    trace_r2(1e12 * true, 1e12 * estimated, huge)
    assert huge == pytest.approx(usual, rel=1e-12)
