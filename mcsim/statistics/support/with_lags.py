"""The options ``lags`` and ``max_lags``, and what follows from them."""

from typing import Any, Self

from pydantic import model_validator

from mcsim.core.options import Count, Deterministic
from mcsim.distributions.base import Tail
from mcsim.estimation import lag_rules
from mcsim.estimation.lag_rules import Lags
from mcsim.statistics import declarations
from mcsim.statistics.base import BaseTest
from mcsim.statistics.declarations import option


class LagOptions(BaseTest):
    """The options alone, for a test that passes them on to others."""

    deterministic: Deterministic = declarations.deterministic()
    lags: Lags = declarations.lags()
    max_lags: Count | None = option(
        None, "for a rule; by default 12·(nobs/100)^¼, if the sample allows"
    )

    def has_rule(self) -> bool:
        """Whether a rule chooses the lags."""
        return isinstance(self.lags, str)

    def idle_options(self) -> dict[str, str]:
        if self.has_rule():
            return {"max_lags": ""}
        return {} if self.max_lags is None else {"max_lags": "without a lag rule, such as lags=bic"}


class WithLags(LagOptions):
    """A test with lags in its own regression. Its ``fewest_observations`` are for no lags."""

    def test_tails(self) -> dict[str, Tail]:
        """Its ``tails``, but for the statistic "lags" that a rule adds."""
        raise NotImplementedError

    def tails(self) -> dict[str, Tail]:
        return {**self.test_tails(), "lags": "none"} if self.has_rule() else self.test_tails()

    def regressors_per_lag(self) -> int:
        return 1

    def longest_lag(self) -> int:
        """The longest lag that can be used. A rule's default is Schwert's, if the sample allows."""
        if isinstance(self.lags, tuple):
            return max(self.lags)
        if isinstance(self.lags, int):
            return self.lags
        if self.max_lags is not None:
            return self.max_lags
        return lag_rules.default_longest(self.nobs, self.spare(), self.regressors_per_lag())

    def candidate_lags(self) -> tuple[int, ...]:
        """Those that are given, or all that a rule tries."""
        return self.lags if isinstance(self.lags, tuple) else lag_rules.up_to(self.longest_lag())

    def lags_are_listed(self) -> bool:
        """Whether a result names them one by one, since an order would not describe them."""
        return isinstance(self.lags, tuple) or self.lags == "subset"

    def spare(self) -> int:
        """The observations that are left for lags."""
        return self.nobs - self.fewest_observations()

    def lag_keywords(self) -> dict[str, Any]:
        """For ``batch.ols``."""
        return {"lags": self.lags, "max_lags": self.longest_lag()}

    def without_idle_options(self) -> Self:
        """The same test, spelled so that one simulated null serves every spelling."""
        return self if self.has_rule() else self.model_copy(update={"max_lags": None})

    def at_length(self, nobs: int) -> BaseTest:
        return self.replace(nobs=nobs, lags=0)

    def settings_on_data(self) -> dict[str, Any]:
        resolved = {"max_lags": self.longest_lag()} if self.has_rule() else {}
        return {**super().settings_on_data(), **resolved}

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "lags": self.longest_lag()}

    def sample_in_words(self) -> str:
        """What sets the room for lags."""
        terms = f"deterministic={self.deterministic}"
        return f"{self.nobs} observations with period {self.period} and {terms}"

    @model_validator(mode="after")
    def _check_lags(self) -> Self:
        asked = f"max_lags={self.max_lags}" if self.has_rule() else f"lags={self.lags}"
        lags, cost = self.candidate_lags(), self.regressors_per_lag()
        lag_rules.check_room(lags, self.spare(), asked, self.sample_in_words(), cost)
        return self
