"""What a user's statistic costs beside the built-in HEGY."""

from collections.abc import Sequence

import numpy as np
from benchmark_versions import CHECKOUT, Call, Worker, in_turn, workers_for

from mcsim.formatting.tables import Table

SAMPLES = {"Period 4, 100 obs.": (4, 100), "Period 12, 240 obs.": (12, 240)}
STATISTICS = {
    "HEGY on batch.levels and batch.ols": "HEGY",
    "HEGY on batch.unit_root_regression": "IN_ONE_BLOCK",
    "A jitted one-pass statistic": "one_pass",
}


def run_of(name: str, period: int, nobs: int, reps: int) -> Call:
    """Of an object in own_statistics.py, on one core."""
    test = f"own_statistics:{name}"  # as a file, it would be run and compiled again in each call
    how = {"dgp": "unit_roots", "critical_values": "none", "keep_draws": False, "jobs": 1}
    return Call("simulate", {"test": test, "period": period, "nobs": nobs, "reps": reps, **how})


def costs(workers: Sequence[Worker], name: str, period: int, nobs: int) -> list[float]:
    """For each worker, the statistic's time over that of built-in HEGY on the same draws."""
    own = run_of(name, period, nobs, reps=500_000)
    calls = [own, own.given(test="hegy")]
    seconds = np.min([[in_turn(workers, call, rounds=1) for call in calls] for _ in range(6)], 0)
    return (seconds[0] / seconds[1]).tolist()


def table() -> Table:
    with workers_for([CHECKOUT]) as workers:
        body = [
            [title, *(f"{costs(workers, name, *sample)[0]:.1f}" for sample in SAMPLES.values())]
            for title, name in STATISTICS.items()
        ]
    return Table([["Times built-in HEGY", *SAMPLES]], body)
