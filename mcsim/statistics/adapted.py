"""What a simulation can do with any test: point it at one column, or bootstrap it."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, InstanceOf, model_validator

from mcsim.core import components
from mcsim.core.components import SAMPLE_KEYS
from mcsim.core.errors import ConfigError, DegenerateSeriesError
from mcsim.core.functions import UserFunction
from mcsim.core.options import Options, Whole
from mcsim.dgps.base import (
    BATCH_REPS,
    RESAMPLED_TEST_STREAM,
    RESAMPLING_STREAM,
    Draws,
    Sample,
    Shape,
)
from mcsim.dgps.bootstrap import Scheme
from mcsim.dgps.given import Resampler
from mcsim.distributions.base import Distribution, Tail
from mcsim.seasonal.blocks import LANES, block_count
from mcsim.statistics.base import BaseTest, Fit, Input, Null, Nulls

_FIT_EFFORT = 500_000  # of fitting one sample in NumPy
WARP_PREFIX, FULL_PREFIX = "bootstrap_", "beyond_"


class Adaptations(Options):
    column: Annotated[Whole, Field(ge=1)] | None = None
    bootstrap: Scheme | InstanceOf[Resampler] | None = None
    bootstrap_reps: Literal["warp"] | Annotated[Whole, Field(ge=9, le=100_000)] = "warp"


def split_adaptations(node: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A test's node without the keys of ``Adaptations``, and those. A function keeps its own."""
    function = node.get("_target_")
    keys = [key for key in Adaptations.model_fields if not (function and function.accepts(key))]
    return (
        {key: value for key, value in node.items() if key not in keys},
        {key: value for key, value in node.items() if key in keys},
    )


def as_scheme(bootstrap: Any, period: int, nobs: int) -> Any:
    """A node becomes a Resampler; the name of a scheme stays as it is."""
    if not isinstance(bootstrap, Mapping):
        return bootstrap
    return Resampler.checked({**bootstrap, "period": period, "nobs": nobs}, "test.bootstrap.")


def build_adapted(node: Mapping[str, Any], prefix: str = "") -> BaseTest:
    own, given = split_adaptations(node)
    test: BaseTest = components.build("test", own, prefix)
    if not given:
        return test
    sample = {key: getattr(test, key) for key in SAMPLE_KEYS}
    scheme = as_scheme(given.get("bootstrap"), **sample)
    asked = Adaptations.checked({**given, "bootstrap": scheme}, prefix)
    if asked.bootstrap:
        test = Bootstrapped.checked(
            {**sample, "test": test, "scheme": asked.bootstrap, "draws": asked.bootstrap_reps}
        )
    elif asked.bootstrap_reps != "warp":
        raise ConfigError(f"{prefix}bootstrap_reps has no effect without {prefix}bootstrap=.")
    return OnColumn(**sample, test=test, column=asked.column) if asked.column else test


class _Adapted(BaseTest):
    """Passes on to ``test`` whatever it does not change."""

    test: InstanceOf[BaseTest]

    @property
    def label(self) -> str:
        return self.test.label

    def code(self) -> str:
        return self.test.code()

    def functions(self) -> list[UserFunction]:
        return self.test.functions()

    def has_tail(self, *tails: Tail) -> bool:
        return self.test.has_tail(*tails)

    def batch_reps(self) -> int:
        return self.test.batch_reps()

    def width(self) -> int:
        return self.test.width()

    def variables(self) -> dict[str, float]:
        return self.test.variables()

    def idle_options(self) -> dict[str, str]:
        return self.test.idle_options()


class OnColumn(_Adapted):
    takes: ClassVar[Input] = "panel"

    column: int  # from 1

    def spec(self) -> dict[str, Any]:
        return {**self.test.spec(), "column": self.column}

    def tails(self) -> dict[str, Tail]:
        return self.test.tails()

    def effort(self) -> float:
        return self.test.effort()

    def draws_random_numbers(self) -> bool:
        return self.test.draws_random_numbers()

    def takes_regressors(self) -> bool:
        return self.test.takes_regressors()

    def apply(self, sample: Sample) -> Fit:
        return self.test.apply(sample._replace(values=sample.values[:, self.column - 1]))

    def limit(self, statistic: str) -> Distribution | None:
        return self.test.limit(statistic)

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        return self.test.prerequisites()

    def own_critical_values(self) -> dict[str, Any] | None:
        return self.test.own_critical_values()

    def null(self) -> Null | None:
        return self.test.null()

    def null_for(self, shape: Shape, exog: np.ndarray | None = None) -> Null | None:
        return self.test.null_for(shape._replace(units=None), exog)

    def prepared(self, draws: Draws) -> BaseTest:
        if not self.test.accepts(Shape()):
            raise ConfigError(f"test={self.label} takes a whole panel, so it has no test.column.")
        if self.column > draws.y.shape[1]:
            raise ConfigError(
                f"test.column={self.column}, but there are {draws.y.shape[1]} series."
            )
        return self.model_copy(update={"test": self.test.prepared(self._chosen(draws))})

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        return self.test.evaluate(self._chosen(draws), nulls)

    def _chosen(self, draws: Draws) -> Draws:
        y = np.ascontiguousarray(draws.y[:, self.column - 1])
        return draws._replace(y=y, factors=None, errors=None)


