"""Systematic sampling and temporal aggregation, and what they do to cycles and unit roots."""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.core.options import as_list
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal.deterministic import trigonometric

# Coefficients are rounded to so many digits, so that whole numbers and zeros come out as such.
_DIGITS = 14


def systematic_sample(y: Any, step: int, *, offset: int = 0) -> Any:
    """Every ``step``-th observation, as when a stock is observed less often.

    Parameters
    ----------
    y : array_like
        A series, or a panel with a column for each unit.
    step : int
        The distance between the observations that are kept: 3 from months to quarters.
    offset : int, default 0
        The position of the first that is kept, from 0 to ``step - 1``.

    Returns
    -------
    numpy.ndarray, pandas.Series or pandas.DataFrame
        A pandas object keeps its dates. A period in ``y.attrs`` becomes that of the new series: 4
        for 12 with a step of 3.

    See Also
    --------
    aggregate : Sums in place of single observations.
    alias : Where sampling moves a cycle.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.systematic_sample([1, 2, 3, 4, 5, 6], 3, offset=1)
    array([2., 5.])
    """
    _check_step(step, offset)
    if not hasattr(y, "iloc"):
        return np.asarray(y, dtype=float)[offset::step]
    sampled = y.iloc[offset::step].copy()
    period = y.attrs.get("period")
    if isinstance(period, int | np.integer):
        sampled.attrs["period"] = int(period) // math.gcd(period, step)
        sampled.attrs["step"] = y.attrs.get("step", 1) * int(step)
    else:
        sampled.attrs.pop("period", None)
    return sampled


def aggregate(y: Any, step: int) -> Any:
    """Sums of ``step`` successive observations, as when a flow is observed less often.

    Parameters
    ----------
    y : array_like
        A series, or a panel with a column for each unit.
    step : int
        The number of observations in each sum: 3 from months to quarters.

    Returns
    -------
    numpy.ndarray, pandas.Series or pandas.DataFrame
        A pandas object gets each group's first date. A group with a missing value is missing.

    Raises
    ------
    DataError
        If there are fewer than ``step`` observations.

    See Also
    --------
    systematic_sample : Single observations in place of sums.
    aggregated_roots : The unit roots that are left.

    Notes
    -----
    Groups are counted from the first observation, and not by the calendar: for calendar quarters,
    start ``y`` in the first month of one. An incomplete last group is dropped.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.aggregate([1, 2, 3, 4, 5, 6, 7], 3)
    array([ 6., 15.])
    """
    _check_step(step)
    groups = len(y) // step
    if groups == 0:
        raise DataError(f"Aggregating by {step} needs {step} observations; {len(y)} were given.")
    first, *rest = (systematic_sample(y, step, offset=i)[:groups] for i in range(step))
    return first + sum(np.asarray(part) for part in rest)


def alias(frequency: str, step: int) -> str:
    """The frequency at which a cycle shows when every ``step``-th value is kept.

    Parameters
    ----------
    frequency : str
        A fraction of π from 0 to π, such as "0", "pi/6" or "2pi/7".
    step : int
        The distance between the observations that are kept.

    Returns
    -------
    str
        ``step`` times ``frequency``, folded back between 0 and π.

    See Also
    --------
    aggregated_roots : The same for a set of unit roots, and for sums.

    Examples
    --------
    A cycle of three months looks constant in quarterly observations:

    >>> import mcsim
    >>> mcsim.alias("2pi/3", 3)
    '0'
    """
    _check_step(step)
    return freq.name(aliased(freq.parse(frequency), step))


def aliased(frequency: Fraction, step: int) -> Fraction:
    """``alias`` on fractions of π."""
    turned = frequency * step % 2
    return min(turned, 2 - turned)


def sources(period: int, step: int, coarse: Iterable[Fraction]) -> freq.Frequencies:
    """The frequencies of ``period`` that sampling turns into one of ``coarse``."""
    targets = set(coarse)
    return tuple(f for f in freq.of_period(period) if aliased(f, step) in targets)


