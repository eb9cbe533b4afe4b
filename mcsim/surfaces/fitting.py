"""Fitting response surfaces to a run: which cells go into which surface."""

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict, Unpack

import numpy as np

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.distributions.ladder import lengths_for
from mcsim.engine.records import Entry, Row
from mcsim.results.columns import TERMS
from mcsim.results.run_results import Results, finished_entries, load, only, selection_of
from mcsim.statistics.support.tuning import TUNING
from mcsim.surfaces.collection import Surfaces
from mcsim.surfaces.estimation import FitOptions, FittedCell, Rate, fitted_surface
from mcsim.surfaces.extrapolation import settles
from mcsim.surfaces.surface import Kind, Surface, in_limit

_TEST_VARIABLES = {f"test.{name}": name for name in (*TUNING, "period")}


class FitKeywords(TypedDict, total=False):
    """``FitOptions``, for editors and type checkers."""

    show: Kind
    level: float
    statistics: str | Sequence[str] | None
    over: str | Sequence[str] | None
    terms: str | Sequence[str] | None
    candidates: str | Sequence[str] | None


def fit(results: Results | str | os.PathLike[str], **options: Unpack[FitKeywords]) -> Surfaces:
    """Fit response surfaces to a run: quantiles, or rejection rates, as functions of the design.

    A response surface is a regression on the *cells* of a run, which are the combinations of length
    and options that it simulated. There is one for each statistic, and for each combination of the
    swept keys that are not in ``over``.

    The design's ``fit`` section, if it has one, replaces the defaults below.

    Parameters
    ----------
    results : Results, str or path
        A finished run, or its file.
    show : {"quantiles", "rejections"}, default "quantiles"
        Whether to fit the whole distribution, or the logit of the rejection rate.
    level : float, default 0.05
        The level of the rejection rates, and of the coefficients and diagnostics that are shown.
    statistics : str or sequence of str, optional
        The statistics to fit; by default all that are continuous, or that have rates.
    over : str or sequence of str, optional
        The swept keys that are variables. For quantiles they are by default ``nobs``, and the lags,
        bandwidth or period where these vary; for rates, every numeric key that varies.
    terms : str or sequence of str, optional
        Formulas that are always included, beside a constant: ``["1/nobs", "1/nobs**2"]``. They
        replace the default terms and candidates.
    candidates : str or sequence of str, optional
        Formulas that are included if they improve the fit, in place of the default ones.

    Returns
    -------
    Surfaces
        ``select`` picks one, ``save`` writes them to a file, and ``export`` as R, MATLAB or Python.

    Raises
    ------
    ConfigError
        If the run is partial, nothing varies in it, or it has too few cells or replications.

    See Also
    --------
    simulate : Make the run. With no ``dgp`` it is of the test's null, and ``nobs="ladder"`` chooses
        its lengths.
    load_surfaces : Open saved surfaces.

    Notes
    -----
    Each of up to 69 quantiles, from 10⁻⁵ to 1 − 10⁻⁵, is regressed on functions of the design, with
    the inverse Monte Carlo variances, smoothed over the length, as weights. A quantile needs ten
    replications beyond it. A statistic that takes one value in most draws is left out.

    The default terms are 1, 1/nobs and 1/nobs². Higher powers, and functions of the lags, the
    bandwidth and an incomplete last cycle, enter by forward selection: each must lower χ², averaged
    over the central quantiles, by 3.5, where noise gives 1. If the run has the limit, 1/√nobs is a
    candidate, and also enters if the skewness needs it by three standard errors.

    Under the null of a test with an exact limit and a growing bandwidth, that limit enters as one
    more cell, with a hundredth of a cell's standard error. With a fixed bandwidth the constant is
    left free, which checks the fit against the limit.

    Read ``diagnostics()`` before you use a surface: a small p-value there means misfit beyond Monte
    Carlo error. Variances are widened by χ² over its degrees of freedom: for quantiles by its mean
    over the central ones, and for rates if the p-value is below 1%. The errors and that test allow
    for the draws and the simulated critical values that cells share.

    A surface refuses designs outside those that were simulated; but a ladder covers every length
    from its shortest, and the limit.

    References
    ----------
    MacKinnon, J. G. (1996). Numerical distribution functions for unit root and cointegration tests.
    Journal of Applied Econometrics 11, 601–618.

    Examples
    --------
    >>> import mcsim
    >>> null = mcsim.simulate(test="dhf", period=4, nobs=range(40, 200, 20), reps=5000)
    >>> surface = mcsim.fit(null).select("t")
    >>> round(float(surface.quantile(0.05, nobs=100)), 1)
    -4.1
    """
    results = results if isinstance(results, Results) else load(results)
    if results.partial:
        raise ConfigError("This run is partial. Finish it, or merge its shards, before fitting.")
    asked = FitOptions.checked({**(results.config.get("fit") or {}), **options})
    rows, of_limit = _at_finite_lengths(results, asked)
    over, ignored = _roles(rows, asked)
    groups = _groups(only(results, rows), asked, over, ignored, of_limit)
    known = dict.fromkeys(name for name, _ in groups)
    for name in asked.statistics or ():
        if name not in known:
            raise ConfigError(f"There is no statistic '{name}' to fit. {suggest(name, known)}")
    if not groups:
        raise ConfigError("This run has no continuous statistic; try show=rejections.")
    variables = [_TEST_VARIABLES.get(key, key) for key in over]
    draws = {"seed": results.seed, "common_draws": bool(results.config.get("common_draws"))}
    surfaces = tuple(
        _opened(fitted_surface(name, dict(fixed), cells, asked, variables, draws), cells)
        for (name, fixed), cells in groups.items()
        if name in (asked.statistics or known)
    )
    config = {**results.config, "fit": asked.model_dump(mode="json")}
    return Surfaces(surfaces, config, results.seed, results.versions)


