"""A test's null distribution: from a surface, from its limit, or simulated on demand."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.text import listed
from mcsim.design.known_nulls import from_surface, known_null
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import SCHEMES_IN_WORDS, Recolouring
from mcsim.distributions.base import Distribution, Tail, sides
from mcsim.distributions.empirical import Empirical
from mcsim.distributions.ladder import lengths_for
from mcsim.distributions.means import MeanOf
from mcsim.engine.cells import Simulation
from mcsim.inference.decision import DEFAULT_SEED, Inference
from mcsim.inference.null_cache import cached, simulated
from mcsim.statistics.base import BaseTest, Null
from mcsim.surfaces import extrapolation
from mcsim.surfaces.own import Given

# Replications, unless the user sets them. A 5% p-value then has an error of 0.0005, or of 0.0015
# by a bootstrap, or with holes, where each series needs a simulation of its own.
_USUAL_REPS = 200_000
_BOOTSTRAP_REPS = 20_000
# A costly simulation gets fewer, to stay within this effort, which is some tens of seconds.
_EFFORT = 4e9
_FEWEST_REPS = 2_000
# For the error at 5% that one panel gives, the null of a mean needs φ(1.645)² / (0.05 · 0.95) of a
# replication for each unit; and for three more, since a small panel's mean is far from normal.
_SHARE_OF_UNITS, _MORE_UNITS = 0.22, 3
_ADVISED_TAIL_DRAWS = 100  # beyond a critical value; they give the level to within about 10%
_ROUNDING = 1e-9  # so that a level of exactly 1/reps is not refused


class Source(NamedTuple):
    """The null distribution of each statistic, and where they came from."""

    method: str
    description: str
    distributions: Mapping[str, Distribution]
    allows_for: tuple[str, ...] = ()  # beyond Gaussian errors: "variance" breaks, or "everything"
    textbook_size: tuple[tuple[str, float], ...] = ()  # by statistic, with method=robust
    reps: int = 0  # behind each distribution; 0 if nothing was simulated for it

    def of(self, names: Iterable[str]) -> "Source":
        """Without the distributions of other statistics, such as the number of lags."""
        kept = {name: self.distributions[name] for name in names if name in self.distributions}
        return self._replace(distributions=kept)


def check_resolves(source: Source, level: float, tails: Mapping[str, Tail]) -> None:
    """Refuse a level so small that no statistic, however extreme, could reject at it."""
    for name, distribution in source.distributions.items():
        share = min(level, 1 - level) / len(sides(tails[name]))
        if share < distribution.resolution * (1 - _ROUNDING):
            raise ConfigError(
                f"The level {level:.3g} is too far in the tail for {source.description}. Simulate "
                f"or bootstrap with reps={_ADVISED_TAIL_DRAWS / share:.0e} or more."
            )


def null_source(
    test: BaseTest, how: Inference, sample: Sample | None = None, surface: Given | None = None
) -> Source:
    """The distribution of each statistic of a prepared test that has a tail."""
    if surface is not None and how.has_holes():
        raise ConfigError(
            "A surface knows nothing of the values that were filled in. Leave it out."
        )
    if surface is not None:
        return _of_own_surface(surface, test, how, sample)
    if how.method == "none" or (sample is not None and not test.tested()):
        return Source("none", "not computed", {})
    if how.method == "robust":  # for one observed series, ``examine`` does not come here
        raise ConfigError("method=robust is for hegy, ocsb, dhf and kunst on one observed series.")
    if how.method == "bootstrap":
        if sample is None:
            raise ConfigError("A bootstrap needs data: call the test on your series.")
        source = _bootstrap(test.resampled(sample, how.bootstrap), how)
    else:
        source = _without_resampling(test, how, sample)
    for name in test.tested():
        if name not in source.distributions:
            raise ConfigError(f"{test.label} gives '{name}' on these data, but not under its null.")
    return source.of(test.tested())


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


def _of_own_surface(
    surface: Given, test: BaseTest, how: Inference, sample: Sample | None
) -> Source:
    if how.method not in ("auto", "surface", "limit"):
        raise ConfigError(f"surface= does not go with method={how.method}. Leave one out.")
    has_regressors = sample is not None and sample.exog is not None
    null = null_of(test, sample)
    known = from_surface(surface, test, null, how.method, has_regressors=has_regressors)
    lacking = [name for name in test.tested() if name not in known.distributions]
    if lacking and sample is not None:
        note(f"There is no surface, and so no p-value, for {listed(lacking)}.")
    return Source(known.method, known.description, known.distributions).of(test.tested())


def _without_resampling(test: BaseTest, how: Inference, sample: Sample | None) -> Source:
    null = null_of(test, sample)
    if how.has_holes():
        return _simulated(test.nulls_of_whole_series() or [null], how, _BOOTSTRAP_REPS)
    has_regressors = sample is not None and sample.exog is not None
    if has_regressors and how.method == "limit":
        raise ConfigError("Given regressors have no limit, so exog= excludes method=limit.")
    is_seeded = how.reps is not None or how.seed != DEFAULT_SEED
    known = known_null(
        test, null, how.method, "method", is_seeded=is_seeded, has_regressors=has_regressors
    )
    if known:
        return Source(known.method, known.description, known.distributions)
    if how.method == "limit":
        return _extrapolated(test, how, sample)
    if how.method == "auto" and not is_seeded and (source := _of_mean(null, how)):
        return source
    return _simulated([null], how)


def _of_mean(null: Null, how: Inference) -> Source | None:
    """For a mean over independent units, the null of one unit will do."""
    if not (averaged := null.test.averaged()):
        return None
    of_unit, units = averaged
    worth = _sized(null, how, _USUAL_REPS).reps
    reps = round(worth * _SHARE_OF_UNITS * (units + _MORE_UNITS))
    parts = cached(Simulation.of_null(of_unit, how.seed, reps), how.jobs, how.cache)
    if not all(MeanOf.suits(parts[name], units) for name in null.test.tested()):
        return None
    means = {name: MeanOf(parts[name], units, worth) for name in null.test.tested()}
    description = (
        f"the mean of {units} independent units, from a simulation of one "
        f"({replications(reps, [parts], how.seed)})"
    )
    return Source("simulate", description, means, reps=worth)


def _extrapolated(test: BaseTest, how: Inference, sample: Sample | None) -> Source:
    lengths = lengths_for(test.period)
    nulls = [null_of(test.at_length(nobs), sample) for nobs in lengths]
    reps = _sized(nulls[-1], how, _USUAL_REPS, parts=2).reps  # the longest is about half the work
    simulations = [Simulation.of_null(null, how.seed, reps) for null in nulls]
    by_length = [cached(simulation, how.jobs, how.cache) for simulation in simulations]
    curves = {
        name: extrapolation.limit_curve(
            name, [found[name] for found in by_length], lengths, test.may_converge_slowly
        )
        for name in test.tested()
    }
    description = (
        f"the limit, extrapolated from simulations of {lengths[0]} to {lengths[-1]} observations "
        f"({replications(reps, by_length, how.seed, ' each')})"
    )
    return Source("limit", description, curves, reps=reps)


def _sized(null: Null, how: Inference, usual: int, parts: int = 1) -> Simulation:
    """With the replications asked for; or the usual ones, if one of so many parts affords them."""
    simulation = Simulation.of_null(how.as_observed(null), how.seed, how.reps or usual)
    affordable = _EFFORT / parts / simulation.effort
    if how.reps or affordable >= usual:
        return simulation
    leading_unit = 10 ** int(math.log10(max(affordable, 1)))
    round_number = int(affordable // leading_unit * leading_unit)  # such as 30,000 for 37,500
    return replace(simulation, reps=max(round_number, _FEWEST_REPS))


def _simulated(nulls: list[Null], how: Inference, usual: int = _USUAL_REPS) -> Source:
    simulations = [_sized(null, how, usual, len(nulls)) for null in nulls]
    parts = [cached(simulation, how.jobs, how.cache) for simulation in simulations]
    reps = simulations[0].reps
    description = f"a simulation of this design ({replications(reps, parts, how.seed)})"
    distributions = {name: found for part in parts for name, found in part.items()}
    return Source("simulate", description, distributions, reps=reps)


def replications(
    reps: int, parts: Iterable[Mapping[str, Empirical]], seed: int, each: str = ""
) -> str:
    """How a description counts them: failures are left out of a null, and so must be told."""
    failed = max((null.failed for nulls in parts for null in nulls.values()), default=0)
    failures = f", of which {failed:,} failed and are left out" if failed else ""
    return f"{reps:,} replications{each}{failures}, seed {seed}"


def _bootstrap(nulls: list[Null], how: Inference) -> Source:
    """A test has several ``nulls`` if its statistics need different ones."""
    simulations = [_sized(null, how, _BOOTSTRAP_REPS, len(nulls)) for null in nulls]
    parts = [simulated(simulation, how.jobs) for simulation in simulations]
    scheme = how.bootstrap.scheme if isinstance(how.bootstrap, Recolouring) else how.bootstrap
    kind = SCHEMES_IN_WORDS[scheme] if isinstance(scheme, str) else f"the bootstrap {scheme.label}"
    if isinstance(how.bootstrap, Recolouring):
        kind += " with " + ", ".join(f"{k}={v}" for k, v in how.bootstrap.options().items())
    description = f"{kind} ({replications(simulations[0].reps, parts, how.seed)})"
    distributions = {name: found for part in parts for name, found in part.items()}
    allows_for = ("variance",) if scheme in ("wild", "wild_cycle") else ()
    return Source("bootstrap", description, distributions, allows_for, reps=simulations[0].reps)


def prerequisites_of(test: BaseTest, how: Inference) -> dict[str, Mapping[str, Empirical]]:
    """The distributions of the nulls that it consults, as its own null will have them."""
    needed = Simulation.of_null(how.as_observed(null_of(test)), how.seed, 1).prerequisites
    return {name: cached(null, how.jobs, how.cache) for name, null in needed.items()}


def simulated_once(null: Null, how: Inference) -> tuple[Mapping[str, Empirical], int]:
    """A null that is fitted to one series, and so is not kept; with its replications."""
    simulation = _sized(null, how, _BOOTSTRAP_REPS)
    return simulated(simulation, how.jobs), simulation.reps
