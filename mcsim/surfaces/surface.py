"""The response surface of one statistic."""

import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtri

from mcsim.core import limits
from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError
from mcsim.distributions.base import ROUNDING_SLACK, Estimate, Tail, sides
from mcsim.distributions.curve import Curve
from mcsim.formatting.wording import assignments
from mcsim.statistics.support.adapted import build_adapted

Kind = Literal["quantiles", "rejections"]
FEWEST_TO_INTERPOLATE = 4  # values of a variable; with fewer, its curvature cannot be tested
# The length that stands for the limit, where a term such as (nobs%period)/nobs has no value.
ENDLESS = 1e15
ON_THE_HULL = 1e-6  # a distance, as a share of the ranges, that is only rounding
_NEGLIGIBLE = 1e-3  # of the largest value that a term has in the cells


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """A statistic's quantiles, or the logit of its rejection rate, as a function of the design.

    `Surfaces.select` gives one. It was fitted to the *cells* of a run: the combinations of length
    and options that were simulated. Its methods take the design as keywords, such as ``nobs=150``.
    They refuse:

    - a design outside the convex hull of the cells. But if the run had ``nobs="ladder"`` or the
      limit, and its quantiles settle, any greater length will do, and ``float("inf")``;
    - a length whose last cycle is incomplete in a way that no cell's was;
    - a new value of a variable that took fewer than four values.

    Attributes
    ----------
    kind : {"quantiles", "rejections"}
        What was fitted.
    statistic : str
        The name of the statistic.
    tail : str
        The side on which the statistic rejects.
    labels : dict
        The keys of the design that are the same in all its cells, with their values.
    test : dict
        The options of its first cell's test.
    terms : list of str
        The formulas of its regressors.
    constants : dict of str to float
        The variables that did not vary.
    ranges : dict of str to list
        The lowest and highest value of each variable; None for no limit.
    follows : list of str
        The variables that a rule sets from the others, such as the bandwidth.
    remainders : list of int or None
        The remainders of nobs over the period that were simulated, if not all were.
    level : float
        The significance level of ``diagnostics`` and ``points``.
    diagnostics : dict of str to float
        As in `Surfaces.diagnostics`.
    points : dict of str to numpy.ndarray
        For each cell: its variables, the simulated ``value``, its ``se`` and the ``fitted`` one.
    scores : numpy.ndarray
        The normal scores, Φ⁻¹(p), of the probabilities p whose quantiles were fitted. A surface of
        rejections has a single 0.
    coefficients : numpy.ndarray
        The coefficients, with a row for each score and a column for each term.
    se : numpy.ndarray
        Their standard errors.
    dispersion : numpy.ndarray
        Where the terms have the values ``x``, the surface is as precise as a simulation with
        ``1 / (x @ dispersion @ x)`` replications.
    origin : dict
        More on its first cell, by which a test is known to be the same: the ``dgp``, the
        ``defaults`` of a user's functions, their ``code``, and the statistic's ``first_values``,
        with the run's ``seed`` and ``common_draws``, and the options ``varying`` between cells. It
        is empty in older files.

    Examples
    --------
    >>> import mcsim
    >>> null = mcsim.simulate(test="dhf", period=4, nobs=range(40, 200, 20), reps=5000)
    >>> surface = mcsim.fit(null).select("t")
    >>> surface.ranges
    {'nobs': [40.0, 180.0]}
    >>> critical = surface.quantile(0.05, nobs=100)
    >>> round(float(surface.cdf(critical, nobs=100)), 3)
    0.05
    """

    kind: Kind
    statistic: str
    tail: Tail
    labels: dict[str, Any]
    test: dict[str, Any]
    terms: list[str]
    constants: dict[str, float]
    ranges: dict[str, list[float | None]]
    follows: list[str]
    remainders: list[int] | None
    level: float
    diagnostics: dict[str, float]
    points: dict[str, np.ndarray]
    scores: np.ndarray
    coefficients: np.ndarray
    se: np.ndarray
    dispersion: np.ndarray
    origin: dict[str, Any] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Surface of the {self.kind} of {self.statistic}: {assignments(self.labels)}>"

    def quantile(self, probability: ArrayLike, **design: float) -> np.ndarray:
        """The inverse of `cdf`, for a surface of quantiles.

        Parameters
        ----------
        probability : float or array_like
            The probability below the quantile. So a test that rejects on the right has its 5%
            critical value at 0.95.
        **design : float
            A value for each variable in ``ranges``, such as ``nobs=150``.

        Returns
        -------
        numpy.ndarray
            With the shape of ``probability``; NaN beyond the probabilities that were fitted.

        Raises
        ------
        ConfigError
            If the surface does not cover the design, or is of the other kind.
        """
        return curve_for(self, design).quantile(probability)[0]

    def cdf(self, x: ArrayLike, **design: float) -> np.ndarray:
        """The distribution function, for a surface of quantiles. It is smooth and monotone.

        Parameters
        ----------
        x : float or array_like
            Values of the statistic.
        **design : float
            A value for each variable in ``ranges``, such as ``nobs=150``.

        Returns
        -------
        numpy.ndarray
            The probability below each. Beyond the fitted probabilities it is constant, and only a
            bound.

        Raises
        ------
        ConfigError
            If the surface does not cover the design, or is of the other kind.
        """
        return curve_for(self, design).probability(x, "left")[0]

    def rate(self, **design: float) -> float:
        """The rejection rate, for a surface of rejections.

        Parameters
        ----------
        **design : float
            A value for each variable in ``ranges``. A key with a dot goes in a dict:
            ``rate(nobs=100, **{"dgp.rho": 0.9})``.

        Returns
        -------
        float
            The fitted rate, at ``level``.

        Raises
        ------
        ConfigError
            If the surface does not cover the design, or is of the other kind.
        """
        return float(expit(_regressors(self, "rejections", design) @ self.coefficients[0]))


