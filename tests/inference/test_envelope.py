import io

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import integrate, linalg, optimize, signal, stats

import mcsim
from mcsim.distributions.quadratic_forms import below_zero, best_power

INF = float("inf")
NOBS = 40
TIME = np.arange(NOBS)
DUMMIES = np.eye(4)[TIME % 4]


def value(**keys):
    return mcsim.envelope(**{"period": 4, "nobs": NOBS, **keys}).value.item()


def filtered(ar=(1,), ma=(1,), nobs=NOBS):
    return signal.lfilter(ma, ar, np.eye(nobs), axis=0)


def seasonal(rho):
    return [1, 0, 0, 0, -rho]


def plain_envelope(null, alternative, terms=DUMMIES, level=0.05):
    """From the two maps of the shocks, by covariances and adaptive quadrature."""
    rest = linalg.null_space(terms.T)
    first, second = (rest.T @ m @ m.T @ rest for m in (null, alternative))
    r = linalg.eigvalsh(first, second)

    def negative(w):
        w = w / np.linalg.norm(w)

        def imhof(u):
            return np.sin(np.arctan(w * u).sum() / 2) / u / np.prod((1 + (w * u) ** 2) ** 0.25)

        return 0.5 - integrate.quad(imhof, 0, np.inf, epsabs=1e-11, limit=500)[0] / np.pi

    k = optimize.brentq(lambda k: negative(r - k) - level, r.min(), r.max(), xtol=1e-13)
    return negative(1 - k / r)


WALK, NEAR = filtered(seasonal(1)), filtered(seasonal(0.8))
SCALES = np.resize([1, 2, 1, 0.5], NOBS) * np.where(TIME < 20, 1, 1.5)
LONG = [filtered([1, *[0] * 7, -rho], nobs=2 * NOBS) for rho in (1, 0.8)]


@pytest.mark.parametrize(
    ("options", "null", "alternative"),
    [
        ({"seasonal_means": [1e6, 0, 3, 4], "scale": 1e-3}, WALK, NEAR),
        ({"ma": [-0.5]}, filtered(seasonal(1), [1, -0.5]), filtered(seasonal(0.8), [1, -0.5])),
        ({"ma": [0.2], "null_dgp": "unit_roots"}, WALK, filtered(seasonal(0.8), [1, 0.2])),
        ({"burn_in": 40}, *(filtered(seasonal(rho), nobs=80)[40:] for rho in (1, 0.8))),
        ({"leading_zeros": 3}, WALK[:, 3:], NEAR[:, 3:]),
        ({"sampling": {"step": 2, "summed": True}}, *(m[::2] + m[1::2] for m in LONG)),
        (
            {"season_scales": [1, 2, 1, 0.5], "variance_breaks": [{"scale": 1.5}]},
            WALK * SCALES,
            NEAR * SCALES,
        ),
        (
            {"dgp": {"name": "seasonal_walk", "variance_ratio": 0.05}, "null_dgp": "white_noise"},
            np.eye(NOBS),
            np.hstack([np.eye(NOBS), WALK * 0.05**0.5]),
        ),
    ],
)
def test_it_equals_a_plain_implementation(options, null, alternative):
    found = value(**{"dgp": {"name": "seasonal_ar", "rho": 0.8}, **options})
    assert found == pytest.approx(plain_envelope(null, alternative), abs=1e-8)


def test_a_singular_null_is_taken_on_its_support():
    found = value(dgp="seasonal_ar", rho=0.9, leading_zeros=8, deterministic="none")
    assert found == pytest.approx(value(dgp="seasonal_ar", rho=0.9, nobs=32, deterministic="none"))
    zeros = {"name": "unit_roots", "leading_zeros": 8}
    assert value(dgp="unit_roots", null_dgp=zeros) == 1
    assert value(dgp=zeros, null_dgp="unit_roots") == pytest.approx(1)


@pytest.mark.parametrize(("first", "second"), [(1, 1), (1, 1999), (3, 40), (1000, 1000)])
def test_the_integral_gives_the_f_distribution(first, second):
    for probability in (1e-8, 0.05, 0.5, 0.999):
        f = stats.f.ppf(probability, first, second)
        weights = np.repeat([1 / first, -f / second], [first, second])
        assert below_zero(weights) == pytest.approx(probability, abs=1e-11)


