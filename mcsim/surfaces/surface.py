"""The response surface of one statistic."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import expit

from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail
from mcsim.distributions.curve import Curve

Kind = Literal["quantiles", "rejections"]


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """A statistic's quantiles, or the logit of its rejection rate, as a function of the design.

    Methods take the design as keywords, such as ``nobs=150``, and refuse one outside ``ranges``.
    """

    kind: Kind
    statistic: str
    tail: Tail
    labels: dict[str, Any]  # what is the same in all its cells
    test: dict[str, Any]  # the options of its first cell's test
    terms: list[str]
    constants: dict[str, float]  # variables that did not vary
    ranges: dict[str, list[float | None]]  # lowest and highest; None for no limit
    remainders: list[int] | None  # of nobs over the period, if not all were simulated
    level: float  # of the diagnostics and the points
    diagnostics: dict[str, float]
    points: dict[str, np.ndarray]  # per cell: each variable, value, se and fitted
    scores: np.ndarray  # Φ⁻¹ of the probabilities; one dummy for a rejection rate
    coefficients: np.ndarray  # (score, term)
    se: np.ndarray
    dispersion: np.ndarray  # x′·dispersion·x is the variance of a fit, in units of one draw's

    def __repr__(self) -> str:
        labels = ", ".join(f"{key}={value}" for key, value in self.labels.items())
        return f"<Surface of the {self.kind} of {self.statistic}: {labels}>"

    def quantile(self, probability: Any, **design: float) -> np.ndarray:
        """The inverse of ``cdf``; NaN beyond the probabilities that were fitted."""
        return curve(self, design).quantile(probability)[0]

    def cdf(self, x: Any, **design: float) -> np.ndarray:
        """Smooth and monotone; constant beyond the probabilities that were fitted."""
        return curve(self, design).probability(x, "left")[0]

    def rate(self, **design: float) -> float:
        """The rejection rate, for a surface of rejections."""
        return float(expit(_regressors(self, "rejections", design) @ self.coefficients[0]))


def regressors(terms: list[str], variables: Mapping[str, Any]) -> np.ndarray:
    """The terms' values, along a new last axis."""
    shape = np.broadcast_shapes(*map(np.shape, variables.values()))
    return np.stack([np.broadcast_to(calculate(term, variables), shape) for term in terms], -1)


def objection(surface: Surface, design: Mapping[str, float]) -> str:
    """Why the surface does not cover this design; empty if it does."""
    for name, value in design.items():
        if name not in surface.ranges and surface.constants.get(name) != value:
            return f"it was not fitted for {name}={value}"
    for name, (low, high) in surface.ranges.items():
        if name not in design:
            return f"it needs a value for {name}"
        if not (low is not None and low <= design[name] <= (np.inf if high is None else high)):
            span = f"{low:g} upward" if high is None else f"{low:g} to {high:g}"
            return f"{name}={design[name]} is outside its range, {span}"
    if surface.remainders is not None:
        remainder = design["nobs"] % {**surface.constants, **design}["period"]
        if remainder not in surface.remainders:
            return (
                f"nobs={design['nobs']} leaves {remainder:g} over whole cycles, and it was fitted "
                f"only for {surface.remainders}"
            )
    return ""


def _regressors(surface: Surface, kind: Kind, design: Mapping[str, float]) -> np.ndarray:
    if surface.kind != kind:
        raise ConfigError(f"This is a surface of {surface.kind}, not of {kind}.")
    if reason := objection(surface, design):
        raise ConfigError(f"The surface of {surface.statistic} cannot be used: {reason}.")
    return regressors(surface.terms, {**surface.constants, **design})


def curve(surface: Surface, design: Mapping[str, float]) -> Curve:
    x = _regressors(surface, "quantiles", design)
    # Sorting mends the rare crossing of neighbouring quantiles in a far tail.
    quantiles = np.sort(surface.coefficients @ x)
    return Curve(surface.scores, quantiles, float(1 / (x @ surface.dispersion @ x)))