class Bootstrapped(_Adapted):
    """Beside each statistic it records what the bootstrap of that replication gave.

    At warp speed (Giacomini, Politis and White, 2013) that is one bootstrap statistic, and the
    critical value is their quantile over the cell. In full it is how many of ``draws`` bootstrap
    statistics were as extreme, which gives each replication its own p-value.
    """

    scheme: Scheme | InstanceOf[Resampler]
    draws: Literal["warp"] | int

    @model_validator(mode="after")
    def _check_test(self) -> Self:
        if not self.test.has_tail("left", "right", "both"):
            raise ConfigError(f"test={self.label} has no statistic with a tail to bootstrap.")
        return self

    def spec(self) -> dict[str, Any]:
        scheme = self.scheme if isinstance(self.scheme, str) else self.scheme.spec()
        return {**self.test.spec(), "bootstrap": scheme, "bootstrap_reps": self.draws}

    def code(self) -> str:
        return self.test.code() + ("" if isinstance(self.scheme, str) else self.scheme.code())

    def functions(self) -> list[UserFunction]:
        own = [] if isinstance(self.scheme, str) else self.scheme.functions()
        return [*self.test.functions(), *own]

    def draws_random_numbers(self) -> bool:
        return True

    def accepts(self, shape: Shape) -> bool:
        return self.test.accepts(shape)

    def for_shape(self, shape: Shape) -> BaseTest:
        sized = self.test.for_shape(shape)
        return self if sized is self.test else self.model_copy(update={"test": sized})

    def tails(self) -> dict[str, Tail]:
        prefix = WARP_PREFIX if self.draws == "warp" else FULL_PREFIX
        return {**self.test.tails(), **{prefix + name: "none" for name in self.test.tested()}}

    def null(self) -> Null | None:
        null = self.test.null()
        return null and Null(null.dgp, self.replace(nobs=null.test.nobs, test=null.test))

    def own_critical_values(self) -> dict[str, Any]:
        if self.draws == "warp":
            return {"method": "warp-speed bootstrap", "twins": WARP_PREFIX}
        return {"method": "bootstrap", "counts": FULL_PREFIX, "draws": self.draws}

    def batch_reps(self) -> int:
        is_vectorized = not isinstance(self.scheme, str) and self.scheme.vectorized
        return BATCH_REPS if is_vectorized and self.draws == "warp" else self.test.batch_reps()

    def effort(self) -> float:
        return _FIT_EFFORT + (self.test.effort() + self.nobs) * self._count()

    def prepared(self, draws: Draws) -> BaseTest:
        if not isinstance(self.scheme, str):
            first = self.scheme.resample(draws.part(0, LANES), draws.generator(RESAMPLING_STREAM))
            if first.failure and np.isnan(first.y).all():
                raise ConfigError(
                    f"Your bootstrap failed on each of its first replications: {first.failure}"
                )
        return self.model_copy(update={"test": self.test.prepared(draws)})

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        values, names = self.test.evaluate(draws, nulls), list(self.test.tails())
        rows = [names.index(name) for name in self.test.tested()]
        rng = draws.generator(RESAMPLING_STREAM)
        if self.draws == "warp" and not isinstance(self.scheme, str):  # all replications at once
            resampled = self.scheme.resample(draws, rng)
            again = resampled._replace(streams=lambda _: draws.generator(RESAMPLED_TEST_STREAM))
            return np.vstack([values, self.test.evaluate(again, nulls)[rows]])
        found = np.full((len(rows), draws.reps), np.nan)
        for replication in np.flatnonzero(~np.isnan(values[rows]).all(axis=0)):
            with suppress(DegenerateSeriesError):  # it stays NaN, and is counted as failed
                simulated = self._simulated(draws.sample(replication), rng)
                found[:, replication] = self._recorded(values[rows, replication], simulated)
        return np.vstack([values, found])

    def _count(self) -> int:
        return 1 if self.draws == "warp" else self.draws

    def _simulated(self, sample: Sample, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """The bootstrap statistics of one sample."""
        simulated: dict[str, np.ndarray] = {}
        for dgp, test in self.test.resampled(sample, self.scheme):
            draws = dgp.draw(lambda _: rng, block_count(self._count()))
            values = test.evaluate(draws._replace(streams=lambda _: rng), {})
            simulated.update(zip(test.tails(), values[:, : self._count()], strict=True))
        return simulated

    def _recorded(self, observed: np.ndarray, simulated: Mapping[str, np.ndarray]) -> list[float]:
        names, tails = self.test.tested(), self.test.tails()
        if self.draws == "warp":
            return [simulated[name][0] for name in names]
        return [
            _beyond(value, simulated[name], tails[name])
            for name, value in zip(names, observed, strict=True)
        ]


def _beyond(value: float, simulated: np.ndarray, tail: Tail) -> float:
    """The count k for which the p-value is (k + 1)/(B + 1), allowing for draws that failed."""
    valid = np.count_nonzero(~np.isnan(simulated))
    if np.isnan(value) or not valid:
        return np.nan
    left, right = np.sum(simulated <= value) + 1, np.sum(simulated >= value) + 1
    rank = {"left": left, "right": right}.get(tail, min(2 * min(left, right), valid + 1))
    return float(np.ceil(rank * (len(simulated) + 1) / (valid + 1)) - 1)