@pytest.mark.parametrize("ratio", [1 + 1e-8, 1.5, 1e4, 1e30])
def test_tiny_and_huge_departures_give_the_power_of_an_f_test(ratio):
    found = best_power(np.log(np.repeat([ratio, 1], [2, 30])), 0.05)
    assert found == pytest.approx(stats.f.sf(stats.f.isf(0.05, 2, 30) / ratio, 2, 30), abs=1e-11)


def test_it_runs_from_the_level_to_one():
    rho = [1, 1 - 1e-8, 1 - 1e-6, 0, 2]
    found = mcsim.envelope(dgp="seasonal_ar", rho=rho, period=4, nobs=240, level=0.1).value
    assert found[0] == 0.1 and list(found[3:]) == pytest.approx([1, 1])
    assert (found[2] - 0.1) / (found[1] - 0.1) == pytest.approx(100, rel=1e-3)


AT_HALF_PI = {
    "name": "unit_roots",
    "frequencies": ["pi/2"],
    "roots": [{"frequency": "0"}, {"frequency": "pi"}],
}


@pytest.mark.parametrize(
    ("dgp", "period", "deterministic", "c", "at_400"),
    [
        ("unit_roots", 1, "const", 7, 0.483),
        ("unit_roots", 1, "const+trend", 13.5, 0.508),
        (AT_HALF_PI, 4, "dummies", 3.75, 0.473),
        (AT_HALF_PI, 4, "dummies+seasonal_trends", 8.65, 0.461),
    ],
)
def test_the_published_points_of_half_power(dgp, period, deterministic, c, at_400):
    keys = {"dgp": dgp, "period": period, "deterministic": deterministic}
    finite, limit = mcsim.envelope(**keys, c=c, nobs=[400, INF]).value
    assert finite == pytest.approx(at_400, abs=5e-4)
    assert limit == pytest.approx(0.5, abs=0.025)  # they were simulated, and then rounded


def test_the_limit_is_that_of_the_ornstein_uhlenbeck_likelihood():
    """Its statistic is c²∫W² + cW(1)², whose Laplace transform has a closed form."""
    c, s = 5, np.linspace(1e-9, 1500, 300_001)

    def below(k, drift):
        root = np.sqrt(drift**2 - 2j * s * c**2)
        slope = (drift - 2j * s * c) / root
        logs = root + np.log((1 + slope + (1 - slope) * np.exp(-2 * root)) / 2)
        transform = np.exp((drift - logs) / 2 - 1j * s * k)
        return 0.5 - np.trapezoid(transform.imag / s, s) / np.pi

    exact = below(optimize.brentq(lambda k: below(k, 0) - 0.05, 0.5, 5, xtol=1e-7), c)
    found = mcsim.envelope(dgp="unit_roots", c=c, period=1, nobs=INF).iloc[0]
    assert abs(found.value - exact) < found.error < 1e-4


def test_a_fixed_alternative_has_no_false_limit(caplog):
    found = mcsim.envelope(dgp="seasonal_ar", rho=[0.5, 0.99999], period=1, nobs=INF).value
    assert found[0] == 1 and np.isnan(found[1]) and "do not settle" in caplog.text


def test_solving_for_a_power_inverts_it():
    c = value(dgp=AT_HALF_PI, power=0.5, over="dgp.c")
    assert value(dgp=AT_HALF_PI, c=c) == pytest.approx(0.5, abs=1e-8)
    rho = value(dgp="seasonal_ar", power=0.8, over="rho", between=[0, 1])
    assert plain_envelope(WALK, filtered(seasonal(rho))) == pytest.approx(0.8, abs=1e-7)


def point_optimal(y, deterministic="dummies"):
    rest = linalg.null_space(DUMMIES.T)
    near, walk = (np.linalg.inv(rest.T @ m @ m.T @ rest) for m in (NEAR, WALK))
    x = y @ rest
    return np.sum(x @ near * x, axis=1) / np.sum(x @ walk * x, axis=1)


