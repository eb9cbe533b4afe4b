import numpy as np
import pytest
from scipy import stats
from statsmodels.tsa.adfvalues import mackinnoncrit

import mcsim
from mcsim.core.components import build
from mcsim.core.paths import bundled

SHIPPED = bundled("tables") / "surfaces"
LEVELS = [0.01, 0.05, 0.1]


def t_ratio(y):
    return y.mean(axis=1) / y.std(axis=1, ddof=1) * np.sqrt(y.shape[1])


@pytest.fixture(scope="module")
def student():
    """A statistic whose distribution is known at every length."""
    lengths = [8, 10, 12, 15, 20, 26, 35, 50, 80, 200]
    test = {"_target_": t_ratio, "vectorized": True}
    return mcsim.fit(
        mcsim.simulate(dgp="white_noise", test=test, period=1, nobs=lengths, reps=10_000)
    )


def test_a_fit_recovers_students_t(student):
    surface, p = student.select("statistic"), np.array([0.01, 0.05, 0.3, 0.5, 0.95])
    error = surface.cdf(stats.t.ppf(p, 22), nobs=23) - p
    assert np.all(np.abs(error) < 4 * np.sqrt(p * (1 - p) / 10_000))
    limit = student.coefficients().iloc[0]
    assert abs(limit.value - stats.norm.ppf(0.95)) < 4 * limit.se
    found = student.diagnostics().iloc[0]
    assert found.pvalue > 1e-4 and found.left_out_error < 6 * found.left_out_se


def test_the_distribution_is_monotone_and_inverts(student):
    surface, p = student.select("statistic"), np.linspace(0.002, 0.998, 500)
    quantiles = surface.quantile(p, nobs=8)
    assert np.all(np.diff(quantiles) > 0)
    assert surface.cdf(quantiles, nobs=8) == pytest.approx(p, abs=1e-12)


def test_a_surface_is_stored_whole_and_keeps_to_its_range(student, tmp_path):
    student.save(tmp_path / "t.h5")
    loaded = mcsim.load_surfaces(tmp_path / "t.h5")
    assert loaded.config == student.config and loaded.diagnostics().equals(student.diagnostics())
    assert loaded.select("statistic").cdf(1, nobs=30) == student.select("statistic").cdf(1, nobs=30)
    for design in ({"nobs": 7}, {"nobs": 201}, {"nobs": 30, "period": 4}, {}):
        with pytest.raises(mcsim.ConfigError, match="cannot be used"):
            loaded.select("statistic").cdf(1, **design)
    (tmp_path / "notes.h5").write_text("mine")
    with pytest.raises(mcsim.StoreError, match="not a surface file"):
        student.save(tmp_path / "notes.h5")
    assert len(mcsim.plot(tmp_path / "t.h5").axes) == 2


def test_lags_become_a_variable_and_unseen_remainders_are_refused():
    design = {"test": "dhf", "period": 4, "nobs": [40, 48, 60, 80, 120, 200], "reps": 20_000}
    surface = mcsim.fit(mcsim.simulate("lags=0,2,4,8", **design, critical_values="none")).select(
        "t"
    )
    assert surface.ranges == {"nobs": [40, 200], "lags": [0, 8]}
    direct = mcsim.critical_values(
        "dhf", period=4, nobs=100, lags=4, levels=0.05, reps=20_000
    ).iloc[0]
    assert abs(surface.quantile(0.05, nobs=100, lags=4) - direct.value) < 4 * np.sqrt(2) * direct.se
    with pytest.raises(mcsim.ConfigError, match="whole cycles"):
        surface.cdf(-3, nobs=101, lags=4)


def test_a_power_surface():
    design = {
        "dgp": "white_noise",
        "test": {"_target_": lambda y: y.sum(axis=1), "vectorized": True},
        "period": 1,
        "nobs": 4,
        "reps": 20_000,
    }
    results = mcsim.simulate("mean=range(0,1.3,0.1)", **design, critical_values={"statistic": 3.0})
    surface = mcsim.fit(results, show="rejections").select("statistic")
    exact = stats.norm.sf(3, 4 * 0.55, 2)
    assert abs(surface.rate(**{"dgp.mean": 0.55}) - exact) < 4 * np.sqrt(
        exact * (1 - exact) / 20_000
    )


def test_too_few_cells_are_refused():
    with pytest.raises(mcsim.ConfigError, match="more sample sizes"):
        mcsim.fit(mcsim.simulate(test="dhf", period=4, nobs=[40, 80], reps=1000))


def test_a_statistic_that_is_mostly_zero_is_left_out():
    def both(y):
        return {"mean": y.mean(axis=1), "excess": np.maximum(y.mean(axis=1) - y.std(axis=1) / 8, 0)}

    test = {"_target_": both, "vectorized": True}
    results = mcsim.simulate(dgp="white_noise", test=test, period=1, nobs=[20, 30, 50, 90, 140])
    assert [surface.statistic for surface in mcsim.fit(results)] == ["mean"]


def designs():
    for period in (4, 7, 12):
        for terms in ("none", "const", "const+trend", "dummies", "dummies+trend"):
            yield {"test": "hegy", "period": period, "deterministic": terms}
            for rule in ("l0", "l4", "l12") if period != 7 else ():
                yield {
                    "test": "seasonal_kpss",
                    "period": period,
                    "deterministic": terms,
                    "bandwidth": rule,
                }
    for case in "BCDEFG":
        yield from (
            {"test": "hegy", "period": 12, "case": case, "deterministic": d}
            for d in ("dummies", "dummies+trend")
        )
    for n in range(1, 13):
        yield from ({"test": "kunst", "period": n, "deterministic": d} for d in ("none", "const"))


