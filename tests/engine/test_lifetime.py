"""Worker processes end with the process that started them, and leave it as it was."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import mcsim
from mcsim.engine import journal

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

DESIGN = "dgp=white_noise test=dhf period=4 nobs=200 reps=1e9 critical_values=none"
PATIENCE = 120  # seconds; reached only when a test fails


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize(
    ("workers", "ending"),
    [
        ("backend=processes jobs=2", "SIGTERM"),
        ("backend=processes jobs=2", "SIGINT"),
        ("backend=dask jobs=1", "SIGKILL"),
        ("backend=dask jobs=1", "SIGINT"),
    ],
)
def test_no_worker_outlives_the_run(tmp_path, workers, ending):
    out, log = tmp_path / "run.h5", tmp_path / "log"
    with log.open("w") as stderr:
        run = psutil.Popen(
            [sys.executable, "-m", "mcsim", "run", *f"{DESIGN} {workers}".split(), f"out={out}"],
            stdout=subprocess.DEVNULL,
            stderr=stderr,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
    family = [run]
    try:
        until(lambda: journal.beside(out).exists() and journal.beside(out).stat().st_size)
        family += run.children(recursive=True)
        send = os.killpg if ending == "SIGINT" else os.kill  # a terminal signals the whole group
        send(run.pid, getattr(signal, ending))
        until(lambda: not any(map(is_alive, family)))
    finally:
        for process in filter(is_alive, family):
            process.kill()
        status = run.wait()
    assert len(family) > 2 and mcsim.load(out).partial
    assert "Traceback" not in log.read_text()
    if ending == "SIGINT":
        assert status == 130 and log.read_text().splitlines()[-1].startswith("mcsim: Interrupted")


def test_workers_leave_the_callers_settings_and_joblib_pool_alone():
    from joblib.externals.loky import get_reusable_executor

    def settings():
        handlers = [signal.getsignal(number) for number in signal.Signals]
        return handlers, signal.pthread_sigmask(signal.SIG_BLOCK, []), dict(os.environ)

    design = {"dgp": "white_noise", "test": "dhf", "period": 4, "nobs": 20, "reps": 100}
    expected = mcsim.simulate(**design).draws()
    users_pool, before = get_reusable_executor(1), settings()
    for how in ({"backend": "processes", "jobs": 2}, {"backend": "dask", "jobs": 1}):
        assert mcsim.simulate(**design, **how).draws().equals(expected)
    assert settings() == before
    assert get_reusable_executor(1) is users_pool