BEST = {"_target_": point_optimal, "vectorized": True, "tail": "left", "null_dgp": "unit_roots"}
RUN = {"dgp": "seasonal_ar", "rho": [1, 0.8], "period": 4, "nobs": NOBS, "jobs": 1}


def figures(results, **options):
    return pd.read_csv(io.StringIO(results.table(format="csv", **options)))


def test_the_point_optimal_test_attains_it(tmp_path):
    live = mcsim.simulate(**RUN, test=BEST, reps=50_000, out=tmp_path / "a.h5")
    found = figures(live, envelope=True)
    simulated, exact = found[found.test != "envelope"], found[found.test == "envelope"]
    assert list(exact.value) == pytest.approx([0.05, plain_envelope(WALK, NEAR)])
    assert (abs(simulated.value - exact.value.to_numpy()) < 3.5 * simulated.se).all()
    pd.testing.assert_frame_equal(figures(mcsim.load(tmp_path / "a.h5"), envelope=True), found)


@pytest.mark.parametrize("deterministic", ["dummies", "dummies+seasonal_trends"])
def test_no_built_in_test_lies_above_it(deterministic):
    names = ["hegy", "hegy_break", "hegy_lr", "kunst", "dhf", "ocsb", "seasonal_variance_ratio"]
    tests = {name: name for name in names} | {"gls": {"name": "hegy", "detrend": "gls"}}
    if deterministic != "dummies":  # the others have no such case
        tests = {name: tests[name] for name in ("hegy", "gls", "seasonal_variance_ratio")}
    keys = {"deterministic": deterministic, "critical_values": "none", "rho": [1, 0.9, 0.7]}
    results = mcsim.simulate(**{**RUN, **keys}, tests=tests, reps=2000)
    found = figures(results, envelope=True, adjust_to={"dgp.rho": 1}).query("`dgp.rho` < 1")
    bound = found[found.test == "envelope"].groupby("dgp.rho").value.first()
    rates = found[found.test != "envelope"]
    assert set(rates.test) == set(tests)
    assert (rates.value < rates["dgp.rho"].map(bound) + 3.5 * rates.se).all()


def looped(rng, nobs, rho: float = 1.0):
    y = np.zeros(nobs + 4)
    for t in range(nobs):
        y[t + 4] = rho * y[t] + rng.normal(0.0, 2.0)
    return 5 + y[4:]


def by_time(rng, nobs, reps, rho: float = 1.0):
    return signal.lfilter([1], seasonal(rho), rng.standard_normal((nobs, reps)), axis=0).T


def joint(rng, nobs, rho: float = 1.0):
    loadings = filtered(seasonal(rho))
    return rng.multivariate_normal(np.zeros(nobs), loadings @ loadings.T)


def by_scipy(rng, nobs, rho: float = 1.0):
    return filtered(seasonal(rho)) @ stats.norm.rvs(size=nobs, random_state=rng)


@pytest.mark.parametrize(
    "dgp", [looped, {"_target_": by_time, "vectorized": True}, joint, by_scipy, numba.njit(looped)]
)
def test_a_users_linear_dgp_is_taken(dgp):
    found = value(dgp=dgp, rho=0.8, null_dgp={"rho": 1})
    assert found == pytest.approx(plain_envelope(WALK, NEAR), abs=1e-8)


def clipped(rng, nobs):
    return np.clip(rng.standard_normal(nobs), -6, 6)


def own_generator(rng, nobs):
    return rng.standard_normal(nobs) + np.random.default_rng().standard_normal(nobs)


