"""Kill a run at random moments; each resumed file must equal the undisturbed one, byte for byte.

No worker process may outlive the kill.
"""

import argparse
import logging
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

import mcsim

DESIGN = "dgp=seasonal_ar test=hegy period=4 dgp.rho=1,0.9 nobs=60,103 test.lags=0,bic jobs=2"
SIGNALS = (signal.SIGKILL, signal.SIGINT, signal.SIGTERM, signal.SIGKILL, signal.SIGHUP)
GRACE_SECONDS = 30  # for the workers to end after their parent; ample for a busy machine


def start(out: Path, options: list[str]) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "mcsim", "run", *DESIGN.split(), *options, f"out={out}"]
    return subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def finish(out: Path, options: list[str]) -> bytes:
    if start(out, options).wait():
        raise SystemExit(f"The run into {out} failed.")
    return out.read_bytes()


def wait_for_start(process: subprocess.Popen[bytes], out: Path) -> None:
    """Kills during the imports would test nothing."""
    while not out.with_name(f".{out.name}.lock").exists() and process.poll() is None:
        time.sleep(0.002)


def kill(process: subprocess.Popen[bytes], ending: signal.Signals) -> bool:
    """Whether the signal came before the run had ended."""
    workers = psutil.Process(process.pid).children(recursive=True) if process.poll() is None else []
    process.send_signal(ending)
    status = process.wait()
    _, still_there = psutil.wait_procs(workers, GRACE_SECONDS)
    for worker in still_there:
        with suppress(psutil.NoSuchProcess):
            if worker.status() != psutil.STATUS_ZOMBIE:
                raise SystemExit(f"Process {worker.pid} outlived {ending.name}.")
    return status != 0


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/kill-test", description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--reps", type=int, default=400_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--backend", default="threads")
    arguments = parser.parse_args()
    options = [f"reps={arguments.reps}", f"backend={arguments.backend}"]
    logging.getLogger("mcsim").setLevel(logging.WARNING)
    moments = random.Random(arguments.seed)
    attempts = killed = partial = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        expected = finish(folder / "undisturbed.h5", options)
        process = start(folder / "timed.h5", options)
        wait_for_start(process, folder / "timed.h5")
        started = time.monotonic()
        process.wait()
        duration = time.monotonic() - started
        while killed < arguments.kills:
            attempts += 1
            out = folder / f"{attempts}.h5"
            process = start(out, options)
            wait_for_start(process, out)
            delay = moments.uniform(0, duration)
            time.sleep(delay)
            if kill(process, SIGNALS[killed % len(SIGNALS)]):
                killed += 1
            else:  # the timed run was a slow one, and further kills should not come too late
                duration = delay
            if out.exists() and mcsim.load(out).partial:
                partial += 1
            if finish(out, options) != expected:
                raise SystemExit(f"Kill {killed}: the resumed file differs.")
            out.unlink()
    print(f"{killed} kills, {partial} of which left a partial file; all resumed to the same bytes.")


if __name__ == "__main__":
    main()
