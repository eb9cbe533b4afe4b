"""Runs on a Dask cluster that starts empty, grows, loses workers or is unfit."""

import itertools
import logging
import os
import shutil
import sys
import threading
import time
from concurrent.futures import Future
from pathlib import Path

import dask
import psutil
import pytest
from dask_jobqueue.local import LocalCluster as LocalQueue
from distributed import Client, LocalCluster

import mcsim
from mcsim.engine import dask_workers, journal, runner, tasks
from mcsim.engine.store import Store

DESIGN = {"dgp": "white_noise", "test": "dhf", "period": 4, "nobs": 20, "critical_values": "none"}
DESIGN |= {"reps": 30 * 4096, "keep_draws": False}
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
PATIENCE = 120  # seconds; reached only when a test fails


@pytest.fixture(autouse=True)
def one_chunk_a_task(monkeypatch):
    monkeypatch.setattr(runner, "_TASK_SECONDS", 0)


@pytest.fixture(scope="module")
def on_threads(tmp_path_factory):
    path = tmp_path_factory.mktemp("threads") / "run.h5"
    mcsim.simulate(**DESIGN, out=path)
    return path.read_bytes()


@pytest.fixture
def out(tmp_path):
    return tmp_path / "run.h5"


@pytest.fixture
def notes(caplog):
    loggers = [logging.getLogger("mcsim"), logging.getLogger("distributed.client")]
    for logger in loggers:
        logger.addHandler(caplog.handler)
    yield caplog
    for logger in loggers:
        logger.removeHandler(caplog.handler)


def local(**options):
    """Unless told otherwise, the workers are threads of this process, which start at once."""
    defaults = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp://"}
    defaults |= {"worker_dashboard_address": "127.0.0.1:0", "memory_limit": 0, **LOOPBACK}
    return LocalCluster(**defaults | options)


def start(cluster, **changes):
    """A run in a thread of its own, so that a hang fails the test."""
    options = DESIGN | {"backend": "dask", "scheduler": cluster.scheduler_address, "jobs": 1}
    run = Future()

    def simulate():
        try:
            run.set_result(mcsim.simulate(**options | changes))
        except BaseException as error:
            run.set_exception(error)

    threading.Thread(target=simulate, daemon=True).start()
    return run


def until(condition, run):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert not run.done(), run.exception()
        assert time.monotonic() < deadline
        time.sleep(0.05)


def on_each_outcome(monkeypatch, action):
    add, numbers = Store.add, itertools.count(1)

    def acting(store, pieces):
        add(store, pieces)
        action(next(numbers))

    monkeypatch.setattr(Store, "add", acting)


def test_a_queue_that_starts_empty_grows_and_loses_a_worker(on_threads, out, notes, monkeypatch):
    queue = LocalQueue(
        cores=1,
        memory="4GB",
        nanny=False,
        scheduler_options=dict(LOOPBACK),
        worker_extra_args=["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"],
    )
    monkeypatch.setattr(tasks, "perform", lambda task: pytest.fail("a task ran in the submitter"))
    with queue, Client(queue, set_as_default=False) as client:
        first = []

        def upheaval(outcomes):
            if outcomes == 1:
                first.extend(client.run(os.getpid).values())
                queue.scale(jobs=2)
                client.wait_for_workers(2, PATIENCE)
            if outcomes == 10:
                psutil.Process(first[0]).kill()

        on_each_outcome(monkeypatch, upheaval)
        run = start(queue, out=out)
        until(lambda: "Waiting for workers" in notes.text, run)
        queue.scale(jobs=1)
        run.result(PATIENCE)
        survivors = list(client.run(os.getpid).values())
    assert len(survivors) == 1 and survivors != first
    assert "A worker has joined" in notes.text
    assert out.read_bytes() == on_threads


def test_every_thread_that_joins_is_used(monkeypatch):
    perform, busy, all_busy = tasks.perform, set(), threading.Event()

    def together(task):
        busy.add(threading.get_ident())
        if len(busy) == 7:
            all_busy.set()
        assert all_busy.wait(PATIENCE)
        return perform(task)

    monkeypatch.setattr(tasks, "perform", together)
    with local() as cluster:
        run = start(cluster)
        until(lambda: busy, run)
        cluster.scale(7)
        assert not run.result(PATIENCE).partial


