"""The panel HEGY test, plain and with the cross-section mean."""

import json
import pickle

import numpy as np
import oracles
import pandas as pd
import pytest
import statsmodels.api as sm
from plain_processes import near_rate
from reference_rows import SHIPPED_SERIES, cases
from scipy import signal, stats

import mcsim
from mcsim.core.components import build
from mcsim.seasonal.blocks import to_blocks


def panels(seed, reps, nobs, period, units, rho=1.0, ar=0.0, loadings=0.0):
    """(replication, time, unit): seasonal AR(1)s of AR(1) errors, which may share a shock."""
    rng = np.random.default_rng(seed)
    shocks = rng.standard_normal((reps, nobs, units))
    shocks += rng.standard_normal((reps, nobs, 1)) * loadings
    polynomial = np.convolve([1, -ar], [1, *[0] * (period - 1), -rho])
    return signal.lfilter([1], polynomial, shocks, axis=1)


def fast(y, kernel_alone=True, **options):
    test = build("test", {"name": "panel_hegy", "nobs": y.shape[1], "units": y.shape[2], **options})
    compute = test.kernel if kernel_alone else test.compute
    return dict(zip(test.tails(), compute(to_blocks(y.swapaxes(1, 2)))[:, : len(y)], strict=True))


def augmented_regression(y, mean, period, deterministic, lags, longest=None):
    own, where = oracles.hegy_regression(y, period, deterministic, lags, longest=longest)
    common = oracles.hegy_regression(mean, period, "none", lags, longest=longest)[0].model
    x = np.column_stack([own.model.exog, common.exog, common.endog])
    return sm.OLS(own.model.endog, x).fit(), where


def augmented(y, mean, period, deterministic, lags):
    fit, where = augmented_regression(y, mean, period, deterministic, lags)
    values = [fit.tvalues[c[0]] if len(c) == 1 else oracles.f_test(fit, c) for c in where.values()]
    starts = (1, 0) if period > 1 else (0,)
    return values + [oracles.f_test(fit, range(start, period)) for start in starts]


def augmented_order(y, mean, period, rule, most):
    orders = range(most + 1)
    fits = [
        augmented_regression(y, mean, period, "dummies", range(1, p + 1), most)[0] for p in orders
    ]
    if rule == "t":
        wald = {p: (fits[p - 1].ssr - fits[p].ssr) / fits[p].scale for p in orders[1:]}
        return max((p for p in wald if stats.chi2.sf(wald[p], 2) <= 0.1), default=0)
    if rule == "hqc":
        return np.argmin([-f.llf + len(f.params) * np.log(np.log(f.nobs)) for f in fits])
    return np.argmin([getattr(fit, rule) for fit in fits])


@pytest.mark.parametrize("case", cases("panel_hegy"), ids=lambda case: case.label)
def test_reference_values(case):
    case.check(mcsim.panel_hegy(case.y, **case.options, method="none").statistic)
    case.check({name: v[0] for name, v in fast(case.y.to_numpy()[None], **case.options).items()})


@pytest.mark.parametrize(
    ("period", "deterministic", "lags"),
    [
        (1, "const+trend", [1, 2]),
        (2, "none", []),
        (4, "dummies+seasonal_trends", [1, 5]),
        (7, "const", [1]),
        (12, "dummies+trend", [1, 2, 3]),
        (33, "dummies", [2]),
    ],
)
def test_both_forms_are_the_definition(period, deterministic, lags):
    y = panels(period, 1, 45 + 6 * period, period, 3, ar=0.4, loadings=[1, 2, -1])
    options = {"period": period, "deterministic": deterministic, "lags": lags}
    mean = y[0].mean(axis=1)
    expected = {
        False: [list(oracles.hegy(u, period, deterministic, lags).values()) for u in y[0].T],
        True: [augmented(u, mean, period, deterministic, lags) for u in y[0].T],
    }
    for cross_section, each in expected.items():
        result = mcsim.panel_hegy(y[0], **options, cross_section=cross_section, method="none")
        np.testing.assert_allclose(result.unit_statistics, each, rtol=1e-8)
        means = np.mean(each, axis=0)
        np.testing.assert_allclose(list(result.statistic.values()), means, rtol=1e-8)
        kernel = fast(y, **options, cross_section=cross_section)
        np.testing.assert_allclose(np.ravel(list(kernel.values())), means, rtol=1e-8)


@pytest.mark.parametrize("rule", ["aic", "bic", "hqc", "t"])
def test_a_rule_counts_the_lags_of_the_mean(rule):
    y = panels(3, 20, 70, 4, 5, ar=0.35)
    options = {"period": 4, "lags": rule, "max_lags": 3, "cross_section": True}
    kernel, chosen = fast(y, **options), set()
    for replication in (0, 9, 19):
        panel, mean = y[replication], y[replication].mean(axis=1)
        orders = [augmented_order(unit, mean, 4, rule, 3) for unit in panel.T]
        result = mcsim.panel_hegy(panel, **options, method="none")
        assert list(result.unit_lags.values()) == orders and result.lags == max(orders)
        refitted = augmented(panel[:, 0], mean, 4, "dummies", range(1, orders[0] + 1))
        np.testing.assert_allclose(result.unit_statistics.iloc[0], refitted, rtol=1e-8)
        found = {name: values[replication] for name, values in kernel.items()}
        assert found == pytest.approx({**result.statistic, "lags": np.mean(orders)}, rel=1e-8)
        chosen.update(orders)
    assert len(chosen) > 1


