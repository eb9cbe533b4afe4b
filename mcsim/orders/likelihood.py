"""The likelihood of every model at once.

It is the density of (1 − L)(1 − L^S)y, which no trend or seasonal mean changes, with the scale
integrated out. So models with different orders of differencing can be compared.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from mcsim.orders import models
from mcsim.orders.cycles import Cycles, VarianceBreak, cycles_of
from mcsim.orders.regressors import Regressor

# The prior of a shift in a level or a wave is flat, as high as a normal one with this deviation.
SHIFT_SPREAD = 5.0
# A seasonal difference has up to twice the variance of a shock.
_START_UP_SPREAD = np.sqrt(2)
# A series can be an exact pattern but for its breaks; what is left is then rounding error.
_LEAST_UNEXPLAINED = 1e-12

_START_UP, DRIFT, FIRST_SHIFT = range(3)  # their places among a model's columns
ALL_PARTS = np.arange(len(models.REGULAR))


class PatternShift(NamedTuple):
    start: int  # the first observation of the new pattern
    spread: float  # of the seasons' changes, in standard deviations of a shock


class WaveShift(NamedTuple):
    """A new pattern that differs from the old at one frequency only."""

    start: int
    angle: float


class Breaks(NamedTuple):
    levels: tuple[int, ...] = ()  # the first observation of each new level
    pattern: PatternShift | WaveShift | None = None
    variance: VarianceBreak | None = None
    regressors: tuple[Regressor, ...] = ()  # each is fitted as a shift is

    def steps(self) -> tuple[int, ...]:
        """The first observation of each new level, once. A new pattern has a new level too."""
        with_pattern = [self.pattern.start] if self.pattern else []
        return tuple(dict.fromkeys([*self.levels, *with_pattern]))


@dataclass(frozen=True, eq=False)
class Likelihoods:
    """The fit of every model to one series with given breaks.

    Each model is a GLS regression in seasonal differences. Its columns are the start-up effect (of
    the unseen past), the drift, each shift and regressor, and last the series.
    """

    y: np.ndarray
    period: int
    breaks: Breaks
    cycles: Cycles
    parts: np.ndarray  # the places in ``models.REGULAR`` of the regular parts that were tried
    whitened: list[np.ndarray]  # by column: (regular part, time)
    eliminated: np.ndarray  # (column, column, regular, seasonal): Gauss's upper triangle
    log_posterior: np.ndarray  # (regular, seasonal), up to a constant that only nobs sets

    @property
    def freedom(self) -> int:
        """The length of (1 − L)(1 − L^S)y."""
        return self.cycles.length - 1

    @cached_property
    def by_orders(self) -> np.ndarray:
        """The log posterior of each pair of orders, as [d, D]."""
        regular = np.equal.outer([0, 1], models.REGULAR_ORDERS[self.parts])
        seasonal = np.equal.outer(models.seasonal_orders(self.period), [0, 1])
        top = self.log_posterior.max()
        with np.errstate(divide="ignore"):  # a hopeless pair has no mass left
            return top + np.log(regular @ np.exp(self.log_posterior - top) @ seasonal)

    @cached_property
    def total(self) -> float:
        return float(np.logaddexp.reduce(self.by_orders, axis=None))


def likelihoods(
    y: np.ndarray, period: int, breaks: Breaks, parts: np.ndarray = ALL_PARTS
) -> Likelihoods:
    """Fit every seasonal part with each of the regular ``parts``, which are places in REGULAR."""
    cycles = cycles_of(len(y), period, breaks.variance)
    filters = models.whitening_filters()[parts]

    # The columns, with each regular part filtered out.
    differences = y[period:] - y[:-period]
    start_up = np.zeros((len(parts), cycles.length))
    start_up[:, : models.MEMORY] = models.start_up_effects()[parts, : cycles.length]
    drift = _filtered_ones(filters, cycles.length)
    shifts = [_step(drift, start, period) for start in breaks.steps()]
    if isinstance(breaks.pattern, WaveShift):
        shifts += [np.tile(wave, (len(parts), 1)) for wave in _waves(breaks.pattern, cycles)]
    shifts += [_filtered(x.differences(period)[0], filters) for x in breaks.regressors]
    whitened = [
        _START_UP_SPREAD * cycles.scales[0] * start_up,
        drift,
        *shifts,
        _filtered(differences - differences.mean(), filters),
    ]
    rotated = [cycles.rotated(column) for column in whitened]

    # Their products under each seasonal part, in which the rotated components are independent.
    weights = cycles.weights.reshape(-1, cycles.weights.shape[-1])
    gram = np.zeros((len(rotated), len(rotated), len(parts), weights.shape[1]))
    for a, b in combinations_with_replacement(range(len(rotated)), 2):
        gram[a, b] = (rotated[a] * rotated[b]).reshape(len(parts), -1) @ weights
    rise = _add_variances(extra_variances(breaks, cycles), gram, rotated, cycles)
    gram[_START_UP, _START_UP] += 1  # its coefficient has a standard normal prior

    log_determinant = cycles.log_determinants + rise + _eliminate(gram)
    log_determinant += len(shifts) * np.log(SHIFT_SPREAD**2)
    log_likelihood = -(log_determinant + (cycles.length - 1) * np.log(gram[-1, -1])) / 2
    log_posterior = log_likelihood + models.log_priors(period, bool(breaks.pattern))[parts]
    return Likelihoods(y, period, breaks, cycles, parts, whitened, gram, log_posterior)


def extra_variances(breaks: Breaks, cycles: Cycles) -> list[tuple[int, np.ndarray]]:
    """What breaks add to the variance of a cycle of differences: from where, and by part."""
    period, extras = cycles.period, []
    if isinstance(breaks.pattern, PatternShift):
        variance = np.full(len(models.seasonal_parts(period)), breaks.pattern.spread**2)
        extras.append((breaks.pattern.start - period, variance))
    if breaks.variance:
        rise = cycles.scales[-1] ** 2 - cycles.scales[0] ** 2
        extras.append((breaks.variance.start - period, rise * models.missed_at_break(period)))
    return extras


def _add_variances(
    extras: list[tuple[int, np.ndarray]],
    gram: np.ndarray,
    rotated: list[np.ndarray],
    cycles: Cycles,
) -> np.ndarray:
    """Update ``gram`` for the ``extras``, by Sherman and Morrison's formula.

    Returns the rise in each seasonal part's log determinant.
    """
    updates: list[tuple[np.ndarray, np.ndarray]] = []
    rise = np.zeros(gram.shape[-1])
    for start, variance in extras:
        impulse = cycles.rotations[cycles.cycle_from(start)][:, None, :]
        weighted = impulse.transpose(0, 2, 1) * cycles.weights
        for earlier, gain in updates:
            weighted -= earlier * (gain * (impulse @ earlier))
        growth = 1 + variance * (impulse @ weighted)
        gain = variance / growth
        scores = [column.transpose(1, 0, 2) @ weighted for column in rotated]
        for a, score in enumerate(scores):
            explained = score * gain
            for b in range(a, len(scores)):
                gram[a, b] -= np.einsum("srp,srp->rp", explained, scores[b])
        updates.append((weighted, gain))
        rise += np.log(growth).sum(axis=(0, 1))
    return rise


def _eliminate(gram: np.ndarray) -> np.ndarray:
    """Gaussian elimination, which leaves the residual sum of squares in the last corner.

    Returns the log determinant of the regressors' moments.
    """
    floor = _LEAST_UNEXPLAINED * gram[-1, -1] + _LEAST_UNEXPLAINED**2
    log_determinant = np.zeros(gram.shape[2:])
    for a in range(len(gram) - 1):
        if a >= FIRST_SHIFT:
            # The other columns can nearly span a shift, and its flat prior would reward that.
            gram[a, a] = np.maximum(gram[a, a], SHIFT_SPREAD**-2)
        log_determinant += np.log(gram[a, a])
        for b in range(a + 1, len(gram)):
            gram[b, b:] -= gram[a, b] / gram[a, a] * gram[a, b:]
    gram[-1, -1] = np.maximum(gram[-1, -1], floor)
    return log_determinant


def _filtered(x: np.ndarray, filters: np.ndarray) -> np.ndarray:
    """x under each filter, (filter, time), with zeros before its start."""
    padded = np.concatenate([np.zeros(models.MEMORY - 1), x])
    return filters @ padded[_lagged_places(len(x))]


@lru_cache(maxsize=16)
def _lagged_places(length: int) -> np.ndarray:
    return np.arange(models.MEMORY)[::-1, None] + np.arange(length)


def _filtered_ones(filters: np.ndarray, length: int) -> np.ndarray:
    """``_filtered`` of a series of ones: the running sums of each filter's weights."""
    sums = filters.cumsum(axis=1)
    return sums[:, np.minimum(np.arange(length), models.MEMORY - 1)]


def _step(drift: np.ndarray, start: int, period: int) -> np.ndarray:
    """A step's seasonal differences are ones for a cycle: one delayed drift less another."""
    length, first = drift.shape[1], max(start - period, 0)
    step = np.zeros(drift.shape)
    step[:, first:] = drift[:, : length - first]
    if start < length:
        step[:, start:] -= drift[:, : length - start]
    return step


def _waves(shift: WaveShift, cycles: Cycles) -> np.ndarray:
    """The seasonal differences of a new cosine and sine. Whitening only mixes them."""
    angles = shift.angle * np.arange(cycles.period)
    rows = [np.cos(angles)] if shift.angle == np.pi else [np.cos(angles), np.sin(angles)]
    waves = np.zeros((len(rows), cycles.length))
    waves[:, shift.start - cycles.period : shift.start] = rows
    return waves
