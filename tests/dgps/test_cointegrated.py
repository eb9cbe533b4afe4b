import numpy as np
import pytest
from cointegration_oracles import filtered, frequencies, level

import mcsim
from mcsim.batch.layout import replications
from mcsim.core.components import build
from mcsim.engine.cells import Cell


def draw(reps, **options):
    """(reps, time, series)."""
    dgp = build("dgp", {"name": "cointegrated", **options})
    return replications(Cell(dgp, 1).draw(0, reps).y)


@pytest.mark.parametrize(
    ("period", "options"),
    [
        (1, {"units": 3, "ranks": 2}),
        (3, {"units": 2, "ranks": 1, "delay": 2, "adjustment": 1}),
        (4, {"units": 3, "ranks": {0: 1, "pi/2": 2}, "delay": 1, "correlation": 0.5}),
        (6, {"units": 2, "ranks": {"pi/3": 2, "pi": 1}, "ar": [0.4], "ma": [0.3], "burn_in": 7}),
    ],
)
def test_the_variance_grows_in_as_many_directions_as_there_are_common_trends(period, options):
    """Over 16 times as long, a walk's variance grows 16 times, and a relation's stays."""
    y = draw(256, period=period, nobs=3200, **options).swapaxes(0, 1)
    for name, j, _ in frequencies(period):
        early, late = (level(y, period, j, t) for t in (199, 3199))
        ratios = np.linalg.eigvals(np.linalg.solve(early.conj().T @ early, late.conj().T @ late))
        ranks = options["ranks"]
        rank = ranks if isinstance(ranks, int) else ranks.get(name if j else 0, 0)
        assert np.sum(ratios.real < 2) == rank
        assert np.sum(ratios.real > 8) == options["units"] - rank


def test_a_relation_adjusts_at_the_given_speed():
    y = draw(64, period=4, nobs=1000, ranks={"pi": 1}, adjustment=0.3, delay=1)
    relation = filtered((y[:, 1:, 0] - y[:, :-1, 1]).T, 4, 2)
    slope = np.sum(relation[1:] * relation[:-1]) / np.sum(relation[:-1] ** 2)
    assert slope == pytest.approx(-0.7, abs=4 * np.sqrt((1 - 0.7**2) / relation.size))


def test_the_shocks_have_their_correlation_dynamics_and_drift():
    y = draw(64, period=1, nobs=1000, ranks=0, correlation=0.6, ar=[0.5], ma=[0.2], drift=3)
    steps = np.diff(y, axis=1).reshape(-1, 2)
    error = 4 / np.sqrt(len(steps))  # for white noise; the dynamics widen it by at most 2.4
    assert steps[:, 1].mean() == pytest.approx(3, abs=2.4 * error)
    assert np.corrcoef(steps[:, 0] - steps[:, 1], steps[:, 1])[0, 1] == pytest.approx(
        0.6, abs=error
    )
    first = (1 + 0.5 * 0.2) * (0.5 + 0.2) / (1 + 2 * 0.5 * 0.2 + 0.2**2)
    assert np.corrcoef(steps[1:, 1], steps[:-1, 1])[0, 1] == pytest.approx(first, abs=error)


def test_a_replication_does_not_depend_on_how_many_follow():
    options = {"period": 4, "nobs": 30, "units": 3, "correlation": 0.2}
    assert np.array_equal(draw(16, **options), draw(48, **options)[:16])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ranks": 3}, "cannot exceed dgp.units"),
        ({"ranks": {"pi/3": 1}}, "not a frequency of period 4"),
        ({"ranks": {0: 1, "0": 2}}, "once"),
        ({"ar": [1]}, "dgp.ar has a root"),
        ({"ma": [0, 1]}, "dgp.ma has a root"),
        ({"delay": 50}, "below nobs"),
        ({"adjustment": 1.5}, "adjustment"),
    ],
)
def test_what_would_not_have_its_ranks_is_refused(options, message):
    with pytest.raises(mcsim.ConfigError, match=message):
        draw(16, period=4, nobs=50, **options)