def scores_at(level: float, tail: Tail) -> dict[Tail, float]:
    """Φ⁻¹ of the probability below the critical value, on each side that rejects."""
    share = level / len(sides(tail))
    return {side: float(ndtri(1 - share if side == "right" else share)) for side in sides(tail)}


def resolves(surface: Surface, level: float) -> bool:
    """Whether it has coefficients for this level."""
    if surface.kind == "rejections":
        return level == surface.level
    furthest = max(map(abs, scores_at(level, surface.tail).values()))
    return bool(furthest <= surface.scores[-1] + ROUNDING_SLACK)


def coefficients_at(surface: Surface, level: float) -> dict[Tail, Estimate]:
    """Those of the critical value on each side that rejects, with their errors."""
    from scipy.interpolate import CubicSpline

    if not resolves(surface, level):
        raise ConfigError(
            f"The surface of {surface.statistic} has no coefficients for the level {level:g}. "
            f"Fit its run with level={level:g}."
        )
    found = {}
    for side, score in scores_at(level, surface.tail).items():
        both = np.stack([surface.coefficients, surface.se], axis=1)
        nearest = np.argmin(np.abs(surface.scores - score))
        is_fitted = len(both) == 1 or abs(surface.scores[nearest] - score) < ROUNDING_SLACK
        values, se = both[nearest] if is_fitted else CubicSpline(surface.scores, both)(score)
        found[side] = values, se
    return found


def differing_labels(surfaces: Sequence[Surface]) -> list[str]:
    keys = dict.fromkeys(key for surface in surfaces for key in surface.labels)
    return [key for key in keys if len({surface.labels.get(key) for surface in surfaces}) > 1]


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
        highest = np.inf if high is None else high
        if low is None or not low <= design[name] <= highest:
            span = f"{low:g} upward" if high is None else f"{low:g} to {high:g}"
            return f"{name}={design[name]} is outside its range, {span}"
        seen = np.unique(surface.points[name])
        if len(seen) < FEWEST_TO_INTERPOLATE and not np.isclose(seen, design[name]).any():
            return f"it has seen too few values of {name} to go between them: {seen.tolist()}"
    if len(surface.ranges) > 1 and not _is_among_cells(surface, design):
        return "this combination lies outside those that were simulated"
    if surface.remainders is not None and design["nobs"] != np.inf:
        variables = {**surface.constants, **design}
        remainder = design["nobs"] % variables["period"]
        if remainder not in surface.remainders:
            return (
                f"nobs={design['nobs']} leaves {remainder:g} over whole cycles, and it was fitted "
                f"only for {surface.remainders}"
            )
    return ""


def _is_among_cells(surface: Surface, design: Mapping[str, float]) -> bool:
    """Whether the design is a weighted average of the fitted cells."""
    from scipy.optimize import nnls

    displacements = []  # of each cell from the design, for each variable
    for name in surface.ranges:
        seen = surface.points[name]
        # A range that was validated beyond the last cell is judged there by the last cells.
        displacements.append((seen - min(design[name], seen.max())) / np.ptp(seen))
    # Look for weights, none negative, that average the displacements to 0 and add up to 1.
    system = np.vstack([displacements, np.ones_like(displacements[0])])
    target = np.append(np.zeros(len(displacements)), 1.0)
    _, distance = nnls(system, target)
    return bool(distance < ON_THE_HULL)


def consumed(surface: Surface) -> int:
    """A simulated null can be shorter than its label, by what a prefilter would consume."""
    return int(surface.points["nobs"][0] - surface.test["nobs"]) if "nobs" in surface.points else 0


def by_rule(surface: Surface, variables: Mapping[str, float]) -> dict[str, float]:
    """The values that the test's own rules, such as its bandwidth's, give at this design."""
    if not surface.follows:
        return {}
    nobs = min(variables["nobs"], limits.MAX_NOBS) - consumed(surface)
    sample = {"period": variables["period"], "nobs": nobs}
    found = build_adapted({**surface.test, **sample}).variables()
    return {name: found[name] for name in surface.follows}


def _regressors(surface: Surface, kind: Kind, design: Mapping[str, float]) -> np.ndarray:
    if surface.kind != kind:
        raise ConfigError(f"This is a surface of {surface.kind}, not of {kind}.")
    if reason := objection(surface, design):
        raise ConfigError(f"The surface of {surface.statistic} cannot be used: {reason}.")
    variables = {**surface.constants, **design}
    variables["nobs"] = min(variables["nobs"], ENDLESS)
    return regressors(surface.terms, {**variables, **by_rule(surface, variables)})


def in_limit(surface: Surface) -> np.ndarray:
    """The terms as nobs grows, as (cell, term). One that does not settle is NaN."""
    cells = {**surface.constants, **surface.points}
    near, far = (regressors(surface.terms, {**cells, "nobs": n}) for n in (ENDLESS / 997, ENDLESS))
    negligible = _NEGLIGIBLE * np.abs(regressors(surface.terms, cells)).max(axis=0)
    far = np.where(np.abs(far - near) <= negligible, far, np.nan)
    return np.where(np.abs(far) <= negligible, 0.0, far)


def curve_for(surface: Surface, design: Mapping[str, float]) -> Curve:
    return curve_at(surface, _regressors(surface, "quantiles", design))


def curve_at(surface: Surface, x: np.ndarray) -> Curve:
    """The distribution where the terms have the values ``x``."""
    # Sorting mends the rare crossing of neighbouring quantiles in a far tail.
    quantiles = np.sort(surface.coefficients @ x)
    return Curve(surface.scores, quantiles, float(1 / (x @ surface.dispersion @ x)))
