"""A user's own statistic: ``function(y, **options)`` returns a number, or a dict of numbers."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np
from pydantic import PrivateAttr

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.plugins import Plugin
from mcsim.dgps.base import Draws
from mcsim.distributions.base import Tail
from mcsim.seasonal.blocks import from_blocks
from mcsim.statistics.base import BaseTest, Nulls


class UserTest(BaseTest, Plugin):
    """``tail`` is the side that rejects, for all its statistics or by name."""

    name: ClassVar[str] = "user"
    takes_panel: ClassVar[bool | None] = None

    tail: Tail | dict[str, Tail] = "right"
    _names: tuple[str, ...] = PrivateAttr(default=())

    def positional(self) -> Sequence[str]:
        return ("y",)

    def width(self) -> int:
        return 1

    def tails(self) -> dict[str, Tail]:
        if isinstance(self.tail, dict):
            return {name: self.tail.get(name, "none") for name in self._names}
        return dict.fromkeys(self._names, self.tail)

    def prepared(self, draws: Draws) -> BaseTest:
        """Learn the names of the statistics from the first replication that works."""
        failure: Exception | None = None
        for y in _series(draws):
            try:
                names = tuple(self._numbers(self.function.call(y, **self.keywords())))
            except Exception as error:
                failure = error
                continue
            for name in self.tail if isinstance(self.tail, dict) else ():
                if name not in names:
                    raise ConfigError(f"test.tail names '{name}'. {suggest(name, names)}")
            ready = self.model_copy()
            ready._names = names
            return ready
        raise ConfigError(
            f"Your function {self.spec()['name']} failed on each of its first replications: "
            f"{failure!r}"
        ) from failure

    def evaluate(self, draws: Draws, nulls: Nulls) -> np.ndarray:
        series, keywords, names = _series(draws), self.keywords(), self._names
        values = np.full((len(names), len(series)), np.nan)
        for i in np.flatnonzero(~np.isnan(series.reshape(len(series), -1)).all(axis=1)):
            try:
                numbers = self._numbers(self.function.call(series[i], **keywords))
                values[:, i] = [numbers[name] for name in names]
            except Exception:  # it stays NaN, and is counted as failed
                continue
        return values

    @staticmethod
    def _numbers(result: Any) -> dict[str, float]:
        if isinstance(result, Mapping) and result:
            return {str(name): float(value) for name, value in result.items()}
        if np.ndim(result) == 0:
            return {"statistic": float(result)}
        return {f"statistic{i + 1}": float(value) for i, value in enumerate(result)}


def _series(draws: Draws) -> np.ndarray:
    """Private copies, so that a function which changes its input harms no other test."""
    return np.array(np.moveaxis(from_blocks(draws.y), 1, -1), order="C")
