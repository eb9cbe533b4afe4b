"""What a user waits for: start-up, the first compilation, and a run whose time was announced."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_versions import CHECKOUT, ROOT, Call, Version, command, workers_for

from mcsim.formatting.tables import Table

_FIRST = "cv test=hegy period=5 nobs=60 reps=1000 cache=false"
_STORED = "run test=hegy dgp=seasonal_ar rho=1,0.9,0.8 period=4 nobs=100 out=run.h5"
_QUICK = ("cv test=hegy period=12 nobs=240", "test air_passengers.csv test=hegy", "table run.h5")
_UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_DESIGNS = {
    "One large cell": ("test=hegy period=12 nobs=240", 40_000_000),
    "15 tests that share the draws of 4 cells": (
        "dgp=white_noise test=seasonal_kpss prefilter=false period=12 nobs=96,240,600,1500 "
        "test.deterministic=none,const,const+trend,dummies,dummies+trend test.bandwidth=l0,l4,l12",
        300_000,
    ),
    "90 cells of unequal cost": (
        "dgp=seasonal_ar test=hegy rho=range(0.7,1,0.02) period=4,12,24 nobs=240 lags=0,bic",
        200_000,
    ),
}


def start_ups(versions: Sequence[Version]) -> dict[str, list[float]]:
    """By command, each version's time over that of importing NumPy and pandas."""

    def seconds(version: Version, words: list[str]) -> float:
        started = time.perf_counter()
        how: Any = {"env": version.environment(), "cwd": folder, "capture_output": True}
        subprocess.run([sys.executable, *words], check=True, **how)
        return time.perf_counter() - started

    ratios = {}
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(ROOT / "tables" / "series" / "air_passengers.csv", folder)
        seconds(versions[-1], f"-m mcsim {_STORED}".split())  # the newer can read the older's file
        for words in _QUICK:
            runs = [(versions[0], ["-c", "import numpy, pandas"])]
            runs += [(version, f"-m mcsim {words}".split()) for version in versions]
            base, *own = np.min([[seconds(*run) for run in runs] for _ in range(7)], axis=0)
            ratios[words.split()[0]] = [taken / base for taken in own]
    return ratios


def waiting() -> Table:
    with tempfile.TemporaryDirectory() as folder:
        fresh = CHECKOUT.with_cache(Path(folder))
        first, again = (command(fresh, _FIRST).seconds for _ in range(2))
    body = [
        ["A small simulation, compiling its kernels", f"{first:.1f} s"],
        ["The same again", f"{again:.1f} s"],
    ]
    for name, (ratio,) in start_ups([CHECKOUT]).items():
        body.append(
            [f"mcsim {name}, simulating nothing", f"{ratio:.1f}× importing NumPy and pandas"]
        )
    return Table([["Command", "Time"]], body, stub=2)


def _promised(text: str) -> float:
    """The seconds in a forecast; 0 if ``text`` is none."""
    found = re.search(r"about (a|[\d,]+) (second|minute|hour|day)s? with jobs", text)
    if not found:
        return 0
    number, unit = found.groups()
    count = 1 if number == "a" else float(number.replace(",", ""))
    return count * _UNITS[unit]


def forecasts() -> Table:
    body = []
    with workers_for([CHECKOUT]) as (worker,):
        for title, (design, reps) in _DESIGNS.items():
            words = f"{design} critical_values=none jobs=2"
            call = Call("simulate", {}, words.split())
            worker.time(call.given(reps=16))  # compiles
            dry = _promised(command(CHECKOUT, f"run {words} reps={reps} dry_run=true").printed)
            seconds, notes = worker.time(call.given(reps=reps))
            announced = _promised(" ".join(notes))
            shown = f"{announced:.0f}" if announced else "too short"
            body.append([title, f"{dry:.0f}", shown, f"{seconds:.1f}"])
    return Table([["Run", "s by dry_run", "s announced", "s taken"]], body)
