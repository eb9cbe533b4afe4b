"""Running a design."""

import math
import os
from collections.abc import Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Any, Literal, overload

from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.design.keywords import Definition, Swept
from mcsim.design.plan import Plan, make_plan
from mcsim.design.recording import recorded
from mcsim.design.resuming import resume
from mcsim.engine import runner
from mcsim.engine.cells import Simulation
from mcsim.engine.records import Row, Run
from mcsim.engine.store import open_store
from mcsim.results.outline import Outline
from mcsim.results.run_results import Results, warn_of_gaps
from mcsim.results.selection import Selection
from mcsim.results.user_functions import Remembered

_MOST_DOUBLINGS = 4  # in one round, since a first standard error is itself rough


@overload  # type: ignore[misc]  # it names the known keys of **overrides for editors
def simulate(
    *design: str | os.PathLike[str] | Mapping[str, Any],
    dgp: Definition | Sequence[Definition] | None = ...,
    test: Definition | Sequence[Definition] = ...,
    tests: Mapping[str, Definition] = ...,
    period: Swept = ...,
    nobs: Swept | Literal["ladder"] = ...,
    reps: Swept = ...,
    sweep: Mapping[str, Any] = ...,
    cases: Sequence[Mapping[str, Any]] = ...,
    vars: Mapping[str, Any] = ...,
    seed: int = ...,
    common_draws: bool = ...,
    out: str | os.PathLike[str] | None = ...,
    redo: str | Sequence[str] | None = ...,
    levels: ArrayLike | None = ...,
    critical_values: Literal["auto", "surface", "simulate", "limit", "none"]
    | Mapping[str, Any] = ...,
    null_reps: int | None = ...,
    keep_draws: bool | None = ...,
    target_se: float | None = ...,
    target: Literal["rejections", "quantiles", "mean"] = ...,
    max_reps: int = ...,
    jobs: int = ...,
    backend: Literal["threads", "processes", "dask"] = ...,
    scheduler: str | None = ...,
    shard: str | None = ...,
    fit: Mapping[str, Any] | None = ...,
    report: Mapping[str, Any] | None = ...,
    config_dir: str | os.PathLike[str] | None = ...,
    **overrides: Any,
) -> Results:
    """Run a Monte Carlo design, or as much of it as the file ``out`` lacks."""


