"""Estimating one surface, weighting each cell by its Monte Carlo error."""

from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator
from scipy.special import chdtrc, expit, logit, ndtr

from mcsim.core.components import GROUPS, SAMPLE_KEYS
from mcsim.core.errors import ConfigError, McsimError
from mcsim.core.options import Level, Options, as_list
from mcsim.distributions.base import ROUNDING_SLACK, Distribution, Tail, normal_density
from mcsim.distributions.empirical import Empirical, binomial_se
from mcsim.engine.records import Entry
from mcsim.results.covariance import Term, Terms, are_independent, covariance
from mcsim.statistics.support.adapted import build_adapted
from mcsim.statistics.support.tuning import TUNING
from mcsim.surfaces import terms as default_terms
from mcsim.surfaces import weighted
from mcsim.surfaces.surface import Kind, Surface, regressors, scores_at

_FEWEST_BEYOND = 10  # replications beyond the most extreme quantile that is fitted
_LIMIT_WORTH = 10_000  # an exact limit enters as a cell with this many times the replications
_ROUNDING_ERROR = 1e-13  # a term that is never larger, such as sin(pi*nobs), is really zero
_FEWEST_TO_SMOOTH = 9  # cells: three for each coefficient of the quadratic through their errors
_MOST_SMOOTHING = 1.5  # the factor by which smoothing may move a standard error
_CLEAR_GAIN = 9  # in χ², which is three standard errors
_LEAVE_OUT_EVERY = 4  # lengths, in the trial fit

Variables = dict[str, np.ndarray]


def _texts(value: Any) -> Any:
    return value if value is None else [str(item) for item in as_list(value)]


Texts = Annotated[tuple[str, ...] | None, BeforeValidator(_texts)]
_NO_CHANCE = 0.01  # a p-value of the fit test


class FitOptions(Options):
    show: Kind = "quantiles"
    level: Level = 0.05
    statistics: Texts = None
    over: Texts = None  # the swept keys that a surface is a function of
    terms: Texts = None  # always included
    candidates: Texts = None  # included if they improve the fit


class Rate(NamedTuple):
    value: float
    se: float
    reps: int
    terms: Terms  # of its error


class FittedCell(NamedTuple):
    """One observation of a surface's regression."""

    entry: Entry
    variables: dict[str, float]
    tail: Tail
    observed: Any  # an Empirical for a surface of quantiles, and a Rate for one of rejections
    is_of_limit: bool  # its length is one of those that stand for nobs=inf


class _Data(NamedTuple):
    """A weighted regression for each score."""

    x: np.ndarray  # (cell, term)
    y: np.ndarray  # (score, cell)
    se: np.ndarray  # (score, cell)
    reps: np.ndarray  # of each cell

    def cells(self, kept: np.ndarray) -> "_Data":
        return _Data(self.x[kept], self.y[:, kept], self.se[:, kept], self.reps[kept])

    def fit(self, central: np.ndarray, required: int) -> tuple[list[int], weighted.Solution]:
        """The terms that the central scores call for, and the fit on those."""
        chosen = weighted.select(self.x, self.y[central], self.se[central], required)
        return chosen, weighted.solve(self.x[:, chosen], self.y, self.se)


