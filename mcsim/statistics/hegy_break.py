"""The HEGY test with a break in the seasonal means or the trends, at a known or an unknown date."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from mcsim.core.errors import ConfigError, SampleSizeError
from mcsim.core.options import Count
from mcsim.dgps.bootstrap import Scheme
from mcsim.dgps.patterns import observations_before
from mcsim.distributions.base import Tail
from mcsim.estimation import lag_rules
from mcsim.seasonal import breaks
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES, to_blocks
from mcsim.seasonal.regression import Regression
from mcsim.statistics.base import BaseTest, Fit, Null, by_replication, named
from mcsim.statistics.declarations import option
from mcsim.statistics.hegy import Hegy, hegy_tails
from mcsim.statistics.support import hegy_regression, remarks
from mcsim.statistics.support.augmented import AugmentedTest, FitsByOrder
from mcsim.statistics.support.system_remarks import lags_needed

DATE_PREFIX = "break_"  # a search records where it found each statistic
_TRIM = 0.15  # Zivot and Andrews'
_MOST_REFITTING = 1e8  # dates × rows × columns²; beyond it the kernel finds one sample's dates
_OTHER_COLUMNS = 16  # in that count, an allowance for all but the levels and the lags
_SEARCH_PASSES = 5  # a search costs about as much as so many fits at a known date
# For the models with a break in slope: what breaks, and the terms under the alternative.
_IN_WORDS = {
    "slope": ("slope", "trends whose slope may change once"),
    "both": ("the seasonal means and in slope", "means and slopes that may change once, together"),
}


def _position_or_share(value: Any) -> Any:
    is_number = type(value) in (int, float)
    if value is None or (is_number and 0 < value < 1):
        return value
    if is_number and value >= 1 and value % 1 == 0:
        return int(value)
    raise ValueError(
        "give the number of an observation, or a share of the sample such as 0.5; "
        "on dated data, also a date such as 1983-01"
    )


class HegyBreak(AugmentedTest):
    """At a known date a lag rule sees the break's terms. Before a search it runs without them."""

    name: ClassVar[str] = "hegy_break"
    title: ClassVar[str] = "HEGY seasonal unit-root test with a break in the seasonal means"
    hypotheses: ClassVar[tuple[str, str]] = (
        Hegy.hypotheses[0],
        "stationary there, around seasonal means that may shift once",
    )
    has_robust_form: ClassVar[bool] = False

    break_after: Annotated[int | float | None, BeforeValidator(_position_or_share)] = option(
        None,
        "the last observation of the old regime: its number, a share such as 0.5, or on data a "
        "date; by default it is searched for",
        position=True,
    )
    impulses: Count | None = option(
        None, "observations after the break that get a dummy each; by default period + lags"
    )
    trim: Annotated[float, Field(ge=0, lt=0.5)] = option(
        _TRIM, "the share at each end that a search leaves out"
    )
    model: breaks.Model = option(
        "level", "what breaks: level for the means, slope for the trends, or both", quiet=True
    )

    def heading(self) -> str:
        if self.model == "level":
            return super().heading()
        return f"HEGY seasonal unit-root test with a break in {_IN_WORDS[self.model][0]}"

    def hypotheses_in_words(self) -> str:
        if self.model == "level":
            return super().hypotheses_in_words()
        terms = _IN_WORDS[self.model][1]
        return f"Null: {self.hypotheses[0]}. Alternative: stationary there, around {terms}."

    def known_break(self) -> int | None:
        """The number of the old regime's last observation, unless it is searched for."""
        if isinstance(self.break_after, float):
            return observations_before(self.break_after, self.nobs)
        return self.break_after

    def impulse_count(self, longest_lag: int) -> int:
        """By default one for each row that a shift disturbs, as far as the sample goes."""
        if self.impulses is not None:
            return self.impulses
        return min(self.period + longest_lag, self.nobs - (self.known_break() or 0))

    def step_count(self, longest_lag: int) -> int:
        """After a late break, the impulses may leave a season no row for its step."""
        known = self.known_break()
        if self.model == "slope":
            return 0
        if known is None or self.model == "both":
            return self.period
        return min(self.period, self.nobs - known - self.impulse_count(longest_lag))

    def kink_count(self) -> int:
        return 0 if self.model == "level" else self._trend_count()

    def _trend_count(self) -> int:
        return sum(det.strides(self.deterministic, self.period)[1:])

    def dates(self, longest_lag: int) -> range:
        """The breaks that are tried. Each leaves every season a row on either side."""
        known = self.known_break()
        if known is None:
            trimmed = observations_before(self.trim, self.nobs)
            first, last = trimmed + 1, self.nobs - trimmed
        else:
            first = last = known
        earliest, latest = self._bounds(longest_lag)
        return range(max(first, earliest), min(last, latest) + 1)

    def test_tails(self) -> dict[str, Tail]:
        tails = hegy_tails(self.period, None, pairs=False)
        if self.break_after is not None:
            return tails
        return {**tails, **{DATE_PREFIX + name: "none" for name in tails}}

    def fewest_observations(self) -> int:
        return super().fewest_observations() + self._break_terms(0)

    def longest_lag(self) -> int:
        longest = super().longest_lag()
        if self.has_rule() and self.max_lags is None:
            while longest > 0 and not self.dates(longest):  # the default must leave a date to try
                longest -= 1
        return longest

    def width(self) -> int:
        # Without steps the means are variables too, and a search has a step for each kink.
        further = self.period + self.kink_count() if self.model == "slope" else 0
        return super().width() + self._trend_count() + self.kink_count() + further

    def effort(self) -> float:
        passes = 1 if self.break_after else _SEARCH_PASSES
        return passes * self.nobs * (self.width() + 4) ** 2 / 40

    def idle_options(self) -> dict[str, str]:
        idle = super().idle_options()
        if self.break_after is None:
            return {**idle, "trim": ""}
        return idle if self.trim == _TRIM else {**idle, "trim": "at a known date"}

    def at_length(self, nobs: int) -> BaseTest:
        known = self.known_break()
        if known is None:
            raise ConfigError(
                "hegy_break has no method=limit at an unknown date: the extreme over the dates "
                "settles too slowly to be extrapolated. Give nobs, with method=simulate."
            )
        share = self.break_after if isinstance(self.break_after, float) else known / self.nobs
        return self.replace(nobs=nobs, lags=0, break_after=share)

    def bootstraps(self, y: np.ndarray, scheme: Scheme) -> list[Null]:
        """HEGY's, with this test's lags, and with a known break taken out of the series."""
        known, period = self.known_break(), self.period
        shared = {key: getattr(self, key) for key in AugmentedTest.model_fields}
        if known is not None:
            shared["lags"] = self.fit(y).lags
        if known is not None and self.model != "slope":  # whose null has no break
            y = y - self._change_of_slope(y, known)
            # The shift is what gives the cycle after the break the seasonal differences of the
            # cycle before it.
            three_cycles = y[known - 2 * period : known + period].reshape(3, period)
            shift = np.diff(three_cycles, n=2, axis=0)
            y = np.r_[y[:known], y[known:] - np.resize(shift, len(y) - known)]
        return [Null(null.dgp, self) for null in Hegy.checked(shared).bootstraps(y, scheme)]

    def _change_of_slope(self, y: np.ndarray, known: int) -> np.ndarray:
        """The kinks that give the seasonal differences the same means in both regimes."""
        period, kinks, time = self.period, self.kink_count(), np.arange(len(y))
        growth, change = y - np.roll(y, period), np.zeros(len(y))
        for trend in range(kinks):
            own = time % kinks == trend
            old, new = own & (time >= period) & (time < known), own & (time >= known + period)
            change[own] = (growth[new].mean() - growth[old].mean()) / period
        return change * np.maximum(time + 1 - known, 0)

    def own_regressors(self) -> np.ndarray:
        """The steps and kinks of a known break."""
        known, time = self.known_break(), np.arange(self.nobs)[:, None]
        if known is None:
            return super().own_regressors()
        since, kinks = np.maximum(time + 1 - known, 0), self.kink_count()
        steps = (since > 0) * (time % self.period == np.arange(self.step_count(0)))
        return np.hstack([steps, since * (time % max(kinks, 1) == np.arange(kinks))]).astype(float)

    def cautions(self, seen: remarks.Seen) -> list[str]:
        remedy = remarks.second_opinion(self.period)
        return self._of_missed_lags(seen) + remarks.of_unit_root_test(
            seen, self.root_statistics(), remedy, self.lags, with_shifts=self.model == "slope"
        )

    def _of_missed_lags(self, seen: remarks.Seen) -> list[str]:
        """A known break's dummies leave a rule few rows, so it often takes no lag."""
        if not (self.break_after and seen.rejects(*self.root_statistics().seasonal)):
            return []
        lags = lags_needed(seen.verdict)
        if not lags or self.fit(seen.values).lags or not self.allows(lags=lags, max_lags=None):
            return []
        return [
            "The seasonal differences look autoregressive, but the regression has no lag. The test "
            f"then rejects true unit roots far too often. Use lags={lags}."
        ]

    def design(self, nobs: int, lags: tuple[int, ...]) -> Regression:
        """What a lag rule fits: with the break if its date is known, and else without."""
        design = super().design(nobs, lags)
        return design if self.break_after is None else self._with_break(design)

    def columns(self, x: np.ndarray, lags: tuple[int, ...]) -> np.ndarray:
        """Net of the break's terms too, if its date is known."""
        columns = super().columns(x, lags)
        if self.break_after is None:
            return columns
        terms = self._breaks(max(lags, default=0))
        return breaks.remove(terms, self.period, terms.first, columns)

    def fit_with(self, x: np.ndarray, lags: tuple[int, ...], scale: float) -> Fit:
        columns = super().columns(x, lags)
        design = super().design(len(x), lags)
        terms = self._breaks(max(lags, default=0))
        freedom = self._with_break(design).freedom - len(lags)

        def fitted(before: int) -> hegy_regression.Fitted:
            """With so many of the regression's rows before the break."""
            net = breaks.remove(terms, self.period, before, columns)
            return hegy_regression.fitted(net, self.period, freedom, x)

        if self.break_after is not None:
            values, solution = fitted(terms.first)
            # The impulses fit their rows exactly, so those were left out.
            residuals = np.insert(solution.residuals, terms.first, np.zeros(terms.impulses))
            names = hegy_regression.coefficient_names(self.roots(), lags)
            coefficients = named(names, solution.coefficients)
            statistic = named(self._names(), values)
            return Fit(statistic, len(columns), residuals * scale, coefficients, lags)

        candidates = self._candidates(x, design, terms)
        table = np.array([fitted(before).statistics for before in candidates])
        best = np.argmax(table * self._signs(), axis=0)  # each statistic's most extreme date
        extremes = table[best, np.arange(len(best))]
        dates = candidates[best] + design.reach
        return Fit(named(self.test_tails(), [*extremes, *dates]), len(columns), lags=lags)

    def kernel_with(self, x: np.ndarray, design: Regression, keep: np.ndarray) -> np.ndarray:
        from mcsim.kernels.breaks import search

        terms = self._breaks(design.reach - self.period)
        out = np.empty((len(x), 2, len(self._names()), LANES))
        extremes, rows_before = out[:, 0], out[:, 1]
        if self.break_after is not None:
            search(x, design, terms, keep, out)
            return by_replication(extremes)
        first, *later = breaks.stretches(terms, x.shape[1] - design.reach)
        search(x, self._with_break(design), first, keep, out)
        for stretch in later:
            other = np.empty(out.shape)
            search(x, self._with_break(design), stretch, keep, other)
            gain = (other[:, 0] - extremes) * self._signs()[:, None]
            np.copyto(out, other, where=((gain > 0) | np.isnan(other[:, 0]))[:, None])
        return np.vstack([by_replication(extremes), by_replication(rows_before) + design.reach])

    def _names(self) -> list[str]:
        return list(hegy_tails(self.period, None, pairs=False))

    def _signs(self) -> np.ndarray:
        """Times these, every statistic rejects when it is large."""
        return np.array([-1 if name.startswith("t_") else 1 for name in self._names()])

    def _bounds(self, longest_lag: int) -> tuple[int, int]:
        """The earliest and the latest break that the regression has room for."""
        if self.model != "level":  # a slope needs two rows of each season, on either side
            impulses = self.period + longest_lag if self.impulses is None else self.impulses
            after = 2 * self.period + impulses
            return 3 * self.period + longest_lag, self.nobs - after
        if self.break_after is None:  # each season needs a row after the impulses
            after = self.period + self.impulse_count(longest_lag)
        else:
            after = max(self.period, self.impulses or 0)
        return 2 * self.period + longest_lag, self.nobs - after

    def _break_terms(self, longest_lag: int) -> int:
        return self.impulse_count(longest_lag) + self.step_count(longest_lag) + self.kink_count()

    def _breaks(self, longest_lag: int) -> breaks.Breaks:
        """The dates to try, counted in rows of the regression."""
        dates = self.dates(longest_lag)
        skipped = self.period + longest_lag
        first, last = dates[0] - skipped, dates[-1] - skipped
        impulses = self.impulse_count(longest_lag)
        return breaks.breaks(self.model, self.deterministic, self.period, first, last, impulses)

    def _with_break(self, design: Regression) -> Regression:
        terms = self._break_terms(design.reach - self.period)
        return design._replace(freedom=design.freedom - terms)

    def _candidates(self, x: np.ndarray, design: Regression, terms: breaks.Breaks) -> np.ndarray:
        """The breaks to fit by QR: all of them, or in a long search those that the kernel picks."""
        every = np.arange(terms.first, terms.last + 1)
        columns = design.reach + _OTHER_COLUMNS + (4 * self.period if terms.kinks else 0)
        if len(every) * len(x) * columns**2 < _MOST_REFITTING:
            return every
        keep = np.ones((1, len(design.lags), LANES))
        first_lane = self.kernel_with(to_blocks(x[None]), design, keep)[:, 0]
        values, dates = np.split(first_lane, 2)
        if np.isnan(values).any():
            return every
        return np.unique(dates).astype(int) - design.reach

    def _best_subsets(self, x: np.ndarray, design: Regression) -> np.ndarray:
        if self.break_after is None:
            return super()._best_subsets(x, design)
        from mcsim.kernels.breaks import eliminate

        count = len(design.lags)
        bounds = lag_rules.subset_bounds(count, design.freedom)
        keep = np.empty((len(x), count, LANES))
        eliminate(x, design, self._breaks(count), bounds, keep)
        return keep

    def _fits_by_order(self, x: np.ndarray, design: Regression) -> FitsByOrder:
        if self.break_after is None:
            return super()._fits_by_order(x, design)
        from mcsim.kernels.breaks import fits_by_order

        count = len(design.lags)
        terms = self._breaks(count)
        for_drift = np.eye(self.period if self.lags == "maic" else 0)  # empty skips MAIC's term
        out = np.zeros((len(x), 2 * (count + 1), LANES))
        fits_by_order(x, design, terms, for_drift, out)
        rss, drift = np.split(by_replication(out), 2)
        return FitsByOrder(rss, drift, rows=x.shape[1] - design.reach - terms.impulses)

    @model_validator(mode="after")
    def _check_break(self) -> Self:
        if self.model != "level" and not self._trend_count():
            raise ConfigError(
                f"model={self.model} breaks the slope of a trend, but deterministic="
                f"{self.deterministic} has none. Give deterministic=dummies+trend."
            )
        longest, known = self.longest_lag(), self.known_break()
        more_terms = self._break_terms(longest) - self._break_terms(0)
        needed = self.fewest_observations() + longest + len(self.candidate_lags()) + more_terms
        if self.nobs < needed:
            raise SampleSizeError(
                f"hegy_break with period {self.period} and lags up to {longest} needs at least "
                f"{needed} observations; {self.nobs} were given."
            )
        if self.dates(longest):
            return self
        earliest, latest = self._bounds(longest)
        fault = f"trim={self.trim} leaves no date to try"
        if known is not None:
            side = "early" if known < earliest else "late"
            fault = f"A break after observation {known} of the sample is too {side}"
        rows = "a row" if self.model == "level" else "two rows"
        raise SampleSizeError(
            f"{fault}. The impulses need room, and each season {rows} on either side of the break. "
            f"With period {self.period} and lags up to {longest}, it must follow one of the "
            f"observations {earliest} to {latest} of {self.nobs}."
        )
