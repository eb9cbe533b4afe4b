"""The checkout against an earlier commit, on one core."""

import math
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from benchmark_machine import has_avx512
from benchmark_tools import PANEL, SEASONAL
from benchmark_versions import Call, Version, Worker, at_once, in_turn, null_of, workers_for

from mcsim.formatting.tables import Table

_PERIODS = (52, 168, 365)
_SWEEP_CELLS, _SWEEP_REPS = 300, 1000
_LAGS = {"No lags": {}, "12 lags": {"lags": 12}, "BIC up to 12": {"lags": "bic", "max_lags": 12}}
_REPLICATIONS = {
    "HEGY, period 12, 240 obs.": null_of("hegy", 12, 240),
    "HEGY, period 4, 100 obs.": null_of("hegy", 4, 100),
    "Seasonal KPSS, six frequencies": null_of(
        "seasonal_kpss", 12, 240, frequencies=SEASONAL, prefilter=False
    ),
    "HEGY, BIC up to 12 lags": null_of("hegy", 12, 240, lags="bic", max_lags=12),
    "HEGY, period 168, 1,680 obs.": null_of("hegy", 168, 1680),
    "Panel, 100 units, period 4, 100 obs.": Call("simulate", {**PANEL, "jobs": 1}),
}


def _sweeps() -> dict[str, Call]:
    rho = np.linspace(0.7, 1, _SWEEP_CELLS).tolist()
    design = {"dgp": "seasonal_ar", "test": "hegy", "period": 12, "reps": _SWEEP_REPS, "jobs": 1}
    sweep = Call("simulate", {**design, "nobs": 240, "rho": rho})
    interpolations = {"dgp.rho": "${vars.r}", "nobs": "${calc:'20 * ${period}'}"}
    return {
        f"A sweep of {_SWEEP_CELLS} cells of {_SWEEP_REPS:,} replications": sweep,
        "The sweep with out=": sweep._replace(is_stored=True),
        "The sweep with interpolations": Call(
            "simulate", {**design, "vars": {"r": rho}, **interpolations}
        ),
        "The sweep and its rejections()": sweep._replace(then="rejections"),
        "The sweep at period 4, 100 obs.": sweep.given(period=4, nobs=100),
    }


def _per_replication(
    workers: Sequence[Worker], call: Call, rounds: int, length: float
) -> list[float]:
    """Each worker's seconds per replication, on as many as take the first ``length`` seconds."""
    reps = 128
    at_once(workers, call.given(reps=reps))  # compiles
    while True:
        (taken,) = in_turn(workers[:1], call.given(reps=reps), rounds=2)
        if taken >= length / 4:  # long enough to scale up from
            break
        reps *= 3
    reps = int(reps * max(length / taken, 1))
    return [seconds / reps for seconds in in_turn(workers, call.given(reps=reps), rounds)]


def _times(versions: Sequence[Version], sweeps: dict[str, Call]) -> dict[str, list[float]]:
    """Seconds per replication of each version, by title."""
    with workers_for(versions) as workers:
        times = {
            title: _per_replication(workers, call, rounds=12, length=0.4)
            for title, call in _REPLICATIONS.items()
        }
        for title, sweep in sweeps.items():
            totals = in_turn(workers, sweep, rounds=8)
            times[title] = [seconds / (_SWEEP_CELLS * _SWEEP_REPS) for seconds in totals]
    return times


def _microseconds(seconds: float) -> str:
    decimals = 2 if seconds < 1e-4 else 0
    return f"{seconds * 1e6:,.{decimals}f}"


def gains(versions: Sequence[Version]) -> Table:
    header = ["Work", "µs now", f"µs at {versions[1].name}", "Gain"]
    lines = {
        title: [title, _microseconds(now), _microseconds(then), f"{then / now:.2f}×"]
        for title, (now, then) in _times(versions, _sweeps()).items()
    }
    if has_avx512():
        header += ["µs now, AVX-512 off", "Gain, AVX-512 off"]
        with tempfile.TemporaryDirectory() as folder:
            narrow = [version.without_avx512(Path(folder, version.name)) for version in versions]
            first_sweep = dict(list(_sweeps().items())[:1])
            for title, (now, then) in _times(narrow, first_sweep).items():
                lines[title] += [_microseconds(now), f"{then / now:.2f}×"]
    return Table([header], [line + [""] * (len(header) - len(line)) for line in lines.values()])


def periods(versions: Sequence[Version]) -> Table:
    """HEGY on ten cycles."""
    body = []
    with workers_for(versions) as workers:
        for title, lags in _LAGS.items():
            calls = [null_of("hegy", period, 10 * period, **lags) for period in _PERIODS]
            by_period = [_per_replication(workers, call, rounds=6, length=0.2) for call in calls]
            for version, times in zip(versions, zip(*by_period, strict=True), strict=True):
                power = math.log(times[-1] / times[0], _PERIODS[-1] / _PERIODS[0])
                body.append(
                    [f"{title}, {version.name}", *map(_microseconds, times), f"{power:.1f}"]
                )
    return Table([["µs at period", *map(str, _PERIODS), "Power of the period"]], body)
