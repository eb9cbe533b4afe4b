"""Runs that overlap in several threads leave the process as they found it."""

import subprocess
import sys
import threading
import warnings

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import mcsim
from mcsim.engine import runner
from mcsim.engine.store import Store

DESIGN = {"dgp": "white_noise", "test": "dhf", "period": 4, "nobs": 20, "critical_values": "none"}
PATIENCE = 120  # seconds; reached only when a test fails


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def in_a_thread(function):
    thread = threading.Thread(target=function)
    thread.start()
    return thread


@pytest.fixture
def three_blas_threads():
    mcsim.simulate(**DESIGN, reps=100)  # loads every BLAS that a run uses
    with threadpool_limits(None):  # restores on leaving
        in_a_thread(lambda: threadpool_limits(3)).join()
        if blas_threads() != {3}:
            pytest.skip("this BLAS has no process-wide limit")
        yield


def test_blas_has_one_thread_until_the_last_run_ends(three_blas_threads, monkeypatch):
    add, seen = Store.add, []
    inside = {seed: threading.Event() for seed in (1, 2)}
    may_go = {seed: threading.Event() for seed in (1, 2)}

    def pausing(store, pieces):
        inside[store.run.seed].set()
        may_go[store.run.seed].wait(PATIENCE)
        seen.append(blas_threads())
        add(store, pieces)

    monkeypatch.setattr(Store, "add", pausing)
    runs = {}
    for seed in (1, 2):
        runs[seed] = in_a_thread(lambda seed=seed: mcsim.simulate(**DESIGN, reps=100, seed=seed))
        assert inside[seed].wait(PATIENCE)
    for seed in (1, 2):  # the first to start is the first to end
        may_go[seed].set()
        runs[seed].join()
    assert seen == [{1}, {1}]
    assert blas_threads() == {3}


def test_an_error_cancels_tasks_without_touching_the_warning_filters(monkeypatch, recwarn):
    def failing(store, pieces):
        patch.setattr(warnings, "catch_warnings", None)
        raise ZeroDivisionError

    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)
    monkeypatch.setattr(Store, "add", failing)
    with pytest.raises(ZeroDivisionError), monkeypatch.context() as patch:
        mcsim.simulate(**DESIGN, reps=100_000, jobs=2)
    assert not [warning for warning in recwarn if "cancelled" in str(warning.message)]


def test_the_first_use_may_come_from_two_threads_at_once():
    code = (
        "import sys, mcsim\n"
        "from concurrent.futures import ThreadPoolExecutor\n"
        "sys.setswitchinterval(1e-5)\n"
        "names = ['load', 'simulate', 'hegy', 'read_series']\n"
        "found = ThreadPoolExecutor(4).map(lambda name: getattr(mcsim, name).__name__, names)\n"
        "assert list(found) == names"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