def simulate(*design: str | os.PathLike[str] | Mapping[str, Any], **overrides: Any) -> Results:
    """Run a Monte Carlo design, or as much of it as the file ``out`` lacks.

    A design names a data-generating process (DGP), a test, and the values to try for their options
    and for the length of the series. Each combination of a DGP's options with a length is a *cell*.

    Keywords are the keys of a design, and replace those of ``design``. A list for a key that takes
    one value *sweeps* it: each value is simulated in turn.

    Parameters
    ----------
    *design : str, path or dict
        At most one design: a YAML file, the name of a bundled one, or a dict. Then overrides as on
        the command line, such as ``"dgp.rho=1,0.9"``. A Hydra config means what its YAML file
        would, but is resolved with your own ``calc`` resolver if you have one.
    dgp : str, callable or dict, optional
        "white_noise", "arma", "seasonal_ar", "unit_roots", "seasonal_walk", "periodic_ar",
        "cointegrated", "factor_panel" or an installed DGP; your function ``f(rng, nobs, ...)``, or
        ``"FILE.py:NAME"``; or a dict with its ``name``, or the function as ``_target_``, and
        options. By default, the process of the test's null hypothesis.
    test : str, callable or dict
        The test, named in the same ways. `apply_test` says how to write your own. A dict can also
        have ``column``, ``bootstrap`` and ``bootstrap_reps``.
    tests : dict, optional
        Several tests by label, in place of ``test``. They see the same draws.
    period : int
        Observations in a cycle. It is 1 if it is left out and nothing is seasonal.
    nobs : int or "ladder"
        The length of the series that a test gets. ``float("inf")`` is the limit, which is
        extrapolated from several long lengths. "ladder" is that and all the lengths for `fit`.
    reps : int, default 10_000
        The replications of each cell. It can differ between cells.
    sweep : dict, optional
        The values to try for each key, also for keys that take lists: ``{"dgp.ma": [[], [-0.4]]}``.
    cases : list of dict, optional
        Combinations of keys that go together: ``[{"period": 4, "nobs": 100}, ...]``.
    vars : dict, optional
        Your own variables. They label the tables, and other keys can use them as ``${vars.NAME}``.
    seed : int, default 1
        The seed of the whole run.
    common_draws : bool, default False
        Whether cells that differ only in the DGP's options share their random numbers. Power
        curves are then smooth, and differences between cells far more precise.
    out : str or path, optional
        The HDF5 file that keeps the results, from which a run resumes. By default there is none.
    redo : str or sequence of str, optional
        The labels of tests to compute again, as after you have edited one. The other tests in
        ``out`` are kept, and so are the old results until the new ones are whole. The new ones
        have at least as many replications.
    levels : float or sequence of float, optional
        The default levels of the run's tables.
    critical_values : {"auto", "surface", "simulate", "limit", "none"} or dict, default "auto"
        Where the critical values behind the rejection rates come from. "auto" simulates the null,
        but uses the shipped response surfaces of HEGY and Kunst's test without lags, and of
        seasonal KPSS from 8 cycles, where they cover the test and there is no ``target_se``.
        "simulate" always simulates, "surface" takes any shipped surface, and "limit" the exact
        asymptotic distribution. A dict gives them by statistic, as in `Results.rejections`.
    null_reps : int, optional
        The replications of a simulated null: by default ten times ``reps`` up to 100,000, and
        never fewer than ``reps``. If given, it is also the ``null_reps`` of each sequential or
        panel test that sets none.
    keep_draws : bool, optional
        Whether every replication is kept. By default it is, in runs of up to two million values,
        and for statistics whose values bunch. A stored cell that lacks them is computed again.
    target_se : float, optional
        Double each cell's replications until its standard errors are this small.
    target : {"rejections", "quantiles", "mean"}, default "rejections"
        The figures that ``target_se`` is for.
    max_reps : int, default 100_000_000
        The most replications that ``target_se`` can ask of a cell.
    jobs : int, default -1
        The number of workers; -1 is one for each core.
    backend : {"threads", "processes", "dask"}, default "threads"
        What the workers are. A plain Python function needs "processes" to use several cores.
    scheduler : str, optional
        The address of your Dask scheduler. By default "dask" starts a local cluster.
    shard : str, optional
        The part of the run to do, such as "3/16". ``mcsim merge`` joins the files.
    fit : dict, optional
        The defaults of `mcsim.fit` for this run.
    report : dict, optional
        The defaults of `mcsim.report` for this run. Its ``labels``, ``null_cells``, ``truth`` and
        ``intervals`` also serve the run's own tables.
    config_dir : str or path, optional
        A folder with your own designs, and with configs in ``dgp/`` and ``test/``.
    **overrides
        Options of the DGP or the test, such as ``rho=[1, 0.9]`` or ``lags="aic"``. One that both
        have goes in its dict, or has a prefix: ``**{"test.period": 4}``.

    Returns
    -------
    Results
        Its methods give rejection rates, quantiles and moments, each with its standard error.

    Raises
    ------
    ConfigError
        If a key is wrong, the run would not fit in memory or on disk, or your function is not
        reproducible.
    StoreError
        If ``out`` holds another design or a changed function's results, is in use, or cannot be
        written.

    See Also
    --------
    load : Open the file of a run.
    plot : Draw power curves and densities.
    fit : Fit response surfaces to a run.

    Notes
    -----
    A cell's draws depend only on the seed and the cell: not on the rest of the design, nor on
    ``jobs``, ``backend`` or ``shard``. A replication that raises an error or gives NaN is left out,
    and counted in the column ``failed``; it is never redrawn. If a vectorized statistic raises an
    error, its replications are tried one by one.

    Here ``lags`` is 0 by default, whereas the tests of data choose it by BIC. A design with
    ``_target_`` runs that code, so run only designs that you trust.

    Examples
    --------
    The size and power of the DHF test:

    >>> import mcsim
    >>> results = mcsim.simulate(
    ...     dgp="seasonal_ar", rho=[1, 0.5], test="dhf", period=4, nobs=80, reps=2000
    ... )
    >>> results.rejections()[["dgp.rho", "statistic", "level", "value", "se"]].round(3)
       dgp.rho statistic  level  value     se
    0      1.0         t   0.05  0.044  0.005
    1      0.5         t   0.05  0.965  0.004
    """
    return run_plan(make_plan(design, overrides))


