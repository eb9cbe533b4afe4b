"""How to difference a series."""

from dataclasses import replace
from typing import Unpack

from numpy.typing import ArrayLike

from mcsim.core.errors import ConfigError, SampleSizeError
from mcsim.core.messages import note
from mcsim.core.options import Deterministic
from mcsim.data.observed import Observed
from mcsim.data.regressors import aligned, for_verdict, regressor_names
from mcsim.dgps.bootstrap import Recolouring
from mcsim.inference.decision import decision_from, refuse_own_bootstrap
from mcsim.inference.examine import examine, fitted_to, screened
from mcsim.inference.functions.docstrings import public
from mcsim.inference.functions.keywords import Bandwidth, Exog, Gaps, InferenceKeywords, Lags
from mcsim.inference.holes import with_doubt_on_verdict
from mcsim.inference.results.diagnosis import Diagnosis
from mcsim.orders.regressors import Regressors, of_columns
from mcsim.orders.verdict import verdict
from mcsim.orders.wording import effects_in_words
from mcsim.statistics.hegy import Hegy
from mcsim.statistics.seasonal_kpss import SeasonalKpss


@public
def diagnose(
    y: ArrayLike,
    *,
    period: int | None = None,
    exog: Exog | None = None,
    deterministic: Deterministic = "dummies+trend",
    lags: Lags = "bic",
    max_lags: int | None = None,
    bandwidth: Bandwidth = "l12",
    gaps: Gaps = None,
    **inference: Unpack[InferenceKeywords],
) -> Diagnosis:
    """Name the differencing filter that a series needs, with HEGY and seasonal KPSS as evidence.

    Parameters
    ----------
    $y
    $period
    $exog_of_verdict
    $gaps
        The verdict itself takes the filled values as observed.
    deterministic : str, default "dummies+trend"
        The deterministic terms of the two tests: "none", "const", "const+trend", "dummies" (a mean
        for each season), "dummies+trend" or "dummies+seasonal_trends". This and the options below
        change only the tests, and never the filter that is named.
    lags : int, sequence of int or {"aic", "bic", "hqc", "maic", "t", "subset"}, default "bic"
        The lags of the HEGY regression: an order, a list of lags, or the rule that chooses them.
    $max_lags
    bandwidth : int or {"l0", "l4", "l12", "andrews", "newey_west"}, default "l12"
        The last lag in the window of KPSS: a number, or ⌊0, 4 or 12 × (n/100)^¼⌋ for the n
        observations that are tested. In a series too short for "l12", "l4" takes its place.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit"}, default "auto"
        Where p-values come from.
        $auto
        "limit" is asymptotic, and "robust" is for HEGY alone.
    $level
    $bootstrap_built_in_only
    $reps_seed_jobs_cache

    Returns
    -------
    Diagnosis
        With the ``orders``, the ``filter`` and its ``probability``, the ``terms`` that a model
        with those orders needs, the ``events`` and ``effects``, any ``cautions``, and both tests.

    Raises
    ------
    $errors

    See Also
    --------
    differencing_orders : The orders alone, and how they are chosen.
    hegy, seasonal_kpss : The two tests, with all their options.

    Notes
    -----
    The filter comes from a comparison of seasonal ARIMA models. It does not come from the tests,
    because few real series are as simple as their nulls. It always allows for a trend and a fixed
    seasonal pattern, and with monthly or quarterly dates it looks for working-day and Easter
    effects. A caution says if the series needs logs, a second difference or a longer period.

    The null of HEGY is a unit root, and that of KPSS stationarity. If neither rejects, they do not
    decide. If both do, the cause can be a break, or autocorrelation that a test misses.

    References
    ----------
    $hylleberg_1990

    $el_montasser_2015

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> diagnosis = mcsim.diagnose(walk, period=4, lags=0)
    >>> diagnosis.findings
    {'0': 'unit root', 'pi/2': 'stationary', 'pi': 'stationary'}
    >>> diagnosis.orders, diagnosis.filter
    ((1, 0), '1 - L')
    """
    refuse_own_bootstrap(inference, "diagnose runs hegy and seasonal_kpss, with opposite nulls")
    decision = decision_from(inference)
    if decision.method == "none":
        raise ConfigError("Comparing the tests needs p-values; name one test to use method=none.")
    as_given = with_doubt_on_verdict(screened(y, period, gaps))
    regressors = _regressors(exog, y, as_given)
    observed = _net_of_given(as_given, regressors)
    terms = {"deterministic": deterministic}
    hegy = fitted_to(Hegy, observed, {**terms, "lags": lags, "max_lags": max_lags})
    try:
        kpss = fitted_to(SeasonalKpss, observed, {**terms, "bandwidth": bandwidth})
    except SampleSizeError:
        if bandwidth != "l12":
            raise
        # The verdict does not rest on this test, so its default must not stand in the way.
        kpss = fitted_to(SeasonalKpss, observed, {**terms, "bandwidth": "l4"})
    # KPSS has no robust method.
    for_kpss = decision.replace(method="auto") if decision.method == "robust" else decision
    if isinstance(decision.bootstrap, Recolouring):  # nor any lags that recolour
        for_kpss = decision.replace(bootstrap=decision.bootstrap.scheme)
    results = examine(hegy, observed, decision), examine(kpss, observed, for_kpss)
    return Diagnosis(*results, _as_given=as_given, _given=regressors.given)


