"""What a second core gives, beside what it gives to two separate processes."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from benchmark_versions import Call, Usage, Version, Worker, at_once, command, null_of, workers_for

from mcsim.formatting.tables import Table

_HEADER = ["s, jobs=1", "s, jobs=2", "Gain", "Two processes gain", "Share"]
_ROUNDS = 11  # the median of so many is shown
_PAPERS = ("montasser kunst", "pons")
_SMALL = {"reps": 32, "critical_values": "none"}
_SEQUENTIAL = {"dgp": "unit_roots", "test": "sequential_hegy", "period": 12, "nobs": 132}
# Between them, these compile every kernel that the papers use.
_COMPILING = [
    *(Call("simulate", _SMALL, [name]) for name in ("montasser-3", "kunst-1", "kunst-2")),
    *(Call("simulate", {**_SMALL, "test.null_reps": 999}, [name]) for name in ("hsu-1", "hsu-2")),
    Call("simulate", {**_SMALL, **_SEQUENTIAL, "test.null_reps": 2000}),
]


def _scaling(one: float, two: float, side_by_side: float) -> list[str]:
    """From the seconds on one core, on two, and of two processes that each do the whole."""
    gain, possible = one / two, 2 * one / side_by_side
    return [
        f"{one:.2f}",
        f"{two:.2f}",
        f"{gain:.2f}×",
        f"{possible:.2f}×",
        f"{gain / possible:.0%}",
    ]


def _three_ways(pair: Sequence[Worker], call: Call) -> list[float]:
    """The arguments of ``_scaling``, from two workers of one version."""
    one = pair[0].time(call).seconds
    two = pair[0].time(call.given(jobs=2)).seconds
    return [one, two, float(np.mean(at_once(pair, call)))]


def cores(versions: Sequence[Version]) -> Table:
    call = null_of("hegy", 12, 240, reps=10**6)
    with workers_for([*versions, *versions]) as workers:
        at_once(workers[: len(versions)], call.given(reps=1000))  # compiles
        at_once(workers, call.given(reps=100_000))
        pairs = [workers[i :: len(versions)] for i in range(len(versions))]
        rounds = [[_three_ways(pair, call) for pair in pairs] for _ in range(_ROUNDS)]
    times = zip(versions, np.median(rounds, axis=0), strict=True)
    body = [[version.name, *_scaling(*seconds)] for version, seconds in times]
    return Table([["A million replications of HEGY", *_HEADER]], body)


def _reproduced(version: Version, papers: str, jobs: int) -> Usage:
    words = f"reproduce {papers} jobs={jobs}"
    usage = command(version, words)
    if "Compiling kernels" in usage.printed:  # that is not to be timed
        return command(version, words)
    return usage


def papers(versions: Sequence[Version]) -> Table:
    """Whole commands, with their kernels in the cache."""
    with workers_for(versions) as workers:
        for call in _COMPILING:
            at_once(workers, call)
    body = []
    for names in (*_PAPERS, ""):  # with no name, the command reproduces all
        now, *earlier = [_reproduced(version, names, 2) for version in versions]
        line = [names or "All four papers", "", f"{now.seconds:.2f}", "", "", ""]
        if names:
            one = _reproduced(versions[0], names, 1).seconds
            with ThreadPoolExecutor(2) as pool:
                pair = list(pool.map(partial(_reproduced, versions[0], names), [1, 1]))
            line[1:] = _scaling(one, now.seconds, sum(usage.seconds for usage in pair) / 2)
        line += [f"{now.busy_cores:.2f}", f"{now.megabytes:.0f}"]
        for then in earlier:
            line += [f"{then.seconds:.2f}", f"{then.busy_cores:.2f}"]
            line.append(f"{now.seconds / then.seconds:.2f}")
        body.append(line)
    header = ["mcsim reproduce", *_HEADER, "Busy cores", "Peak MB"]
    for version in versions[1:]:
        header += [f"s at {version.name}", "Busy then", "Now ÷ then"]
    return Table([header], body)
