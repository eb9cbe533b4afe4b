"""Critical values and p-values for any design."""

from collections.abc import Mapping
from itertools import repeat
from typing import Any, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcsim.core import components, limits
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Deterministic, is_limit, refuse_unknown
from mcsim.design.keywords import Definition
from mcsim.design.nodes import checks_its_keys, own_options, period_of, standalone_test
from mcsim.distributions.base import Tail
from mcsim.distributions.ladder import lengths_for
from mcsim.engine.cells import Simulation
from mcsim.engine.tasks import prepared
from mcsim.inference.decision import Inference
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import (
    Bandwidth,
    Basis,
    Detrend,
    Frequencies,
    Lags,
    MethodWithoutData,
)
from mcsim.inference.nulls import check_resolves, null_of, null_source, prerequisites_of
from mcsim.inference.results.base import critical_frame
from mcsim.inference.results.pvalues import PValues, with_origin
from mcsim.results.rates import of_members
from mcsim.results.selection import DEFAULT_LEVELS, checked_levels
from mcsim.statistics.base import BaseTest, note_idle_options
from mcsim.statistics.support.adapted import split_adaptations
from mcsim.surfaces.own import Given, taken_surface


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def critical_values(
    test: Definition,
    *,
    period: int | None = None,
    nobs: float | None = None,
    levels: ArrayLike = DEFAULT_LEVELS,
    method: MethodWithoutData = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    surface: Given | None = ...,
    tail: Tail | Mapping[str, Tail] = ...,
    null_dgp: Definition | None = ...,
    vectorized: bool = ...,
    deterministic: Deterministic = ...,
    lags: Lags = ...,
    max_lags: int | None = ...,
    bandwidth: Bandwidth | None = ...,
    frequencies: Frequencies | None = ...,
    detrend: Detrend = ...,
    basis: Basis = ...,
    **options: Any,
) -> pd.DataFrame:
    """Critical values of any test, for a series of a given length."""


