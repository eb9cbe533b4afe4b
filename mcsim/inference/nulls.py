"""A test's null distribution: from a surface, from its limit, or simulated on demand."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple

from pydantic import InstanceOf

from mcsim.core import limits
from mcsim.core.errors import ConfigError, StoreError
from mcsim.core.messages import note
from mcsim.core.options import Jobs, Options, Reps, Seed
from mcsim.core.paths import cache_directory
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import Scheme
from mcsim.dgps.given import Resampler
from mcsim.distributions.base import Distribution, Tail, sides
from mcsim.distributions.empirical import Empirical
from mcsim.engine.cells import REVISION, Simulation
from mcsim.engine.settings import Execution
from mcsim.inference.sharing import shared
from mcsim.statistics.base import BaseTest, Null
from mcsim.surfaces import extrapolation
from mcsim.surfaces.shipped import curves_for
from mcsim.version import __version__

Method = Literal["auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"]

# Replications, unless the user sets them. A 5% p-value then has an error of 0.0005, or of 0.0015
# by a bootstrap, which is run for each series and cannot be kept.
_USUAL_REPS = 200_000
_BOOTSTRAP_REPS = 20_000
# A costly simulation gets fewer, to stay within this effort, which is some tens of seconds.
_EFFORT = 4e9
_FEWEST_REPS = 2_000
_ADVISED_TAIL_DRAWS = 100  # beyond a critical value; they give the level to within about 10%
_ROUNDING = 1e-9  # so that a level of exactly 1/reps is not refused
_DEFAULT_SEED = 1
_REMEMBERED_NULLS = 64  # in memory; the cache folder has the rest


class Inference(Options):
    """How p-values and critical values are found."""

    method: Method = "auto"
    reps: Reps | None = None
    seed: Seed = _DEFAULT_SEED
    jobs: Jobs = -1
    cache: bool = True
    bootstrap: Scheme | InstanceOf[Resampler] = "season"


class Source(NamedTuple):
    """The null distribution of each statistic, and where they came from."""

    method: str
    description: str
    distributions: Mapping[str, Distribution]
    allows_for: tuple[str, ...] = ()  # beyond Gaussian errors: "variance" breaks, or "everything"
    textbook_size: tuple[tuple[str, float], ...] = ()  # by statistic, with method=robust


def check_resolves(source: Source, level: float, tails: Mapping[str, Tail]) -> None:
    """Refuse a level so small that no statistic, however extreme, could reject at it."""
    for name, distribution in source.distributions.items():
        share = min(level, 1 - level) / len(sides(tails[name]))
        if share < distribution.resolution * (1 - _ROUNDING):
            raise ConfigError(
                f"The level {level:.3g} is too far in the tail for {source.description}. Simulate "
                f"or bootstrap with reps={_ADVISED_TAIL_DRAWS / share:.0e} or more."
            )


def null_source(test: BaseTest, how: Inference, sample: Sample | None = None) -> Source:
    """The distribution of each statistic of a prepared test that has a tail."""
    if how.method == "none" or (sample is not None and not test.tested()):
        return Source("none", "not computed", {})
    if how.method == "robust":  # for one observed series, ``examine`` does not come here
        raise ConfigError("method=robust is for hegy, ocsb, dhf and kunst on one observed series.")
    if how.method == "bootstrap":
        if sample is None:
            raise ConfigError("A bootstrap needs data: call the test on your series.")
        source = _bootstrap(test.resampled(sample, how.bootstrap), how)
    elif how.method == "limit":
        source = _limit(test, how, sample)
    elif how.method != "simulate" and (curves := _curves(test, how, sample)):
        source = Source("surface", "a response surface", curves)
    elif how.method == "surface":
        raise ConfigError(
            f"No validated surface covers {test.spec()}. Use method=auto, which simulates it."
        )
    else:
        source = _simulated(null_of(test, sample), how)
    distributions = {}
    for name in test.tested():
        if name not in source.distributions:
            raise ConfigError(f"{test.label} gives '{name}' on these data, but not under its null.")
        distributions[name] = source.distributions[name]
    return source._replace(distributions=distributions)


def null_of(test: BaseTest, sample: Sample | None = None) -> Null:
    """The test's null, for a sample of this shape; an error if it has none."""
    null = test.null() if sample is None else test.null_for(sample.shape(), sample.exog)
    if null is not None:
        return null
    if test.prerequisites():
        raise ConfigError(
            f"{test.label} has no null distribution of its own, since it decides by those of other "
            "tests. To see its size and power, use 'mcsim run' or mcsim.simulate."
        )
    raise ConfigError(
        f"{test.label} declares no null, so it has no critical values or p-values. Give null_dgp=, "
        "such as null_dgp=unit_roots, and its tail=; or method=none for the statistics alone."
    )


