"""A test's null distribution: from a surface, from its limit, or simulated on demand."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from mcsim.core import limits
from mcsim.core.errors import ConfigError, StoreError
from mcsim.core.messages import note
from mcsim.core.options import Jobs, Options, Reps, Seed
from mcsim.core.paths import cache_directory
from mcsim.dgps.bootstrap import Scheme
from mcsim.distributions.base import TESTED, Distribution
from mcsim.distributions.empirical import Empirical
from mcsim.engine.cells import REVISION, Simulation
from mcsim.engine.settings import Execution
from mcsim.statistics.base import BaseTest, Null
from mcsim.surfaces import extrapolation
from mcsim.surfaces.shipped import curves_for
from mcsim.version import __version__

Method = Literal["auto", "surface", "simulate", "bootstrap", "limit", "none"]

_USUAL_REPS, _BOOTSTRAP_REPS, _FEWEST_REPS = 200_000, 20_000, 2_000
_EFFORT = 4e9  # of a simulation whose size the user did not set: some tens of seconds


class Inference(Options):
    """How p-values and critical values are found."""

    method: Method = "auto"
    reps: Reps | None = None
    seed: Seed = 1
    jobs: Jobs = -1
    cache: bool = True
    bootstrap: Scheme = "season"


class Source(NamedTuple):
    method: str
    description: str
    distributions: Mapping[str, Distribution]


def tested(test: BaseTest) -> list[str]:
    return [name for name, tail in test.tails().items() if tail in TESTED]


def check_resolves(source: Source, level: float) -> None:
    """Past the resolution nothing could be rejected, however extreme."""
    tail = min(level, 1 - level)
    if any(tail < d.resolution * (1 - 1e-9) for d in source.distributions.values()):
        raise ConfigError(
            f"The level {level:.3g} is too far in the tail for {source.description}. Simulate or "
            f"bootstrap with reps={100 / tail:.0e} or more."
        )


def null_source(test: BaseTest, how: Inference, y: np.ndarray | None = None) -> Source:
    if how.method == "none":
        return Source("none", "not computed", {})
    null = _null_of(test)
    if how.method == "limit":
        return _limit(test, how)
    if how.method == "bootstrap":
        if y is None:
            raise ConfigError("A bootstrap needs data: call the test on your series.")
        return _bootstrap(test.bootstraps(y, how.bootstrap), how)
    if how.method != "simulate" and (curves := curves_for(test)):
        return Source("surface", "a response surface", curves)
    if how.method == "surface":
        raise ConfigError(
            f"No validated surface covers {test.spec()}. Use method=auto, which simulates it."
        )
    return _simulated(null, how)


def _null_of(test: BaseTest) -> Null:
    null = test.null()
    if null is None:
        raise ConfigError(
            f"{test.name} has no null distribution of its own. It decides by those of hegy; "
            "to see its size and power, use 'mcsim run' or mcsim.simulate."
        )
    return null


def _limit(test: BaseTest, how: Inference) -> Source:
    exact = {name: limit for name in tested(test) if (limit := test.limit(name))}
    if exact:
        return Source("limit", "the exact Cramér–von Mises limit", exact)
    if curves := curves_for(test.at_length(limits.MAX_NOBS)):
        return Source("limit", "the limit of a response surface", curves)
    return _extrapolated(test, how)


def _extrapolated(test: BaseTest, how: Inference) -> Source:
    lengths = extrapolation.lengths_for(test.period)
    nulls = [_null_of(test.at_length(nobs)) for nobs in lengths]
    reps = _sized(nulls[-1], how, _USUAL_REPS, share=2).reps  # the longest is about half the work
    simulated = [_distributions(Simulation.of_null(null, how.seed, reps), how) for null in nulls]
    curves = {
        name: extrapolation.limit_curve(name, [found[name] for found in simulated], lengths)
        for name in tested(test)
    }
    description = (
        f"the limit, extrapolated from simulations of {lengths[0]} to {lengths[-1]} observations "
        f"({reps:,} replications each, seed {how.seed})"
    )
    return Source("limit", description, curves)


def _sized(null: Null, how: Inference, usual: int, share: int = 1) -> Simulation:
    simulation = Simulation.of_null(null, how.seed, how.reps or usual)
    affordable = _EFFORT / share / simulation.effort
    if how.reps or affordable >= usual:
        return simulation
    unit = 10 ** int(math.log10(max(affordable, 1)))
    return replace(simulation, reps=max(int(affordable // unit * unit), _FEWEST_REPS))


def _simulated(null: Null, how: Inference) -> Source:
    simulation = _sized(null, how, _USUAL_REPS)
    description = f"a simulation of this design ({simulation.reps:,} replications, seed {how.seed})"
    return Source("simulate", description, _distributions(simulation, how))


def _distributions(simulation: Simulation, how: Inference) -> Mapping[str, Empirical]:
    run = _remembered if how.cache else _run
    return run(_Request(simulation, how.jobs, how.cache))


def _bootstrap(nulls: list[Null], how: Inference) -> Source:
    simulations = [_sized(null, how, _BOOTSTRAP_REPS, len(nulls)) for null in nulls]
    parts = [_run(_Request(simulation, how.jobs, cached=False)) for simulation in simulations]
    kind = "a wild bootstrap" if how.bootstrap == "wild" else "a bootstrap within seasons"
    description = f"{kind} ({simulations[0].reps:,} replications, seed {how.seed})"
    return Source("bootstrap", description, {n: d for part in parts for n, d in part.items()})


class _Request:
    """A simulation to run; two are equal if they give the same numbers."""

    def __init__(self, simulation: Simulation, jobs: int, cached: bool) -> None:
        self.simulation, self.jobs, self.cached = simulation, jobs, cached
        self.name = f"{simulation.test.name}-{simulation.key}-{simulation.reps}"

    def __hash__(self) -> int:
        return hash(self.name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Request) and self.name == other.name


def _run(request: _Request) -> Mapping[str, Empirical]:
    from mcsim.engine.runner import execute
    from mcsim.engine.store import open_store

    simulation = request.simulation
    folder = cache_directory(f"nulls/{__version__}-{REVISION}") if request.cached else None
    path = folder and folder / f"{request.name}.h5"
    try:
        with open_store(path, simulation.cell.seed, wait=True) as store:
            label = f"Simulating the null of {simulation.test.name}"
            execute(store, [simulation], Execution(jobs=request.jobs), label)
    except StoreError as error:
        if path is None:
            raise
        note(f"The cache could not be used, so the simulation is run afresh. ({error})")
        path.unlink(missing_ok=True)
        return _run(_Request(simulation, request.jobs, cached=False))
    entry = store.run.entries[simulation.key]
    if failed := entry.tally.most_failures():
        note(f"{failed:,} of {simulation.reps:,} replications were singular and are left out.")
    return entry.distributions()


_remembered = lru_cache(maxsize=64)(_run)
