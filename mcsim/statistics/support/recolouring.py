"""The bootstraps of any test whose null has unit roots.

HEGY's regression, with the null imposed, gives the residuals, and its lags carry the short-run
dynamics into the samples.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.core.errors import ConfigError
from mcsim.dgps.base import Sample
from mcsim.dgps.bootstrap import Bootstrap, Recolouring, Scheme
from mcsim.dgps.joint_bootstrap import JointBootstrap
from mcsim.estimation import least_squares
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import polynomials
from mcsim.statistics.base import BaseTest, Null
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.support.with_lags import LagOptions

_START = ("burn_in", "leading_zeros")  # the options of a null that its bootstrap keeps


def with_options(test: BaseTest, sample: Sample, asked: Recolouring) -> list[Null]:
    """The test's bootstrap, with other lags or terms behind the samples."""
    null = test.null()
    if null and null.dgp.lacks_unit_roots():
        raise ConfigError(
            f"The null of {test.label} has no unit roots, so its bootstrap has no lags or terms to "
            f"set. Leave out {' and '.join(asked.options())}."
        )
    _filters(test, asked.scheme)
    if not isinstance(test, LagOptions):
        return bootstraps(test, sample.values, asked.scheme, asked.options())
    # It may have a bootstrap of its own, which allows for a break or for regressors.
    fitting = test.replace(**asked.options())
    own = {key: getattr(test, key) for key in asked.options()}
    nulls = fitting.resampled(sample, asked.scheme)
    return [Null(dgp, other.replace(**own)) for dgp, other in nulls]


def bootstraps(
    test: BaseTest, y: np.ndarray, scheme: Scheme, options: Mapping[str, Any] | None = None
) -> list[Null]:
    """HEGY takes the test's terms and lags, or else ``options``, or else dummies and BIC's lags."""
    roots, *repeated = _filters(test, scheme)
    extra = np.ones(1)  # such as 1 − L, for the null (1 − L)(1 − L^S)
    for frequencies in repeated:
        extra = np.convolve(extra, polynomials.unit_roots(frequencies))
    x = np.apply_along_axis(lambda series: polynomials.apply(extra, series), 0, y)
    # Without a root at zero, the filter leaves a trend in the series as a trend.
    defaults = {"lags": "bic", "deterministic": "dummies+trend" if roots[0] else "dummies"}
    shared = {key: value for key, value in test if key in LagOptions.model_fields}
    names = None if roots == freq.of_period(test.period) else [freq.name(w) for w in roots]
    hegy = Hegy.checked(
        {**defaults, **shared, **(options or {}), "nobs": len(x), "frequencies": names},
        "bootstrap.",
    )
    if y.ndim == 1:
        process, deviation = hegy.bootstrap_process(x, scheme)
        sized = process if test.ignores_scale else _with_residuals(process, deviation)
        return [Null(_completed(sized, test, extra), test)]
    panel = of_panel(hegy, x, scheme, keeps_scale=not test.ignores_scale)
    processes = tuple(_completed(process, test, extra) for process in panel.processes)
    return [Null(panel.model_copy(update={"nobs": test.nobs, "processes": processes}), test)]


def of_panel(
    hegy: Hegy, y: np.ndarray, scheme: Scheme, keeps_scale: bool = False
) -> JointBootstrap:
    """Each unit has its own dynamics, and the residuals of one date stay together."""
    y, scale = least_squares.scaled(y)
    fits = [hegy.fit(series) for series in y.T]
    rows = min(fit.rows for fit in fits)
    processes = []
    for series, fit in zip(y.T, fits, strict=True):
        process, deviation = hegy.bootstrap_process(series, scheme)
        # A unit's scale is its weight in the cross-section mean.
        weight = scale * deviation if keeps_scale else fit.residuals.std()
        processes.append(_with_residuals(process, weight, rows))
    return JointBootstrap(period=hegy.period, nobs=hegy.nobs, processes=tuple(processes))


def _with_residuals(process: Bootstrap, scale: float, last: int = 0) -> Bootstrap:
    residuals = scale * np.array(process.residuals[-last:])
    return process.model_copy(update={"residuals": tuple(residuals)})


def _completed(process: Bootstrap, test: BaseTest, extra: np.ndarray) -> Bootstrap:
    """With the null's repeated roots, and its way to start."""
    null = test.null()
    start = {key: value for key, value in null.dgp if key in _START} if null else {}
    ar = np.convolve(polynomials.autoregressive(process.ar), extra)
    return process.model_copy(update={**start, "nobs": test.nobs, "ar": tuple(-ar[1:])})


def _filters(test: BaseTest, scheme: Scheme) -> list[freq.Frequencies]:
    """The differences that the test's null needs; or the reason why it has no such bootstrap."""
    null = test.null()
    filters = null.dgp.differences() if null else []
    if filters:
        return filters
    if null is None:
        reason = "it declares no null to impose"
    elif null.dgp.functions():
        reason = f"mcsim cannot see the unit roots of your DGP {null.dgp.label}"
    elif null.dgp.lacks_unit_roots():
        reason = "its null has no unit roots"
    else:
        reason = (
            f"its null, {null.dgp.label}, is more than unit roots at the period's frequencies with "
            "stationary errors"
        )
    declare = " Or declare a null such as null_dgp=unit_roots." if test.functions() else ""
    raise ConfigError(
        f"{test.label} has no bootstrap={scheme} by recolouring: {reason}. Give a function that "
        f"returns one bootstrap sample, as bootstrap=f for f(y, rng).{declare}"
    )
