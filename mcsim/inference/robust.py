"""P-values from the model with seasonal unit roots that fits a series best."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mcsim.dgps.base import Dgp, Sample
from mcsim.dgps.bootstrap import FittedProcess
from mcsim.dgps.regressors import FixedRegressors
from mcsim.distributions.base import Distribution, Tail
from mcsim.distributions.empirical import Empirical
from mcsim.inference.decision import Decision
from mcsim.inference.nulls import Source, null_of, null_source, replications, simulated_once
from mcsim.orders.fitted import Fitted
from mcsim.orders.regressors import Regressors
from mcsim.orders.search import Explanation
from mcsim.orders.verdict import Events, Judged, judged, verdict
from mcsim.seasonal import polynomials
from mcsim.statistics.base import BaseTest, Null

# A fixed seasonal pattern is fitted best by seasonal unit roots that a moving average, with a
# coefficient near 1, all but cancels. Against such a null no test has power. So the coefficient may
# exceed this only for a series that does seem to have the roots.
_LARGEST_DOUBTFUL_MA = 0.65


class Robust(NamedTuple):
    """The best model of a series that has seasonal unit roots."""

    process: FittedProcess  # without the regressors' effects
    effects: dict[str, float]  # their coefficients in that model
    net: Sample  # the series less these effects, which is what is tested
    path: np.ndarray  # the effects, in the units of the process


def robust_model(sample: Sample, period: int, regressors: Regressors) -> Robust:
    y = sample.values
    series = judged(y, period, regressors)
    explanation, fitted = series.under(1)
    effects = series.effects(fitted)
    net = y - regressors.path(effects)
    process = process_of(series, explanation, fitted, net)
    _, seasonal_order = verdict(y, period, regressors).orders
    if not seasonal_order and fitted.seasonal.ma > _LARGEST_DOUBTFUL_MA:
        process = process.model_copy(update={"seasonal_ma": (-_LARGEST_DOUBTFUL_MA,)})
    path = (y - net) / (fitted.scale * series.scale)
    return Robust(process, effects, sample._replace(values=net), path)


def robust_source(test: BaseTest, textbook: BaseTest, model: Robust, how: Decision) -> Source:
    """The null of ``test``, and the size that ``textbook`` has under the same process."""
    process, sample = model.process, model.net

    def simulated(test: BaseTest, dgp: Dgp) -> tuple[Mapping[str, Empirical], int]:
        if sample.exog is not None:
            dgp = FixedRegressors(period=dgp.period, nobs=dgp.nobs, process=dgp, exog=sample.exog)
            test = null_of(test, sample).test  # it lacks their names
        return simulated_once(Null(dgp, test), how)

    distributions, reps = simulated(test, process)
    actual = distributions  # of the textbook statistics, for which the effects stay in the series
    if test != textbook or model.effects:
        events = tuple(model.path + process.events)
        actual, _ = simulated(textbook, process.model_copy(update={"events": events}))
    nominal = null_source(textbook, how.replace(method="auto"), sample).distributions
    sizes = tuple(
        (name, _size(nominal[name], actual[name], how.level, textbook.tails()[name]))
        for name in textbook.tested()
    )
    description = (
        f"the model with seasonal unit roots that fits best, {_in_words(process)}, with this "
        f"series' residuals, outliers and breaks ({replications(reps, [distributions], how.seed)})"
    )
    tested = {name: distributions[name] for name in test.tested()}
    return Source("robust", description, tested, ("everything",), sizes, reps)


def process_of(
    series: Judged, explanation: Explanation, fitted: Fitted, y: np.ndarray
) -> FittedProcess:
    """Its shocks are the residuals with random signs, which keeps their tails and variances."""
    regular, seasonal, period = fitted.regular, fitted.seasonal, fitted.period
    shock_size = fitted.scale * series.scale  # in the units of y
    events = _path(series.events(explanation, fitted), y, period) / shock_size
    return FittedProcess(
        period=period,
        nobs=len(y),
        ar=_with_unit_root(regular.ar) if regular.order else regular.ar,
        ma=(-regular.ma,) if regular.ma else (),
        seasonal_ar=_with_unit_root(seasonal.ar) if seasonal.order else seasonal.ar,
        seasonal_ma=(-seasonal.ma,) if seasonal.ma else (),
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