def run_plan(
    plan: Plan,
    label: str = "Simulating",
    adjust_to: Mapping[str, Any] | None = None,
    keeps_provenance: bool = True,
) -> Results:
    """Simulate what the plan's file lacks, also for ``adjust_to``. ``label`` heads the notes."""
    options, simulations = plan.options, plan.simulations
    with (
        open_store(options.out, options.seed) as store,
        recorded(store, plan) if options.out and keeps_provenance else nullcontext(),
    ):
        changed = resume(store, plan, label)
        if options.target_se:  # go on from the round that an earlier run had reached
            simulations = [_with_stored_reps(store.run, simulation) for simulation in simulations]
        while True:
            runner.execute(store, simulations + plan.nulls(simulations), options, label)
            if not options.target_se:
                break
            next_round = _next_round(store.run, plan, simulations)
            if next_round is None:
                break
            simulations = next_round
        if changed and not store.is_saved:
            store.save()
        remembered = Remembered(simulations)
        if lacking := _for_adjusting(Selection(store.run, plan.rows, remembered), plan, adjust_to):
            runner.execute(store, lacking, options, f"{label} (nulls of adjust_to)")
            remembered = Remembered(simulations)  # as the functions now are
    run = replace(store.run, config=plan.config)
    return warn_of_gaps(Results(run, plan.rows, remembered))


def _for_adjusting(selection: Selection, plan: Plan, adjust_to: Any) -> list[Simulation]:
    """The nulls that it and the design's report need; a file cannot simulate a user's function."""
    report = Outline.checked(plan.options.report or {})
    parts: list[Any] = [*(report.tables or ()), *(report.figures or ())]
    lacking = []
    for values in filter(None, [adjust_to, *(part.adjust_to for part in parts)]):
        with suppress(ConfigError):  # the table that asks for it will say what is wrong
            nulls = selection.nulls_for(values).values()
            lacking += [null for null in nulls if isinstance(null, Simulation)]
    return lacking


def _with_stored_reps(run: Run, simulation: Simulation) -> Simulation:
    entry = run.entries.get(simulation.key)
    if entry is None:
        return simulation
    return replace(simulation, reps=max(simulation.reps, entry.reps))


def _next_round(run: Run, plan: Plan, simulations: list[Simulation]) -> list[Simulation] | None:
    """The simulations, with more replications where target_se needs them; None if none can grow."""
    max_reps = plan.options.max_reps
    raised = []
    short = 0  # rows that miss the target
    for row, simulation in zip(plan.rows, simulations, strict=True):
        doublings = _doublings(run, plan, row)
        if doublings:
            short += 1
        wanted = min(simulation.reps * 2**doublings, max_reps)
        raised.append(replace(simulation, reps=max(wanted, simulation.reps)))
    if any(new.reps > old.reps for new, old in zip(raised, simulations, strict=True)):
        return raised
    if short:
        note(f"{short} of the rows stopped at max_reps={max_reps:,}, short of target_se.")
    return None


def _doublings(run: Run, plan: Plan, row: Row) -> int:
    """How often a row's replications must double for its largest error to meet the target."""
    target, target_se = plan.options.target, plan.options.target_se
    assert target_se
    if row.is_of_limit:  # the limit's error is about that of each of its lengths
        row = row._replace(labels={**row.labels, "nobs": run.entries[row.entry].dgp["nobs"]})
    one_row = Selection(replace(run, config=plan.config), [row])
    if target == "mean":
        table = one_row.frame(one_row.measure("moments")).query("moment == 'mean'")
    else:
        table = one_row.frame(one_row.measure(target))
    # An error that so few replications cannot even estimate counts as twice too large.
    se = table.se
    if "bin_error" in table:  # which more replications would not lessen
        se = (se**2 - table.bin_error**2).clip(lower=0) ** 0.5
    excess = se.fillna(2 * target_se).max() / target_se
    if not excess > 1:  # also NaN, for a row that has no such figure
        return 0
    # An error falls with the square root of the replications.
    return min(math.ceil(2 * math.log2(excess)), _MOST_DOUBLINGS)