@public
def critical_values(
    test: Definition,
    *,
    period: int | None = None,
    nobs: float | None = None,
    levels: ArrayLike = DEFAULT_LEVELS,
    method: MethodWithoutData = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Critical values of any test, for a series of a given length.

    Parameters
    ----------
    $test
    $size_without_data
    levels : float or sequence of float, default (0.01, 0.05, 0.1)
        Probabilities in the rejecting tail, whichever side that is.
    $inference_without_data
    $surface
    $options_without_data

    Returns
    -------
    pandas.DataFrame
        A row for each statistic and level, with the columns ``statistic``, ``level``, ``value``,
        ``se`` (its Monte Carlo error) and ``method``. If a statistic is two-sided, it has two rows,
        with half the level in each tail, and a column ``side`` says "left" or "right".
        ``attrs["design"]`` and ``attrs["source"]`` say what was computed, and how.

    Raises
    ------
    ConfigError
        If an option is wrong, the test has no null of its own, or a level is too far in the tail
        for the replications.
    SampleSizeError
        If `nobs` is too small for the test, its lags or its bandwidth.

    See Also
    --------
    pvalue : The p-value of a given statistic.
    apply_test : Apply the test to data; its notes say how to write your own.

    Notes
    -----
    The null of your function is its `null_dgp`. Those of the built-in tests have Gaussian errors.
    For a unit-root test it has all the tested roots, and is zero before its first observation; that
    start matters without seasonal dummies, and with GLS detrending. For a stationarity test it is
    white noise after any prefilter. For a test of several series, ``units=`` gives their number.

    References
    ----------
    $mackinnon_1996

    Examples
    --------
    >>> import mcsim
    >>> mcsim.critical_values("seasonal_kpss", period=4, levels=0.05, method="limit").round(4)
      statistic  level   value   se method
    0     eta_0   0.05  0.4614  0.0  limit
    1  eta_pi/2   0.05  0.3738  0.0  limit
    2    eta_pi   0.05  0.4614  0.0  limit

    A two-sided statistic of your own, whose exact values are ±1.960:

    >>> def z(y):
    ...     return {"z": y.sum(axis=1) / y.shape[1] ** 0.5}
    >>> mine = {"_target_": z, "tail": "both", "null_dgp": "white_noise", "vectorized": True}
    >>> table = mcsim.critical_values(mine, nobs=25, levels=0.05)
    >>> table[["statistic", "side", "value", "se"]].round(3)
      statistic   side  value     se
    0         z   left -1.951  0.006
    1         z  right  1.950  0.006
    """
    how = {"method": method, "reps": reps, "seed": seed, "jobs": jobs, "cache": cache}
    wanted = checked_levels(levels)
    design, inference, surface = _request(test, period, nobs, options, how)
    source = null_source(design, inference, surface=surface)
    for level in wanted:
        check_resolves(source, level, design.tails())
    frame = critical_frame(design.tails(), source, wanted)
    if design.members() and inference.method != "limit":
        nulls = prerequisites_of(design, inference).__getitem__
        members = [design.members()[name] for name in frame.statistic]
        frame = frame.join(pd.DataFrame(map(of_members, members, repeat(nulls), frame.value)))
    frame.attrs.update(design=_described(design, nobs), source=source.description)
    return frame


def _described(test: BaseTest, nobs: float | None) -> str:
    options = {"period": test.period, "nobs": nobs, **test.settings()}
    shown = [f"{key}={value}" for key, value in options.items() if value is not None]
    return f"{test.label}: {', '.join(shown)}"


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def pvalue(
    test: Definition,
    statistic: str,
    value: ArrayLike,
    *,
    period: int | None = None,
    nobs: float | None = None,
    method: MethodWithoutData = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    surface: Given | None = ...,
    tail: Tail | Mapping[str, Tail] = ...,
    null_dgp: Definition | None = ...,
    vectorized: bool = ...,
    deterministic: Deterministic = ...,
    lags: Lags = ...,
    max_lags: int | None = ...,
    bandwidth: Bandwidth | None = ...,
    frequencies: Frequencies | None = ...,
    detrend: Detrend = ...,
    basis: Basis = ...,
    **options: Any,
) -> PValues:
    """P-values of a statistic of any test, for a series of a given length."""


@public
def pvalue(
    test: Definition,
    statistic: str,
    value: ArrayLike,
    *,
    period: int | None = None,
    nobs: float | None = None,
    method: MethodWithoutData = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    **options: Any,
) -> PValues:
    """P-values of a statistic of any test, for a series of a given length.

    Parameters
    ----------
    $test
    statistic : str
        The statistic's name, such as "t_0". If your function returns one number, it is "statistic".
    value : float or array_like
        The values of the statistic whose p-values you want.
    $size_without_data
    $inference_without_data
    $surface
    $options_without_data

    Returns
    -------
    PValues
        An array with the shape of `value`, and the attributes ``se``, ``is_bound`` and ``method``.

    Raises
    ------
    ConfigError
        If an option is wrong, or the test has no such statistic, or no null of its own.
    SampleSizeError
        If `nobs` is too small for the test, its lags or its bandwidth.

    See Also
    --------
    critical_values : The quantiles of the same null; its notes say what that is.
    apply_test : The statistic and its p-value, from data.

    Notes
    -----
    A simulated p-value is (count + 1)/(reps + 1), and a two-sided one is twice the smaller of the
    one-sided ones. None is ever 0: past the resolution of the simulation, or past 10⁻⁵ for a
    surface, it is an upper bound, and ``is_bound`` is true.

    References
    ----------
    $mackinnon_1996

    Examples
    --------
    >>> import mcsim
    >>> mcsim.pvalue("seasonal_kpss", "eta_pi", [0.4614, 30], period=12, method="limit")
    PValues([0.0500, <1e-12], method='limit')
    >>> p = mcsim.pvalue("hegy", "t_0", -3.1, period=12, nobs=240, deterministic="dummies")
    >>> round(p, 2), p.method
    (0.02, 'surface')
    """
    how = {"method": method, "reps": reps, "seed": seed, "jobs": jobs, "cache": cache}
    design, inference, surface = _request(test, period, nobs, options, how)
    if statistic not in design.tested():
        raise ConfigError(
            f"{design.label} has no statistic '{statistic}'. {suggest(statistic, design.tested())}"
        )
    try:
        x = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ConfigError(f"value={value!r}: give a number or a list of numbers.") from None
    source = null_source(design, inference, surface=surface)
    if statistic not in source.distributions:
        known = suggest(statistic, source.distributions)
        raise ConfigError(f"There is no surface of '{statistic}'. {known}")
    distribution = source.distributions[statistic]
    tail = design.tails()[statistic]
    p, se = distribution.pvalue(x, tail)
    about = {
        "method": source.method,
        "se": se,
        "is_bound": distribution.is_bound(p, tail),
        "design": _described(design, nobs),
        "source": source.description,
    }
    return with_origin(p, about)


def _request(
    test: Any, period: int | None, nobs: Any, options: dict[str, Any], how: dict[str, Any]
) -> tuple[BaseTest, Inference, Given | None]:
    """The test that is asked about, which has a null, and how to find its distribution."""
    inference = Inference.checked(how)
    if inference.method == "none":
        raise ConfigError(
            "method=none gives no distribution. Use auto, surface, simulate or limit."
        )
    if is_limit(nobs):
        if inference.method not in ("auto", "limit"):
            raise ConfigError(
                f"nobs=inf is the limit, so it does not go with method={how['method']}."
            )
        nobs, inference = None, inference.replace(method="limit")
    if nobs is None and inference.method != "limit":
        raise ConfigError("'nobs' is needed, unless method=limit. nobs=inf is the limit too.")
    node, _ = standalone_test(test, options)
    node, adaptations = split_adaptations(node)
    if adaptations.get("bootstrap") is not None:
        raise ConfigError("A bootstrap needs data: call the test on your series.")
    surface = taken_surface(node)
    kind = components.find("test", node)
    if not checks_its_keys(node):
        refuse_unknown(own_options(node), [*kind.option_names(), *how, "levels", "surface"])
    size = {"period": period_of(period, node), "nobs": limits.MAX_NOBS if nobs is None else nobs}
    design = components.build("test", {**node, **size})
    note_idle_options([design])
    null_of(design)  # it raises if there is none
    if not design.tails():  # a user's function shows its statistics only by running
        trial_nobs = design.nobs if nobs else lengths_for(design.period)[0]
        trial = Simulation.of_null(null_of(design.at_length(trial_nobs)), inference.seed, 1)
        design = prepared(trial)[0]
    if not design.tested():
        raise ConfigError(f"No statistic of {design.label} has a tail: left, right or both.")
    return design, inference, surface
