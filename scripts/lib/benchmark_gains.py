"""The checkout against an earlier commit. The manual does not keep this table."""

import math
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

import benchmark_own
import numpy as np
from benchmark_tools import PANEL, SEASONAL
from benchmark_versions import (
    Call,
    Version,
    Worker,
    compiled_command,
    in_turn,
    null_of,
    per_replication,
    workers_for,
)
from benchmark_waiting import start_ups

from mcsim.formatting.tables import Table
from mcsim.kernels.compiler import HAS_AVX512

Row = tuple[str, Sequence[float]]  # a title, and the figure of each version

_REPLICATIONS = {
    "HEGY, period 12, 240 obs.": null_of("hegy", 12, 240),
    "HEGY, period 4, 100 obs.": null_of("hegy", 4, 100),
    "Seasonal KPSS, six frequencies": null_of(
        "seasonal_kpss", 12, 240, frequencies=SEASONAL, prefilter=False
    ),
    "HEGY, BIC up to 12 lags": null_of("hegy", 12, 240, lags="bic", max_lags=12),
    "HEGY, period 168, 1,680 obs.": null_of("hegy", 168, 1680),
    "Seasonal PANIC, 100 units": Call("simulate", {**PANEL, "jobs": 1}),
}
_MONTHLY = {"test": "hegy", "period": 12, "nobs": 240, "jobs": 1}


def _sweeps(workers: Sequence[Worker]) -> Iterator[Row]:
    rho = np.linspace(0.7, 1, 300).tolist()
    design = {**_MONTHLY, "dgp": "seasonal_ar", "reps": 1000}
    sweep = Call("simulate", {**design, "rho": rho})
    interpolations = {"dgp.rho": "${vars.r}", "nobs": "${calc:'20 * ${period}'}"}
    sweeps = {
        "300 cells of 1,000 monthly replications": sweep,
        "The same with out=": sweep._replace(is_stored=True),
        "The same with interpolations": Call(
            "simulate", {**design, "vars": {"r": rho}, **interpolations}
        ),
        "The same and its rejections()": sweep._replace(then="rejections"),
        "300 cells of 1,000 quarterly replications": sweep.given(period=4, nobs=100),
    }
    for title, call in sweeps.items():
        yield f"{title}, s", in_turn(workers, call, rounds=8)
    dgp = {"name": "unit_roots", "c": list(range(20))}
    curve = Call("simulate", {**_MONTHLY, "dgp": dgp, "reps": 20_000})
    pairs = list(zip(workers, [curve.given(common_draws=True), curve], strict=True))
    times = [[worker.time(call).seconds for worker, call in pairs] for _ in range(8)]
    yield "20 values of c, now with common draws and then without, s", np.min(times, axis=0)


def _own_statistics(workers: Sequence[Worker]) -> Iterator[Row]:
    for words, sample in benchmark_own.SAMPLES.items():
        title = f"× built-in, {words.lower()}"
        yield f"HEGY on batch.ols, {title}", benchmark_own.costs(workers, "HEGY", *sample)
        (block,) = benchmark_own.costs(workers[:1], "IN_ONE_BLOCK", *sample)
        yield f"HEGY in one block, {title}", [block, math.nan]  # 1.1.0 lacks the block


def _rows(versions: Sequence[Version]) -> Iterator[Row]:
    with workers_for(versions) as workers:
        for title, call in _REPLICATIONS.items():
            seconds = per_replication(workers, call, rounds=12, length=0.4)
            yield f"{title}, µs", np.multiply(seconds, 1e6)
        yield from _sweeps(workers)
        yield from _own_statistics(workers)
        walks = np.random.default_rng(0).standard_normal((20, 12, 20)).cumsum(axis=0)
        panel = Call("panel_hegy", {"period": 12, "cache": False}, [walks.reshape(-1, 20).tolist()])
        yield "A default panel_hegy p-value, 20 monthly units, s", in_turn(workers, panel, 3)
    for name, ratios in start_ups(versions).items():
        yield f"mcsim {name}, × importing NumPy and pandas", ratios
    for papers, rounds in (("montasser kunst", 3), ("", 1)):
        words = f"reproduce {papers}".strip()
        times = [[compiled_command(v, words).seconds for v in versions] for _ in range(rounds)]
        yield f"mcsim {words}, s", np.min(times, axis=0)


def _shown(now: float, then: float) -> list[str]:
    return ["" if math.isnan(x) else f"{x:.2f}" for x in (now, then, now / then)]


def gains(versions: Sequence[Version]) -> Table:
    columns = ["Now", versions[1].name, "Now ÷ then"]
    header = ["Work", *columns]
    lines = {title: [title, *_shown(*figures)] for title, figures in _rows(versions)}
    if HAS_AVX512:
        header += [f"{column}, AVX-512 off" for column in columns]
        with tempfile.TemporaryDirectory() as folder:
            narrow = [version.without_avx512(Path(folder, version.name)) for version in versions]
            for title, figures in _rows(narrow):
                lines[title] += _shown(*figures)
    return Table([header], list(lines.values()))