@pytest.mark.parametrize("cross_section", [False, True])
@pytest.mark.parametrize("scale", [1e-200, 1e9, 1e200])
def test_scale_terms_and_order_change_nothing(cross_section, scale):
    y = panels(4, 1, 60, 4, 3)
    options = {"period": 4, "deterministic": "dummies+trend", "cross_section": cross_section}
    fitted = oracles.terms("dummies+trend", 4, 60) @ np.random.default_rng(0).normal(0, 1e3, (5, 3))
    moved = scale * (y + fitted)[..., ::-1]
    expected = mcsim.panel_hegy(y[0], **options, method="none").statistic
    assert mcsim.panel_hegy(moved[0], **options, method="none").statistic == pytest.approx(expected)
    with np.errstate(all="ignore"):
        simulated = fast(moved, kernel_alone=False, **options, lags="t")
    assert {name: simulated[name][0] for name in expected} == pytest.approx(expected)


def rates(y, null_reps=20_000, **options):
    design = {"period": 4, "nobs": y.shape[1], "units": y.shape[2], **options}
    critical = mcsim.critical_values("panel_hegy", **design, levels=0.05, reps=null_reps)
    values = fast(y, period=4, **options)
    sign = {name: -1 if name.startswith("t_") else 1 for name in critical.statistic}
    pairs = zip(critical.statistic, critical.value, strict=True)
    return np.array([np.mean(sign[name] * (values[name] - value) > 0) for name, value in pairs])


def test_level_and_power():
    reps = 3000
    tolerance = 4 * np.sqrt(0.05 * 0.95 * (1 / reps + 1 / 20_000))
    independent = panels(5, reps, 160, 4, 6, ar=0.4)
    dependent = panels(6, reps, 160, 4, 6, ar=0.4, loadings=np.linspace(1, 2, 6))
    stationary = panels(7, 300, 160, 4, 6, rho=0.6, ar=0.4, loadings=np.linspace(1, 2, 6))
    assert rates(independent, lags=1) == pytest.approx(0.05, abs=tolerance)
    assert rates(dependent, lags=1, cross_section=True) == pytest.approx(0.05, abs=tolerance)
    assert min(rates(dependent, lags=1)) > 0.05 + tolerance
    assert min(*rates(stationary, lags=1), *rates(stationary, lags=1, cross_section=True)) > 0.9


@pytest.mark.parametrize(
    ("cross_section", "by_default", "by_bic"), [(False, 0.081, 0.286), (True, 0.074, 0.326)]
)
def test_the_default_rule_bears_weak_dynamics_that_bic_does_not(cross_section, by_default, by_bic):
    """Neither holds the level. The rates of F_seasonal are from 15,000 panels of another seed."""
    reps, null_reps = 2000, 3000
    y = panels(12, reps, 100, 4, 20, ar=0.2)
    default = mcsim.panel_hegy(y[0], period=4, method="none").options["lags"]
    for rule, expected, known_to in [(default, by_default, 0.003), ("bic", by_bic, 0.006)]:
        *_, f_seasonal, _ = rates(y, null_reps, lags=rule, cross_section=cross_section)
        assert f_seasonal == near_rate(expected, reps, null_reps, known_to)


@pytest.mark.parametrize(("units", "lags"), [(2, 0), (8, "t")])
def test_the_null_of_one_unit_gives_that_of_whole_panels(units, lags):
    design = {"period": 4, "nobs": 40, "units": units, "lags": lags, "levels": [0.01, 0.05, 0.5]}
    of_one = mcsim.critical_values("panel_hegy", **design)
    whole = mcsim.critical_values("panel_hegy", **design, method="simulate")
    assert "simulation of one" in of_one.attrs["source"] and "this design" in whole.attrs["source"]
    assert (abs(of_one.value - whole.value) < 4 * np.hypot(of_one.se, whole.se)).all()
    assert (of_one.se / whole.se)[of_one.level == 0.05].mean() < 1.1


@pytest.mark.parametrize("options", [{"reps": 2000}, {"seed": 2}, {"cross_section": True}])
def test_whole_panels_are_drawn_for_a_seed_or_for_dependent_units(options):
    table = mcsim.critical_values("panel_hegy", period=2, nobs=30, units=2, **options)
    assert "this design" in table.attrs["source"]


def test_pesarans_critical_value():
    """Table II(b), by way of R's plm: 10 units and 50 observations."""
    design = {"period": 1, "nobs": 50, "units": 10, "deterministic": "const", "cross_section": True}
    found = mcsim.critical_values("panel_hegy", **design, levels=0.05, reps=20_000).iloc[0]
    # Its rounding, and a standard error for each of the two simulations.
    assert abs(found.value + 2.33) < 0.005 + 4 * np.sqrt(2) * found.se