def aggregated_roots(
    frequencies: str | Sequence[str], step: int, *, summed: bool = False
) -> list[str]:
    """The unit roots that are left after sampling, or after summing.

    Parameters
    ----------
    frequencies : str or sequence of str
        Those of the unit roots, as fractions of π such as "0" or "pi/6".
    step : int
        The number of observations that become one.
    summed : bool, default False
        Whether they are summed, as by ``aggregate``, or sampled, as by ``systematic_sample``.

    Returns
    -------
    list of str
        The frequencies of the new series' unit roots, in rising order.

    Notes
    -----
    Each root moves to its ``alias``. Summing cancels the seasonal roots that sampling would move to
    frequency zero. This is Pons Rotger's Theorem 3.

    References
    ----------
    Pons Rotger, G. Seasonal unit root testing based on the temporal aggregation of seasonal cycles.
    Working paper, University of Aarhus.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.aggregated_roots(["2pi/3", "pi"], 3)
    ['0', 'pi']
    >>> mcsim.aggregated_roots(["2pi/3", "pi"], 3, summed=True)
    ['pi']
    """
    _check_step(step)
    roots = [freq.parse(frequency) for frequency in as_list(frequencies)]
    left = set()
    for root in roots:
        moved = aliased(root, step)
        is_cancelled = summed and root != 0 and moved == 0
        if not is_cancelled:
            left.add(moved)
    return [freq.name(frequency) for frequency in sorted(left)]


def aggregated_coefficients(
    coefficients: Mapping[str, float],
    *,
    period: int,
    step: int,
    offset: int = 0,
    summed: bool = False,
) -> dict[str, float]:
    """A seasonal pattern's trigonometric coefficients after sampling, or after summing.

    Parameters
    ----------
    coefficients : dict of str to float
        By term: "const", "cos_pi/6", "sin_pi/6", ... Those that are left out are 0.
    period : int
        The period of the pattern.
    step : int
        The number of observations that become one. It divides ``period``.
    offset : int, default 0
        For sampling, the position of the first observation that is kept, from 0 to ``step - 1``.
        Sums always start at the first.
    summed : bool, default False
        Whether they are summed, as by ``aggregate``, or sampled, as by ``systematic_sample``.

    Returns
    -------
    dict of str to float
        Every coefficient of the new pattern, whose period is period/step.

    Raises
    ------
    ConfigError
        If ``step`` does not divide ``period``, or the period has no such term.

    Notes
    -----
    Time starts at 1 on both scales. This is Pons Rotger's Theorem 1.

    References
    ----------
    Pons Rotger, G. Seasonal unit root testing based on the temporal aggregation of seasonal cycles.
    Working paper, University of Aarhus.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.aggregated_coefficients({"const": 1, "cos_pi/2": 3}, period=4, step=2, summed=True)
    {'const': 2.0, 'cos_pi': 3.0}
    """
    _check_step(step, offset)
    if not isinstance(period, int | np.integer) or period < 1:
        raise ConfigError(f"period={period!r}: must be a whole number from 1.")
    check_divides(step, period)
    names, waves = trigonometric(period)
    for key in coefficients:
        if key not in names:
            raise ConfigError(f"Period {period} has no term '{key}'. {suggest(key, names)}")
    pattern = np.array([coefficients.get(key, 0.0) for key in names]) @ waves
    coarse = aggregate(pattern, step) if summed else pattern[offset::step]
    coarse_names, coarse_waves = trigonometric(period // step)
    solved = np.linalg.solve(coarse_waves.T, coarse)
    noise = 10.0**-_DIGITS * np.abs(solved).max()
    return {
        key: float(f"{value:.{_DIGITS}g}") if abs(value) > noise else 0.0
        for key, value in zip(coarse_names, solved, strict=True)
    }


def check_divides(step: int, period: int) -> None:
    if period % step:
        divisors = [d for d in range(2, period + 1) if period % d == 0]
        raise ConfigError(f"step={step} does not divide period {period}. {suggest('', divisors)}")


def _check_step(step: int, offset: int = 0) -> None:
    if not isinstance(step, int | np.integer) or step < 1:
        raise ConfigError(f"step={step!r}: must be a whole number from 1.")
    if not isinstance(offset, int | np.integer) or not 0 <= offset < step:
        raise ConfigError(f"offset={offset!r}: must be a whole number from 0 to {step - 1}.")
