"""What a second core gives, beside what it gives to two separate processes."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from benchmark_own import run_of
from benchmark_versions import (
    CHECKOUT,
    Call,
    Usage,
    Worker,
    at_once,
    compiled_command,
    null_of,
    workers_for,
)

from mcsim.formatting.tables import Table

_HEADER = ["s, jobs=1", "s, jobs=2", "Gain", "Two processes gain", "Share"]
_ROUNDS = 7  # the median of so many is shown
_PAPERS = ("montasser kunst", "pons")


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


def cores() -> Table:
    in_python = run_of("in_python", 4, 100, reps=100_000)
    calls = {
        "A million replications of monthly HEGY": null_of("hegy", 12, 240, reps=10**6),
        "A statistic in plain Python, on threads": in_python,
        "The same with backend=processes": in_python.given(backend="processes"),
    }
    body = []
    with workers_for([CHECKOUT] * 2) as pair:
        for title, call in calls.items():
            at_once(pair, call.given(reps=10_000))  # compiles
            seconds = np.median([_three_ways(pair, call) for _ in range(_ROUNDS)], axis=0)
            body.append([title, *_scaling(*seconds)])
    return Table([["Work", *_HEADER]], body)


def _reproduced(papers: str, jobs: int) -> Usage:
    return compiled_command(CHECKOUT, f"reproduce {papers} jobs={jobs}")


def papers() -> Table:
    """Whole commands, with their kernels in the cache."""
    body = []
    for names in (*_PAPERS, ""):  # with no name, the command reproduces all
        now = _reproduced(names, 2)
        line = [names or "All four papers", "", f"{now.seconds:.2f}", "", "", ""]
        if names:
            one = _reproduced(names, 1).seconds
            with ThreadPoolExecutor(2) as pool:
                pair = list(pool.map(partial(_reproduced, names), [1, 1]))
            line[1:] = _scaling(one, now.seconds, sum(usage.seconds for usage in pair) / 2)
        body.append([*line, f"{now.busy_cores:.2f}", f"{now.megabytes:.0f}"])
    return Table([["mcsim reproduce", *_HEADER, "Busy cores", "Peak MB"]], body)
