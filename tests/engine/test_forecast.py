"""Forecasts, on a machine whose every task takes a known time."""

import logging
import math

import pytest

import mcsim
from mcsim.design.dry_run import estimate_seconds
from mcsim.design.plan import make_plan
from mcsim.engine import backends, forecast, thread_workers
from mcsim.engine.records import Piece
from mcsim.engine.tasks import Outcome

FIXED = 1e-3  # seconds of each task
SHARED = {
    "dgp": "white_noise",
    "test": "seasonal_kpss",
    "period": 4,
    "nobs": [40, 80],
    "test.deterministic": ["none", "const", "dummies"],
    "test.bandwidth": ["l0", "l4", "l12"],
    "reps": 10**7,
    "critical_values": "none",
    "jobs": 1,
}


def seconds_per_rep(nobs, tests):
    """The draws cost far more than a test, and grow faster with the length than mcsim guesses."""
    return 1e-8 * nobs**1.5 * (1 + 0.05 * tests)


@pytest.fixture(autouse=True)
def known_times(monkeypatch):
    def perform(task):
        reps = int((task.spans[:, 2] - task.spans[:, 1]).sum())
        pieces = [Piece(part.key, task.spans, None, None) for part in task.parts]
        return Outcome(
            pieces, FIXED + reps * seconds_per_rep(task.parts[0].cell.dgp.nobs, len(pieces))
        )

    monkeypatch.setattr(thread_workers, "perform", perform)
    monkeypatch.setattr(forecast, "cores", lambda: 4)


def estimate(**changes):
    plan = make_plan([], {**SHARED, **changes})
    return estimate_seconds(plan.simulations, plan.options)


def real(lengths):
    return sum(SHARED["reps"] * seconds_per_rep(nobs, 9) for nobs in lengths)


@pytest.mark.parametrize("lengths", [[40], [40, 80], list(range(40, 1000, 24))])
def test_tests_that_share_draws_pay_for_them_once(lengths):
    assert estimate(nobs=lengths) == pytest.approx(real(lengths), rel=0.1)


@pytest.mark.parametrize(
    ("how", "speed"),
    [
        ({"jobs": 2}, 2),
        ({"jobs": 16}, 4),  # the machine has four cores
        ({"jobs": 16, "backend": "dask", "scheduler": "unused"}, 16),
        ({"shard": "1/5"}, 5),
    ],
)
def test_workers_count_as_far_as_they_have_cores(how, speed):
    assert estimate(**how) == pytest.approx(real(SHARED["nobs"]) / speed, rel=0.1)


def test_one_pause_of_the_machine_does_not_count(monkeypatch):
    perform, pauses = thread_workers.perform, [0.05]

    def pausing(task):
        pieces, seconds = perform(task)
        return Outcome(pieces, seconds + (pauses.pop() if pauses else 0))

    monkeypatch.setattr(thread_workers, "perform", pausing)
    assert estimate(reps=10**5) < 1.5 * real(SHARED["nobs"]) / 100


def test_a_vectorized_dgp_is_timed_on_whole_batches(monkeypatch):
    batch, seconds = 512, 1.0

    def in_batches(task):
        batches = sum(math.ceil((stop - start) / batch) for _, start, stop in task.spans)
        pieces = [Piece(part.key, task.spans, None, None) for part in task.parts]
        return Outcome(pieces, batches * seconds)

    def noise(rng, nobs, reps):
        return rng.standard_normal((reps, nobs))

    monkeypatch.setattr(thread_workers, "perform", in_batches)
    found = estimate(dgp={"_target_": noise, "vectorized": True}, nobs=40, reps=100 * batch)
    assert found == pytest.approx((1 + 100) * seconds)  # the first batch is also run as a probe


def test_a_long_run_announces_its_time_before_it_starts(monkeypatch, caplog):
    def stopping(tasks, execution):
        raise KeyboardInterrupt

    monkeypatch.setattr(backends, "outcomes", stopping)
    with caplog.at_level(logging.INFO, "mcsim"), pytest.raises(KeyboardInterrupt):
        mcsim.simulate(**{**SHARED, "reps": 10**8})
    minutes = round(10 * real(SHARED["nobs"]) / 60)
    said = [
        f"Simulating: 1,800,000,000 replications, about {m} minutes with jobs=1."
        for m in range(minutes - 2, minutes + 3)
    ]
    assert set(said) & set(caplog.messages)
