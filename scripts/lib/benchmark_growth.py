"""How time, memory and files grow with a run."""

import math
import tempfile
from pathlib import Path

import numpy as np
from benchmark_versions import (
    CHECKOUT,
    Call,
    Worker,
    command,
    null_of,
    per_replication,
    workers_for,
)

from mcsim.formatting.tables import Table

_PERIODS = (52, 168, 365)
_LAGS = {"No lags": {}, "12 lags": {"lags": 12}, "BIC up to 12": {"lags": "bic", "max_lags": 12}}


def _best(worker: Worker, calls: list[Call], rounds: int = 2) -> list[float]:
    times = [[worker.time(call).seconds for call in calls] for _ in range(rounds)]
    return np.min(times, axis=0).tolist()


def _times() -> list[list[str]]:
    design = {"dgp": "seasonal_ar", "test": "hegy", "period": 12, "nobs": 240, "keep_draws": False}
    sweep = Call("simulate", {**design, "jobs": 1}, is_stored=True)
    y = np.random.default_rng(0).standard_normal((20, 12)).cumsum(axis=0).ravel().tolist()
    with workers_for([CHECKOUT]) as (worker,):
        worker.time(sweep.given(reps=1000))  # compiles
        few, many = _best(worker, [null_of("hegy", 12, 240, reps=n) for n in (200_000, 2_000_000)])
        short, long = _best(worker, [null_of("hegy", 12, n, reps=30_000) for n in (1200, 12_000)])
        rho = np.linspace(0.8, 1, 200).tolist()
        stored = [sweep.given(rho=0.9, reps=2_000_000), sweep.given(rho=rho, reps=10_000)]
        whole, cells = _best(worker, stored)
        (served,) = _best(worker, [Call("hegy", {"y": y, "period": 12, "lags": 0})], 20)
    return [
        ["Ten times the replications", f"{many / few:.1f}× the time"],
        ["Ten times the length (1,200 to 12,000)", f"{long / short:.1f}× the time"],
        ["200 stored cells of 10,000, over one of 2,000,000", f"{cells / whole:.2f}× the time"],
        ["mcsim.hegy, served by a surface", f"{served * 1e3:.1f} ms"],
    ]


def growth(most_reps: int) -> Table:
    body = _times()
    with tempfile.TemporaryDirectory() as folder:
        for reps in (10**6, most_reps):
            out = Path(folder, f"{reps}.h5")
            usage = command(CHECKOUT, f"run test=hegy period=12 nobs=240 reps={reps} out={out}")
            measured = (
                f"{usage.seconds:.0f} s, peak {usage.megabytes:.0f} MB, "
                f"file {out.stat().st_size / 1e6:.1f} MB"
            )
            body.append([f"One cell of {reps:,} replications, all cores", measured])
        for cells in (10, 200):
            words = f"run test=hegy period=12 nobs=240 dgp=unit_roots dgp.c=range(0,{cells})"
            words += " reps=50000 keep_draws=false critical_values=none common_draws="
            common, own = (command(CHECKOUT, words + flag).megabytes for flag in ("true", "false"))
            measured = f"peak {common:.0f} MB with common draws, {own:.0f} MB without"
            body.append([f"{cells} cells of 50,000 replications", measured])
    return Table([["Engine", "Measured"]], body, stub=2)


def periods() -> Table:
    """HEGY on ten cycles."""
    body = []
    with workers_for([CHECKOUT]) as workers:
        for title, lags in _LAGS.items():
            calls = [null_of("hegy", period, 10 * period, **lags) for period in _PERIODS]
            times = [per_replication(workers, call, rounds=6, length=0.2)[0] for call in calls]
            power = math.log(times[-1] / times[0], _PERIODS[-1] / _PERIODS[0])
            body.append([title, *(f"{seconds * 1e6:.1f}" for seconds in times), f"{power:.1f}"])
    return Table([["µs at period", *map(str, _PERIODS), "Power of the period"]], body)
