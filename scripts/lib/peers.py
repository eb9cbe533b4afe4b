"""Seconds per replication of other tools, for the benchmark; None if one is not installed."""

import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import batched_numpy
import numpy as np
import statsmodels.api as sm

_SECONDS = 0.5  # for which each tool repeats its replication


def statsmodels_hegy(period: int, nobs: int) -> float:
    rng = np.random.default_rng(0)
    half = period // 2
    dummies = np.eye(period)[np.arange(nobs - period) % period]
    unit = np.eye(2 * period)  # its rows pick out coefficients
    pairs = [[j, j + half] for j in range(1, half)]
    joint = [*pairs, range(1, period), range(period)]
    reps = 0
    started = time.perf_counter()
    while time.perf_counter() - started < _SECONDS:
        y = batched_numpy.walks(rng.standard_normal(nobs), period)
        past = np.column_stack([y[period - i : nobs - i] for i in range(1, period + 1)])
        x = np.hstack([past @ batched_numpy.waves(period, period).T, dummies])
        fit = sm.OLS(y[period:] - y[:-period], x).fit()
        _ = fit.tvalues, [fit.f_test(unit[list(rows)]) for rows in joint]
        reps += 1
    return (time.perf_counter() - started) / reps


def _timed_by(command: list[str], script: str, suffix: str) -> float | None:
    """The script prints its own time last, so that starting the program is not counted."""
    if not shutil.which(command[0]):
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"loop{suffix}")
        path.write_text(script)
        done = subprocess.run([*command, str(path)], capture_output=True, text=True, cwd=folder)
    found = [line.split()[1] for line in done.stdout.splitlines() if line.startswith("SECONDS ")]
    return float(found[0]) if found else None


def gretl(period: int, nobs: int, regression: str) -> float | None:
    """One draw and one ``ols`` with dummies, leaving out the F tests, which favours gretl."""
    script = f"""
        set echo off
        set messages off
        nulldata {nobs}
        setobs {period} 1:1 --time-series
        list D = seasonals()
        matrix seasonal_walk = zeros({period - 1}, 1) | {{1}}
        scalar reps = 0
        scalar elapsed = 0
        set stopwatch
        loop while elapsed < {_SECONDS} --quiet
            series y = filter(normal(), 1, seasonal_walk)
            series z = y - y(-{period})
            ols z {regression} D --quiet
            reps++
            elapsed += $stopwatch
        endloop
        printf "SECONDS %g\\n", elapsed / reps
    """
    return _timed_by(["gretlcli", "-b"], script, ".inp")


def uroot(period: int, nobs: int, call: str, reps_per_call: int = 1) -> float | None:
    script = f"""
        suppressMessages(library(uroot))
        started <- proc.time()[[3]]; reps <- 0
        while (proc.time()[[3]] - started < {_SECONDS}) {{
            y <- ts(diffinv(rnorm({nobs}), {period})[-(1:{period})], frequency = {period})
            suppressWarnings({{{call}}})
            reps <- reps + {reps_per_call}
        }}
        cat("SECONDS", (proc.time()[[3]] - started) / reps, "\\n")
    """
    return _timed_by(["Rscript"], script, ".R")
