"""The options that say how p-values are found, and at which level a test rejects."""

from collections.abc import Mapping
from typing import Any, Literal

from mcsim.core.errors import ConfigError
from mcsim.core.options import Jobs, Level, Options, Reps, Seed, refuse_unknown
from mcsim.design.nodes import names_function
from mcsim.statistics.base import Null, Resampling
from mcsim.statistics.support.adapted import with_recolouring

Method = Literal["auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"]
DEFAULT_SEED = 1


class Inference(Options):
    """How p-values and critical values are found."""

    method: Method = "auto"
    reps: Reps | None = None
    seed: Seed = DEFAULT_SEED
    jobs: Jobs = -1
    cache: bool = True
    bootstrap: Resampling = "season"

    def has_holes(self) -> bool:
        """Whether it is for a series in which values were filled in."""
        return False

    def as_observed(self, null: Null) -> Null:
        """The null, with any such holes in its draws."""
        return null


DEFAULT_LEVEL = 0.05


class Decision(Inference):
    """How a test of data finds its p-values, and the level at which it rejects."""

    level: Level = DEFAULT_LEVEL


def decision_from(how: Mapping[str, Any]) -> Decision:
    """Naming a bootstrap scheme is enough to choose that method."""
    refuse_unknown(how, Decision.model_fields)
    if "bootstrap" not in how:
        return Decision.checked(dict(how))
    if how.get("method", "auto") not in ("auto", "bootstrap"):
        raise ConfigError(f"bootstrap={how['bootstrap']} does not go with method={how['method']}.")
    if isinstance(how["bootstrap"], Mapping):
        how = {**how, "bootstrap": with_recolouring(how["bootstrap"])}
    return Decision.checked({**how, "method": "bootstrap"})


def refuse_own_bootstrap(how: Mapping[str, Any], reason: str) -> None:
    """For a procedure of several tests, which no one function of a user's can serve."""
    if names_function(how.get("bootstrap")):
        raise ConfigError(
            f"A function as bootstrap draws samples under one null, but {reason}. Use "
            "bootstrap=season or bootstrap=wild, or give your function to each of those tests."
        )
