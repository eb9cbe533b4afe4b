"""Forecasts, on a machine whose every task takes a known time."""

import logging
import math
import re
from contextlib import nullcontext
from itertools import islice
from types import SimpleNamespace

import pytest

import mcsim
from mcsim.design.dry_run import estimate_seconds
from mcsim.design.plan import make_plan
from mcsim.design.schema import RunOptions
from mcsim.engine import backends, forecast, pace, thread_workers
from mcsim.engine.records import Piece
from mcsim.engine.settings import Execution
from mcsim.engine.store import Store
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


def announced(monkeypatch, caplog, slower, **changes):
    """The notes of a run whose tasks take ``slower`` times as long as its trials did."""

    def some_outcomes(tasks):
        for task in islice(tasks, 200):
            pieces, seconds = thread_workers.perform(task)
            yield Outcome(pieces, slower * seconds)
        raise KeyboardInterrupt

    monkeypatch.setattr(backends, "outcomes", lambda tasks, _: nullcontext(some_outcomes(tasks)))
    monkeypatch.setattr(Store, "add", lambda *_: None)
    with caplog.at_level(logging.INFO, "mcsim"), pytest.raises(KeyboardInterrupt):
        mcsim.simulate(**{**SHARED, **changes})
    return [message for message in caplog.messages if "about" in message]


@pytest.mark.parametrize("slower", [1 / 3, 1, 2])
def test_a_long_run_announces_its_time_by_its_own_pace(monkeypatch, caplog, slower):
    (said,) = announced(monkeypatch, caplog, slower, reps=10**8)
    found = re.fullmatch(
        r"Simulating: 1,800,000,000 replications, about (\d+) minutes with jobs=1.", said
    )
    assert int(found[1]) == pytest.approx(slower * 10 * real(SHARED["nobs"]) / 60, rel=0.1)


def test_a_run_that_only_its_trials_made_look_long_says_nothing(monkeypatch, caplog):
    assert announced(monkeypatch, caplog, 1 / 50) == []


@pytest.mark.parametrize(
    ("busy", "seconds", "options", "has_functions", "is_advised"),
    [
        (1.0, 60, RunOptions(jobs=2), True, True),
        (1.9, 60, RunOptions(jobs=2), True, False),  # the function lets go of the lock
        (1.0, 4, RunOptions(jobs=2), True, False),  # processes would take as long to start
        (1.0, 60, RunOptions(jobs=2), False, False),
        (1.0, 60, RunOptions(jobs=1), True, False),
        (0.1, 60, RunOptions(jobs=2, backend="processes"), True, False),
        (1.0, 60, Execution(jobs=2), True, False),  # as for a p-value, which has no backend=
    ],
)
def test_processes_are_advised_once_where_they_would_pay(
    monkeypatch, caplog, busy, seconds, options, has_functions, is_advised
):
    now = 0.0
    clock = SimpleNamespace(perf_counter=lambda: now, process_time=lambda: busy * now)
    monkeypatch.setattr(pace, "time", clock)
    monkeypatch.setattr(pace, "cores", lambda: 4)
    watch = pace.LockWatch(options, has_functions, effort=seconds)
    with caplog.at_level(logging.INFO, "mcsim"):
        for _ in range(seconds):
            now += 1
            watch.hear(1)
    assert sum("backend=processes" in message for message in caplog.messages) == is_advised