def test_an_adaptive_cluster_is_given_a_reason_to_start(notes):
    with local(n_workers=0) as cluster:
        run = start(cluster)
        until(lambda: "Waiting for workers" in notes.text, run)
        cluster.adapt(maximum=1, interval="100ms")
        assert not run.result(PATIENCE).partial


def test_a_task_that_keeps_killing_its_worker_ends_the_run(on_threads, out, monkeypatch):
    # It dies before it has imported mcsim, which takes a worker seconds.
    monkeypatch.setattr(dask_workers, "_remote_call", lambda: lambda *arguments: os._exit(1))
    settings = {"distributed.scheduler.allowed-failures": 0}
    with dask.config.set(settings), local(processes=True) as cluster:
        run = start(cluster, reps=100, out=out)
        with pytest.raises(mcsim.McsimError, match="keep dying on the same task"):
            run.result(PATIENCE)
    mcsim.simulate(**DESIGN, out=out)
    assert out.read_bytes() == on_threads


def test_a_worker_without_this_mcsim_is_named(tmp_path):
    copy = shutil.copytree(Path(mcsim.__file__).parent, tmp_path / "edited" / "mcsim")
    with (copy / "statistics" / "dhf.py").open("a") as file:
        file.write("EDITED = True\n")
    (tmp_path / "older" / "mcsim" / "engine").mkdir(parents=True)
    (tmp_path / "older" / "mcsim" / "__init__.py").write_text("__version__ = '0.9'")

    def install(folder):
        for name in [name for name in sys.modules if name.startswith("mcsim")]:
            del sys.modules[name]
        if folder:
            sys.path.insert(0, folder)
        else:
            sys.modules["mcsim"] = None

    cases = {
        None: "lacks a package: .*mcsim",
        str(tmp_path / "older"): r"another mcsim \(version 0.9",
        str(tmp_path / "edited"): "another mcsim .* code differs",
    }
    with local(processes=True) as cluster, Client(cluster, set_as_default=False) as client:
        for folder, message in cases.items():
            client.run(install, folder)
            with pytest.raises(mcsim.ConfigError, match=message):
                start(cluster).result(PATIENCE)


@pytest.mark.parametrize("workers", [0, 1])
def test_a_closed_scheduler_ends_the_run(on_threads, out, notes, monkeypatch, workers):
    with monkeypatch.context() as patch, local(n_workers=workers) as cluster:
        on_each_outcome(patch, lambda outcomes: outcomes == 3 and cluster.close())
        run = start(cluster, out=out)
        if not workers:
            until(lambda: "Waiting for workers" in notes.text, run)
            cluster.close()
        with pytest.raises(mcsim.McsimError, match=r"scheduler at .* has closed"):
            run.result(PATIENCE)
    # The worker is in this process too, and reports the task that its own closing cancelled.
    ours = [record for record in notes.records if not record.name.startswith("distributed.worker")]
    assert not any("CancelledError" in notes.handler.format(record) for record in ours)
    assert not journal.beside(out).exists()
    if workers:
        assert 3 * 4096 <= mcsim.load(out).moments().reps.max() < DESIGN["reps"]
    mcsim.simulate(**DESIGN, out=out)
    assert out.read_bytes() == on_threads


def test_closing_hides_a_lost_message_of_its_own_client_only(caplog, monkeypatch):
    logger = logging.getLogger("distributed.batched")
    monkeypatch.setattr(logger, "handlers", [caplog.handler])
    monkeypatch.setattr(logger, "propagate", False)
    with local(n_workers=0) as cluster, Client(cluster) as users, Client(cluster) as own:
        connections, close = [client.scheduler_comm.comm for client in (own, users)], own.close

        def close_noisily():
            for connection in connections:
                logger.info("Batched Comm Closed %r", connection)
            close()

        with monkeypatch.context() as patch:
            patch.setattr(own, "close", close_noisily)
            dask_workers._close(own)
        logged = [record.args[0] for record in caplog.records if record.name == logger.name]
        assert logged == connections[1:]
        assert own.status == "closed" and not logger.filters


def test_the_users_client_stays_the_default_and_its_scheduler_is_left_clean(monkeypatch):
    defaults = []
    on_each_outcome(monkeypatch, lambda outcomes: defaults.append(Client.current()))
    with local() as cluster, Client(cluster) as client:
        start(cluster).result(PATIENCE)
        until(lambda: not cluster.scheduler.tasks, Future())
        assert set(defaults) == {client}
