import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import mcsim
from mcsim.core.components import build
from mcsim.engine.cells import Cell
from mcsim.seasonal.blocks import from_blocks


def draws(name="arma", reps=16, period=4, nobs=24, **options):
    """Every DGP gets the same random numbers."""
    dgp = build("dgp", {"name": name, "period": period, "nobs": nobs, **options})
    return from_blocks(dgp.draw(np.random.default_rng, reps // 16).y)


def near(sample, expected):
    """Whether the mean of each column is within four standard errors."""
    se = sample.std(axis=0) / np.sqrt(len(sample))
    return np.all(np.abs(sample.mean(axis=0) - expected) < 4 * se)


def test_normal_draws_are_numpys():
    assert np.array_equal(draws().T.ravel(), np.random.default_rng(0).standard_normal(16 * 24))


@pytest.mark.parametrize(
    ("options", "ma", "ar"),
    [
        ({"ar": [0.5, -0.2], "ma": 0.3}, [1, 0.3], [1, -0.5, 0.2]),
        (
            {"seasonal_ar": 0.5, "seasonal_ma": -0.4, "scale": 2},
            [2, 0, 0, 0, -0.8],
            [1, 0, 0, 0, -0.5],
        ),
        (
            {"roots": [{"frequency": "pi/2", "modulus": 0.9}, {"frequency": 0, "c": 6}]},
            [1],
            np.convolve([1, 0, 0.81], [1, -0.75]),
        ),
        (
            {"name": "seasonal_ar", "c": 3, "ar": 0.5},
            [1],
            np.convolve([1, 0, 0, 0, -0.5], [1, -0.5]),
        ),
        ({"name": "seasonal_ar", "rho": -1, "lag": 2}, [1], [1, 0, 1]),
        (
            {"name": "unit_roots", "frequencies": ["pi/2", "pi"], "modulus": 0.5},
            [1],
            [1, 0.5, 0.25, 0.125],
        ),
    ],
)
def test_polynomials(options, ma, ar):
    assert draws(**options) == pytest.approx(lfilter(ma, ar, draws(), axis=1))


def test_burn_in_zeros_and_sampling():
    long = draws("seasonal_ar", nobs=34)
    assert np.array_equal(draws("seasonal_ar", burn_in=10), long[:, 10:])
    shocks = draws() * (np.arange(24) >= 4)
    assert draws("seasonal_ar", leading_zeros=4) == pytest.approx(
        lfilter([1], [1, 0, 0, 0, -1], shocks, axis=1)
    )
    monthly = draws("seasonal_ar", period=12, nobs=72)
    assert np.array_equal(draws("seasonal_ar", sampling={"step": 3, "offset": 1}), monthly[:, 1::3])
    summed = draws("seasonal_ar", sampling={"step": 3, "summed": True})
    assert summed == pytest.approx(monthly.reshape(16, 24, 3).sum(axis=2))


def test_patterns_breaks_and_fixed_outliers():
    t = np.arange(1, 25)
    options = {"mean": 1, "trend": 0.5, "seasonal_means": [0, 1, 2, 3], "cycles": {"sin_pi/2": 2}}
    options["breaks"] = [
        {"at": 0.5, "size": 2, "seasonal_means": [1, 0, 0, 0]},
        {"at": 0.75, "trend": 1},
    ]
    expected = 1 + 0.5 * t + (t - 1) % 4 + 2 * np.sin(np.pi / 2 * t)
    expected += 2 * (t > 12) * (t % 4 == 1) + np.maximum(t - 18, 0) + 9 * (t == 6)
    found = draws(**options, outliers={"size": 9, "at": 0.25}) - draws()
    assert found == pytest.approx(np.tile(expected, (16, 1)))


def test_random_outliers():
    added = (
        (draws(reps=3200, outliers={"size": 5, "probability": 0.1}) - draws(reps=3200))
        .round()
        .ravel()
    )
    assert near(np.column_stack([added == 5, added == -5, added == 0]), [0.05, 0.05, 0.9])


@pytest.mark.parametrize(
    ("options", "law"),
    [
        ({"innovations": "student_t", "df": 8}, stats.t(8, scale=np.sqrt(6 / 8))),
        ({"innovations": "skewed", "skewness": -1.5}, stats.pearson3(-1.5)),
    ],
)
def test_innovations_have_their_laws(options, law):
    assert (law.mean(), law.var()) == pytest.approx((0, 1))
    p = np.array([0.01, 0.2, 0.5, 0.9, 0.99])
    assert near(draws(reps=3200, **options).reshape(-1, 1) < law.ppf(p), p)


def test_garch_and_seasonal_variances():
    z, expected, variance = draws(), [], 1.0
    for shock in z.T:
        expected.append(shock * np.sqrt(variance))
        variance = 0.1 + 0.2 * expected[-1] ** 2 + 0.7 * variance
    assert draws(garch=[0.2, 0.7]) == pytest.approx(np.transpose(expected))
    scaled = draws(season_scales=[1, 2, 3, 4], burn_in=3) / draws(burn_in=3)
    assert scaled[0] == pytest.approx(np.tile([1, 2, 3, 4], 6))


@pytest.mark.parametrize("garch", [[0.1, 0.9], [0.1, 0.9, 0.05]])
def test_integrated_garch(garch):
    constant = sum(garch[2:])
    expected, variance = [], 1.0
    for shock in draws().T:
        expected.append(shock * np.sqrt(variance))
        variance = constant + 0.1 * expected[-1] ** 2 + 0.9 * variance
    assert draws(garch=garch) == pytest.approx(np.transpose(expected))
    assert near(draws(reps=8000, garch=garch) ** 2, 1 + constant * np.arange(24))


@pytest.mark.parametrize(
    ("change", "factor"),
    [
        ({"scale": [1, 2, 3, 4]}, lambda t: [4, 1, 2, 3][t % 4] if t > 12 else 1),
        ({"at": 0.25, "until": 0.75, "scale": 3}, lambda t: 1 + 2 * min(max(t - 6, 0), 12) / 12),
        ({"speed": 10, "scale": 0.5}, lambda t: 1 - 0.5 / (1 + np.exp(-10 * (t / 24 - 0.5)))),
    ],
)
def test_variances_change_by_season_or_smoothly(change, factor):
    factors = np.array([factor(t) for t in range(1, 25)])
    y = draws(reps=3200, variance_breaks=change, burn_in=3)
    assert y == pytest.approx(draws(reps=3200, burn_in=3) * factors)
    assert near(y**2, factors**2)


def test_the_seasonal_walk_grows_by_its_ratio():
    y = draws("seasonal_walk", reps=8000, variance_ratio=0.5)
    assert near(y**2, 1 + 0.5 * (np.arange(24) // 4 + 1))


def test_a_panels_burn_in_gives_the_variance_of_the_recursion():
    dgp = build(
        "dgp",
        {
            "name": "factor_panel",
            "period": 4,
            "nobs": 8,
            "units": 2,
            "factors": 2,
            "integrated_factors": 1,
            "alpha": 0.5,
            "rho": 0.8,
            "factor_variance": 3,
            "burn_in": 10,
        },
    )
    drawn = Cell(dgp, 1).draw(0, 16000)
    response = [lfilter([1], [1, 0, 0, 0, -c], np.eye(1, 18)[0]) for c in (1, 0.5, 0.8)]
    walk, stationary, error = (np.cumsum(r**2)[10:] for r in response)
    assert near(from_blocks(drawn.factors) ** 2, 3 * np.array([walk, stationary]))
    assert near(from_blocks(drawn.errors) ** 2, error)
    assert near(from_blocks(drawn.y) ** 2, 3 * (walk + stationary) + error)


@pytest.mark.parametrize("scheme", ["season", "wild"])
def test_bootstrap_errors_stay_in_their_season(scheme):
    residuals = np.tile([1, 2, 3, 4], 6)[6:] * np.repeat([1, -1, 1, -1, 1], 4)[:18]
    y = draws("bootstrap", reps=1600, residuals=list(residuals), scheme=scheme)
    assert near(y, 0)
    seasons = np.arange(6, 24) % 4
    for time, drawn in enumerate(y.T):
        own = residuals[seasons == time % 4]
        possible = own - own.mean() if scheme == "season" else [own, -own]
        assert np.unique(drawn) == pytest.approx(np.unique(possible))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"garch": [0.5, 0.6]}, "sum below 1"),
        ({"garch": [0.1, 0.5, 0.2]}, "the sum is 1"),
        ({"variance_breaks": {"scale": [1, 2]}}, "needs 4 values"),
        ({"variance_breaks": {"scale": 0}}, "greater than 0"),
        ({"variance_breaks": {"scale": 2, "until": 0.5}}, "until must be above at"),
        ({"df": 4}, "no effect without dgp.innovations=student_t"),
        ({"seasonal_means": [1, 2]}, "needs 4 values"),
        ({"cycles": {"cos_pi/6": 1}}, "no term 'cos_pi/6'"),
        ({"name": "unit_roots", "frequencies": "pi/6"}, "not a frequency of period 4"),
        ({"breaks": [{"when": 0.5}]}, "Unknown key 'breaks.0.when'"),
    ],
)
def test_mistakes(options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        draws(**options)


@pytest.mark.parametrize("burn_in", [0, 3])
def test_a_periodic_autoregression_filters_the_arma_process(burn_in):
    phi = np.array([[2, 0.5, 1, -1], [0.1, 0, -0.2, 0.3]])
    errors = {"ma": [0.5], "innovations": "student_t"}
    x = np.pad(draws(nobs=24 + burn_in, **errors), [(0, 0), (2, 0)])
    for t in range(2, x.shape[1]):
        x[:, t] += x[:, [t - 1, t - 2]] @ phi[:, (t - 2 - burn_in) % 4]
    own = {"coefficients": phi.ravel().tolist(), "order": 2, "burn_in": burn_in, "mean": 7}
    assert draws("periodic_ar", **own, **errors) == pytest.approx(x[:, -24:] + 7)


def test_what_a_periodic_autoregression_declares():
    def dgp(name="periodic_ar", **options):
        return build("dgp", {"name": name, "period": 4, "nobs": 40, **options})

    walk, periodic = dgp("unit_roots", frequencies=["0"]), dgp(coefficients=[2, 0.5, 1, 1])
    assert dgp().is_variant_of(walk, False) and periodic.is_variant_of(periodic, False)
    assert not any(periodic.is_variant_of(null, True) for null in (walk, dgp("arma")))
    assert not walk.is_variant_of(dgp(coefficients=[1, 2, 0.5, 1]), True)
    assert not periodic.lacks_unit_roots() and dgp(coefficients=[2, 0.4, 1, 1]).lacks_unit_roots()
    assert not dgp(coefficients=[0.5] * 4, ar=[1]).lacks_unit_roots()
    assert not dgp(coefficients=[0.5] * 8, order=2).lacks_unit_roots()
    with pytest.raises(mcsim.ConfigError, match="needs 4 values"):
        dgp(coefficients=[1, 1])
