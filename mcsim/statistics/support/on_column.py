"""A test of one series, pointed at one column of a panel: ``test.column``."""

from typing import Any, ClassVar

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.dgps.base import Draws, Sample, Shape
from mcsim.distributions.base import Distribution, Tail
from mcsim.statistics.base import BaseTest, Fit, Input, Null, Nulls
from mcsim.statistics.support.wrapper import Wrapper


class OnColumn(Wrapper):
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
        return self.model_copy(update={"test": self.test.prepared(self._of_column(draws))})

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        return self.test.evaluate(self._of_column(draws), nulls)

    def _of_column(self, draws: Draws) -> Draws:
        y = np.ascontiguousarray(draws.y[:, self.column - 1])
        return draws._replace(y=y, factors=None, errors=None)