def fitted_surface(
    name: str,
    labels: dict[str, Any],
    cells: list[FittedCell],
    asked: FitOptions,
    over: list[str],
    draws: dict[str, Any],
) -> Surface:
    """That of the statistic ``name``, in the variables ``over``. ``draws`` go into its origin."""
    variables = {
        key: np.array([cell.variables[key] for cell in cells], float) for key in cells[0].variables
    }
    varying = {key: values for key, values in variables.items() if np.ptp(values)}
    follows = [
        key for key in TUNING if key in varying and key not in over and _is_by_rule(key, cells)
    ]
    tail = cells[0].tail
    observed = [cell.observed for cell in cells]
    score = max(scores_at(asked.level, tail).values())
    if asked.show == "quantiles":
        scores, y, se = _quantiles(observed, variables["nobs"], score)
    else:
        scores, y, se = _logits(observed)
    has_limit = any(cell.is_of_limit for cell in cells)
    terms, required = _terms(asked, variables, has_limit)
    reps = np.array([cell.entry.reps_done for cell in cells], float)
    data = _Data(_regressors(name, terms, required, variables), y, se, reps)
    # Terms in a growing bandwidth die out too slowly for the cells alone to find the constant.
    if follows and list(varying) == ["nobs", *follows]:
        limit = _limit(name, cells, asked)
        if limit is not None:
            data = _with_limit(data, limit.quantile(ndtr(scores))[0])

    central = np.abs(scores) < default_terms.CENTRAL_SCORE
    chosen, solution = data.fit(central, required)
    slow = terms.index(default_terms.SLOW) if default_terms.SLOW in terms else None
    if has_limit and slow and _skewness_needs(slow, chosen, data, scores):
        chosen.append(slow)
        solution = weighted.solve(data.x[:, chosen], data.y, data.se)
    x = data.x[:, chosen]
    # With errors of 1/√reps, the covariance is in units of one replication's variance. It does not
    # depend on the responses, so any one of them will do.
    by_reps = weighted.solve(x, data.y[:1], data.reps[None] ** -0.5)
    shown = int(np.argmin(np.abs(scores - score)))  # the score of the level that was asked for
    terms_at = partial(_error_terms, name, cells, scores, y)
    if not are_independent(terms_at(shown)):
        between = [_correlation(terms_at(i), len(x)) for i in range(len(scores))]
        solutions = map(partial(weighted.with_correlation, x), data.y, data.se, between)
        solution = weighted.Solution(*map(np.concatenate, zip(*solutions, strict=True)))
        in_reps = _in_replications(observed, data.reps)
        by_reps = weighted.with_correlation(x, data.y[shown], in_reps, between[shown])
    freedom = len(x) - len(chosen)
    # Where the fit is worse than Monte Carlo error explains, its variances grow in proportion.
    misfit = max(1.0, float(np.mean(solution.chi2[central])) / freedom)
    if len(scores) == 1 and chdtrc(freedom, solution.chi2[0]) > _NO_CHANCE:
        misfit = 1.0  # a single χ² is too noisy to scale by, unless it rejects the fit
    variances = np.diagonal(solution.covariance, axis1=1, axis2=2)
    diagnostics = {
        "cells": len(cells),
        "terms": len(chosen),
        "chi2": float(solution.chi2[shown]),
        "df": freedom,
        "pvalue": float(chdtrc(freedom, solution.chi2[shown])),
        **_trial(data, scores, required, cells),
    }
    fitted = x[: len(cells)] @ solution.coefficients[shown]  # without the cell of the limit
    return Surface(
        kind=asked.show,
        statistic=name,
        tail=tail,
        labels=labels,
        test=cells[0].entry.test,
        terms=[terms[i] for i in chosen],
        constants={key: float(v[0]) for key, v in variables.items() if key not in varying},
        ranges=_ranges(varying, follows),
        follows=follows,
        remainders=_remainders(variables) if asked.show == "quantiles" else None,
        level=asked.level,
        diagnostics=diagnostics,
        points={**varying, "value": y[shown], "se": se[shown], "fitted": fitted},
        scores=scores,
        coefficients=solution.coefficients,
        se=np.sqrt(misfit * variances),
        dispersion=by_reps.covariance[0] * misfit,
        origin=_origin(name, [cell.entry for cell in cells]) | draws,
    )


def _is_by_rule(key: str, cells: list[FittedCell]) -> bool:
    """Whether the test sets this variable itself. A formula in the design may have done so."""
    for cell in cells:
        size = {name: cell.entry.test[name] for name in SAMPLE_KEYS}
        try:
            by_rule = build_adapted({**cells[0].entry.test, **size}).variables()[key]
        except McsimError:
            return False
        if by_rule != cell.variables[key]:
            return False
    return True


def _skewness_needs(term: int, chosen: list[int], data: _Data, scores: np.ndarray) -> bool:
    """Skewness moves each quantile too little for selection to notice, and yet shifts the limit."""
    x = data.x[:, [*chosen, term]]
    if not _can_fit(x, x.shape[1]):  # as when it is chosen already
        return False
    weights = (scores**2 - 1) * normal_density(scores) * np.gradient(scores)
    odds = ndtr(scores) / ndtr(-scores)
    between = np.sqrt(np.minimum.outer(odds, odds) / np.maximum.outer(odds, odds))  # correlations
    errors = weights[:, None] * data.se
    skewness, se = weights @ data.y, np.sqrt(np.sum(errors * (between @ errors), axis=0))
    without, with_it = (weighted.solve(c, skewness[None], se[None]).chi2 for c in (x[:, :-1], x))
    return bool(without[0] - with_it[0] > _CLEAR_GAIN)


def _origin(name: str, entries: list[Entry]) -> dict[str, Any]:
    entry = entries[0]
    origin: dict[str, Any] = {"dgp": entry.dgp, "defaults": entry.defaults, "code": entry.code}
    origin["varying"] = [
        f"{group}.{key}"
        for group in GROUPS
        for key in _varying([_without_size(getattr(other, group)) for other in entries])
    ]
    if entry.code:
        values = entry.first_values[list(entry.tails).index(name)].tolist()
        origin["first_values"] = [value if np.isfinite(value) else None for value in values]
    return origin


