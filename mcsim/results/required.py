"""The length, or the effect size, at which a test reaches a given power.

Power is close to a straight line in normal scores, so that is where it is interpolated.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mcsim.core.errors import ConfigError, suggest
from mcsim.distributions.base import normal_density
from mcsim.distributions.empirical import binomial_se
from mcsim.results.columns import IF_ANY, MEASURED, TERMS, keys_beside, varying_keys
from mcsim.results.covariance import covariance as covariance_of
from mcsim.results.measures import Line, Measured
from mcsim.results.selection import Selection

OWN_COLUMNS = ("over", "power", "status", "monotone", "lower", "upper", "interpolation_error")
DEFAULT_POWER = 0.8
_CLEAR = 3  # standard errors from the target, at which a rate is surely on its side
_REVERSAL = 4  # standard errors; there are many pairs of rates in which to find one by chance
_PARABOLA = 3  # its coefficients, and so the points that it takes
_ROUNDING = 1e-18  # of a product of two scores, so that a root at an end of its range is found


class _Curve(NamedTuple):
    """Rates along a key that rises."""

    x: np.ndarray
    rates: np.ndarray
    se: np.ndarray
    covariance: np.ndarray


def required(selection: Selection, rates: Measured, over: str | None, power: float) -> Measured:
    """``rates`` are the selection's rejection rates."""
    selection.refuse_hidden(OWN_COLUMNS)
    frame = selection.frame(rates).dropna(subset="value")
    over = _checked_key(frame, over)
    frame = frame[np.isfinite(frame[over])]
    beside = keys_beside(frame, over)
    if beside and not frame.duplicated(beside).any():
        raise ConfigError(f"{over} never changes alone here, but with {' or '.join(beside)}.")
    varying = varying_keys(frame)
    # A curve is named by the keys that tell it from the others, and by those that never vary.
    keys = [key for key in frame if key in beside or key not in (*MEASURED, *varying, over)]
    lines: list[Line] = []
    for _, rows in frame.groupby(keys, sort=False, dropna=False):
        rows = rows.sort_values(over)
        curve = _curve(rows, rates.lines, over)
        about = {**rows.iloc[0][keys], "over": over, "power": power}
        found = {"monotone": _is_monotone(curve), **_crossing(curve, power)}
        counts = {"reps": int(rows.reps.min()), "failed": int(rows.failed.max())}
        if_any = {key: rows[key].max() for key in IF_ANY if key in rows and rows[key].any()}
        if "bin_error" in if_any:  # that of the rates, in the units of the answer
            if_any["bin_error"] = found["se"] * (rows.bin_error / rows.se).max()
        lines.append({**about, **found, **counts, **if_any})
    return rates._replace(show="required", lines=lines)


def _checked_key(frame: pd.DataFrame, over: str | None) -> str:
    keys = [key for key in varying_keys(frame) if key != "level"]
    numeric = [key for key in keys if frame[key].dtype.kind in "if"]
    if not numeric:
        raise ConfigError("To find where a power is reached, sweep nobs or a number of the DGP.")
    if over is None and len(numeric) == 1:
        return numeric[0]
    if over not in numeric:
        problem = f"over={over} is no swept number." if over else "Say what to solve for, as over=."
        raise ConfigError(f"{problem} {suggest(over or '', numeric)}")
    return str(over)


def _curve(rows: pd.DataFrame, lines: list[Line], over: str) -> _Curve:
    rates, se, reps = rows.value.to_numpy(), rows.se.to_numpy(), rows.reps.to_numpy()
    # In a file that kept no draws, the stronger test is taken to reject whenever the weaker does.
    covariance = covariance_of([lines[i][TERMS] for i in rows.index], are_nested=True)
    np.fill_diagonal(covariance, np.maximum(se, binomial_se(rates, reps)) ** 2)
    return _Curve(rows[over].to_numpy(float), rates, np.sqrt(covariance.diagonal()), covariance)


def _is_monotone(curve: _Curve) -> bool:
    """Unless it both rises and falls by more than chance would have it."""
    # At (i, j) for i < j: the rise from point i to point j, in standard errors.
    rises = np.triu((curve.rates - curve.rates[:, None]) / np.hypot(curve.se, curve.se[:, None]))
    largest_rise, largest_fall = rises.max(), -rises.min()
    return bool(min(largest_rise, largest_fall) < _REVERSAL)


