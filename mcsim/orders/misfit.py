"""Signs that none of the models describes a series: growing swings, and a cycle that is left."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from mcsim.orders.regressors import Regressors
from mcsim.orders.verdict import Judged, Verdict, judged, verdict

_LOG_ODDS = np.log(100)  # in favour of logs, from which they are advised
_LEAST_GROWTH = 2  # over a narrower range, such as logs have, the logarithm is nearly a line
_LEAST_CORRELATION = 0.3  # below it lie echoes of the calendar, as after 11 years of weeks
_CYCLE_LEVEL = 0.002  # the chance that white noise shows a cycle, at any of the lags
_FEWEST_REPEATS = 3  # of a cycle in the sample
_CLIPPED_SHARE = 0.01  # at each end, since two outliers would make a correlation


class Cycle(NamedTuple):
    lag: int
    correlation: float


def in_logs(y: np.ndarray, period: int, regressors: Regressors) -> Verdict | None:
    """The verdict on the logarithm, if the models fit that far better."""
    if y.min() <= 0 or y.max() < _LEAST_GROWTH * y.min():
        return None
    as_given = judged(y, period, regressors)
    logs = np.log(y)
    # Times the geometric mean, logs have a Jacobian of 1, and so a comparable likelihood.
    rescaled = logs * np.exp(logs[as_given.skipped :].mean())
    gain = _support(judged(rescaled, period, regressors)) - _support(as_given)
    return verdict(rescaled, period, regressors) if gain > _LOG_ODDS else None


def _support(series: Judged) -> float:
    """The log posterior of the best explanation, in the units of the series."""
    best = series.explanations[0]
    # The search takes a break in variance by a test, so its date and size are not paid for yet.
    unpaid = 1.5 * np.log(best.found.freedom) if best.found.breaks.variance else 0
    return float(best.score - unpaid - best.found.freedom * np.log(series.scale))


def cycle_left(series: Judged) -> Cycle | None:
    """The lag at which the best model's residuals repeat most, if they clearly do."""
    residuals = series.explanations[0].fitted.residuals
    count, longest = len(residuals), len(residuals) // _FEWEST_REPEATS
    x = np.clip(residuals, *np.quantile(residuals, [_CLIPPED_SHARE, 1 - _CLIPPED_SHARE]))
    products = np.fft.irfft(np.abs(np.fft.rfft(x - x.mean(), 2 * count)) ** 2)
    period = series.explanations[0].found.period
    lags = np.arange(period + 1, longest + 1)
    if not len(lags) or products[0] <= 0:
        return None
    correlations = products / products[0]
    # A cycle falls in between and comes back, which a slow drift or a single echo does not.
    is_cycle = correlations[2 * lags] > correlations[lags] / 3
    is_cycle &= np.minimum.accumulate(correlations)[lags] < correlations[lags] / 3
    found = np.where(is_cycle, correlations[lags], 0)
    by_chance = -ndtri(_CYCLE_LEVEL / len(lags)) / np.sqrt(count)
    if found.max() < max(_LEAST_CORRELATION, by_chance):
        return None
    return Cycle(int(lags[found.argmax()]), float(found.max()))
