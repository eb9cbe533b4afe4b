"""The contract that every test keeps, whether mcsim or a user wrote it."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import chain
from typing import Any, overload

import numpy as np

from mcsim.core import components
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.messages import note
from mcsim.core.options import Deterministic
from mcsim.core.packing import pack, unpack
from mcsim.core.text import listed
from mcsim.design.keywords import Definition
from mcsim.design.nodes import standalone_test
from mcsim.dgps.base import Dgp, Draws, Shape
from mcsim.distributions.base import Tail
from mcsim.engine import runner
from mcsim.engine.blas import single_threaded
from mcsim.engine.cells import Cell, Simulation
from mcsim.engine.tasks import probe
from mcsim.inference.keywords import Bandwidth, Basis, Detrend, Frequencies, Lags
from mcsim.inference.nulls import Inference
from mcsim.seasonal.blocks import LANES
from mcsim.statistics.adapted import build_adapted
from mcsim.statistics.base import BaseTest, Nulls
from mcsim.statistics.several import SeveralSeriesTest

_REPS = 4 * LANES  # several of the blocks that a kernel works on at once
_UNITS = 20  # of the panel for a test that takes one
# Two forms of one statistic differ by their rounding errors, which stay far below this.
_TOLERANCE: Any = {"rtol": 1e-7, "atol": 1e-9, "equal_nan": True}


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def check_test(
    test: Definition,
    *,
    period: int,
    nobs: int,
    dgp: Definition | None = None,
    seed: int = 1,
    tail: Tail | Mapping[str, Tail] = ...,
    null_dgp: Definition | None = ...,
    vectorized: bool = ...,
    deterministic: Deterministic = ...,
    lags: Lags = ...,
    max_lags: int | None = ...,
    bandwidth: Bandwidth | None = ...,
    frequencies: Frequencies | None = ...,
    detrend: Detrend = ...,
    basis: Basis = ...,
    **options: Any,
) -> None:
    """Check that a test behaves as simulations need it to, and raise an error if not."""


def check_test(
    test: Definition,
    *,
    period: int,
    nobs: int,
    dgp: Definition | None = None,
    seed: int = 1,
    **options: Any,
) -> None:
    """Check that a test behaves as simulations need it to, and raise an error if not.

    Parameters
    ----------
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    period : int
        Observations in a cycle, such as 4 or 12.
    nobs : int
        The length of the samples that it is tried on.
    dgp : str, callable or dict, optional
        What draws those samples: by default the test's null, or else seasonal random walks. Give
        one if your function needs several series or regressors, and its null does not draw them.
    seed : int, default 1
        The seed of the samples.
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`. But here `lags`
        is 0 by default.
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.

    Returns
    -------
    None
        If the test passes.

    Raises
    ------
    ConfigError
        If it does not. The message says which check failed.

    See Also
    --------
    apply_test : Apply the test to data; its notes say how to write one.

    Notes
    -----
    The test is run on a small batch of samples. Each statistic must work on at least one of them,
    and a decision must be 0 or 1. The values must be the same:

    - when it is called again, so it draws random numbers only from its argument ``rng``;
    - once it is sent to another process;
    - when the replications are in another order;
    - for one sample alone, as on observed data.

    The last two are not asked of a test that draws random numbers. Its null, if it has one, must
    give samples of the same shape as `dgp`.

    A pass does not show that the statistic is the one you meant, or that it holds its level. For
    that, compare it with known values, and `simulate` its size.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> def last(y):
    ...     return y[:, -1] / y.std(axis=1)
    >>> mcsim.check_test(last, period=4, nobs=100, vectorized=True)

    Without ``axis=1``, each value would depend on the other replications:

    >>> def mixed(y):
    ...     return y[:, -1] / y.std()
    >>> mcsim.check_test(mixed, period=4, nobs=100, vectorized=True)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
        ...
    mcsim.core.errors.ConfigError: Your vectorized function mixed gives another 'statistic' ...
    """
    node, nodes = standalone_test(test, options)
    size = {"period": period, "nobs": nobs}
    built = build_adapted({**node, **size})
    if dgp:
        process = components.build("dgp", {**nodes.node("dgp", dgp), **size}, "dgp.")
    else:
        process = _usual_dgp(built)
    built = built.for_shape(process.shape())
    check_built(built, process, Inference.checked({"seed": seed}).seed)
    note(f"{built.label} passes the checks.")


def check_built(test: BaseTest, dgp: Dgp, seed: int) -> None:
    """The checks of ``check_test``, for a test and a DGP that are built already."""
    cell = Cell(dgp, seed)
    simulation = Simulation(cell, test, _REPS)
    nulls = runner.rough_nulls(simulation)
    with single_threaded(), np.errstate(all="ignore"):
        test = probe(simulation, nulls)[0]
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
