"""P-values from the model with seasonal unit roots that fits a series best."""

import numpy as np

from mcsim.dgps.bootstrap import FittedProcess
from mcsim.distributions.base import Distribution, Tail
from mcsim.inference.decision import Inference
from mcsim.inference.nulls import Source, null_source, replications, simulated_once
from mcsim.orders.verdict import Events, judged, verdict
from mcsim.seasonal import polynomials
from mcsim.statistics.base import BaseTest, Null

# A fixed seasonal pattern is fitted best by seasonal unit roots that a moving average, with a
# coefficient near 1, all but cancels. Against such a null no test has power. So the coefficient may
# exceed this only for a series that does seem to have the roots.
_LARGEST_DOUBTFUL_MA = 0.65


def robust_source(
    test: BaseTest, textbook: BaseTest, y: np.ndarray, how: Inference, level: float
) -> Source:
    """The null of ``test``, and the size that ``textbook`` has under the same process."""
    process = fitted_process(y, test.period)
    distributions, reps = simulated_once(Null(process, test), how)
    actual = distributions  # of the textbook statistics, under the fitted process
    if test != textbook:
        actual, _ = simulated_once(Null(process, textbook), how)
    nominal = null_source(textbook, how.replace(method="auto")).distributions
    sizes = tuple(
        (name, _size(nominal[name], actual[name], level, textbook.tails()[name]))
        for name in textbook.tested()
    )
    description = (
        f"the model with seasonal unit roots that fits best, {_in_words(process)}, with this "
        f"series' residuals, outliers and breaks ({replications(reps, [distributions], how.seed)})"
    )
    tested = {name: distributions[name] for name in test.tested()}
    return Source("robust", description, tested, ("everything",), sizes, reps)


def fitted_process(y: np.ndarray, period: int) -> FittedProcess:
    """Its shocks are the residuals with random signs, which keeps their tails and variances."""
    series = judged(y, period)
    explanation, fitted = series.under(1)  # the best model with one seasonal difference
    regular, seasonal = fitted.regular, fitted.seasonal
    _, seasonal_order = verdict(y, period).orders
    has_roots = seasonal_order == 1
    seasonal_ma = seasonal.ma if has_roots else min(seasonal.ma, _LARGEST_DOUBTFUL_MA)
    shock_size = fitted.scale * series.scale  # in the units of y
    events = _path(series.events(explanation, fitted), y, period) / shock_size
    return FittedProcess(
        period=period,
        nobs=len(y),
        ar=_with_unit_root(regular.ar) if regular.order else regular.ar,
        ma=(-regular.ma,) if regular.ma else (),
        seasonal_ar=_with_unit_root(seasonal.ar),
        seasonal_ma=(-seasonal_ma,) if seasonal_ma else (),
        burn_in=period,
        residuals=tuple(fitted.residuals / fitted.scale),
        scheme="wild",
        events=tuple(events),
    )


def _with_unit_root(ar: tuple[float, ...]) -> tuple[float, ...]:
    """The coefficients of this autoregression, once its polynomial is multiplied by 1 − L."""
    polynomial = np.convolve(polynomials.autoregressive(ar), [1, -1])
    return tuple(-polynomial[1:])


def _path(events: Events, y: np.ndarray, period: int) -> np.ndarray:
    """What the outliers and shifts add to each observation."""
    path = np.zeros(len(y))
    for place, size in events.outliers.items():
        path[place] += size
    for start, size in events.level_shifts.items():
        path[start:] += size
    if events.pattern_shift is not None:
        start = events.pattern_shift
        rest = y - path
        differences = rest[period:] - rest[:-period]
        # The seasonal differences of the first new cycle, less the drift, are the change.
        changes = differences[start - period : start] - np.median(differences)
        path[start:] += np.resize(changes, len(y) - start)
    return path


def _size(nominal: Distribution, actual: Distribution, level: float, tail: Tail) -> float:
    """How often a statistic with the ``actual`` distribution passes ``nominal`` critical values."""
    critical = nominal.critical_values(level, tail)
    return sum(float(actual.probability(value, side)[0]) for side, (value, _) in critical.items())


def _in_words(process: FittedProcess) -> str:
    """Such as (1 - L)(1 - L^12)y = (1 - 0.45L)(1 - 0.53L^12)e."""

    def factor(coefficients: np.ndarray | tuple[float, ...], step: int) -> str:
        polynomial = polynomials.autoregressive(list(coefficients), step)
        return f"({polynomials.written(polynomial)})" if len(coefficients) else ""

    left = factor(process.ar, 1) + factor(process.seasonal_ar, process.period)
    right = factor(np.negative(process.ma), 1)
    right += factor(np.negative(process.seasonal_ma), process.period)
    return f"{left}y = {right}e"
