"""Whether a series has unit roots at only some of its seasonal frequencies."""

from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mcsim.orders import models
from mcsim.orders.likelihood import Breaks, likelihoods
from mcsim.orders.regressors import Regressors
from mcsim.orders.search import Explanation
from mcsim.seasonal import deterministic as det
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials

_ODDS = 0.2  # of roots at only some frequencies, before the data; the frequencies share them
_FEWEST_CYCLES = 3  # one for the autoregression's lags, one for its coefficients, one for the means
_MOST_FACTORS = 6  # frequencies that are tried; that is all of them in monthly data
_SHORT_LAGS = 2  # for the rest of the dynamics, while the candidates are screened
_MOST_VARIANCE_RATIO = 1.15  # of a candidate's errors over the best model's; beyond it, give up
_SPARE_ROWS = 10  # degrees of freedom that the screening must have left
_RIDGE = 1e-12  # as a share of the trace; it keeps the moments of a series with no noise invertible


class SomeRoots(NamedTuple):
    roots: freq.Frequencies  # with zero, if the series needs 1 − L too
    score: float  # comparable with that of an explanation


def some_roots(best: Explanation, given: int) -> SomeRoots | None:
    """The likeliest few seasonal roots, unless they are hopeless beside the best explanation.

    So many of its regressors were ``given``.
    """
    y, period, regressors = best.found.y, best.found.period, best.found.breaks.regressors
    if period < 3:  # there is one seasonal frequency at most
        return None
    if len(y) < _FEWEST_CYCLES * period + _SHORT_LAGS + _SPARE_ROWS:
        return None
    chosen, variance = _screened(y - Regressors(regressors).path(best.fitted.effects), period)
    if not variance < _MOST_VARIANCE_RATIO * best.fitted.scale**2:
        return None
    seasonal = freq.of_period(period)[1:]
    roots = tuple(seasonal[place] for place in sorted(chosen))
    filtered = partial(polynomials.apply, polynomials.unit_roots(roots))
    columns = tuple(x.after(filtered) for x in regressors)
    found = likelihoods(filtered(y), period, Breaks(regressors=columns))
    stable = np.where(models.seasonal_orders(period) == 0, found.log_posterior, -np.inf)
    row, column = np.unravel_index(stable.argmax(), stable.shape)
    needs_zero = bool(models.REGULAR[row].order)
    if needs_zero and roots == seasonal:  # that is the seasonal difference
        return None

    # The filter uses up a few observations, which are taken to fit as well as the others do.
    squares = found.eliminated[-1, -1, row, column]
    own, full = found.freedom, best.found.freedom
    lost = (own * np.log(squares) - full * np.log(squares * full / own)) / 2
    # Among m frequencies, one root has 1/m of the odds, and any larger set 1/m².
    odds = np.log(_ODDS) - min(len(roots), 2) * np.log(len(seasonal))
    score = np.logaddexp.reduce(stable, axis=None) + lost + odds + best.odds_without_breaks(given)
    score += _credit(roots, period, len(y), needs_zero)
    if needs_zero:
        roots = (Fraction(0), *roots)
    return SomeRoots(roots, float(score))


def _credit(roots: freq.Frequencies, period: int, nobs: int, needs_zero: bool) -> float:
    """What the filtered series' likelihood paid for fixed cycles that the filter had removed.

    It is the log determinant of their information, less the log Jacobian of the filter on the rest.
    """
    points = np.roots(polynomials.unit_roots(roots))
    distances = np.abs(np.subtract.outer(points, points))[np.triu_indices(len(points), 1)]
    credit = len(points) * np.log(np.sqrt(nobs) / period) + np.log(distances).sum()
    return float(credit if needs_zero else credit - np.log(np.abs(1 - points)).sum())


def _screened(y: np.ndarray, period: int) -> tuple[list[int], float]:
    """The places of the frequencies whose filter leaves the least variance, and that variance."""
    x = det.remove("dummies+trend", period, y)
    lagged = sliding_window_view(x, period + _SHORT_LAGS + 1)[:, ::-1].copy()
    moments = lagged.T @ lagged
    moments += _RIDGE * np.trace(moments) * np.eye(len(moments))
    by_evidence = _likeliest_first(moments, period)[:_MOST_FACTORS]

    # Each frequency alone, and the likeliest two, three and so on.
    factors = _factors(period)
    candidates = [([place], factors[place]) for place in by_evidence]
    together = factors[by_evidence[0]]
    for count, place in enumerate(by_evidence[1:], 2):
        together = np.convolve(together, factors[place])
        candidates.append((by_evidence[:count], together))

    # For each candidate, the filtered series and its short lags, as weights on the lags of x.
    filters = np.zeros((len(candidates), _SHORT_LAGS + 1, len(moments)))
    for rows, (_, polynomial) in zip(filters, candidates, strict=True):
        for lag, row in enumerate(rows):
            row[lag : lag + len(polynomial)] = polynomial
    filtered_moments = filters @ moments @ filters.transpose(0, 2, 1)
    squares = 1 / np.linalg.inv(filtered_moments)[:, 0, 0]  # the RSS of the first on the others
    best = int(squares.argmin())
    return candidates[best][0], float(squares[best] / (len(lagged) - period))


def _likeliest_first(moments: np.ndarray, period: int) -> list[int]:
    """The places of the seasonal frequencies, from the likeliest to have a root.

    That is where a long autoregression's polynomial is the fewest standard errors from zero.
    """
    inverse = np.linalg.inv(moments[1:, 1:])
    waves = _waves(period)
    polynomial = 1 - waves @ (inverse @ moments[1:, 0])
    variance = np.sum((waves @ inverse) * waves.conj(), axis=1).real
    return np.argsort(np.abs(polynomial) ** 2 / variance).tolist()


@lru_cache(maxsize=8)
def _waves(period: int) -> np.ndarray:
    angles = np.pi * np.array(freq.of_period(period)[1:], dtype=float)
    return np.exp(1j * np.outer(angles, np.arange(1, period + _SHORT_LAGS + 1)))


@lru_cache(maxsize=8)
def _factors(period: int) -> list[np.ndarray]:
    return [polynomials.unit_roots((frequency,)) for frequency in freq.of_period(period)[1:]]