def _curves(
    test: BaseTest, how: Inference, sample: Sample | None
) -> Mapping[str, Distribution] | None:
    """The distributions by a shipped response surface, if one covers the test."""
    null_of(test, sample)  # it raises if there is none
    if sample is not None and sample.exog is not None:
        return None  # regressors such as steps and trends change the distribution
    is_seeded = how.reps is not None or how.seed != _DEFAULT_SEED
    return curves_for(test, keep_seeded=is_seeded and how.method == "auto")


def _limit(test: BaseTest, how: Inference, sample: Sample | None) -> Source:
    null_of(test, sample)  # it raises if there is none
    if sample is not None and sample.exog is not None:
        raise ConfigError("Given regressors have no limit, so exog= excludes method=limit.")
    exact = {name: limit for name in test.tested() if (limit := test.limit(name))}
    if exact:
        return Source("limit", "the exact Cramér–von Mises limit", exact)
    if curves := curves_for(test.at_length(limits.MAX_NOBS)):
        return Source("limit", "the limit of a response surface", curves)
    return _extrapolated(test, how, sample)


def _extrapolated(test: BaseTest, how: Inference, sample: Sample | None) -> Source:
    lengths = extrapolation.lengths_for(test.period)
    nulls = [null_of(test.at_length(nobs), sample) for nobs in lengths]
    reps = _sized(nulls[-1], how, _USUAL_REPS, parts=2).reps  # the longest is about half the work
    simulated = [_distributions(Simulation.of_null(null, how.seed, reps), how) for null in nulls]
    curves = {
        name: extrapolation.limit_curve(name, [found[name] for found in simulated], lengths)
        for name in test.tested()
    }
    description = (
        f"the limit, extrapolated from simulations of {lengths[0]} to {lengths[-1]} observations "
        f"({replications(reps, simulated, how.seed, ' each')})"
    )
    return Source("limit", description, curves)


