"""The base of a test that is built around another."""

from typing import Any

from pydantic import InstanceOf

from mcsim.core.functions import UserFunction
from mcsim.distributions.base import Tail
from mcsim.statistics.base import BaseTest


class Wrapper(BaseTest):
    """Passes on to ``test`` whatever it does not change."""

    test: InstanceOf[BaseTest]

    @property
    def label(self) -> str:
        return self.test.label

    def code(self) -> str:
        return self.test.code()

    def functions(self) -> list[UserFunction]:
        return self.test.functions()

    def defaults(self) -> dict[str, Any]:
        return self.test.defaults()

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