def _varying(specs: list[dict[str, Any]]) -> list[str]:
    keys = dict.fromkeys(key for spec in specs for key in spec)
    return [key for key in keys if any(spec.get(key) != specs[0].get(key) for spec in specs)]


def _without_size(spec: Any) -> Any:
    """Also inside it, since a DGP may be made of others."""
    if isinstance(spec, dict):
        return {key: _without_size(item) for key, item in spec.items() if key not in SAMPLE_KEYS}
    return list(map(_without_size, spec)) if isinstance(spec, list) else spec


def _terms(asked: FitOptions, variables: Variables, has_limit: bool) -> tuple[list[str], int]:
    """The terms, and how many of the first are required."""
    if asked.terms is not None:
        required = list(dict.fromkeys(["1", *asked.terms]))
        candidates: list[str] = []
    elif asked.show == "quantiles":
        required, candidates = default_terms.for_quantiles(variables, has_limit)
    else:
        required, candidates = default_terms.for_rejections(variables)
    if asked.candidates is not None:
        candidates = list(asked.candidates)
    return required + candidates, len(required)


def _regressors(name: str, terms: list[str], required: int, variables: Variables) -> np.ndarray:
    x = regressors(terms, variables)
    if not np.isfinite(x).all():
        bad = terms[np.argmin(np.isfinite(x).all(axis=0))]
        raise ConfigError(f"The term '{bad}' is not finite in every cell.")
    x[:, np.abs(x).max(axis=0) < _ROUNDING_ERROR] = 0
    if not _can_fit(x, required):
        raise ConfigError(
            f"{len(x)} cells cannot fit and test the terms {', '.join(terms[:required])} for "
            f"{name}. Simulate more sample sizes, or give fewer terms."
        )
    return x


def _can_fit(x: np.ndarray, required: int) -> bool:
    """Whether the cells determine the required terms, with one to spare for testing the fit."""
    return len(x) > required and weighted.is_independent(x[:, :required])


def _limit(name: str, cells: list[FittedCell], asked: FitOptions) -> Distribution | None:
    """The exact limit, if the cells are the test's null and the constant term stands for it."""
    has_own_terms = asked.terms is not None or asked.candidates is not None
    if asked.show != "quantiles" or has_own_terms or any(cell.entry.code for cell in cells):
        return None
    tests = [build_adapted(cell.entry.test) for cell in cells]
    for test, cell in zip(tests, cells, strict=True):
        null = test.null()
        if null is None or (null.dgp.spec(), null.test) != (cell.entry.dgp, test):
            return None
    return tests[0].limit(name)


def _with_limit(data: _Data, quantiles: np.ndarray) -> _Data:
    """With one more cell, of infinite length, where every term but the constant is zero."""
    best = np.argmax(data.reps)
    constant_alone = np.eye(1, data.x.shape[1])
    return _Data(
        np.vstack([data.x, constant_alone]),
        np.column_stack([data.y, quantiles]),
        np.column_stack([data.se, data.se[:, best] / np.sqrt(_LIMIT_WORTH)]),
        np.append(data.reps, data.reps[best] * _LIMIT_WORTH),
    )


def _trial(
    data: _Data, scores: np.ndarray, required: int, cells: list[FittedCell]
) -> dict[str, float]:
    """The largest error on cells left out of a second fit, if enough remain for one."""
    nobs = np.array([cell.variables["nobs"] for cell in cells])
    left_out = np.flatnonzero(_is_left_out(nobs))
    rest = data.cells(~np.isin(np.arange(len(data.x)), left_out))
    if not _can_fit(rest.x, required):
        return {}
    chosen, solution = rest.fit(np.abs(scores) < default_terms.CENTRAL_SCORE, required)
    errors = []
    for i in left_out:
        predicted = solution.coefficients @ data.x[i, chosen]
        errors.append(_error(scores, predicted, cells[i].observed))
    error, se = max(errors)
    return {"left_out_error": error, "left_out_se": se}


def _ranges(varying: Variables, follows: list[str]) -> dict[str, list[float | None]]:
    return {k: [float(v.min()), float(v.max())] for k, v in varying.items() if k not in follows}


def _remainders(variables: Variables) -> list[int] | None:
    """The simulated remainders of nobs over the period; None if they restrict nothing."""
    seen = np.unique(variables["nobs"] % variables["period"]).astype(int).tolist()
    has_all = len(seen) == variables["period"].max()
    has_one_length = not np.ptp(variables["nobs"])
    return None if has_all or has_one_length else seen


