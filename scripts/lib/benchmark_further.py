"""The further tests beside well-batched NumPy. Each further_NAME.py here lists its WORKS.

To time some of them alone: python scripts/lib/benchmark_further.py NAME ...
"""

import importlib
import logging
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from benchmark_tools import best, in_batches, per_replication
from threadpoolctl import threadpool_limits

import mcsim
from mcsim.core.components import build
from mcsim.formatting.tables import Table
from mcsim.seasonal.blocks import LANES, to_blocks

# From series with a first axis of replications to each statistic's values, by name.
Statistics = Callable[[np.ndarray], Mapping[str, np.ndarray]]

_WARM_UP_REPS = 2000


@dataclass(frozen=True)
class Work:
    label: str
    simulate: Callable[[int], Any]  # so many replications through the public API, with jobs=1
    draw: Callable[[int], np.ndarray]  # the series of so many replications, in NumPy
    numpy: Statistics  # the rival that is timed
    ours: Statistics  # mcsim's, only to check the rival against
    on_data: Callable[..., Any]  # a default call on 240 monthly observations; takes cache, reps

    def check(self) -> None:
        """Both versions give the same statistics on the same series."""
        y = self.draw(LANES)
        ours, theirs = self.ours(y), self.numpy(y)
        assert theirs, f"{self.label}: NumPy gives no statistic"
        for name, values in theirs.items():
            message = f"{self.label}: {name}"
            np.testing.assert_allclose(
                ours[name], values, rtol=1e-6, atol=1e-6, equal_nan=False, err_msg=message
            )


def null_simulation(test: str, **design: Any) -> Callable[[int], Any]:
    """For ``Work.simulate``."""
    how = {"method": "simulate", "jobs": 1, "cache": False, "levels": 0.05}
    return lambda reps: mcsim.critical_values(test, **design, reps=reps, **how)


def fast_path(test: str, **design: Any) -> Statistics:
    """For ``Work.ours``: what a simulation computes."""

    def statistics(y: np.ndarray) -> dict[str, np.ndarray]:
        built = build("test", {"name": test, **design})
        values = built.compute(to_blocks(y))[:, : len(y)]
        return dict(zip(built.tails(), values, strict=True))

    return statistics


def works(names: Sequence[str] = ()) -> list[Work]:
    every = sorted(path.stem for path in Path(__file__).parent.glob("further_*.py"))
    modules = [f"further_{name}" for name in names] or every
    return [work for module in modules for work in importlib.import_module(module).WORKS]


def line(work: Work) -> list[str]:
    work.check()
    with threadpool_limits(1):
        ours = per_replication(work.simulate)
        numpy = in_batches(lambda reps: work.numpy(work.draw(reps)), work.draw(1).size)
    work.on_data(cache=False, reps=_WARM_UP_REPS)  # compiles
    waited = best(lambda: work.on_data(cache=False), repeats=1)
    return [work.label, f"{ours * 1e6:,.2f}", f"{numpy / ours:.1f}", f"{waited:.1f}"]


def table(names: Sequence[str] = ()) -> Table:
    header = ["Work", "µs", "NumPy ÷ mcsim", "s for a default p-value"]
    return Table([header], [line(work) for work in works(names)])


if __name__ == "__main__":
    logging.getLogger("mcsim").setLevel(logging.WARNING)
    print(table(sys.argv[1:]).md())