@pytest.mark.parametrize("design", list(designs()), ids=lambda d: "-".join(map(str, d.values())))
def test_shipped_surfaces_against_a_fresh_simulation(design):
    nobs = 11 * design["period"] + 26
    surface = mcsim.critical_values(nobs=nobs, **design)
    fresh = mcsim.critical_values(
        nobs=nobs, method="simulate", reps=50_000, seed=7, cache=False, **design
    )
    assert set(surface.method) == {"surface"}
    # About 1,400 comparisons in all: 4.5 standard errors leaves 1% for a false alarm.
    assert np.all(np.abs(surface.value - fresh.value) < 4.5 * np.hypot(surface.se, fresh.se))


@pytest.mark.parametrize(
    "change",
    [
        {"nobs": 83},
        {"lags": 1, "deterministic": "const"},
        {"lags": "aic"},
        {"detrend": "gls"},
        {"period": 6},
        {"frequencies": ["0", "pi"]},
        {"deterministic": "dummies+seasonal_trends"},
    ],
)
def test_no_surface_is_used_outside_its_design(change):
    with pytest.raises(mcsim.ConfigError, match="No validated surface"):
        mcsim.critical_values("hegy", method="surface", **{"period": 12, "nobs": 240, **change})


def test_a_bandwidth_off_the_rules_is_simulated():
    design = {"period": 12, "nobs": 252, "frequencies": "pi", "reps": 1000}
    methods = [
        mcsim.critical_values("seasonal_kpss", bandwidth=b, **design).method[0] for b in (14, 13)
    ]
    assert methods == ["surface", "simulate"]


def limit_of(surface, level):
    """The constant term, and its standard error."""
    score = stats.norm.ppf(level if surface.tail == "left" else 1 - level)
    return (np.interp(score, surface.scores, v[:, 0]) for v in (surface.coefficients, surface.se))


@pytest.mark.parametrize("period", [4, 7, 12])
def test_limits_are_mackinnons(period):
    for surface in mcsim.load_surfaces(SHIPPED / f"hegy-{period}.h5"):
        if surface.statistic.startswith("t_"):
            terms = surface.labels["test.deterministic"]
            fitted = (
                ("dummies" in terms)
                if surface.statistic == "t_pi"
                else (terms != "none") + ("trend" in terms)
            )
            for level, expected in zip(
                LEVELS, mackinnoncrit(1, ("n", "c", "ct")[fitted]), strict=True
            ):
                value, se = limit_of(surface, level)
                assert abs(value - expected) < 4.5 * se, surface


@pytest.mark.parametrize("period", [4, 12])
def test_limits_are_cramer_von_mises(period):
    for surface in mcsim.load_surfaces(SHIPPED / f"seasonal_kpss-{period}.h5"):
        exact = build("test", surface.test).limit(surface.statistic)
        for level in LEVELS:
            value, se = limit_of(surface, level)
            assert abs(value - exact.critical_value(level, "right")[0]) < 4.5 * se, surface


def test_combinations_that_were_not_simulated_are_refused():
    cases = [{"nobs": 10 * k, "period": k} for k in (4, 5, 6, 7, 8, 12, 24)]
    results = mcsim.simulate(test="dhf", cases=cases, reps=2000, critical_values="none")
    surface = mcsim.fit(results).select("t")
    with pytest.raises(mcsim.ConfigError, match="outside those"):
        surface.quantile(0.05, nobs=240, period=4)
    with pytest.raises(mcsim.ConfigError, match="one number"):
        surface.quantile(0.05, nobs=[40, 50], period=4)


def test_a_rule_sets_its_own_variable():
    design = {"test": "seasonal_kpss", "period": 4, "reps": 2000}
    results = mcsim.simulate(**design, nobs=range(40, 400, 20), critical_values="none")
    surface = mcsim.fit(results).select("eta_0")
    assert surface.quantile(0.95, nobs=100) == pytest.approx(surface.points["fitted"][3])
    with pytest.raises(mcsim.ConfigError, match="follows from"):
        surface.quantile(0.95, nobs=100, bandwidth=15)


def test_a_fit_takes_the_exact_limit_only_under_the_null():
    test = {"name": "seasonal_kpss", "prefilter": False, "frequencies": "pi"}
    design = {"dgp": "white_noise", "test": test, "period": 4, "nobs": range(40, 400, 20)}
    how = {"reps": 20_000, "critical_values": "none"}
    exact = mcsim.critical_values(test, period=4, levels=0.05, method="limit").value[0]
    null, other = (mcsim.fit(mcsim.simulate(design, ma=ma, **how)) for ma in ([], [0.9]))
    assert null.coefficients().value[0] == pytest.approx(exact, abs=1e-4)
    assert null.diagnostics().pvalue[0] > 1e-4  # the cells agree with it
    assert other.coefficients().se[0] > 30 * null.coefficients().se[0]


def test_a_surface_of_rates_allows_for_their_shared_critical_value():
    design = {"dgp": "seasonal_ar", "rho": np.linspace(0.9, 1, 16), "test": "dhf", "period": 4}
    design |= {"nobs": 24, "reps": 2000, "null_reps": 1000, "critical_values": "simulate"}
    levels, errors = [], []
    for seed in range(30):
        run = mcsim.simulate(design, seed=seed, jobs=1)
        surface = mcsim.fit(run, show="rejections", terms="dgp.rho - 0.95").select("t")
        levels.append(surface.coefficients[0, 0])
        errors.append(surface.se[0, 0])
    ratio = np.std(levels, ddof=1) / np.sqrt(np.mean(np.square(errors)))
    assert abs(np.log(ratio)) < 4 / np.sqrt(2 * 29)  # the error of the logarithm of a spread
