"""What a run will cost in memory and disk; what cannot fit is refused beforehand."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.engine import memory
from mcsim.engine.cells import Simulation
from mcsim.engine.records import EARLY_REPS
from mcsim.engine.settings import Execution
from mcsim.engine.units import size
from mcsim.seasonal.blocks import LANES

SMALL_RUN_VALUES = 2_000_000  # up to here raw draws are kept unless the user says otherwise
BUNCHED_VALUES = 20_000_000  # and up to here, those of statistics that a histogram cannot resolve

_FLOAT_BYTES, _EARLY_BYTES = 8, 4
_DESCRIPTION_BYTES = 1000  # of an entry's JSON
_CHUNK_BYTES = 2  # the count of a chunk's finished replications
_BIN_BYTES = 7  # four for its number, and two to four for its count
_UNSHARED_BINS = 1400  # up to about so many replications, most fall in a bin of their own
_COPIES_IN_MEMORY = 4  # of the results, while the file is being built
_COPIES_ON_DISK = 3  # the file, its replacement and the journal


def _statistics(simulation: Simulation) -> int:
    return len(simulation.test.tails()) or 1  # a user's function has none until it is called


def keeps_draws(simulations: Sequence[Simulation], execution: Execution) -> bool:
    """Whether the run keeps every replication. Those of nulls are not kept, and do not count."""
    if execution.keep_draws is not None:
        return execution.keep_draws
    values = sum(s.reps * _statistics(s) for s in simulations if not s.cell.is_null)
    return values <= SMALL_RUN_VALUES


def file_bytes(simulations: Sequence[Simulation], execution: Execution) -> int:
    """An estimate of the size of their results file."""
    with_draws = keeps_draws(simulations, execution)
    return sum(_entry_bytes(s, with_draws and not s.cell.is_null) for s in simulations)


def _entry_bytes(simulation: Simulation, with_draws: bool) -> int:
    reps = simulation.reps
    # The occupied bins of a histogram grow with the logarithm of the replications.
    histogram = _BIN_BYTES * _UNSHARED_BINS * np.log1p(reps / _UNSHARED_BINS)
    early = _EARLY_BYTES * min(reps, EARLY_REPS) if simulation.is_paired else 0
    draws = _FLOAT_BYTES * reps if with_draws else early
    chunks = _CHUNK_BYTES * reps // simulation.cell.chunk_reps
    return _DESCRIPTION_BYTES + chunks + _statistics(simulation) * int(histogram + draws)


def _worker_bytes(simulation: Simulation) -> int:
    """A generous bound. Each factor is how many arrays of that size may be alive at once."""
    cell, test = simulation.cell, simulation.test
    series = 5 * cell.chunk_reps * cell.dgp.values_per_replication()
    matrices = 6 * LANES * test.width() ** 2
    # Tables of waves, GLS weights and a panel's Gram matrix are all bounded by this.
    tables = 4 * test.nobs * (_statistics(simulation) + test.width())
    return _FLOAT_BYTES * (series + matrices + tables)


def check(simulations: Sequence[Simulation], execution: Execution, path: Path | None) -> None:
    """Refuse a run that would not fit in one file, in memory, or on the disk of ``path``."""
    stored = file_bytes(simulations, execution)
    if stored > limits.MAX_FILE_BYTES:
        remedy = "Split the design" + (", or drop keep_draws." if execution.keep_draws else ".")
        raise ConfigError(
            f"The results would take about {size(stored)}; the limit for one file is "
            f"{size(limits.MAX_FILE_BYTES)}. {remedy}"
        )
    workers = 1 if execution.scheduler else execution.workers()  # a cluster has its own memory
    each = max(map(_worker_bytes, simulations), default=0)
    in_memory = _COPIES_IN_MEMORY * stored
    available = memory.available()
    if workers * each + in_memory > available:
        raise ConfigError(
            f"This run needs about {size(each)} of memory for each of {workers} workers and "
            f"{size(in_memory)} for its results, but {size(available)} are available. "
            "Lower jobs, nobs or units, split the design, or give the job more memory."
        )
    if path:
        folder = next(parent for parent in path.resolve().parents if parent.exists())
        free = shutil.disk_usage(folder).free
        on_disk = _COPIES_ON_DISK * stored
        if on_disk > free:
            raise ConfigError(
                f"This run needs about {size(on_disk)} of disk space in {folder}, "
                f"which has {size(free)} free."
            )
