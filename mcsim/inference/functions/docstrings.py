"""The text that the public functions' docstrings share.

A line of a docstring that is only ``$name`` stands for the part of that name, at the line's
indentation. Editors do not run this, so scripts/build-configs gives them the whole text in a stub.
"""

import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

_PLACEHOLDER = re.compile(r"^( *)\$(\w+)$", re.MULTILINE)

_PARTS = {
    # The data
    "y": """
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed.
    """,
    "y_of_panel": """
    y : array_like
        The panel, oldest first, with a column for each unit (each series), or stacked under a
        (unit, date) index or in a long frame. By default it is cut to the dates that all cover.
    """,
    "period": """
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    """,
    "gaps": """
    gaps : str, int or sequence, optional
        "fill" fills missing values inside a single series, and simulates the null with the same
        holes filled in the same way. Dates, such as 2020 or "2020-03..2021-06", are masked too.
    """,
    # Options of several tests
    "deterministic": """
    deterministic : str, default "dummies"
        $terms
    """,
    "terms": """
    The deterministic terms: "none", "const", "const+trend", "dummies" (a mean for each
    season), "dummies+trend" or "dummies+seasonal_trends".
    """,
    "lags": """
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the dependent variable: an order, a list of lags, or a rule that chooses them.
        The first four rules are information criteria. "t" drops the last lag while it is
        insignificant at 10%, and "subset" may drop any lag.
    """,
    "max_lags": """
    max_lags : int, optional
        The longest lag that a rule tries: by default ⌊12·(nobs/100)^¼⌋ for a series of length
        nobs, or less in a short sample.
    """,
    "cbar": """
    cbar : float or dict, optional
        With ``detrend="gls"``, the c̄ that puts the roots at the modulus 1 + c̄/nobs: one number for
        every frequency at which a term is fitted, or some by frequency, as ``{"pi": -10}``. By
        default it is −7 at 0 and π and −3.75 elsewhere, or with a trend there −13.5 and −8.65.
    """,
    "bandwidth": """
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, default "l12"
        The last lag in the window: a number, ⌊0, 4 or 12 × (n/100)^¼⌋ for the n observations that
        are tested, or the data's choice by the rule of Andrews (1991) or of Newey and West (1994).
    """,
    "window": """
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel, of the long-run variance; "qs" is the quadratic spectral one.
        "ar" takes the spectrum of an autoregression, whose order is the bandwidth.
    """,
    "window_of_matrix": """
    window : {"bartlett", "parzen", "qs", "ar"}, default "bartlett"
        The lag window, or kernel, of the long-run covariance; "qs" is the quadratic spectral one.
        "ar" is refused.
    """,
    "frequencies": """
    frequencies : str or sequence of str, optional
        Those to test, as fractions of π: ``["0", "pi/2"]``. By default, all of the period's.
    """,
    "first_season": """
    first_season : int, optional
        The season of the first observation, from 1. By default the dates give it, with January or
        the first quarter as season 1; without dates it is 1.
    """,
    # How p-values are found
    "method": """
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        $sources
    """,
    "exog_of_verdict": """
    exog : array_like, str or sequence of str, optional
        Regressors that act on the level of `y`, with a column for each. They are matched with `y`
        by their index if both have one, and else row by row. With monthly or quarterly dates, these
        can be named instead: "working_days", "leap_year", "easter" and "before_easter".
    """,
    "method_with_robust": """
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        $sources
        "robust" simulates a model fitted to `y`, with fixed lags in place of a rule; it holds its
        level under moving averages, outliers and breaks.
    """,
    "method_without_surface": """
    method : {"auto", "surface", "simulate", "bootstrap", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "limit" is asymptotic; "none" gives the statistics alone.
    """,
    "method_of_system": """
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from. "auto" simulates the null with Gaussian errors, for this period,
        length and options. "robust" simulates a model fitted to each series, with up to
        period + 1 lags in place of a rule. "limit" is asymptotic; "none" gives no p-values.
    """,
    "sources": """
    Where p-values come from.
    $auto
    "limit" is asymptotic; "none" gives the statistics alone.
    """,
    "auto": """
    "auto" uses a shipped response surface (a stored fit to large simulations) whenever one
    covers the test, unless you ask for a simulation by setting `reps`, or a `seed` other than
    1. The surfaces of HEGY and Kunst's test without lags, and of seasonal KPSS from 8 cycles,
    are used even then. Otherwise it simulates the null with Gaussian errors, as "simulate"
    always does.
    """,
    "level": """
    level : float, default 0.05
        The significance level of each decision.
    """,
    "bootstrap": """
    bootstrap : {"season", "wild", "wild_cycle"}, dict or callable, default "season"
        Redraw residuals within each season, give them random signs, give each cycle one sign, or
        call ``f(y, rng)`` for a sample under the null. Under unit roots, a dict such as
        ``{"scheme": "wild", "lags": 4}`` also sets the ``lags``, ``max_lags`` or ``deterministic``
        behind the samples. Giving it sets ``method="bootstrap"``.
    """,
    "bootstrap_built_in_only": """
    bootstrap : {"season", "wild", "wild_cycle"}, default "season"
        Redraw residuals within each season, give them random signs, or give each cycle one sign.
        Giving it sets ``method="bootstrap"``.
    """,
    "bootstrap_function_only": """
    bootstrap : {"season", "wild"} or callable, default "season"
        Only a function ``f(y, rng)`` that returns a sample under the null; "season" and "wild" are
        refused. Giving it sets ``method="bootstrap"``.
    """,
    "bootstrap_of_panel": """
    bootstrap : {"season", "wild", "wild_cycle"} or callable, default "season"
        Redraw the residuals' dates within each season, or give each date or cycle a random sign,
        alike for all series; or call ``f(y, rng)`` for a sample under the null. Giving it sets
        ``method="bootstrap"``.
    """,
    "reps_seed_jobs_cache": """
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    $jobs
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.
    """,
    "jobs": """
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    """,
    # The functions that take any test
    "test": """
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    """,
    "size_without_data": """
    period : int, optional
        Observations in a cycle, such as 4 or 12. It is 1 if it is left out and nothing is seasonal.
    nobs : int, optional
        The length of the series, before lags or filters consume any. Needed unless
        ``method="limit"``.
    """,
    "inference_without_data": """
    method : {"auto", "surface", "simulate", "limit"}, default "auto"
        $auto
        A simulation repeats any choice of lags in every sample. "limit" is asymptotic. It is exact
        for the stationarity tests; for others it is the limit of a surface, or each quantile is
        extrapolated from simulations at five lengths, and has the error of that extrapolation.
    reps : int, optional
        The replications of a simulation: by default 200,000, or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation.
    $jobs
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls. That
        of your own function is kept only in memory.
    """,
    "surface": """
    surface : Surfaces, Surface, str or path, optional
        What `fit` returned for this test's null, or its file, to use in place of a simulation. It
        is refused if the test, its options, its code or its null differ from those that were
        fitted. A function that names ``surface`` gets this keyword itself.
    """,
    "options_without_data": """
    $tail_null_dgp_vectorized
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`. But here `lags`
        is 0 by default.
    $other_options
    """,
    "tail_null_dgp_vectorized": """
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    """,
    "other_options": """
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.
    """,
    # Errors
    "errors": """
    $config_error
    $data_error
    """,
    "errors_of_system": """
    $config_error
    DataError
        If `y` is one series, or has gaps or infinities. Its subclasses say that it is too short
        (`SampleSizeError`), or that one series is determined by the rest (`DegenerateSeriesError`).
    """,
    "config_error": """
    ConfigError
        If an option is wrong, or the period is unknown.
    """,
    "data_error": """
    DataError
        If `y` has unfilled gaps or infinities. Its subclasses say that `y` is too short
        (`SampleSizeError`), or that nothing random is left in it (`DegenerateSeriesError`).
    """,
    # References
    "el_montasser_2015": """
    El Montasser, G. (2015). The seasonal KPSS test: examining possible applications with monthly
    data and additional deterministic terms. Econometrics 3.
    """,
    "hylleberg_1990": """
    Hylleberg, S., Engle, R. F., Granger, C. W. J. and Yoo, B. S. (1990). Seasonal integration and
    cointegration. Journal of Econometrics 44, 215–238.
    """,
    "mackinnon_1996": """
    MacKinnon, J. G. (1996). Numerical distribution functions for unit root and cointegration tests.
    Journal of Applied Econometrics 11, 601–618.
    """,
}


def public(function: Function) -> Function:
    """Fill in its docstring. scripts/build-configs exports each function that is marked so."""
    if function.__doc__:  # python -OO drops it
        function.__doc__ = filled(function.__doc__)
    return function


def filled(text: str) -> str:
    return _PLACEHOLDER.sub(_part, text)


def _part(placeholder: re.Match[str]) -> str:
    indentation, name = placeholder.groups()
    text = textwrap.dedent(_PARTS[name]).strip()
    return textwrap.indent(filled(text), indentation)
