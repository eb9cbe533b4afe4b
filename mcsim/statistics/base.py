"""What a test is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import model_validator

from mcsim.core.components import Component
from mcsim.core.errors import ConfigError, DegenerateSeriesError, SampleSizeError
from mcsim.core.messages import note
from mcsim.dgps.base import Dgp, Draws
from mcsim.dgps.bootstrap import Scheme
from mcsim.distributions.base import Distribution, Tail
from mcsim.distributions.empirical import Empirical
from mcsim.seasonal.blocks import LANES

# The simulated null distributions of a test's prerequisites: by their key, then by statistic.
Nulls = Mapping[str, Mapping[str, Empirical]]


@dataclass(frozen=True)
class Fit:
    """A test computed on one series."""

    statistic: dict[str, float]
    rows: int
    residuals: np.ndarray = field(default_factory=lambda: np.zeros(0))
    coefficients: dict[str, float] = field(default_factory=dict)
    lags: tuple[int, ...] | None = None
    bandwidth: int | None = None


class Null(NamedTuple):
    """The simulation whose statistics have a test's null distribution."""

    dgp: Dgp
    test: "BaseTest"


class BaseTest(Component):
    title: ClassVar[str] = ""
    hypotheses: ClassVar[tuple[str, str]] = ("", "")  # the null and the alternative, in words
    null_in_brief: ClassVar[str] = "the null"
    takes_panel: ClassVar[bool | None] = False  # None: either

    def tails(self) -> dict[str, Tail]:
        """The names of its statistics, in order, with the side on which each rejects."""
        raise NotImplementedError

    def fit(self, y: np.ndarray) -> Fit:
        """The NumPy path, for one series."""
        raise NotImplementedError

    def kernel(self, y: np.ndarray) -> np.ndarray:
        """The compiled path: from (block, time, lane) to (statistic, replication)."""
        raise NotImplementedError

    def compute(self, y: np.ndarray) -> np.ndarray:
        """The kernel's values, with any that lost precision redone by the NumPy path."""
        values = self.kernel(y)
        for rep in np.flatnonzero(np.isnan(values).any(axis=0)):
            series = y[rep // LANES, :, rep % LANES]
            values[:, rep] = np.nan
            try:
                if np.isfinite(series).all():
                    statistic = self.fit(series).statistic
                    values[:, rep] = [statistic[name] for name in self.tails()]
            except DegenerateSeriesError:
                continue  # it stays NaN, and is counted as failed
        return values

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        """What the engine calls on each chunk."""
        return self.compute(draws.y)

    def prepared(self, draws: Draws) -> "BaseTest":
        """This test, once it has seen a first block of what it will be given."""
        return self

    def prerequisites(self) -> dict[str, tuple[Null, int]]:
        """The simulations whose distributions ``evaluate`` needs, with their replications."""
        return {}

    def null(self) -> Null | None:
        return None

    def includes(self, other: "BaseTest") -> bool:
        """Whether each statistic of ``other`` is also one of this test's."""
        return self == other

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        """Simulations driven by the residuals of ``y``; together they cover every statistic."""
        raise ConfigError(f"{self.name} has no bootstrap.")

    def limit(self, statistic: str) -> Distribution | None:
        """The exact limit of the null distribution, where it has a known form."""
        return None

    def at_length(self, nobs: int) -> "BaseTest":
        """The simplest test with this one's limit distribution, on ``nobs`` observations."""
        return self.replace(nobs=nobs)

    def variables(self) -> dict[str, float]:
        """The numbers of its design that a response surface can be a function of."""
        return {"nobs": self.nobs, "period": self.period}

    def width(self) -> int:
        """The side of the largest matrix in a replication; it sets the time and memory needed."""
        return self.period

    def fewest_observations(self) -> int:
        return 1

    @model_validator(mode="after")
    def _check_length(self) -> Self:
        needed = self.fewest_observations()
        if self.nobs < needed:
            terms = getattr(self, "deterministic", None)
            raise SampleSizeError(
                f"{self.name} with period {self.period}"
                + (f" and deterministic={terms}" if terms else "")
                + f" needs at least {needed} observations; {self.nobs} were given."
            )
        return self


def note_idle_options(tests: Sequence[BaseTest]) -> None:
    """Not an error, because a sweep over ``lags`` may share one ``max_lags``."""
    limited = any(getattr(test, "max_lags", None) is not None for test in tests)
    if limited and not any(isinstance(getattr(test, "lags", 0), str) for test in tests):
        note("max_lags has no effect without a lag rule, such as lags=bic.")


def by_replication(out: np.ndarray) -> np.ndarray:
    """From a kernel's (block, statistic, lane) to (statistic, replication)."""
    return out.transpose(1, 0, 2).reshape(out.shape[1], len(out) * LANES)


def named(names: Any, values: Any) -> dict[str, float]:
    return {name: float(value) for name, value in zip(names, values, strict=True)}