@pytest.mark.parametrize("scheme", ["season", "wild"])
def test_the_bootstrap_keeps_the_dependence(scheme):
    def spread(loadings, **how):
        y = panels(8, 1, 200, 4, 8, loadings=loadings)[0]
        critical = mcsim.panel_hegy(y, period=4, lags=0, reps=1999, **how).critical_values
        by_level = critical[critical.statistic == "t_0"].set_index("level").value
        return by_level[0.1] - by_level[0.01]

    # With one shock behind all 8 units, their mean varies nearly √8 times as much.
    assert spread(10.0, bootstrap=scheme) > 2 * spread(10.0)
    assert spread(0.0, bootstrap=scheme) < 1.4 * spread(0.0)


@pytest.mark.parametrize(
    ("loadings", "options", "is_cautioned"),
    [
        (0.0, {}, False),
        (0.0, {"cross_section": True}, False),
        (1.5, {}, True),
        (1.5, {"cross_section": True}, False),
        (1.5, {"method": "bootstrap"}, False),
        (np.array([1.5, -1.5] * 5), {"cross_section": True}, True),
    ],
)
def test_a_caution_says_when_the_units_move_together(loadings, options, is_cautioned):
    y = panels(9, 1, 80, 4, 10, loadings=loadings)[0]
    result = mcsim.panel_hegy(y, period=4, lags=0, reps=99, **options)
    assert ("residuals are correlated" in result.summary()) == is_cautioned


def test_the_result_names_the_units():
    frame = pd.DataFrame(panels(10, 1, 60, 4, 32, ar=0.3)[0]).add_prefix("u")
    result = pickle.loads(pickle.dumps(mcsim.panel_hegy(frame, period=4, reps=99)))
    alone = mcsim.hegy(frame.u31, period=4, lags="t", method="none")
    assert result.unit_statistics.loc["u31"].to_dict() == alone.statistic
    assert result.unit_lags["u31"] == alone.lags
    assert json.loads(result.to_json())["unit_statistics"]["u31"] == alone.statistic
    assert "32 units" in result.summary() and "the first 30 units" in result.to_latex()


def test_commands(cli):
    file = SHIPPED_SERIES / "ukconinc.csv"
    status, out, _ = cli("test", file, "test=panel_hegy cross_section=true lags=[1,4] reps=99")
    assert status == 0 and "incl  (1, 4)" in out
    assert cli("cv test=panel_hegy period=4 nobs=40 units=3 reps=999")[0] == 0
    run = "run test=panel_hegy period=1 nobs=20,30,50,90 units=3 reps=1000 critical_values=none"
    assert cli(run, "out=a.h5")[0] == 0 and "1/nobs" in cli("fit a.h5")[1]


WALKS = panels(11, 1, 40, 4, 3)[0]
AUGMENTED = {"cross_section": True, "lags": 0}


@pytest.mark.parametrize(
    ("y", "options", "error", "message"),
    [
        (WALKS[:, :1], {}, mcsim.DataError, "needs 2 to"),
        (WALKS[:17], AUGMENTED, mcsim.SampleSizeError, "at least 18 observations"),
        (WALKS, {**AUGMENTED, "lags": 8}, mcsim.SampleSizeError, "maximum order is 7"),
        (WALKS, {"cross_section": True, "max_lags": 8}, mcsim.SampleSizeError, "max_lags=8"),
        (WALKS, {**AUGMENTED, "lags": "maic"}, mcsim.ConfigError, "maic is not defined"),
        (WALKS, {"units": 3}, mcsim.ConfigError, "Unknown key 'units'"),
        (WALKS - WALKS.mean(axis=1)[:, None], AUGMENTED, mcsim.DataError, "subtracted already"),
        (np.c_[WALKS, WALKS.sum(axis=1)], AUGMENTED, mcsim.DataError, "column 4: .* totals"),
        (
            np.c_[WALKS, 0.9 ** np.arange(40)],
            AUGMENTED,
            mcsim.DataError,
            "column 4: .* exact rule with",
        ),
    ],
)
def test_refusals(y, options, error, message):
    with pytest.raises(error, match=message):
        mcsim.panel_hegy(y, period=4, **options, method="none")


@pytest.mark.parametrize(("nobs", "lags"), [(18, "bic"), (39, 7)])
def test_the_shortest_sample_works(nobs, lags):
    result = mcsim.panel_hegy(WALKS[:nobs], period=4, lags=lags, cross_section=True, method="none")
    simulated = fast(WALKS[None, :nobs], False, period=4, lags=lags, cross_section=True)
    assert simulated["F_all"] == pytest.approx(result.statistic["F_all"], rel=1e-6)


def test_a_mean_that_is_rounding_error_fails_in_a_simulation():
    y = (WALKS - WALKS.mean(axis=1)[:, None])[None]
    assert np.isnan(fast(y, kernel_alone=False, period=4, **AUGMENTED)["t_0"]).all()
