"""The search for outliers and breaks, which would otherwise pass for unit roots or hide them.

One at a time, the likeliest outlier, level shift, regressor and new pattern are tried under all
orders, and the best is kept while it is likelier than none.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mcsim.orders import models, variance
from mcsim.orders.fitted import Fitted
from mcsim.orders.likelihood import Breaks, Likelihoods, PatternShift, WaveShift, likelihoods
from mcsim.orders.regressors import Regressor, Regressors

_OUTLIER_T = 4.0  # an outlier must gain as much likelihood as this t ratio does
_SUSPECT_T = 3.5  # from this t ratio on a refit is tried, since it may lift it to _OUTLIER_T
_LEVEL_ODDS = 0.1  # of a level shift at some date, before the data
_REGRESSOR_ODDS = 0.03  # of each suspected regressor; it then takes a t ratio of about 3.6
_SUSPECT_REGRESSOR_T = 2.5  # from this t ratio on, a fit with it is tried
# The sizes that are tried for a new pattern, in standard deviations of a shock.
_PATTERN_SPREADS = np.array([1.0, 1.6, 2.5, 4.0, 7.0, 15.0, 50.0])
_MOST_LEVELS = 3  # shifts in level; many of them would imitate a random walk
_MOST_ROUNDS = 12  # each adds one event
_ROWS_PER_EVENT = 10  # with fewer, events could fit a short series exactly

# Differences of log likelihood. These only save time.
_HOPELESS_PART = 14.0  # a regular part that far behind sits out the next round
_LARGE_GAIN = 10.0  # after such a gain, all parts are tried again
_HOPELESS_PATTERN = 3.0  # a new pattern that promises to stay that far behind is not fitted
_CLOSE_PATTERN = 1.0  # one that comes this close is tried at the neighbouring dates too


@dataclass(frozen=True, eq=False)
class Explanation:
    """Some outliers and breaks, and the fit of all models under them.

    ``found`` holds the breaks, and the series with the outliers taken off.
    """

    found: Likelihoods
    log_odds: float = 0.0  # of the outliers and breaks against none, before the data
    outliers: dict[int, float] = field(default_factory=dict)  # their sizes, by observation

    @property
    def score(self) -> float:
        """The log posterior of these events, over all models."""
        return self.found.total + self.log_odds

    def odds_without_breaks(self, given: int) -> float:
        """The part of ``log_odds`` for the outliers, and for the regressors beyond those given."""
        added = len(self.found.breaks.regressors) - given
        return added * np.log(_REGRESSOR_ODDS) - len(self.outliers) * _OUTLIER_T**2 / 2

    @cached_property
    def fitted(self) -> Fitted:
        return Fitted(self.found)

    @cached_property
    def contenders(self) -> np.ndarray:
        """The regular parts that are worth fitting in the next round."""
        by_part = self.found.log_posterior.max(axis=1)
        return self.found.parts[by_part > by_part.max() - _HOPELESS_PART]

    def with_breaks(self, breaks: Breaks, log_odds: float = 0.0) -> "Explanation":
        found = likelihoods(self.found.y, self.found.period, breaks, self.contenders)
        return replace(self, found=found, log_odds=self.log_odds + log_odds)

    def with_all_parts(self) -> "Explanation":
        if len(self.found.parts) == len(models.REGULAR):
            return self
        return replace(self, found=likelihoods(self.found.y, self.found.period, self.found.breaks))


def explanations(y: np.ndarray, period: int, regressors: Regressors) -> list[Explanation]:
    """The best explanation first, and then its closest rivals."""
    plain = likelihoods(y, period, Breaks(regressors=regressors.given))
    current, *rivals = _with_variance(Explanation(plain))
    for _ in range(min(_MOST_ROUNDS, current.found.freedom // _ROWS_PER_EVENT)):
        tried = _proposals(current, regressors.suspected)
        if not tried or tried[0].score <= current.score:
            return [current, *tried, *rivals]
        rivals = [current, *tried[1:], *rivals]
        gain = tried[0].score - current.score
        current = tried[0]
        if gain > _LARGE_GAIN:
            current, *rivals = _with_variance(current.with_all_parts())
    return [current, *rivals]


def _proposals(current: Explanation, suspected: tuple[Regressor, ...]) -> list[Explanation]:
    """``current`` with one more event, of each kind that is worth trying; the best first."""
    proposals = _outlier(current), _level_shift(current), _regressor(current, suspected)
    tried = [proposal for proposal in proposals if proposal]
    to_beat = max(explanation.score for explanation in [current, *tried])
    new_pattern = _pattern_shift(current, to_beat)
    if new_pattern:
        tried.append(new_pattern)
    return _best_first(tried)


def _best_first(tried: list[Explanation]) -> list[Explanation]:
    return sorted(tried, key=lambda explanation: -explanation.score)


def _outlier(current: Explanation) -> Explanation | None:
    found, fitted = current.found, current.fitted
    scores, information = fitted.impulse_scores(), fitted.impulse_information()
    t_ratios = np.abs(scores) / np.sqrt(information) / fitted.scale
    t_ratios[list(current.outliers)] = 0
    if t_ratios.max() < _SUSPECT_T:
        return None
    # The earlier outliers were sized under a worse model, so they are adjusted too.
    y = found.y.copy()
    outliers = {**current.outliers, int(t_ratios.argmax()): 0.0}
    for place in outliers:
        change = float(scores[place] / information[place])
        y[place] -= change
        outliers[place] += change
    cleaned = likelihoods(y, found.period, found.breaks, current.contenders)
    return Explanation(cleaned, current.log_odds - _OUTLIER_T**2 / 2, outliers)


def _level_shift(current: Explanation) -> Explanation | None:
    breaks, nobs = current.found.breaks, len(current.found.y)
    if len(breaks.levels) == _MOST_LEVELS:
        return None
    # A step is an impulse at every observation from its date on, so its score is their sum.
    from_here_on = current.fitted.impulse_scores()[::-1].cumsum()[::-1]
    sizes = np.abs(from_here_on) * current.found.cycles.scales
    excluded = [0, 1, -1, *breaks.steps()]  # at the ends a shift is an outlier
    sizes[excluded] = -np.inf
    shifted = breaks._replace(levels=(*breaks.levels, int(sizes.argmax())))
    return current.with_breaks(shifted, np.log(_LEVEL_ODDS / nobs))


def _regressor(current: Explanation, suspected: tuple[Regressor, ...]) -> Explanation | None:
    breaks = current.found.breaks
    t_ratios = {x: abs(current.fitted.t_ratio(x)) for x in suspected if x not in breaks.regressors}
    if max(t_ratios.values(), default=0) < _SUSPECT_REGRESSOR_T:
        return None
    more = (*breaks.regressors, max(t_ratios, key=t_ratios.__getitem__))
    return current.with_breaks(breaks._replace(regressors=more), np.log(_REGRESSOR_ODDS))


def _pattern_shift(current: Explanation, to_beat: float) -> Explanation | None:
    found, period = current.found, current.found.period
    if found.breaks.pattern or period == 1:
        return None
    angles = np.pi * (2 * np.arange(1, period // 2 + 1) / period)  # so that π is exact
    shapes: list[PatternShift | WaveShift] = [
        *(PatternShift(0, spread) for spread in _PATTERN_SPREADS.tolist()),
        *(WaveShift(0, angle) for angle in angles.tolist()),
    ]
    at_any_date = _pattern_gains(current, angles)
    # A new pattern must be seen twice, or a few outliers at the end would pass for one.
    gains = at_any_date[:, :-period]
    if not gains.size:
        return None
    # Only the best shape and date are tried, so the chances of the others count in its odds.
    log_odds = float(np.log(np.exp(gains - gains.max()).sum() / at_any_date.size))
    if current.score + gains.max() + log_odds < to_beat - _HOPELESS_PATTERN:
        return None
    row, place = divmod(int(gains.argmax()), gains.shape[1])

    def starting(place: int) -> Explanation:
        shift = shapes[row]._replace(start=place + period)
        return current.with_breaks(found.breaks._replace(pattern=shift), log_odds)

    best = starting(place)
    if best.score < to_beat - _CLOSE_PATTERN:
        return best
    # The gains leave out the new level, so their date can be one off.
    neighbours = [other for other in (place - 1, place + 1) if 0 <= other < gains.shape[1]]
    return _best_first([best, *map(starting, neighbours)])[0]


def _pattern_gains(current: Explanation, angles: np.ndarray) -> np.ndarray:
    """The log odds of each shape and date, under the best model and the best fixed pattern.

    A changing pattern absorbs much of a sudden change, which a fixed one brings out.
    """

    def under(fitted: Fitted, odds: float) -> np.ndarray:
        gains = np.vstack([fitted.pattern_gains(_PATTERN_SPREADS), fitted.wave_gains(angles)])
        return gains + np.log(odds) + fitted.log_posterior - current.fitted.log_posterior

    if current.fitted.seasonal == models.FIXED_PATTERN:
        return under(current.fitted, models.FIXED_SHIFT_ODDS)
    fixed = Fitted(current.found, models.is_fixed(current.found.period))
    return np.maximum(
        under(current.fitted, models.SHIFT_ODDS), under(fixed, models.FIXED_SHIFT_ODDS)
    )


def _with_variance(current: Explanation) -> list[Explanation]:
    """With the break in variance that its residuals show, if any; and a rival with another date."""
    found, breaks = current.found, current.found.breaks
    if not variance.has_break(current.fitted.residuals, found.period):
        if breaks.variance:
            return [current.with_breaks(breaks._replace(variance=None))]
        return [current]
    likeliest = [variance.likeliest_break(current.fitted.residuals, found.period)]
    if likeliest[0].ratio < 1 and found.period > 1:
        # A changing pattern passes large shocks on to the next cycle, and a fixed one does not. So
        # each dates a fall in its own way, and one date would favour one of them.
        orders = models.seasonal_orders(found.period)
        without_root = Fitted(found, orders == 0).deviations()
        with_root = Fitted(found, orders == 1).residuals
        likeliest = [variance.likeliest_break(e, found.period) for e in (without_root, with_root)]
    by_date = {change.start: breaks._replace(variance=change) for change in likeliest}
    return _best_first([current.with_breaks(candidate) for candidate in by_date.values()])
