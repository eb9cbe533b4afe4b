"""Tasks on threads: all are done, few run ahead of the store, and the threads end."""

import itertools
import threading

import pytest

import mcsim
from mcsim.engine import thread_workers
from mcsim.engine.store import Store
from mcsim.engine.thread_workers import on_threads

PATIENCE = 120  # seconds; reached only when a test fails


def threads_end():
    workers = [thread for thread in threading.enumerate() if thread.name == "mcsim-worker"]
    for thread in workers:
        thread.join(PATIENCE)
    return not any(thread.is_alive() for thread in workers)


@pytest.mark.parametrize("threads", [1, 2, 7])
@pytest.mark.parametrize("count", [0, 1, 500])
def test_every_task_is_done_once(monkeypatch, threads, count):
    monkeypatch.setattr(thread_workers, "perform", lambda task: -task)
    with on_threads((i + 1 for i in range(count)), threads) as outcomes:
        assert sorted(outcomes) == list(range(-count, 0))
    assert threads_end()


def test_leaving_early_stops_an_endless_supply(monkeypatch):
    done = []
    monkeypatch.setattr(thread_workers, "perform", lambda task: done.append(task) or task)
    with on_threads(itertools.count(1), 3) as outcomes:
        next(outcomes)
    assert threads_end()
    assert len(done) <= 6


@pytest.mark.parametrize("error", [ZeroDivisionError, SystemExit])
def test_an_error_in_a_thread_reaches_the_caller(monkeypatch, error):
    def failing(task):
        if task == 20:
            raise error
        return task

    monkeypatch.setattr(thread_workers, "perform", failing)
    with pytest.raises(error), on_threads(itertools.count(1), 2) as outcomes:
        list(outcomes)
    assert threads_end()


def test_no_task_is_more_than_half_of_a_workers_share(monkeypatch):
    chunks, add = [], Store.add

    def counting(store, pieces):
        chunks.append(pieces[0].spans[:, 0])
        add(store, pieces)

    monkeypatch.setattr(Store, "add", counting)
    monkeypatch.setattr("mcsim.engine.runner._LAST_TASK_SECONDS", 0)
    design = {"dgp": "white_noise", "test": "dhf", "period": 4, "nobs": 20}
    mcsim.simulate(**design, critical_values="none", reps=60 * 4096, jobs=2)
    assert sum(map(len, chunks)) == 60
    assert all(len(task) <= max((60 - task[0]) / 4, 1) for task in chunks)
