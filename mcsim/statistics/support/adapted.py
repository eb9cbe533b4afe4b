"""The keys that any test takes in a simulation, ``column`` and ``bootstrap``."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from mcsim.core import components
from mcsim.core.components import SAMPLE_KEYS
from mcsim.core.errors import ConfigError
from mcsim.core.options import Options, Whole
from mcsim.dgps.bootstrap import Recolouring
from mcsim.dgps.resampled import Resampler
from mcsim.statistics.base import BaseTest, Resampling
from mcsim.statistics.support.bootstrapped import Bootstrapped
from mcsim.statistics.support.on_column import OnColumn


class Adaptations(Options):
    column: Annotated[Whole, Field(ge=1)] | None = None
    bootstrap: Resampling | None = None
    bootstrap_reps: Literal["warp"] | Annotated[Whole, Field(ge=9, le=100_000)] = "warp"


def split_adaptations(node: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """A test's config in two parts: its own keys, and those of ``Adaptations``.

    A user's function that has an argument of such a name keeps that key.
    """
    function = node.get("_target_")
    keys = [key for key in Adaptations.model_fields if not (function and function.accepts(key))]
    return (
        {key: value for key, value in node.items() if key not in keys},
        {key: value for key, value in node.items() if key in keys},
    )


def as_scheme(bootstrap: Any, period: int, nobs: int) -> Any:
    """A user's function becomes a Resampler, and a scheme with options a Recolouring."""
    if not isinstance(bootstrap, Mapping):
        return bootstrap
    if "_target_" not in bootstrap:
        return with_recolouring(bootstrap)
    return Resampler.checked({**bootstrap, "period": period, "nobs": nobs}, "test.bootstrap.")


def with_recolouring(bootstrap: Mapping[str, Any]) -> Resampling:
    """A scheme that is given no options is its name, and so has one spec."""
    asked = Recolouring.checked(bootstrap, "bootstrap.")
    return asked if asked.options() else asked.scheme


def build_adapted(node: Mapping[str, Any], prefix: str = "") -> BaseTest:
    """The test of a config, wrapped as its ``column`` and ``bootstrap`` ask."""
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
