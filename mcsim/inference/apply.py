"""Any registered test, or a user's own, on observed data."""

import inspect
import pkgutil
from collections.abc import Callable, Mapping
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from mcsim.core import components
from mcsim.core.errors import ConfigError
from mcsim.core.options import Deterministic, plain
from mcsim.data.collection import stacked_series
from mcsim.data.frames import to_pandas
from mcsim.design.keywords import Definition
from mcsim.design.nodes import Node, own_options, standalone_test
from mcsim.distributions.base import Tail
from mcsim.inference.examine import (
    Decision,
    decision_from,
    examine,
    fitted_to,
    keys_of,
    screened,
    screened_panel,
    split,
)
from mcsim.inference.keywords import Bandwidth, Basis, Bootstrap, Detrend, Frequencies, Lags
from mcsim.inference.nulls import Method
from mcsim.inference.regressors import aligned, regressor_names
from mcsim.inference.result import TestResult
from mcsim.statistics.adapted import as_scheme, split_adaptations
from mcsim.statistics.base import BaseTest


@overload  # type: ignore[misc]  # it names the known keys of **options for editors
def apply_test(
    test: Definition,
    y: ArrayLike,
    *,
    period: int | None = None,
    exog: ArrayLike | None = None,
    column: int | None = ...,
    method: Method = ...,
    level: float = ...,
    bootstrap: Bootstrap = ...,
    reps: int | None = ...,
    seed: int = ...,
    jobs: int = ...,
    cache: bool = ...,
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
) -> TestResult:
    """Apply any test to a series or a panel: one of mcsim's, an installed one, or your own."""


def apply_test(
    test: Definition,
    y: ArrayLike,
    *,
    period: int | None = None,
    exog: ArrayLike | None = None,
    **options: Any,
) -> TestResult:
    """Apply any test to a series or a panel: one of mcsim's, an installed one, or your own.

    Parameters
    ----------
    test : str, callable or dict
        The name of a built-in or installed test, such as "hegy"; your own function, or
        ``"FILE.py:NAME"`` for one in a file; or a dict of options that has the test's name under
        ``name``, or your function under ``_target_``.
    y : array_like
        The series, oldest first, or a panel with a column for each unit: an array, a list, or a
        pandas, polars, Arrow or xarray object. Missing values at its ends are trimmed.
    period : int, optional
        Observations in a cycle, such as 4 or 12. Needed unless the dates of `y` show it.
    exog : array_like, optional
        Regressors, with a column for each, for `hegy`, `canova_hansen` or a function that names
        ``exog``. They are matched with `y` by their index if both have one, and else row by row.
    column : int, optional
        Test only this column of `y`, counted from 1.
    method : {"auto", "surface", "simulate", "bootstrap", "robust", "limit", "none"}, default "auto"
        Where p-values come from. "auto" takes a response surface (a stored fit to large
        simulations) if one covers this period, length and options, and else simulates the null
        with Gaussian errors. "limit" is asymptotic; "none" gives the statistics alone.
        "robust" is for `hegy`, `ocsb`, `dhf` and `kunst`, and is described there.
    level : float, default 0.05
        The significance level of each decision.
    bootstrap : {"season", "wild"} or callable, default "season"
        Redraw residuals within each season, give them random signs, or call ``f(y, rng)`` for a
        sample under the null. Giving it sets ``method="bootstrap"``.
    reps : int, optional
        The number of replications: by default 200,000 for a simulation and 20,000 for a bootstrap,
        or fewer if they are costly.
    seed : int, default 1
        The seed of the simulation or bootstrap.
    jobs : int, default -1
        The number of threads; -1 is one for each core. It does not change the numbers.
    cache : bool, default True
        Whether a simulated null distribution is kept on disk, and used again by later calls.
    tail : {"left", "right", "both", "decision", "none"} or dict, optional
        For your function: the side that rejects, by default "right". "none" marks an estimate, and
        "decision" a 1 (rejected) or 0. A dict gives it by statistic, and the rest are "none".
    null_dgp : str, callable or dict, optional
        For your function: the data-generating process (DGP) of its null, such as "unit_roots" or
        "white_noise".
    vectorized : bool, optional
        For your function: whether it takes many samples at once, along the first axis of its ``y``.
        By default it takes one.
    deterministic, lags, max_lags, bandwidth, frequencies, detrend, basis : optional
        For a built-in test that has them, as in its own function, such as `hegy`, and with the
        same defaults.
    **options
        The test's other options, or the arguments of your function. If `test` is a dict, they
        replace its keys of the same names.

    Returns
    -------
    TestResult
        For a built-in test, what its own function returns.

    Raises
    ------
    ConfigError
        If an option is wrong, or your function has no `null_dgp` to give the p-values asked for.
    DataError
        If `y` or `exog` cannot be tested as it is, or your function raises an error on them.

    See Also
    --------
    check_test : Check a new test before you rely on it.
    critical_values, pvalue : Its null distribution, without data.
    simulate : Its size and power.

    Notes
    -----
    Your function is ``f(y, ...)``, and returns a number, which is named "statistic", or a dict of
    numbers. It gets ``period``, ``rng`` (a generator that `seed` fixes), ``exog`` and
    ``first_season`` if it has parameters of those names. The keywords from `method` to `cache` are
    never passed on to it; if it has an option of such a name, give that inside the dict `test`.

    The null is simulated at the length of `y`, with as many series. Observed regressors are held
    fixed in it, unless its DGP draws its own; the statistic should then not depend on their
    coefficients. The p-values are right only if the statistic has the same distribution under
    `null_dgp` as under your whole null hypothesis. A function that is neither vectorized nor
    compiled by Numba gets at most 20,000 replications by default.

    A two-sided test has half the level in each tail, and twice the smaller one-sided p-value.
    The bootstraps "season" and "wild" are for built-in tests; to bootstrap your own, give a
    function.

    Examples
    --------
    >>> import numpy as np
    >>> import mcsim
    >>> def autocorrelation(y, lag):
    ...     x = y - y.mean()
    ...     return {"r": x[lag:] @ x[:-lag] / (x @ x)}
    >>> mine = {"_target_": autocorrelation, "tail": "both", "null_dgp": "white_noise"}
    >>> walk = np.random.default_rng(0).standard_normal(120).cumsum()
    >>> mcsim.apply_test(mine, walk, period=4, lag=4, reps=999).rejected
    {'r': True}

    A built-in test goes by its name:

    >>> mcsim.apply_test("hegy", walk, period=4, lags=0).rejected["t_0"]
    False
    """
    return applied(test, y, period, {**options, "exog": exog})


