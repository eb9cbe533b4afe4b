"""Why the p-values of a test of several series may mislead, and what to call instead.

Each of these faults makes a test reject too often, so its caution waits for a rejection.
"""

from mcsim.core.text import listed
from mcsim.orders.verdict import Verdict
from mcsim.seasonal import frequencies as freq
from mcsim.statistics.support.remarks import ROBUST, Seen

_SEASONAL_MA = 0.3
_CLEAR_AR = 0.3
_TREND_T = 2.0  # given a rejection at frequency 0, this much of a trend is its likely cause
# A relation weakens the roots of the first series, so it alone must lack them almost surely.
_DOUBT = 0.01


def lags_needed(verdict: Verdict | None) -> int:
    """The order of the seasonal differences' autoregression, if it is clear; else 0."""
    if not verdict or not verdict.orders[1] or verdict.some_roots:
        return 0
    ar = verdict.regular.ar
    return len(ar) + verdict.regular.order if max(map(abs, ar), default=0) >= _CLEAR_AR else 0


def of_airline_series(seen: Seen, has_long_lags: bool) -> list[str]:
    """A relation gives some series a seasonal moving average, so it counts only if all have one."""
    verdicts = seen.of_units
    if seen.period == 1 or not verdicts or not any(seen.rejected.values()):
        return []
    at_zero = [name for name in seen.rejected if name.endswith("_0")]
    twice = sum(verdict.orders == (1, 1) for verdict in verdicts)
    if twice and (not has_long_lags or seen.rejects(*at_zero)):
        cause = (
            f"{twice} of the series may need both a first and a seasonal difference, as an airline "
            "model does, but the null has only the seasonal one"
        )
    elif not has_long_lags and all(v.orders[1] and v.seasonal.ma >= _SEASONAL_MA for v in verdicts):
        cause = "The seasonal differences look like moving averages, which these lags miss"
    else:
        return []
    return [f"{cause}. The test then finds relations that are not there. {ROBUST}"]


def of_first_series(seen: Seen, has_maic: bool) -> list[str]:
    """For a test of residuals, which counts on every root in the series that it explains."""
    every, verdicts = freq.of_period(seen.period), seen.of_units
    if not verdicts or verdicts[0].roots == every:
        return []
    do_all_lack_some = all(verdict.roots != every for verdict in verdicts)
    if not do_all_lack_some and verdicts[0].seasonal_probability > _DOUBT:
        return []
    absent = [freq.name(w) for w in every if w not in verdicts[0].roots]
    rejected = {name.partition("_")[2] for name, rejects in seen.rejected.items() if rejects}
    if not (rejected & set(absent) if has_maic else rejected):
        return []
    remedy = "Use seasonal_johansen."
    if verdicts[0].roots:
        remedy = 'Use seasonal_johansen; or lags="maic", and only the frequencies with a root.'
    return [
        f"The first series seems to have no unit root at {listed(absent)}. The test then rejects "
        f"there without any relation, and too often at any other frequency. {remedy}"
    ]


def of_trending_series(seen: Seen, deterministic: str) -> list[str]:
    """For a test of stationarity."""
    if "trend" in deterministic or not seen.rejects("xi_0"):
        return []
    if not any(0 not in v.roots and abs(v.drift_t) > _TREND_T for v in seen.of_units):
        return []
    return [
        "A series looks stationary around a trend, which makes xi_0 reject unless it is fitted. "
        "Use deterministic=dummies+trend."
    ]