def from_bits(rng, nobs):
    return rng.standard_normal(nobs) * np.random.Generator(rng.bit_generator).random()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"garch": [0.1, 0.8]}, "not a linear function"),
        ({"innovations": "student_t"}, "rng.standard_t"),
        ({"outliers": {"size": 5, "probability": 1e-9}}, "rng.random"),
        ({"breaks": [{"mean": 0.01}]}, "does not absorb"),
        ({"units": 2}, "a panel of 2"),
        ({"burn_in": 10**5}, "over 20,000 normals"),
        ({"dgp": clipped}, "not a linear function"),
        ({"dgp": own_generator}, "not a linear function"),
        ({"dgp": from_bits}, "from its bits"),
        ({"null_dgp": {"name": "arma", "ar": [3]}}, "too near singular"),
        ({"dgp": "arma", "null_dgp": None}, "Give the null"),
        ({"nobs": [40, 2001]}, "limited to 2,000"),
        ({"nobs": 5}, "at least 8"),
        ({"period": None}, "'period' is needed"),
        ({"test": "hegy"}, "envelope=true"),
        ({"power": 0.5}, "go together"),
        ({"power": 0.5, "over": "c", "c": [1, 2]}, "cannot be swept"),
        ({"power": 0.5, "over": "c", "between": [0, 0.1]}, "on either side"),
    ],
)
def test_refusals(keys, message):
    with pytest.raises(mcsim.McsimError, match=message):
        value(**{"dgp": "unit_roots", "null_dgp": "unit_roots", **keys})


def test_a_file_and_the_command_sweep_alike(cli, tmp_path):
    design = "dgp: {name: unit_roots, c: [2, 4]}\nperiod: 4\nnobs: 40\nlevel: [0.05, 0.1]\n"
    (tmp_path / "d.yaml").write_text(design)
    found = pd.read_csv(io.StringIO(cli("envelope d.yaml deterministic=none,const format=csv")[1]))
    assert list(found) == ["deterministic", "dgp.c", "level", "value"] and len(found) == 8
    last = value(dgp="unit_roots", c=4, level=0.1, deterministic="const")
    assert found.value.iloc[-1] == pytest.approx(last)
    assert f"{last:.4f}" in cli("envelope d.yaml deterministic=const")[1]


def test_it_follows_a_swept_option_but_not_tests_that_disagree():
    terms = ["none", "dummies"]
    expected = [value(dgp="seasonal_ar", rho=0.8, deterministic=case) for case in terms]
    small = {**RUN, "rho": 0.8, "reps": 64}
    swept = mcsim.simulate(**small, test="hegy", deterministic=terms, sweep={"lags": [0, 1]})
    found = figures(swept, envelope=True, statistics="t_0").query("test == 'envelope'")
    assert list(found["test.deterministic"]) == terms
    assert list(found.value) == pytest.approx(expected)
    tests = {case: {"name": "hegy", "deterministic": case} for case in terms}
    mixed = mcsim.simulate(**small, tests=tests)
    with pytest.raises(mcsim.ConfigError, match="no one envelope"):
        mixed.table(envelope=True)
    found = figures(mixed, envelope={"deterministic": "none"}).query("test == 'envelope'")
    assert list(found.value.unique()) == pytest.approx(expected[:1])


def test_a_loaded_run_needs_a_users_dgp_handed_in(tmp_path):
    keys = {**RUN, "dgp": looped, "test": "dhf", "reps": 64, "out": tmp_path / "a.h5"}
    live = mcsim.simulate(**keys)
    with pytest.raises(mcsim.ConfigError, match="functions="):
        mcsim.load(keys["out"]).table(envelope=True)
    text = mcsim.load(keys["out"]).table(envelope=True, functions=looped)
    assert text == live.table(envelope=True)
    assert f"{plain_envelope(WALK, NEAR):.3f}" in text


def test_plots_and_reports_show_it(tmp_path):
    keys = {**RUN, "nobs": [NOBS, 60], "report": {"envelope": True}}
    results = mcsim.simulate(**keys, test="hegy", reps=64)
    figure = mcsim.plot(results, statistics=["t_0", "F_all"], x="dgp.rho", envelope=True)
    for axis in figure.axes:
        drawn = {line.get_label(): list(line.get_ydata()) for line in axis.lines}
        assert drawn["envelope, nobs=40"] == pytest.approx([plain_envelope(WALK, NEAR), 0.05])
        assert drawn["envelope, nobs=60"][0] > drawn["envelope, nobs=40"][0]
    page = mcsim.report(results, tmp_path / "a.html").read_text("utf-8")
    assert page.count("The envelope is the exact power") >= 2 and "64 replications" in page
