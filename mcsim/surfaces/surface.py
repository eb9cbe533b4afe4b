"""The response surface of one statistic."""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.special import expit, ndtri

from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError
from mcsim.distributions.base import Tail, sides
from mcsim.distributions.curve import Curve
from mcsim.statistics.adapted import build_adapted

Kind = Literal["quantiles", "rejections"]
_FEWEST_TO_INTERPOLATE = 4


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
    follows: list[str]  # variables that a rule sets from the others, such as the bandwidth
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
        """Smooth and monotone. Beyond the fitted probabilities it is constant, and only a bound."""
        return curve(self, design).probability(x, "left")[0]

    def rate(self, **design: float) -> float:
        """The rejection rate, for a surface of rejections."""
        return float(expit(_regressors(self, "rejections", design) @ self.coefficients[0]))


def scores_at(level: float, tail: Tail) -> dict[Tail, float]:
    """Φ⁻¹ of the probability below the critical value, on each side that rejects."""
    share = level / len(sides(tail))
    return {side: float(ndtri(1 - share if side == "right" else share)) for side in sides(tail)}


def regressors(terms: list[str], variables: Mapping[str, Any]) -> np.ndarray:
    """The terms' values, along a new last axis."""
    shape = np.broadcast_shapes(*map(np.shape, variables.values()))
    return np.stack([np.broadcast_to(calculate(term, variables), shape) for term in terms], -1)


def objection(surface: Surface, design: Mapping[str, float]) -> str:
    """Why the surface does not cover this design; empty if it does."""
    for name, value in design.items():
        if not isinstance(value, numbers.Real):
            return f"{name} must be one number"
        if name in surface.follows:
            return f"{name} follows from the test's rule, so leave it out"
        if name not in surface.ranges and surface.constants.get(name) != value:
            return f"it was not fitted for {name}={value}"
    for name, (low, high) in surface.ranges.items():
        if name not in design:
            return f"it needs a value for {name}"
        if not (low is not None and low <= design[name] <= (np.inf if high is None else high)):
            span = f"{low:g} upward" if high is None else f"{low:g} to {high:g}"
            return f"{name}={design[name]} is outside its range, {span}"
        seen = np.unique(surface.points[name])
        if len(seen) < _FEWEST_TO_INTERPOLATE and not np.isclose(seen, design[name]).any():
            return f"it has seen too few values of {name} to go between them: {seen.tolist()}"
    if len(surface.ranges) > 1 and not _is_among_cells(surface, design):
        return "this combination lies outside those that were simulated"
    if surface.remainders is not None:
        remainder = design["nobs"] % {**surface.constants, **design}["period"]
        if remainder not in surface.remainders:
            return (
                f"nobs={design['nobs']} leaves {remainder:g} over whole cycles, and it was fitted "
                f"only for {surface.remainders}"
            )
    return ""


def _is_among_cells(surface: Surface, design: Mapping[str, float]) -> bool:
    """Whether the design is a weighted average of the fitted cells."""
    from scipy.optimize import nnls

    away = [(surface.points[k] - design[k]) / np.ptp(surface.points[k]) for k in surface.ranges]
    system = np.vstack([away, np.ones_like(away[0])])
    return bool(nnls(system, np.eye(len(system))[-1])[1] < 1e-6)


def _by_rule(surface: Surface, variables: Mapping[str, float]) -> dict[str, float]:
    if not surface.follows:
        return {}
    # A simulated null can be shorter than its label, by what a prefilter would consume.
    consumed = surface.points["nobs"][0] - surface.test["nobs"] if "nobs" in surface.points else 0
    sample = {"period": variables["period"], "nobs": variables["nobs"] - consumed}
    found = build_adapted({**surface.test, **sample}).variables()
    return {name: found[name] for name in surface.follows}


def _regressors(surface: Surface, kind: Kind, design: Mapping[str, float]) -> np.ndarray:
    if surface.kind != kind:
        raise ConfigError(f"This is a surface of {surface.kind}, not of {kind}.")
    if reason := objection(surface, design):
        raise ConfigError(f"The surface of {surface.statistic} cannot be used: {reason}.")
    variables = {**surface.constants, **design}
    return regressors(surface.terms, {**variables, **_by_rule(surface, variables)})


def curve(surface: Surface, design: Mapping[str, float]) -> Curve:
    x = _regressors(surface, "quantiles", design)
    # Sorting mends the rare crossing of neighbouring quantiles in a far tail.
    quantiles = np.sort(surface.coefficients @ x)
    return Curve(surface.scores, quantiles, float(1 / (x @ surface.dispersion @ x)))