def _sized(null: Null, how: Inference, usual: int, parts: int = 1) -> Simulation:
    """With the replications asked for; or the usual ones, if one of so many parts affords them."""
    simulation = Simulation.of_null(null, how.seed, how.reps or usual)
    affordable = _EFFORT / parts / simulation.effort
    if how.reps or affordable >= usual:
        return simulation
    leading_unit = 10 ** int(math.log10(max(affordable, 1)))
    round_number = int(affordable // leading_unit * leading_unit)  # such as 30,000 for 37,500
    return replace(simulation, reps=max(round_number, _FEWEST_REPS))


def _simulated(null: Null, how: Inference) -> Source:
    simulation = _sized(null, how, _USUAL_REPS)
    distributions = _distributions(simulation, how)
    size = replications(simulation.reps, [distributions], how.seed)
    return Source("simulate", f"a simulation of this design ({size})", distributions)


def replications(
    reps: int, simulated: Iterable[Mapping[str, Empirical]], seed: int, each: str = ""
) -> str:
    """How a description counts them: failures are left out of a null, and so must be told."""
    failed = max((null.failed for nulls in simulated for null in nulls.values()), default=0)
    failures = f", of which {failed:,} failed and are left out" if failed else ""
    return f"{reps:,} replications{each}{failures}, seed {seed}"


def _distributions(simulation: Simulation, how: Inference) -> Mapping[str, Empirical]:
    """Those of a simulation, which is run only if no copy of its results can be trusted.

    A user's function may be edited between two programs, so its null is never stored on disk. It
    is kept in memory, for that very object, if the fingerprint covers all that the function holds.
    """
    request = _Request(simulation, how.jobs, cached=how.cache and not simulation.functions)
    run = _remembered if how.cache and not simulation.opaque else _run
    return shared(request.name, lambda: run(request))


def _bootstrap(nulls: list[Null], how: Inference) -> Source:
    """A test has several ``nulls`` if its statistics need different ones."""
    simulations = [_sized(null, how, _BOOTSTRAP_REPS, len(nulls)) for null in nulls]
    parts = [_run(_Request(simulation, how.jobs, cached=False)) for simulation in simulations]
    if not isinstance(how.bootstrap, str):
        kind = f"the bootstrap {how.bootstrap.label}"
    elif how.bootstrap == "wild":
        kind = "a wild bootstrap"
    else:
        kind = "a bootstrap within seasons"
    description = f"{kind} ({replications(simulations[0].reps, parts, how.seed)})"
    distributions = {name: found for part in parts for name, found in part.items()}
    allows_for = ("variance",) if how.bootstrap == "wild" else ()
    return Source("bootstrap", description, distributions, allows_for)


def simulated_once(null: Null, how: Inference) -> tuple[Mapping[str, Empirical], int]:
    """A null that is fitted to one series, and so is not kept; with its replications."""
    simulation = _sized(null, how, _BOOTSTRAP_REPS)
    return _run(_Request(simulation, how.jobs, cached=False)), simulation.reps


class _Request:
    """A simulation to run; two are equal if they give the same numbers."""

    def __init__(self, simulation: Simulation, jobs: int, cached: bool) -> None:
        self.simulation = simulation
        self.jobs = jobs
        self.cached = cached  # whether it is read from the cache folder, and kept there
        self.name = f"{simulation.test.label}-{simulation.key}-{simulation.reps}"

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        from mcsim.engine.blas import single_threaded
        from mcsim.engine.tasks import probe

        functions = self.simulation.functions
        if not functions:
            return (self.name,)
        # A function may read a file or the environment, which shows only when it runs.
        with single_threaded():
            _, first = probe(self.simulation, {})
        objects = [id(function.call) for function in functions]
        return self.name, *objects, first.probe.tobytes(), *first.sources.items()

    def __hash__(self) -> int:
        return hash(self._identity)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Request) and self._identity == other._identity


def _run(request: _Request) -> Mapping[str, Empirical]:
    from mcsim.engine.runner import execute
    from mcsim.engine.store import open_store

    simulation = request.simulation
    folder = cache_directory(f"nulls/{__version__}-{REVISION}") if request.cached else None
    path = folder / f"{request.name}.h5" if folder else None
    try:
        with open_store(path, simulation.cell.seed, wait=True) as store:
            label = f"Simulating the null of {simulation.test.label}"
            execute(store, [simulation], Execution(jobs=request.jobs), label)
    except StoreError as error:
        if path is None:
            raise
        note(f"The cache could not be used, so the simulation is run afresh. ({error})")
        path.unlink(missing_ok=True)
        return _run(_Request(simulation, request.jobs, cached=False))
    entry = store.run.entries[simulation.key]
    if failed := entry.tally.most_failures():
        note(f"{failed:,} of {simulation.reps:,} replications of the null failed and are left out.")
    if entry.needs_draws():
        note(
            f"The values of {simulation.test.label} bunch within a bin of the histogram, and the "
            "standard errors include its width. To resolve it, lower reps, or test a transform "
            "that spreads them out, such as log(1 - x)."
        )
    return entry.distributions()


_remembered = lru_cache(maxsize=_REMEMBERED_NULLS)(_run)