def _at_finite_lengths(results: Results, asked: FitOptions) -> tuple[list[Row], set[str]]:
    """The rows to fit, with those of nobs=inf at their own lengths; and the entries of those."""
    entries = finished_entries(results)
    rows = [row for row, _ in entries if not row.is_of_limit]
    of_limit = [(row, entry) for row, entry in entries if row.is_of_limit]
    # They lack any label that follows the length, and a rate's terms have no limit.
    kinds = {frozenset(row.labels) for row in rows}
    are_alike = not rows or all(frozenset(row.labels) in kinds for row, _ in of_limit)
    if of_limit and (asked.show == "rejections" or not are_alike):
        note("The cells with nobs=inf are left out of the fit.")
        return rows, set()
    known = {(frozenset(row.labels.items()), row.entry) for row in rows}
    for row, entry in of_limit:
        # A null may be shorter than its label, by what a prefilter would consume.
        nobs = next(n for n in lengths_for(row.labels["period"]) if n >= entry.dgp["nobs"])
        labels = {**row.labels, "nobs": nobs}
        if (frozenset(labels.items()), row.entry) not in known:
            rows.append(row._replace(labels=labels))
    return rows, {row.entry for row, _ in of_limit}


def _opened(surface: Surface, cells: list[FittedCell]) -> Surface:
    """With no longest length, if its run had the limit and the statistic has one."""
    ladders: dict[tuple[float, ...], dict[int, Empirical]] = defaultdict(dict)
    for cell in cells:
        if cell.is_of_limit:
            others = tuple(cell.variables[key] for key in surface.ranges if key != "nobs")
            ladders[others][int(cell.variables["nobs"])] = cell.observed
    if not ladders or "nobs" not in surface.ranges:
        return surface
    low, high = surface.ranges["nobs"]
    if np.isnan(in_limit(surface)).any():
        reason = "a term has no limit"
    elif not all(settles(surface.statistic, by_length) for by_length in ladders.values()):
        reason = "its quantiles do not settle"
    else:
        return replace(surface, ranges={**surface.ranges, "nobs": [low, None]})
    note(f"The surface of {surface.statistic} ends at nobs={high:g}, since {reason}.")
    return surface


