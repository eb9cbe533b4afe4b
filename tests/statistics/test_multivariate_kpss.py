"""The KPSS test of several series, and of their common roots."""

import numpy as np
import oracles
import pytest
from reference_rows import SHIPPED_SERIES, series
from scipy import signal

import mcsim
from mcsim.core.components import build
from mcsim.engine.cells import Simulation
from mcsim.inference.conformance import check_built
from mcsim.seasonal.blocks import to_blocks


def mixtures(seed, reps, nobs, units, walks=0, harmonic=0, period=4, ar=0.0):
    """(replication, time, unit): correlated AR(1) noise, and large walks that all units share."""
    rng = np.random.default_rng(seed)
    noise = signal.lfilter([1], [1, -ar], rng.standard_normal((reps, nobs, units)), axis=1)
    steps = 30 * rng.standard_normal((reps, nobs, walks))
    noise[..., :walks] += signal.lfilter([1], oracles.factor(harmonic, period), steps, axis=1)
    return noise @ (np.eye(units) + 0.5)


def built(nobs, units, **options):
    return build("test", {"name": "multivariate_kpss", "nobs": nobs, "units": units, **options})


def fast(y, **options):
    test = built(*y.shape[1:], **options)
    values = test.kernel(to_blocks(y.swapaxes(1, 2)))[:, : len(y)]
    return dict(zip(test.tails(), values, strict=True))


