"""What a user waits for: the first compilation, and a run whose time was announced."""

import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmark_versions import CHECKOUT, Call, Version, command, workers_for

from mcsim.formatting.tables import Table

_FIRST = "cv test=hegy period=5 nobs=60 reps=1000 cache=false"
_UNITS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}
_DESIGNS = {
    "One large cell": ("test=hegy period=12 nobs=240", 16_000_000),
    "15 tests that share the draws of 4 cells": (
        "dgp=white_noise test=seasonal_kpss prefilter=false period=12 nobs=96,240,600,1500 "
        "test.deterministic=none,const,const+trend,dummies,dummies+trend test.bandwidth=l0,l4,l12",
        120_000,
    ),
    "90 cells of unequal cost": (
        "dgp=seasonal_ar test=hegy rho=range(0.7,1,0.02) period=4,12,24 nobs=240 lags=0,bic",
        70_000,
    ),
}


def compiling(versions: Sequence[Version]) -> Table:
    body = []
    for version in versions:
        with tempfile.TemporaryDirectory() as folder:
            fresh = version.with_cache(Path(folder))
            first, again = (command(fresh, _FIRST).seconds for _ in range(2))
        body.append([version.name, f"{first:.1f}", f"{again:.1f}"])
    return Table([["A small HEGY simulation", "s, compiling", "s, from the cache"]], body)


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