def _crossing(curve: _Curve, power: float) -> dict[str, Any]:
    """Where the curve has this power, or why that cannot be said."""
    is_above = curve.rates >= power
    steps = np.flatnonzero(np.diff(is_above))  # the power is passed just after each of these
    if not len(steps):
        return _answer("always above" if is_above[0] else "not reached", curve.x[[0, -1]])
    first, last = int(steps[0]), int(steps[-1]) + 1
    bracket = curve.x[[first, last]]
    is_clear = np.abs(curve.rates - power) > _CLEAR * curve.se
    comes_back = is_above[0] == is_above[-1]
    clear_crossings = np.count_nonzero(np.diff(is_above[is_clear]))
    if comes_back or clear_crossings > 1:
        return _answer("unresolved" if _is_monotone(curve) else "not monotone", bracket)

    # A rate of 0 or 1 has no score, and says nothing of how soon it was reached.
    has_score = (curve.rates > 0) & (curve.rates < 1)
    if not has_score[first : last + 1].all():
        return _answer("unresolved", bracket)
    # Rates within chance of the target cannot be trusted to give the slope.
    while first > 0 and not is_clear[first] and has_score[first - 1]:
        first -= 1
    while last < len(curve.x) - 1 and not is_clear[last] and has_score[last + 1]:
        last += 1
    widened = curve.x[[first, last]]
    used = list(range(first, last + 1))
    beside = [i for i in (first - 1, last + 1) if 0 <= i < len(curve.x) and has_score[i]]
    if len(used) < _PARABOLA and beside:  # a third point shows how the curve bends
        used.append(min(beside, key=lambda i: abs(curve.x[i] - bracket.mean())))
    value, se = _root(curve, used, power, widened)
    if math.isnan(value):
        return _answer("unresolved", widened)
    if len(used) > _PARABOLA:  # the grid is finer than the noise
        return _answer("reached", widened, value, se, bend=0.0)
    if len(used) < _PARABOLA:  # a straight line, which nothing checks
        return _answer("reached", bracket, value, se)
    straight, _ = _root(curve, [int(steps[0]), int(steps[0]) + 1], power, bracket)
    return _answer("reached", bracket, value, se, bend=abs(value - straight))


def _root(curve: _Curve, used: list[int], power: float, within: np.ndarray) -> tuple[float, float]:
    """Where a parabola through these points, or a line through two, has this power; and its error.

    It is fitted to normal scores by weighted least squares, with ``within`` scaled to 0 and 1.
    """
    start, width = within[0], within[1] - within[0]
    scores = ndtri(curve.rates[used])
    density = normal_density(scores)
    terms = np.vander((curve.x[used] - start) / width, min(len(used), _PARABOLA))
    weights = density / curve.se[used]  # one over the error of each score
    fitting = np.linalg.pinv(terms * weights[:, None]) * weights  # from scores to coefficients
    polynomial = fitting @ (scores - ndtri(power))
    keeps_its_sign = np.polyval(polynomial, 0) * np.polyval(polynomial, 1) > _ROUNDING
    if keeps_its_sign:
        return math.nan, math.nan
    roots = np.roots(polynomial).real
    root = roots[np.argmin(np.abs(roots - 0.5))]  # the one between 0 and 1
    # The delta method: how far the root moves with each rate.
    slope = np.polyval(np.polyder(polynomial), root) / width
    gradient = np.vander([root], len(polynomial))[0] @ fitting / (density * slope)
    variance = gradient @ curve.covariance[np.ix_(used, used)] @ gradient
    return float(start + root * width), math.sqrt(max(variance, 0.0))


def _answer(
    status: str,
    bracket: np.ndarray,
    value: float = math.nan,
    se: float = math.nan,
    bend: float = math.nan,
) -> dict[str, Any]:
    ends = {"lower": float(bracket[0]), "upper": float(bracket[1])}
    return {"status": status, **ends, "interpolation_error": bend, "value": value, "se": se}