def definition(y, period, deterministic, bandwidth, common_roots):
    (nobs, units), out = y.shape, {}
    e = oracles.residuals(oracles.terms(deterministic, period, nobs), y)
    time = np.arange(nobs)
    weights = np.maximum(1 - np.abs(time[:, None] - time) / (bandwidth + 1), 0)
    for j in range(period // 2 + 1):
        f = np.exp(-2j * np.pi * j / period * time)[:, None] * e
        sums = f.cumsum(axis=0)
        ratio = np.linalg.solve(f.T @ weights @ f.conj() / nobs, sums.T @ sums.conj() / nobs**2)
        least = np.sort(np.linalg.eigvals(ratio).real)[: units - common_roots]
        out[f"xi_{oracles.name(j, period)}"] = least.sum() * (2 if 2 * j % period else 1)
    if period > 1 and not common_roots:
        out["xi_seasonal"] = sum(out.values()) - out["xi_0"]
    return out


@pytest.mark.parametrize(
    ("period", "deterministic", "bandwidth", "units", "common_roots"),
    [
        (1, "const+trend", 4, 2, 0),
        (2, "none", 0, 3, 2),
        (4, "dummies", 3, 1, 0),
        (4, "dummies+seasonal_trends", 40, 2, 1),
        (7, "const", 5, 5, 0),
        (12, "dummies+trend", 8, 9, 3),
        (52, "dummies", 2, 3, 0),
    ],
)
def test_both_forms_are_the_definition(period, deterministic, bandwidth, units, common_roots):
    y = mixtures(period, 1, 51 + 3 * period, units, common_roots, period // 2, period, ar=0.5)
    options = {"period": period, "deterministic": deterministic, "bandwidth": bandwidth}
    expected = pytest.approx(definition(y[0], **options, common_roots=common_roots), rel=1e-8)
    options["common_roots"] = common_roots
    assert mcsim.multivariate_kpss(y[0], **options, method="none").statistic == expected
    assert {name: values[0] for name, values in fast(y, **options).items()} == expected


def test_one_series_has_the_seasonal_kpss_statistics_and_their_sum():
    y = series("ukconinc:conl").diff().dropna()
    eta = mcsim.seasonal_kpss(y, prefilter=False, method="none").statistic
    expected = {"xi_0": eta["eta_0"], "xi_pi/2": 2 * eta["eta_pi/2"], "xi_pi": eta["eta_pi"]}
    expected["xi_seasonal"] = expected["xi_pi/2"] + expected["xi_pi"]
    for data in (y, y.to_frame()):
        assert mcsim.multivariate_kpss(data, reps=99).statistic == pytest.approx(expected)
    some = mcsim.multivariate_kpss(y, frequencies=["0", "pi"], method="limit")
    assert some.statistic["xi_seasonal"] == some.statistic["xi_pi"]
    assert some.pvalue["xi_seasonal"] == some.pvalue["xi_pi"]


@pytest.mark.parametrize("common_roots", [0, 1])
def test_mixing_scales_and_terms_change_nothing(common_roots):
    rng, y = np.random.default_rng(1), mixtures(1, 1, 60, 3, walks=1)[0]
    options = {"period": 4, "deterministic": "dummies+trend", "common_roots": common_roots}
    fitted = oracles.terms("dummies+trend", 4, 60) @ rng.normal(0, 1e3, (5, 3))
    moved = (y @ rng.standard_normal((3, 3)) + fitted) * [1e-200, 1, 1e200]
    expected = pytest.approx(mcsim.multivariate_kpss(y, **options, method="none").statistic)
    assert mcsim.multivariate_kpss(moved, **options, method="none").statistic == expected
    test = built(60, 3, **options)
    simulated = test.compute(to_blocks(moved.T[None]))[:, 0]
    assert dict(zip(test.tails(), simulated, strict=True)) == expected


def test_the_null_of_common_roots_conforms():
    dgp, test = built(30, 3, period=4, common_roots=2).null()
    check_built(test, dgp, seed=1)


def test_a_division_by_zero_among_doubled_eigenvalues_is_redone():
    """It happens in about 1 of 10,000 replications, and once gave a negative statistic."""
    test = built(12, 2, period=4, common_roots=1, frequencies="pi/2", bandwidth=0)
    simulation = Simulation.of_null(test.null(), seed=1, reps=1)
    for chunk in range(25):
        draws = simulation.cell.draw(chunk, simulation.cell.chunk_reps)
        assert simulation.test.evaluate(draws, {}).min() > 0


def rates(y, **options):
    design = {"period": 4, "nobs": y.shape[1], "units": y.shape[2], **options}
    critical = mcsim.critical_values("multivariate_kpss", **design, levels=0.05, reps=20_000)
    values = fast(y, period=4, **options)
    pairs = zip(critical.statistic, critical.value, strict=True)
    return {name: np.mean(values[name] > value) for name, value in pairs}


REPS = 3000
AT_LEVEL = pytest.approx(0.05, abs=4 * np.sqrt(0.05 * 0.95 * (1 / REPS + 1 / 20_000)))


def test_stationary_series_with_dynamics_hold_the_level():
    assert list(rates(mixtures(2, REPS, 300, 2, ar=0.3)).values()) == [AT_LEVEL] * 4


@pytest.mark.parametrize(("harmonic", "name"), [(0, "xi_0"), (1, "xi_pi/2"), (2, "xi_pi")])
def test_common_roots_hold_the_level_and_one_more_is_found(harmonic, name):
    one, two = (mixtures(3, n, 200, 3, k, harmonic, ar=0.2) for k, n in ((1, REPS), (2, 200)))
    assert rates(one, common_roots=1, bandwidth=6)[name] == AT_LEVEL
    assert rates(two, common_roots=1, bandwidth=6)[name] > 0.5
    assert rates(one[:200], bandwidth=6)[name] > 0.5


def test_limits():
    """The 5% points of CvM(2), CvM(4) and CvM(6), as Canova and Hansen (1995) print them."""
    design = {"period": 4, "units": 2, "levels": 0.05}
    limit = mcsim.critical_values("multivariate_kpss", **design, method="limit").value
    assert list(limit) == pytest.approx([0.749, 1.24, 0.749, 1.68], abs=0.01)
    design["deterministic"] = "const+trend"  # which leaves the seasonal frequencies alone
    limit = mcsim.critical_values("multivariate_kpss", **design, method="limit").value
    long = mcsim.critical_values("multivariate_kpss", **design, nobs=800, bandwidth=0, reps=10_000)
    assert (abs(long.value - limit) < 4 * long.se).all()


def test_the_bootstrap_keeps_the_seasons_variances():
    y = mixtures(4, 1, 200, 2)[0] * np.tile([20, 1, 1, 1], 50)[:, None]
    # One loud season makes the statistics at 0 and π one and the same, so their sum varies more.
    how = {"period": 4, "bandwidth": 0, "reps": 3999}
    gaussian = mcsim.multivariate_kpss(y, **how).to_frame().iloc[-1]["critical_0.01"]
    for scheme in ("season", "wild"):
        result = mcsim.multivariate_kpss(y, **how, bootstrap=scheme)
        assert result.to_frame().iloc[-1]["critical_0.01"] > 1.2 * gaussian


def test_commands(cli):
    test = ("test", SHIPPED_SERIES / "ukconinc.csv", "test=multivariate_kpss reps=99")
    assert "xi_seasonal" in cli(*test, "column=conl")[1]
    out = cli(*test, "columns=conl,incl common_roots=1")[1]
    assert "of the 2 series" in out and "a limit of 1" in out and "xi_seasonal" not in out
    assert cli("cv test=multivariate_kpss period=4 nobs=40 units=3 common_roots=2 reps=999")[0] == 0
    run = "run test=multivariate_kpss period=2 reps=1000"
    assert cli(run, "nobs=40 dgp=seasonal_walk null_reps=999")[0] == 0
    assert cli(run, "nobs=40 dgp=factor_panel dgp.units=2,3 common_roots=1 null_reps=999")[0] == 0
    null = "nobs=20,30,50,90 common_roots=1 bandwidth=0 critical_values=none out=a.h5"
    assert cli(run, null)[0] == 0 and "1/nobs" in cli("fit a.h5")[1]


NOISE = mixtures(5, 1, 20, 16)[0]


@pytest.mark.parametrize(
    ("y", "options", "error", "message"),
    [
        (NOISE, {}, mcsim.SampleSizeError, "units=16.* needs at least 21 observations"),
        (NOISE[:, 0], {"common_roots": 1}, mcsim.ConfigError, "below the number of series, 1"),
        (NOISE[:, :2], {"bandwidth": 19}, mcsim.SampleSizeError, "the maximum is 17"),
        (NOISE[:, :2], {"frequencies": "pi/3"}, mcsim.ConfigError, "not a frequency of period 4"),
        (np.c_[NOISE[:, :2], 1 - NOISE[:, :2].sum(axis=1)], {}, mcsim.DataError, "Series 3 is a"),
        (NOISE[:, :2], {"common_roots": 1, "bootstrap": "wild"}, mcsim.ConfigError, "no bootstrap"),
    ],
)
def test_refusals(y, options, error, message):
    with pytest.raises(error, match=message):
        mcsim.multivariate_kpss(y, period=4, **options)
