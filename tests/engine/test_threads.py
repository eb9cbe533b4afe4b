"""Runs that overlap in several threads leave the process as they found it."""

import io
import subprocess
import sys
import threading
import warnings
from contextlib import ExitStack

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import mcsim
from mcsim.engine import runner
from mcsim.engine.progress import progress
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


def test_a_blas_that_is_loaded_later_is_limited_too():
    program = """
import numpy, threadpoolctl
from mcsim.engine.tasks import single_threaded
with single_threaded():
    pass
import scipy.linalg
with threadpoolctl.threadpool_limits(3), single_threaded():
    assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} <= {1}
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_an_error_cancels_tasks_without_touching_the_warning_filters(monkeypatch, recwarn):
    def failing(store, pieces):
        patch.setattr(warnings, "catch_warnings", None)
        raise ZeroDivisionError

    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)
    monkeypatch.setattr(Store, "add", failing)
    with pytest.raises(ZeroDivisionError), monkeypatch.context() as patch:
        mcsim.simulate(**DESIGN, reps=100_000, jobs=2)
    assert not [warning for warning in recwarn if "cancelled" in str(warning.message)]


def test_overlapping_progress_bars_give_standard_error_back(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal)
    with ExitStack() as second, ExitStack() as first:
        first.enter_context(progress("first", 1))
        second.enter_context(progress("second", 1))
    assert sys.stderr is terminal and "first" in terminal.getvalue()
