"""Tests of several series, whose statistics and nulls depend on how many there are."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, InstanceOf

from mcsim.core import limits
from mcsim.core.errors import ConfigError
from mcsim.core.options import Whole
from mcsim.dgps.base import Dgp, Draws, Sample, Shape
from mcsim.dgps.side_by_side import SideBySide
from mcsim.distributions.base import Tail
from mcsim.statistics.base import BaseTest, Fit, Input, Null, Nulls
from mcsim.statistics.declarations import option


class SeveralSeriesTest(BaseTest):
    """Observed data or a design's DGP set ``units``. A subclass reads it as ``series``."""

    takes: ClassVar[Input] = "panel"
    usual_units: ClassVar[int] = 2  # where nothing says how many

    units: Annotated[Whole, Field(ge=1, le=limits.MAX_UNITS)] | None = option(
        None, "the number of series, where no data or DGP show it", for_data=False
    )

    @property
    def series(self) -> int:
        """How many it tests."""
        return self.units or self.usual_units

    @classmethod
    def calendar_options(cls, sample: Sample, options: Mapping[str, Any]) -> dict[str, Any]:
        return {"units": sample.shape().units}

    def for_shape(self, shape: Shape) -> Self:
        if shape.units in (None, self.units):
            return self
        if self.units is not None:
            raise ConfigError(f"{self.label} has units={self.units}, but gets {shape}.")
        return self.replace(units=shape.units)

    def accepts(self, shape: Shape) -> bool:
        return shape.units == self.series

    def null(self) -> Null | None:
        return self.for_shape(Shape(self.series)).sized_null()

    def sized_null(self) -> Null:
        """The null, once ``units`` is set. Its test need not be this one: see ``joined``."""
        raise NotImplementedError

    def null_for(self, shape: Shape, exog: np.ndarray | None = None) -> Null | None:
        return self.for_shape(shape).null()

    def settings(self) -> dict[str, Any]:
        return {**super().settings(), "units": self.series}

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "units": self.series}


class NullPart(NamedTuple):
    """Under ``dgp``, these statistics of ``test`` have their null distribution."""

    dgp: Dgp
    test: BaseTest
    statistics: tuple[str, ...]


def joined(test: BaseTest, parts: Sequence[NullPart]) -> Null:
    """One null for a test whose statistics have different ones.

    The parts are drawn side by side, so whatever simulates or stores a null sees only one.
    """
    size = {"period": test.period, "nobs": test.nobs}
    dgp = SideBySide(**size, processes=tuple(part.dgp for part in parts))
    return Null(dgp, _Joined(**size, test=test, parts=tuple(parts)))


class _Joined(BaseTest):
    """Computes each of a test's statistics on the series that were drawn for it."""

    takes: ClassVar[Input] = "panel"

    test: InstanceOf[BaseTest]
    parts: tuple[InstanceOf[NullPart], ...]

    def __hash__(self) -> int:
        return hash(self.test)  # the parts follow from it, and a DGP has no hash

    @property
    def label(self) -> str:
        return self.test.label

    def spec(self) -> dict[str, Any]:
        return self.test.spec()  # its DGP, which no design can name, keeps the keys apart

    def settings(self) -> dict[str, Any]:
        return self.test.settings()

    def variables(self) -> dict[str, float]:
        return self.test.variables()

    def tails(self) -> dict[str, Tail]:
        covered = {name for part in self.parts for name in part.statistics}
        return {name: tail for name, tail in self.test.tails().items() if name in covered}

    def null(self) -> Null | None:
        return self.test.null()

    def null_for(self, shape: Shape, exog: np.ndarray | None = None) -> Null | None:
        return self.test.null()

    def width(self) -> int:
        return max(part.test.width() for part in self.parts)

    def effort(self) -> float:
        return sum(part.test.effort() for part in self.parts)

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        found = {}
        for part, columns in zip(self.parts, self._columns(), strict=True):
            own = Draws(np.ascontiguousarray(draws.y[:, columns]), streams=draws.streams)
            values = dict(zip(part.test.tails(), part.test.evaluate(own, nulls), strict=True))
            found.update({name: values[name] for name in part.statistics})
        return np.array([found[name] for name in self.tails()])

    def fit(self, y: np.ndarray) -> Fit:
        found = {}
        for part, columns in zip(self.parts, self._columns(), strict=True):
            fit = part.test.fit(y[:, columns])
            found.update({name: fit.statistic[name] for name in part.statistics})
        return Fit(found, fit.rows)

    def _columns(self) -> list[slice]:
        counts = [part.dgp.shape().units or 1 for part in self.parts]
        ends = np.cumsum(counts)
        return [slice(end - count, end) for count, end in zip(counts, ends, strict=True)]