def _regressors(exog: Exog | None, y: ArrayLike, observed: Observed) -> Regressors:
    names = [] if exog is None else regressor_names(exog)
    return for_verdict(observed, of_columns(aligned(exog, y, observed), names))


def _net_of_given(observed: Observed, regressors: Regressors) -> Observed:
    """The series for the two tests, since KPSS takes no regressors."""
    if not regressors.given:
        return observed
    found = verdict(observed.values, observed.period, regressors)
    effects = {x.name: found.effects[x.name] for x in regressors.given}
    taken_off = (
        f"The series was tested net of {effects_in_words(effects)}. These p-values ignore that "
        "estimation, which matters for steps and trends; hegy with exog= allows for it."
    )
    net = observed.values - regressors.path(effects)
    return replace(observed, values=net, notes=(*observed.notes, taken_off))


@public
def differencing_orders(
    y: ArrayLike, *, period: int | None = None, exog: Exog | None = None
) -> tuple[int, int]:
    """How many first and seasonal differences a series needs: the d and D of a seasonal ARIMA.

    Parameters
    ----------
    y : array_like
        The series, oldest first: an array, a list, or a pandas, polars, Arrow or xarray object.
        Missing values at its ends are trimmed. Take logs first if its swings grow with its level.
    $period
    $exog_of_verdict

    Returns
    -------
    tuple of int
        (d, D), each 0 or 1. After the filter (1 − L)^d (1 − L^period)^D the series is stationary,
        but for any trend and fixed seasonal pattern. So an ARIMA model with these orders needs
        seasonal dummies if D = 0, and a trend or drift unless both are 1.

    Raises
    ------
    ConfigError
        If the period is wrong or unknown.
    $data_error

    See Also
    --------
    diagnose : The same verdict, with how sure it is, what it allows for, and what it misses.
    apply_each : This for many series at once.

    Notes
    -----
    It compares some 1,900 seasonal ARIMA models by the likelihood of (1 − L)(1 − L^period)y, which
    all four orders share. It allows for outliers, level shifts, one new seasonal pattern and one
    break in variance; with monthly or quarterly dates, also for working days and Easter. A unit
    root at only some seasonal frequencies gives (0, 1). Nothing is simulated or compiled. Of a long
    series it uses the last 500 cycles or 10,000 observations.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> shocks = np.random.default_rng(0).standard_normal((30, 4))
    >>> mcsim.differencing_orders(shocks.cumsum(axis=0).ravel(), period=4)
    (0, 1)
    >>> mcsim.differencing_orders((shocks.cumsum() + np.tile([5, 0, -3, 1], 30)), period=4)
    (1, 0)
    """
    observed = screened(y, period)
    for caution in observed.cautions:  # the pair that is returned has no room for them
        note(caution)
    found = verdict(observed.values, observed.period, _regressors(exog, y, observed))
    if found.effects and exog is None:
        note(f"The orders are those of the series net of {effects_in_words(found.effects)}.")
    return found.orders
