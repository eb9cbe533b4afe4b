"""Roots at, or near, the unit circle at a set of a period's frequencies."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from mcsim.dgps.arma import Arma
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials


class UnitRoots(Arma):
    """Adds inverse roots of modulus ``modulus − c/nobs``; by default at every frequency."""

    name: ClassVar[str] = "unit_roots"
    at_null: ClassVar[dict[str, float]] = {"modulus": 1, "c": 0}

    frequencies: freq.FrequencyNames = None
    modulus: Annotated[float, Field(ge=0)] = 1.0
    c: float = 0.0

    @model_validator(mode="after")
    def _check_frequencies(self) -> Self:
        freq.select(self.cycle, self.frequencies)
        return self

    def autoregressive(self) -> list[np.ndarray]:
        alpha = polynomials.unit_roots(freq.select(self.cycle, self.frequencies))
        modulus = self.modulus - self.c / self.length
        return [*super().autoregressive(), alpha * modulus ** np.arange(len(alpha))]
