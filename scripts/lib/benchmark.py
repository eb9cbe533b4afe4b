"""Time whole replications through the public API, as ratios measured in this one run."""

import argparse
import logging
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import batched_numpy as batched
import numpy as np
import own_statistics
import peers
import psutil
from threadpoolctl import threadpool_limits

import mcsim
from mcsim.core.components import build
from mcsim.engine.store import versions
from mcsim.results.tables import Table
from mcsim.seasonal.blocks import to_blocks

RNG = np.random.default_rng(0)
HEGY_R = "hegy.test(y, deterministic = c(1, 0, 1), pvalue = 'raw'{})"
MONTHLY = {"period": 12, "nobs": 240}
SEASONAL = ["pi/6", "pi/3", "pi/2", "2pi/3", "5pi/6", "pi"]


def best(work: Callable[[], Any], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def per_replication(work: Callable[[int], Any], seconds: float = 0.4) -> float:
    work(100)
    reps = 100
    while (taken := best(partial(work, reps), 1)) < seconds / 3:
        reps *= 4
    reps = max(int(reps * seconds / taken), 100)
    return best(partial(work, reps), 3 if seconds > 1 else 8) / reps


def yardstick(draws: int) -> float:
    count = max(2**17 // draws, 1)
    return best(lambda: RNG.standard_normal((count, draws)), 100) / count


def in_batches(work: Callable[[int], Any], draws: int) -> float:
    """At the batch size that suits NumPy best."""
    sizes = {max(values // draws, 1) for values in (2**13, 2**15, 2**17, 2**19)}
    return min(best(partial(work, size), 5) / size for size in sizes)


@dataclass
class Case:
    title: str
    design: dict[str, Any]
    numpy: Callable[[np.ndarray], np.ndarray] | None = None
    gretl: str = ""
    uroot: str = ""
    stationary: bool = False
    statsmodels: bool = False


def hegy_case(period: int, nobs: int) -> Case:
    design = {"test": "hegy", "period": period, "nobs": nobs}
    numpy, levels = partial(batched.hegy, period=period), f"y(-1 to -{period})"
    return Case(
        f"HEGY, period {period}, {nobs} obs.",
        design,
        numpy,
        levels,
        HEGY_R.format(""),
        statsmodels=True,
    )


CASES = [
    hegy_case(12, 240),
    hegy_case(4, 100),
    Case(
        "Seasonal KPSS, six frequencies, l12",
        {"test": "seasonal_kpss", **MONTHLY, "frequencies": SEASONAL, "prefilter": False},
        partial(batched.kpss, period=12, bandwidth=14),
        stationary=True,
    ),
    Case(
        "HEGY, BIC up to 12 lags",
        {"test": "hegy", **MONTHLY, "lags": "bic", "max_lags": 12},
        partial(batched.hegy_bic, period=12, most=12),
        "y(-1 to -12) z(-1 to -12)",
        HEGY_R.format(", lag.method = 'BIC', maxlag = 12"),
    ),
    Case("HEGY, subset of 12 lags", {"test": "hegy", **MONTHLY, "lags": "subset", "max_lags": 12}),
    Case("HEGY, GLS detrending", {"test": "hegy", **MONTHLY, "detrend": "gls"}),
    hegy_case(24, 480),
    hegy_case(52, 520),
    hegy_case(168, 1680),
    Case(
        "Kunst",
        {"test": "kunst", **MONTHLY, "deterministic": "none"},
        partial(batched.kunst, period=12),
    ),
    Case("DHF", {"test": "dhf", **MONTHLY}, partial(batched.dhf, period=12), "y(-12)"),
    Case("OCSB, 4 lags", {"test": "ocsb", **MONTHLY, "lags": 4}),
    Case(
        "Canova–Hansen",
        {"test": "canova_hansen", **MONTHLY},
        partial(batched.canova_hansen, period=12, bandwidth=15),
        uroot="ch.test(y, type = 'trigonometric', pvalue = 'raw')",
        stationary=True,
    ),
    Case("Hansen", {"test": "hansen_instability", **MONTHLY}),
]


def line(title: str, ours: float, draws: int, *others: float | None) -> list[str]:
    ratios = [f"{other / ours:,.{int(other < 10 * ours)}f}" if other else "" for other in others]
    return [
        title,
        f"{ours * 1e6:,.2f}",
        f"{ours / yardstick(draws):.2f}",
        *ratios,
        *[""] * (4 - len(ratios)),
    ]


def series_line(case: Case) -> list[str]:
    design, period, nobs = case.design, case.design["period"], case.design["nobs"]
    how = {"method": "simulate", "jobs": 1, "cache": False}
    ours = per_replication(lambda reps: mcsim.critical_values(**design, reps=reps, **how))

    def draw(reps: int) -> np.ndarray:
        shocks = RNG.standard_normal((reps, nobs))
        return shocks if case.stationary else batched.walks(shocks, period)

    numpy, statistics = None, case.numpy
    if statistics:
        options = {key: value for key, value in design.items() if key != "test"}
        y = draw(16)
        compiled = build("test", {"name": design["test"], **options}).kernel(to_blocks(y)).T
        np.testing.assert_allclose(statistics(y), compiled[:, : statistics(y).shape[1]], atol=1e-6)
        numpy = in_batches(lambda reps: statistics(draw(reps)), nobs)
    return line(
        case.title,
        ours,
        nobs,
        numpy,
        peers.statsmodels_hegy(period, nobs) if case.statsmodels else None,
        peers.gretl(period, nobs, case.gretl) if case.gretl else None,
        peers.uroot(period, nobs, case.uroot) if case.uroot else None,
    )


def bootstrap_line() -> list[str]:
    y = batched.walks(RNG.standard_normal(240), 12)
    ours = per_replication(
        lambda n: mcsim.hegy(y, period=12, lags=0, bootstrap="season", reps=n, jobs=1)
    )
    residuals, seasons = batched.demeaned(y[12:] - y[:-12], 12), np.arange(240) % 12

    def numpy(reps: int) -> np.ndarray:
        shocks = residuals[seasons + 12 * RNG.integers(19, size=(reps, 240))]
        return batched.hegy(batched.walks(shocks, 12), 12)

    call = f"h <- {HEGY_R.format('')}; hegy.boot.pval(y, h$fitted, h$stat, c(1, 0, 1), "
    call += "byseason = TRUE, nb = 200)"
    return line(
        "HEGY, bootstrap",
        ours,
        240,
        in_batches(numpy, 240),
        None,
        None,
        peers.uroot(12, 240, call, 200),
    )


def sequential_line() -> list[str]:
    design = {"dgp": "seasonal_ar", "rho": 0.7, "test": "sequential_hegy", "test.null_reps": 2000}
    ours = per_replication(lambda reps: mcsim.simulate(**design, **MONTHLY, reps=reps, jobs=1), 2)
    return line("Sequential HEGY", ours, 240)


def panel_line() -> list[str]:
    dgp = {"name": "factor_panel", "units": 100, "factors": 3}
    test = {"name": "seasonal_panic", "deterministic": "none", "factors": 3, "null_reps": 20_000}
    ours = per_replication(
        lambda n: mcsim.simulate(dgp=dgp, test=test, period=4, nobs=100, reps=n, jobs=1), 2
    )

    def numpy(reps: int) -> np.ndarray:
        walks = batched.walks(RNG.standard_normal((reps, 103, 100)), 4)
        return batched.panel(RNG.standard_normal((reps, 100, 3)) @ walks[:, :3] + walks[:, 3:], 4)

    return line("Panel, 100 units, period 4, 100 obs.", ours, 10_600, in_batches(numpy, 10_600))


def command(words: str, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of an mcsim command."""
    arguments, started = [sys.executable, "-m", "mcsim", *words.split()], time.perf_counter()
    silent: Any = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    # Sampled, because the peak that the system reports includes this process's own.
    process, peak = psutil.Popen(arguments, env={**os.environ, **environment}, **silent), 0
    while process.poll() is None:
        time.sleep(0.02)
        with suppress(psutil.Error):
            peak = max(peak, process.memory_info().rss)
    if process.returncode:
        raise SystemExit(f"mcsim {words} failed.")
    return time.perf_counter() - started, peak / 1e6


def engine_lines(folder: Path) -> list[list[str]]:
    def null(reps: int, nobs: int = 240, jobs: int = 1) -> float:
        how = {"method": "simulate", "cache": False, "reps": reps, "jobs": jobs}
        return best(lambda: mcsim.critical_values("hegy", period=12, nobs=nobs, **how))

    def sweep(rho: list[float], reps: int, name: str) -> float:
        design = {"dgp": "seasonal_ar", "test": "hegy", **MONTHLY, "keep_draws": False, "jobs": 1}
        return best(lambda: mcsim.simulate(**design, rho=rho, reps=reps, out=folder / name), 1)

    whole = sweep([0.9], 10**7, "whole.h5")
    cells = sweep(list(np.linspace(0.8, 1, 1000)), 10**4, "cells.h5")
    y = batched.walks(RNG.standard_normal(240), 12)
    served = best(lambda: mcsim.hegy(y, period=12, lags=0), 20)
    lines = [
        ["Two cores over one", f"{null(4 * 10**6) / null(4 * 10**6, jobs=2):.2f}×"],
        ["Ten times the replications", f"{null(5 * 10**6) / null(5 * 10**5):.1f}× the time"],
        [
            "Ten times the length (1,200 to 12,000)",
            f"{null(10**5, 12_000) / null(10**5, 1200):.1f}× the time",
        ],
        [
            "Overhead of 1,000 cells of 10,000, stored, over one of 10⁷",
            f"{1 - whole / cells:.0%} of the time",
        ],
        ["mcsim.hegy, served by a surface", f"{served * 1e3:.1f} ms"],
    ]
    for reps in ("1e6", "1e8"):
        seconds, peak = command(f"run test=hegy period=12 nobs=240 reps={reps} out={folder / reps}")
        size = (folder / reps).stat().st_size / 1e6
        lines.append(
            [
                f"One cell of {reps} replications, all cores",
                f"{seconds:.0f} s, peak {peak:.0f} MB, file {size:.1f} MB",
            ]
        )
    first = "cv test=hegy period=5 nobs=60 reps=1000 cache=false"
    cold, warm = (command(first, MCSIM_CACHE_DIR=str(folder / "cache"))[0] for _ in range(2))
    lines.append(
        ["A first HEGY simulation, compiling; then from the cache", f"{cold:.1f} s; {warm:.1f} s"]
    )
    seconds, peak = command(
        f"reproduce out={folder / 'all'}", MCSIM_CACHE_DIR=str(folder / "empty")
    )
    lines.append(
        ["mcsim reproduce, all cores, compiling too", f"{seconds:.0f} s, peak {peak:.0f} MB"]
    )
    return lines


def hardware() -> str:
    info = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    names = [text.partition(": ")[2] for text in info.splitlines() if text.startswith("model name")]
    cpu = (names or [platform.processor()])[0] + " with AVX-512" * ("avx512f" in info)
    return (
        f"{cpu}, {os.cpu_count()} cores; "
        + ", ".join(f"{k} {v}" for k, v in list(versions().items())[:4])
        + "."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the first four kernels")
    quick = parser.parse_args().quick
    logging.getLogger("mcsim").setLevel(logging.WARNING)
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    measures = [partial(series_line, case) for case in CASES] + [
        bootstrap_line,
        sequential_line,
        panel_line,
    ]
    body = []
    with threadpool_limits(1):
        for measure in measures[: 4 if quick else None]:
            body.append(measure())
            print(body[-1][0], file=sys.stderr)
    header = ["Work", "µs", "× yardstick", "NumPy ÷ mcsim", "statsmodels ÷", "gretl ÷", "uroot ÷"]
    print(Table([header], body, above=[hardware()]).md(), flush=True)
    if not quick:
        print("\n" + own_statistics.table().md(), flush=True)
        with tempfile.TemporaryDirectory() as folder:
            print("\n" + Table([["Engine", "Measured"]], engine_lines(Path(folder)), stub=2).md())


if __name__ == "__main__":
    main()