def _quantiles(
    simulated: list[Empirical], nobs: np.ndarray, score: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scores, and the quantiles and their standard errors as (score, cell)."""
    reps = np.array([s.reps for s in simulated])
    scores = default_terms.SCORES
    if not np.isclose(scores, score).any():
        scores = np.union1d(scores, [score, -score])
    expected_beyond = ndtr(-np.abs(scores)) * reps.min()
    scores = scores[expected_beyond >= _FEWEST_BEYOND * (1 - ROUNDING_SLACK)]
    if not np.isclose(scores, score).any():
        needed = int(_FEWEST_BEYOND / ndtr(-abs(score))) + 1
        raise ConfigError(f"A fit at this level needs {needed} replications or more in each cell.")
    values, se = np.array([s.quantile(ndtr(scores)) for s in simulated]).transpose(1, 2, 0)
    if not (np.isfinite(se) & (se > np.finfo(float).tiny)).all():
        raise ConfigError("A statistic is infinite or tied too often for a surface of quantiles.")
    if len(nobs) >= _FEWEST_TO_SMOOTH and np.ptp(nobs):
        se = _smoothed(se, nobs, reps)
    return scores, values, se


def _smoothed(se: np.ndarray, nobs: np.ndarray, reps: np.ndarray) -> np.ndarray:
    """As MacKinnon does, smooth the errors, so that a weight does not follow its own noise.

    The logarithm of one replication's error is regressed on a quadratic in 1/nobs.
    """
    x = np.vander(nobs.min() / nobs, min(3, len(np.unique(nobs))))
    log_errors = np.log(se * np.sqrt(reps)).T
    coefficients = np.linalg.lstsq(x, log_errors)[0]
    smooth = np.exp(x @ coefficients).T / np.sqrt(reps)
    return np.clip(smooth, se / _MOST_SMOOTHING, se * _MOST_SMOOTHING)


def _logits(rates: list[Rate]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Berkson's empirical logits, with half a rejection added so that 0 and 1 can take part.

    They are laid out as ``_quantiles`` are, with a single score of 0.
    """
    rate, se, reps = np.array([(rate.value, rate.se, rate.reps) for rate in rates]).T
    inside = (rate * reps + 0.5) / (reps + 1)
    logit_se = se / (inside * (1 - inside))
    return np.zeros(1), logit(inside)[None], logit_se[None]


def _error_terms(
    name: str, cells: list[FittedCell], scores: np.ndarray, y: np.ndarray, place: int
) -> list[Terms]:
    """Of each cell's rate, or of its quantile at one score."""
    share = float(ndtr(scores[place]))
    return [
        cell.observed.terms
        if isinstance(cell.observed, Rate)
        else (Term(1.0, cell.entry, name, "left", value, share),)
        for cell, value in zip(cells, y[place], strict=True)
    ]


def _correlation(figures: list[Terms], size: int) -> np.ndarray:
    """Of the cells, which may share draws or a critical value; an exact limit may follow them."""
    between = covariance(figures)
    errors = np.sqrt(np.maximum(between.diagonal(), np.finfo(float).tiny))
    found = np.eye(size)
    found[: len(figures), : len(figures)] = np.clip(between / np.outer(errors, errors), -1, 1)
    np.fill_diagonal(found, 1.0)
    return found


def _in_replications(observed: list[Any], reps: np.ndarray) -> np.ndarray:
    """Each cell's error over that of one replication. A rate's includes its critical value's."""
    if not isinstance(observed[0], Rate):
        return reps**-0.5
    return np.array([r.se / binomial_se(r.value, r.reps) for r in observed]) / np.sqrt(reps)


def _is_left_out(nobs: np.ndarray) -> np.ndarray:
    """Every fourth inner sample size; where there are few, every fourth cell."""
    sizes = np.unique(nobs)
    if len(sizes) > _LEAVE_OUT_EVERY:
        return np.isin(nobs, sizes[2:-1:_LEAVE_OUT_EVERY])
    return np.arange(len(nobs)) % _LEAVE_OUT_EVERY == 1


def _error(
    scores: np.ndarray, predicted: np.ndarray, observed: Empirical | Rate
) -> tuple[float, float]:
    """The largest error in probability, with the Monte Carlo error of the cell that shows it."""
    if isinstance(observed, Rate):
        return float(abs(expit(predicted[0]) - observed.value)), float(observed.se)
    actual, se = observed.probability(np.sort(predicted), "left")
    errors = np.abs(actual - ndtr(scores))
    worst = np.argmax(errors)
    return float(errors[worst]), float(se[worst])
