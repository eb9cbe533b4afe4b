"""What a run will cost in memory and disk; what cannot fit is refused beforehand."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.engine import memory
from mcsim.engine.cells import Simulation
from mcsim.engine.settings import Execution
from mcsim.seasonal.blocks import LANES

SMALL_RUN_VALUES = 2_000_000  # up to here raw draws are kept unless the user says otherwise


def _statistics(simulation: Simulation) -> int:
    return len(simulation.test.tails()) or 1


def keeps_draws(simulations: Sequence[Simulation], execution: Execution) -> bool:
    if execution.keep_draws is not None:
        return execution.keep_draws
    return sum(s.reps * _statistics(s) for s in simulations) <= SMALL_RUN_VALUES


def file_bytes(simulations: Sequence[Simulation], execution: Execution) -> int:
    """An estimate. The occupied bins of a histogram grow with the logarithm of ``reps``."""
    per_draw = 8 * keeps_draws([s for s in simulations if not s.cell.is_null], execution)
    return sum(
        1000
        + 2 * s.reps // s.cell.chunk_reps
        + _statistics(s)
        * int(7 * 1400 * np.log1p(s.reps / 1400) + per_draw * s.reps * (not s.cell.is_null))
        for s in simulations
    )


def _worker_bytes(simulation: Simulation) -> int:
    cell, test = simulation.cell, simulation.test
    series = 5 * cell.chunk_reps * cell.dgp.values_per_replication()
    matrices = 6 * LANES * test.width() ** 2
    # Tables of waves, GLS weights and a panel's Gram matrix are all bounded by this.
    tables = 4 * test.nobs * (_statistics(simulation) + test.width())
    return 8 * (series + matrices + tables)


def check(simulations: Sequence[Simulation], execution: Execution, path: Path | None) -> None:
    stored = file_bytes(simulations, execution)
    remedy = "Split the design" + (", or drop keep_draws." if execution.keep_draws else ".")
    if stored > limits.MAX_FILE_BYTES:
        raise ConfigError(
            f"The results would take about {size(stored)}; the limit for one file is "
            f"{size(limits.MAX_FILE_BYTES)}. {remedy}"
        )
    workers = 1 if execution.scheduler else execution.workers()
    each, available = max(map(_worker_bytes, simulations), default=0), memory.available()
    if workers * each + 4 * stored > available:
        raise ConfigError(
            f"This run needs about {size(each)} of memory for each of {workers} workers and "
            f"{size(4 * stored)} for its results, but {size(available)} are available. "
            "Lower jobs, nobs or units, split the design, or give the job more memory."
        )
    if path:
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        free = shutil.disk_usage(folder).free
        if 3 * stored > free:  # the file, its replacement and the journal
            raise ConfigError(
                f"This run needs about {size(3 * stored)} of disk space in {folder}, "
                f"which has {size(free)} free."
            )


def size(count: float) -> str:
    unit, factor = next(
        (u, f)
        for u, f in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3), ("B", 0))
        if count >= f
    )
    return f"{count / (factor or 1):.3g} {unit}"


def duration(seconds: float) -> str:
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} seconds" if seconds >= 2 else "a second"
