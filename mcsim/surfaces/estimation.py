"""Estimating one surface, weighting each cell by its Monte Carlo error."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator
from scipy.special import chdtrc, expit, logit, ndtr

from mcsim.core.errors import ConfigError
from mcsim.core.options import Level, Options, as_list
from mcsim.distributions.base import Distribution, Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry
from mcsim.statistics.adapted import build_adapted
from mcsim.surfaces import terms as default_terms
from mcsim.surfaces import weighted
from mcsim.surfaces.surface import Kind, Surface, regressors, scores_at

_FEWEST_BEYOND = 10  # replications beyond the most extreme quantile that is fitted
_LIMIT_WORTH = 10_000  # an exact limit enters as a cell with this many times the replications
_SET_BY_RULES = ("lags", "bandwidth")

Variables = dict[str, np.ndarray]


def _texts(value: Any) -> Any:
    return value if value is None else [str(item) for item in as_list(value)]


Texts = Annotated[tuple[str, ...] | None, BeforeValidator(_texts)]


class FitOptions(Options):
    show: Kind = "quantiles"
    level: Level = 0.05
    statistics: Texts = None
    over: Texts = None  # the swept keys that a surface is a function of
    terms: Texts = None  # always included
    candidates: Texts = None  # included if they improve the fit


class FittedCell(NamedTuple):
    entry: Entry
    variables: dict[str, float]
    tail: Tail
    observed: Any  # a distribution, or a rejection rate with its error and replications


class _Data(NamedTuple):
    """A weighted regression for each score."""

    x: np.ndarray  # (cell, term)
    y: np.ndarray  # (score, cell)
    se: np.ndarray
    reps: np.ndarray

    def cells(self, kept: np.ndarray) -> "_Data":
        return _Data(self.x[kept], self.y[:, kept], self.se[:, kept], self.reps[kept])

    def fit(self, central: np.ndarray, required: int) -> tuple[list[int], weighted.Solution]:
        """The terms that the central scores call for, and the fit on those."""
        chosen = weighted.select(self.x, self.y[central], self.se[central], required)
        return chosen, weighted.solve(self.x[:, chosen], self.y, self.se)


def fitted_surface(
    name: str, labels: dict[str, Any], cells: list[FittedCell], asked: FitOptions, over: list[str]
) -> Surface:
    variables = {k: np.array([c.variables[k] for c in cells], float) for k in cells[0].variables}
    varying = {key: values for key, values in variables.items() if np.ptp(values)}
    follows = [key for key in _SET_BY_RULES if key in varying and key not in over]
    tail, observed = cells[0].tail, [cell.observed for cell in cells]
    score = max(scores_at(asked.level, tail).values())
    if asked.show == "quantiles":
        scores, y, se = _quantiles(observed, variables["nobs"], score)
    else:
        scores, y, se = _logits(observed)
    terms, required = _terms(asked, variables)
    reps = np.array([cell.entry.reps_done for cell in cells], float)
    data = _Data(_regressors(name, terms, required, variables), y, se, reps)
    # Terms in a growing bandwidth die out too slowly for the cells alone to find the constant.
    if follows and list(varying) == ["nobs", *follows] and (limit := _limit(name, cells, asked)):
        data = _with_limit(data, limit.quantile(ndtr(scores))[0])

    central = np.abs(scores) < default_terms.CENTRAL_SCORE
    chosen, solution = data.fit(central, required)
    x, freedom = data.x[:, chosen], len(data.x) - len(chosen)
    misfit = max(1.0, float(np.mean(solution.chi2[central])) / freedom)
    at = int(np.argmin(np.abs(scores - score)))
    diagnostics = {
        "cells": len(cells),
        "terms": len(chosen),
        "chi2": float(solution.chi2[at]),
        "df": freedom,
        "pvalue": float(chdtrc(freedom, solution.chi2[at])),
        **_trial(data, scores, required, cells),
    }
    fitted = x[: len(cells)] @ solution.coefficients[at]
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
        points={**varying, "value": y[at], "se": se[at], "fitted": fitted},
        scores=scores,
        coefficients=solution.coefficients,
        se=np.sqrt(misfit * np.einsum("rii->ri", solution.covariance)),
        dispersion=weighted.solve(x, data.y[:1], data.reps[None] ** -0.5).covariance[0] * misfit,
    )


def _terms(asked: FitOptions, variables: Variables) -> tuple[list[str], int]:
    """The terms, and how many of the first are required."""
    if asked.terms is not None:
        required, candidates = list(dict.fromkeys(["1", *asked.terms])), list[str]()
    elif asked.show == "quantiles":
        required, candidates = default_terms.for_quantiles(variables)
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
    x[:, np.abs(x).max(axis=0) < 1e-13] = 0  # such as sin(pi*nobs), which is rounding error
    if len(x) <= required or not weighted.is_independent(x[:, :required]):
        raise ConfigError(
            f"{len(x)} cells cannot fit and test the terms {', '.join(terms[:required])} for "
            f"{name}. Simulate more sample sizes, or give fewer terms."
        )
    return x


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
    return _Data(
        np.vstack([data.x, np.eye(1, data.x.shape[1])]),
        np.column_stack([data.y, quantiles]),
        np.column_stack([data.se, data.se[:, best] / np.sqrt(_LIMIT_WORTH)]),
        np.append(data.reps, data.reps[best] * _LIMIT_WORTH),
    )


def _trial(
    data: _Data, scores: np.ndarray, required: int, cells: list[FittedCell]
) -> dict[str, float]:
    """The largest error on cells left out of a second fit, if enough remain for one."""
    out = np.flatnonzero(_left_out(np.array([cell.variables["nobs"] for cell in cells])))
    rest = data.cells(~np.isin(np.arange(len(data.x)), out))
    if len(rest.x) <= required or not weighted.is_independent(rest.x[:, :required]):
        return {}
    chosen, solution = rest.fit(np.abs(scores) < default_terms.CENTRAL_SCORE, required)
    errors = [
        _error(scores, solution.coefficients @ data.x[i, chosen], cells[i].observed) for i in out
    ]
    error, se = max(errors)
    return {"left_out_error": error, "left_out_se": se}


def _ranges(varying: Variables, follows: list[str]) -> dict[str, list[float | None]]:
    return {k: [float(v.min()), float(v.max())] for k, v in varying.items() if k not in follows}


def _remainders(variables: Variables) -> list[int] | None:
    """Those of nobs over the period that were simulated; None if that restricts nothing."""
    seen = np.unique(variables["nobs"] % variables["period"]).astype(int).tolist()
    return None if len(seen) == variables["period"].max() or not np.ptp(variables["nobs"]) else seen


def _quantiles(
    simulated: list[Empirical], nobs: np.ndarray, score: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scores, and the quantiles and their standard errors as (score, cell)."""
    reps = np.array([s.reps for s in simulated])
    scores = default_terms.SCORES
    if not np.isclose(scores, score).any():
        scores = np.union1d(scores, [score, -score])
    scores = scores[ndtr(-np.abs(scores)) * reps.min() >= _FEWEST_BEYOND * (1 - 1e-9)]
    if not np.isclose(scores, score).any():
        needed = int(_FEWEST_BEYOND / ndtr(-abs(score))) + 1
        raise ConfigError(f"A fit at this level needs {needed} replications or more in each cell.")
    values, se = np.array([s.quantile(ndtr(scores)) for s in simulated]).transpose(1, 2, 0)
    if not (np.isfinite(se) & (se > np.finfo(float).tiny)).all():
        raise ConfigError("A statistic is infinite or tied too often for a surface of quantiles.")
    if len(nobs) > 8 and np.ptp(nobs):
        # As MacKinnon does, smooth the errors, so that a weight does not follow its own noise.
        x = np.vander(nobs.min() / nobs, min(3, len(np.unique(nobs))))
        smooth = np.exp(x @ np.linalg.lstsq(x, np.log(se * np.sqrt(reps)).T)[0]).T / np.sqrt(reps)
        se = np.clip(smooth, se / 1.5, se * 1.5)
    return scores, values, se


def _logits(rates: list[tuple[float, float, int]]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Berkson's empirical logits, with half a rejection added so that 0 and 1 can take part."""
    rate, se, reps = np.array(rates).T
    inside = (rate * reps + 0.5) / (reps + 1)
    return np.zeros(1), logit(inside)[None], (se / (inside * (1 - inside)))[None]


def _left_out(nobs: np.ndarray) -> np.ndarray:
    """Every fourth inner sample size; where there are few, every fourth cell."""
    sizes = np.unique(nobs)
    if len(sizes) >= 5:
        return np.isin(nobs, sizes[2:-1:4])
    return np.arange(len(nobs)) % 4 == 1


def _error(scores: np.ndarray, predicted: np.ndarray, observed: Any) -> tuple[float, float]:
    """The largest error in probability, with the Monte Carlo error of the cell that shows it."""
    if not isinstance(observed, Empirical):
        return float(abs(expit(predicted[0]) - observed[0])), float(observed[1])
    actual, se = observed.probability(np.sort(predicted), "left")
    worst = np.argmax(np.abs(actual - ndtr(scores)))
    return float(abs(actual - ndtr(scores))[worst]), float(se[worst])
