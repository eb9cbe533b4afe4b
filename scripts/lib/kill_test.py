"""Kill a run at random moments; each resumed file must equal the undisturbed one, byte for byte."""

import argparse
import logging
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import mcsim

DESIGN = "dgp=seasonal_ar test=hegy period=4 dgp.rho=1,0.9 nobs=60,103 test.lags=0,bic jobs=2"


def start(out: Path, reps: int) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "mcsim", "run", *DESIGN.split(), f"reps={reps}", f"out={out}"]
    return subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def finish(out: Path, reps: int) -> bytes:
    if start(out, reps).wait():
        raise SystemExit(f"The run into {out} failed.")
    return out.read_bytes()


def wait_for_start(process: subprocess.Popen[bytes], out: Path) -> None:
    """Kills during the imports would test nothing."""
    while not out.with_name(f".{out.name}.lock").exists() and process.poll() is None:
        time.sleep(0.002)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/kill-test", description=__doc__)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--reps", type=int, default=400_000)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    logging.getLogger("mcsim").setLevel(logging.WARNING)
    moments, partial, killed, attempts = random.Random(arguments.seed), 0, 0, 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        expected = finish(folder / "undisturbed.h5", arguments.reps)
        process = start(folder / "timed.h5", arguments.reps)
        wait_for_start(process, folder / "timed.h5")
        started = time.monotonic()
        process.wait()
        duration = time.monotonic() - started
        while killed < arguments.kills:
            attempts += 1
            out = folder / f"{attempts}.h5"
            process = start(out, arguments.reps)
            wait_for_start(process, out)
            time.sleep(moments.uniform(0, duration))
            process.send_signal(signal.SIGINT if killed % 5 == 1 else signal.SIGKILL)
            killed += process.wait() != 0
            partial += out.exists() and mcsim.load(out).partial
            if finish(out, arguments.reps) != expected:
                raise SystemExit(f"Kill {killed}: the resumed file differs.")
            out.unlink()
    print(f"{killed} kills, {partial} of which left a partial file; all resumed to the same bytes.")


if __name__ == "__main__":
    main()