def _groups(
    results: Results, asked: FitOptions, over: list[str], ignored: set[str], of_limit: set[str]
) -> dict[tuple[str, tuple[Any, ...]], list[FittedCell]]:
    """The cells of each surface, by its statistic and the labels that its cells share."""
    groups = defaultdict(list)
    unfitted: list[str] = []  # the labels of tests
    for row, entry in finished_entries(results):
        numeric = {key for key in over if _is_number(row.labels.get(key))}
        not_fixed = numeric | ignored
        fixed = tuple((key, value) for key, value in row.labels.items() if key not in not_fixed)
        swept = {_TEST_VARIABLES.get(key, key): row.labels[key] for key in numeric}
        observations = _observations(results, row, entry, asked)
        for name, (tail, observed) in observations.items():
            variables = {**entry.variables, **swept}
            cell = FittedCell(entry, variables, tail, observed, entry.key in of_limit)
            groups[name, fixed].append(cell)
        if not observations and row.labels["test"] not in unfitted:
            unfitted.append(row.labels["test"])
    if groups and unfitted and not asked.statistics:
        lacks = "continuous statistic" if asked.show == "quantiles" else "critical values"
        note(f"No surface is fitted to {', '.join(unfitted)}, which has no {lacks}.")
    return groups


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _roles(rows: list[Row], asked: FitOptions) -> tuple[list[str], set[str]]:
    """The labels that become variables, and those that only repeat one of them."""
    labelled = {key for row in rows for key in row.labels}
    keys = sorted(labelled, key=lambda key: (key != "nobs", key))  # nobs comes first
    values = {key: [row.labels.get(key) for row in rows] for key in keys}
    for key in asked.over or ():
        if key not in keys:
            raise ConfigError(f"over: '{key}' is not swept. {suggest(key, keys)}")
    eligible = keys if asked.show == "rejections" else ["nobs", "period", *_TEST_VARIABLES]
    over: list[str] = []

    def repeats_a_variable(key: str) -> bool:
        return any(_go_together(values[key], values[other]) for other in over)

    for key in asked.over or eligible:
        numbers = {value for value in values.get(key, ()) if _is_number(value)}
        if len(numbers) > 1 and (asked.over or not repeats_a_variable(key)):
            over.append(key)
    if not over:
        raise ConfigError("Nothing varies in this run. Give it many lengths, with nobs=ladder.")
    # Such as the years from which nobs is computed. An option, which has a dot, is never ignored.
    others = [key for key in keys if key not in over and "." not in key]
    ignored = {key for key in others if _is_number(values[key][0]) and repeats_a_variable(key)}
    return over, ignored


def _go_together(first: list[Any], second: list[Any]) -> bool:
    """Whether each of two labels determines the other."""
    pairs = set(zip(first, second, strict=True))
    return len(pairs) == len(set(first)) == len(set(second))


def _observations(
    results: Results, row: Row, entry: Entry, asked: FitOptions
) -> dict[str, tuple[Tail, Any]]:
    """What a row gives to the surface of each statistic: its tail, and a rate or a distribution."""
    if asked.show == "rejections":
        one_row = only(results, [row])
        if not one_row.has_rejections and results.has_rejections:
            return {}
        selection = selection_of(one_row)
        rates = selection.measure("rejections", asked.level)
        selection.at_one_level(rates, asked.level)  # it raises unless they are
        return {
            line["statistic"]: ("none", Rate(line["value"], line["se"], line["reps"], line[TERMS]))
            for line in rates.lines
        }
    return {
        name: (entry.tails[name], simulated)
        for name, simulated in entry.distributions().items()
        if _is_continuous(simulated)
    }


def _is_continuous(simulated: Empirical) -> bool:
    """False also if one value, such as 0, holds most of the draws."""
    return not simulated.is_discrete and 2 * simulated.counts.max() <= simulated.reps