def applied(test: Any, y: Any, period: int | None, options: Mapping[str, Any]) -> TestResult:
    """``apply_test``, with ``exog`` among the options.

    A keyword such as ``level`` says how to decide, even if a user's function has one too.
    """
    options = dict(options)
    exog = options.pop("exog", None)
    how = {key: options.pop(key) for key in Decision.model_fields if key in options}
    node, nodes = standalone_test(test, options)
    node, adaptations = split_adaptations(node)
    kind: type[BaseTest] = components.find("test", node)
    has_bootstrap = bool(how.get("bootstrap") or adaptations.get("bootstrap"))
    how = {**_bootstrap_options(adaptations, has_bootstrap), **plain(how)}
    if adaptations.get("column") is not None:
        y = _column(y, adaptations["column"])
    if kind.procedure:  # a test in several steps has a function of its own
        keywords = own_options(node) | how
        if exog is not None:
            keywords["exog"] = exog  # so that the function refuses it
        return pkgutil.resolve_name(kind.procedure)(y, period=period, **keywords)

    test_options = _test_options(kind, node)
    if exog is not None and "exog" in kind.model_fields:
        test_options["exog"] = regressor_names(exog)
    observed = screened_panel(y, period) if _is_panel(kind, y) else screened(y, period)
    if "bootstrap" in how:
        scheme = nodes.scheme(how["bootstrap"])
        how["bootstrap"] = as_scheme(scheme, observed.period, len(observed.values))
    decision = decision_from(how)
    fitted = fitted_to(kind, observed, test_options)
    if exog is not None and not fitted.takes_regressors():
        raise ConfigError(f"{fitted.label} takes no regressors, so it has no exog.")
    return examine(fitted, observed, decision, exog=aligned(exog, y, observed))


def keys_on_data(kind: type[BaseTest]) -> list[str]:
    """The keywords that a built-in test takes beside its data."""
    if not kind.procedure:
        return [*keys_of(kind), "exog"]
    return [*keyword_names(pkgutil.resolve_name(kind.procedure)), *keys_of(kind)]


def keyword_names(function: Callable[..., Any]) -> list[str]:
    """Those of its parameters that can be given only by name."""
    parameters = inspect.signature(function).parameters.values()
    return [parameter.name for parameter in parameters if parameter.kind is parameter.KEYWORD_ONLY]


def _test_options(kind: type[BaseTest], node: Node) -> Node:
    """Those that were given, over the defaults that the test has on data, such as lags=bic."""
    if "_target_" in node:  # the function's signature checks them
        return node
    # A default that simulations share is left out, or it would replace what the dates say, as
    # first_season=1 would.
    defaults = {
        key: value
        for key, value in kind.data_defaults().items()
        if value != kind.model_fields[key].default
    }
    given, _ = split(own_options(node), keys_of(kind))
    return {**defaults, **given}


def _bootstrap_options(adaptations: Mapping[str, Any], has_bootstrap: bool) -> dict[str, Any]:
    """A test that is defined with a bootstrap has that one on data too.

    The default number of draws, "warp", is one for each replication of a simulation. It means
    nothing for one series, which then gets the usual number.
    """
    if adaptations.get("bootstrap_reps", "warp") != "warp" and not has_bootstrap:
        raise ConfigError("bootstrap_reps has no effect without bootstrap=.")
    how = {"bootstrap": adaptations.get("bootstrap"), "reps": adaptations.get("bootstrap_reps")}
    return {key: value for key, value in how.items() if value not in (None, "warp")}


def _is_panel(kind: type[BaseTest], y: Any) -> bool:
    if kind.takes != "either":
        return kind.takes == "panel"
    data = to_pandas(y)
    if isinstance(data, list | tuple):
        data = np.asarray(data, dtype=object)  # a ragged list is refused later, with its reason
    shape = np.shape(data)
    return (len(shape) == 2 and shape[1] > 1) or bool(stacked_series(data))


def _column(y: Any, column: Any) -> Any:
    data = to_pandas(y)
    count = np.shape(data)[1] if np.ndim(data) == 2 else 1
    if type(column) is not int or not 1 <= column <= count:
        raise ConfigError(f"column={column!r}: give a number from 1 to {count}.")
    if np.ndim(data) < 2:
        return data
    return data.iloc[:, column - 1] if hasattr(data, "iloc") else np.asarray(data)[:, column - 1]
