"""A program that kills runs at random moments, and resumes each of them.

The runs are forks of this process, and so start with everything imported and compiled.
"""

import multiprocessing
import os
import random
import signal
import time
from pathlib import Path

import mcsim
from mcsim.engine import results_file

DESIGN = {"dgp": "seasonal_ar", "rho": [1, 0.9], "test": "hegy", "period": 4, "nobs": 103}
DESIGN |= {"sweep": {"lags": [0, "bic"]}, "reps": 30_000, "critical_values": "none", "jobs": 2}
ENDINGS = (signal.SIGKILL, signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL)
MOST_ATTEMPTS = 50  # for each ending; reached only when the test fails


def run(out):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # and so does one under nohup
    mcsim.simulate(DESIGN, out=out)


def start(out):
    process = multiprocessing.get_context("fork").Process(target=run, args=(out,))
    process.start()
    return process


def has_part_of_its_work(out):
    entries = results_file.read(out).entries.values()
    return mcsim.load(out).partial and any(entry.reps_done for entry in entries)


def kill_midway(ending, seconds, expected, moments):
    """Kill runs until one leaves part of its work. Every one must resume to the expected bytes."""
    for attempt in range(MOST_ATTEMPTS):
        out = Path(f"{attempt}.h5")
        process = start(out)
        time.sleep(moments.uniform(0, seconds))
        os.kill(process.pid, ending)
        process.join()
        was_midway = out.exists() and has_part_of_its_work(out)
        run(out)
        assert out.read_bytes() == expected, f"after {ending.name}, the resumed file differs"
        out.unlink()
        if was_midway:
            return
    raise AssertionError(f"{ending.name} never came in the middle of a run")


if __name__ == "__main__":
    run("undisturbed.h5")
    expected = Path("undisturbed.h5").read_bytes()
    started = time.monotonic()
    start("timed.h5").join()
    seconds = time.monotonic() - started
    moments = random.Random(1)
    for ending in ENDINGS:
        kill_midway(ending, seconds, expected, moments)
        print(ending.name)
