"""The cautions of tests of several series, their robust method, and Johansen's loadings."""

import json

import numpy as np
import pytest
from scipy.signal import lfilter

import mcsim

FEW = {"reps": 1000, "jobs": 1}
WALK = [1, 0, 0, 0, -1]
AIRLINE = np.convolve([1, -0.4], [1, 0, 0, 0, -0.6]), np.convolve(WALK, [1, -1])


def samples(count, shape, ma=(1,), ar=WALK):
    return lfilter(ma, ar, np.random.default_rng(0).standard_normal((count, *shape)), axis=1)


def at_most(rate, count):
    return rate + 3 * np.sqrt(rate * (1 - rate) / count)


@pytest.mark.parametrize(
    ("test", "ys", "options", "statistic", "remedy"),
    [
        (
            "seasonal_johansen",
            samples(25, (120, 2), *AIRLINE),
            {},
            "trace0_pi/2",
            'method="robust"',
        ),
        (
            "seasonal_johansen",
            samples(25, (100, 3), ar=np.convolve(WALK, [1, -0.5])),
            {"lags": 0},
            "trace0_pi/2",
            "lags=1",
        ),
        ("eghl", samples(25, (100, 2), ar=[1, -1]), {}, "F_pi/2", 'lags="maic"'),
        (
            "multivariate_kpss",
            samples(25, (100, 2), ar=[1]) + np.arange(100)[:, None] / 100,
            {},
            "xi_0",
            "dummies+trend",
        ),
        (
            "hegy_break",
            samples(25, (144,), ar=np.convolve([1, *[0] * 11, -1], [1, -0.5])),
            {"period": 12, "break_after": 0.5, "lags": 0},
            "F_all",
            "lags=1",
        ),
    ],
)
def test_a_false_rejection_gets_its_remedy(test, ys, options, statistic, remedy):
    results = [mcsim.apply_test(test, y, **{"period": 4, **options}, **FEW) for y in ys]
    has_remedy = [remedy in " ".join(r.cautions) for r in results if r.rejected[statistic]]
    assert len(has_remedy) >= 5
    assert has_remedy.count(False) / len(ys) < at_most(0.1, len(ys))
    assert np.mean(has_remedy) > 0.5


@pytest.mark.parametrize("test", [mcsim.seasonal_johansen, mcsim.eghl])
def test_a_true_relation_seldom_gets_a_caution(test):
    pairs = [
        np.hstack([y + noise, y])
        for y, noise in zip(samples(25, (100, 1)), samples(50, (100, 1), ar=[1])[25:], strict=True)
    ]
    results = [test(y, period=4, **FEW) for y in pairs]
    assert np.mean([result.ranks["pi/2"] for result in results]) > 0.5  # cautions need a rejection
    assert np.mean([bool(result.cautions) for result in results]) < at_most(0.05, 25)


def test_the_robust_method_mends_airline_series():
    """Without it, nearly all are rejected."""
    ys = samples(25, (120, 2), *AIRLINE)
    results = [mcsim.seasonal_johansen(y, period=4, method="robust", reps=199, jobs=1) for y in ys]
    assert np.mean([r.rejected["trace0_pi/2"] for r in results]) < at_most(0.05, 25)
    assert {(r.method, r.lags, r.cautions) for r in results} == {("robust", 5, ())}


@pytest.mark.parametrize("frequency", ["0", "pi/2", "pi"])
@pytest.mark.parametrize("rank", [1, 2])
def test_the_loadings_are_those_of_a_regression_on_the_relations(frequency, rank):
    y = samples(1, (100, 3))[0] * [1, 30, 0.1]
    result = mcsim.seasonal_johansen(y, period=4, lags=1, method="none")
    angles = {"0": 0, "pi/2": np.pi / 2, "pi": np.pi, "-pi/2": -np.pi / 2}
    time = np.arange(5, 100)
    levels = {
        name: sum(np.exp(1j * w * (k + 1)) * y[time - 1 - k] for k in range(4)) / 4
        for name, w in angles.items()
    }
    relations = levels.pop(frequency) @ result.vectors_at(frequency, rank).to_numpy()
    x = np.hstack([relations, *levels.values(), y[time - 1] - y[time - 5], np.eye(4)[time % 4]])
    expected = np.linalg.lstsq(x, y[time] - y[time - 4])[0][:rank].T
    assert result.loadings_at(frequency, rank).to_numpy() == pytest.approx(expected)


def test_johansens_outputs_show_the_loadings():
    walk, noise = samples(1, (200, 1))[0], samples(2, (200, 1), ar=[1])[1]
    y = np.hstack([walk + noise, walk])
    result = mcsim.seasonal_johansen(y, period=4, lags=0, **FEW)
    first = json.loads(result.to_json())["vectors"][0]
    assert first["loading"] == [result.loadings["0"].iloc[0, 0], 0]
    assert first["loading"][0] < 0 and "loading" in result.summary()
    two_steps = mcsim.eghl(y, period=4, lags=0, **FEW)
    assert two_steps.loadings == {}
    with pytest.raises(mcsim.ConfigError, match="no loadings"):
        two_steps.loadings_at("0")
