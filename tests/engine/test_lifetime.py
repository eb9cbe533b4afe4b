"""Worker processes end with the process that started them."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

import mcsim
from mcsim.engine import journal
from mcsim.engine.store import locked

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

DESIGN = "dgp=white_noise test=dhf period=4 nobs=200 reps=1e9 critical_values=none"
PATIENCE = 120  # seconds; reached only when a test fails

# It keeps a worker of each kind busy, and says so.
BUSY_PARENT = """
import threading, time
from pathlib import Path
from distributed import Client
from mcsim.engine.local_cluster import local_cluster
from mcsim.engine.process_workers import process_workers

def busy(name):
    Path(name).touch()
    time.sleep(1000)

with local_cluster(1) as address, process_workers(1) as pool:
    futures = [pool.executor.submit(busy, "process"), Client(address).submit(busy, "dask")]
    threading.Event().wait()
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@contextmanager
def started(folder, *arguments):
    """Python in a process group of its own, and a list for its family, which is killed at last."""
    with (folder / "log").open("w") as stderr:
        process = psutil.Popen(
            [sys.executable, *arguments],
            cwd=folder,
            stdout=subprocess.DEVNULL,
            stderr=stderr,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    family = [process]
    try:
        yield process, family
    finally:
        for member in filter(is_alive, family):
            member.kill()
        process.wait()


@pytest.mark.parametrize("workers", ["backend=processes jobs=2", "backend=dask jobs=1"])
def test_ctrl_c_ends_the_workers_and_keeps_their_work(tmp_path, workers):
    out = tmp_path / "run.h5"
    words = [*f"{DESIGN} {workers}".split(), f"out={out}"]
    with started(tmp_path, "-m", "mcsim", "run", *words) as (run, family):
        until(lambda: journal.beside(out).exists() and journal.beside(out).stat().st_size)
        family += run.children(recursive=True)
        with pytest.raises(mcsim.StoreError, match="Another process"), locked(out):
            pass
        os.killpg(run.pid, signal.SIGINT)  # a terminal signals the whole group
        until(lambda: not any(map(is_alive, family)))
    assert len(family) > 2 and mcsim.load(out).partial
    log = (tmp_path / "log").read_text()
    assert "Traceback" not in log
    assert run.returncode == 130 and log.splitlines()[-1].startswith("mcsim: Interrupted")


def test_no_worker_outlives_a_killed_parent(tmp_path):
    with started(tmp_path, "-c", BUSY_PARENT) as (parent, family):
        until(lambda: (tmp_path / "process").exists() and (tmp_path / "dask").exists())
        family += parent.children(recursive=True)
        parent.kill()
        until(lambda: not any(map(is_alive, family)))
    assert len(family) >= 4  # with a worker of each kind, and the holder of Dask's
    assert "Traceback" not in (tmp_path / "log").read_text()
