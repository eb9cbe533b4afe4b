"""Hansen's (1992) test for parameter instability, in the regression on seasonal means."""

from typing import ClassVar

from mcsim.statistics.support.stability import StabilityTest


class HansenInstability(StabilityTest):
    name: ClassVar[str] = "hansen_instability"
    title: ClassVar[str] = "Hansen's parameter instability test"
    hypotheses: ClassVar[tuple[str, str]] = (
        "the parameter is constant (L_joint: all of them, and the variance)",
        "it changes over the sample",
    )
    tests_every_parameter: ClassVar[bool] = True

    def variables(self) -> dict[str, float]:
        return {**super().variables(), "bandwidth": 0}
