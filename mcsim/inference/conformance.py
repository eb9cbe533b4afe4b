"""The contract that every test keeps, whether mcsim or a user wrote it."""

from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from mcsim.core import components
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.packing import pack, unpack
from mcsim.core.text import listed
from mcsim.dgps.base import Dgp, Draws, Shape
from mcsim.engine import runner
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Cell, Simulation
from mcsim.engine.tasks import first_block
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.base import BaseTest, Nulls
from mcsim.statistics.support.several import SeveralSeriesTest

_REPS = 4 * LANES  # several of the blocks that a kernel works on at once
_UNITS = 20  # of the panel for a test that takes one
# Two forms of one statistic differ by their rounding errors, which stay far below this.
_TOLERANCE: Any = {"rtol": 1e-7, "atol": 1e-9, "equal_nan": True}


def check_built(test: BaseTest, dgp: Dgp, seed: int) -> None:
    """The checks of ``check_test``, for a test and a DGP that are built already."""
    cell = Cell(dgp, seed)
    simulation = Simulation(cell, test, _REPS)
    nulls = runner.rough_nulls(simulation)
    with single_threaded(), np.errstate(all="ignore"):
        test = first_block(simulation, nulls)[0]
        draws = cell.draw(0, cell.reps_for([test], _REPS))
        before = draws.y.copy()
        values = test.evaluate(draws, nulls)
        if values.shape != (len(test.tails()), draws.reps):
            raise ConfigError(
                f"{test.label} declares {list(test.tails())}, but gives {len(values)}."
            )
        if not np.array_equal(draws.y, before, equal_nan=True):
            raise ConfigError(f"{test.label} changes the draws, which other tests share.")
        _check_values(test, values)
        again = test.evaluate(cell.draw(0, draws.reps), nulls)
        _compare(test, values, again, "when it is called again, so it is not reproducible")
        sent = unpack(pack(test, test.functions()))
        _compare(test, values, sent.evaluate(draws, nulls), "once it is sent to another process")
        if not test.draws_random_numbers():
            _check_forms(test, draws, nulls, values)
    _check_cautions(test)
    test.null_for(dgp.shape())  # it raises if the null draws samples of another shape


def _usual_dgp(test: BaseTest) -> Dgp:
    """Its null, or else seasonal random walks."""
    null = test.null()
    size = {"period": test.period, "nobs": test.nobs}
    walks = components.build("dgp", {"name": "unit_roots", **size})
    dgp = null.dgp if null and null.dgp.nobs == test.nobs else walks
    if isinstance(test, SeveralSeriesTest) and not test.accepts(dgp.shape()):
        return walks.with_units(test.series)  # its null draws other series for each statistic
    needs_panel = not test.accepts(dgp.shape()) and not test.accepts(Shape())
    return dgp.with_units(_UNITS) if needs_panel else dgp


def _check_values(test: BaseTest, values: np.ndarray) -> None:
    for (name, tail), row in zip(test.tails().items(), values, strict=True):
        worked = row[~np.isnan(row)]
        if not len(worked):
            raise ConfigError(
                f"'{name}' of {test.label} failed in each of {len(row)} replications."
            )
        if tail == "decision" and not np.isin(worked, (0, 1)).all():
            raise ConfigError(f"'{name}' of {test.label} is a decision, so it must be 0 or 1.")


def _check_cautions(test: BaseTest) -> None:
    """A caution that waits for a statistic that the test lacks would never be given."""
    for name in chain(*test.root_statistics()):
        if name not in test.reported():
            raise ConfigError(
                f"The cautions of {test.label} look for '{name}', but it reports "
                f"{listed(test.reported())}. Name its own statistics in root_statistics."
            )


def _check_forms(test: BaseTest, draws: Draws, nulls: Nulls, values: np.ndarray) -> None:
    """A sample must give the same values among other replications, and alone as on data."""
    # Draws are held in blocks: the first axis counts the blocks, and the last the samples in one.
    flipped = {
        name: np.ascontiguousarray(array[::-1, ..., ::-1])
        for name, array in draws._asdict().items()
        if isinstance(array, np.ndarray)
    }
    backward = test.evaluate(draws._replace(**flipped), nulls)[:, ::-1]  # type: ignore[arg-type]
    _compare(test, values, backward, "when the replications are in another order")
    if test.prerequisites():  # it has no form for one sample, since it needs their distributions
        return
    alone = np.full((len(values), _REPS), np.nan)
    for replication in range(_REPS):
        with suppress(DataError):
            statistic = test.apply(draws.sample(replication)).statistic
            alone[:, replication] = [statistic.get(name, np.nan) for name in test.tails()]
    _compare(test, values[:, :_REPS], alone, "for one sample alone, so its two forms disagree")


def _compare(test: BaseTest, values: np.ndarray, others: np.ndarray, when: str) -> None:
    differences = np.argwhere(~np.isclose(values, others, **_TOLERANCE))
    if not len(differences):
        return
    row, replication = differences[0]
    raise ConfigError(
        f"'{list(test.tails())[row]}' of {test.label} is {values[row, replication]:.10g} in "
        f"replication {replication}, but {others[row, replication]:.10g} {when}."
    )
