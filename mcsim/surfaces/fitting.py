"""Fitting response surfaces to a run, weighting each cell by its Monte Carlo error."""

import os
from collections import defaultdict
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import BeforeValidator
from scipy.special import chdtrc, expit, logit, ndtr, ndtri

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Level, Options, as_list
from mcsim.distributions.base import Tail
from mcsim.distributions.empirical import Empirical
from mcsim.engine.records import Entry, Row
from mcsim.results.summaries import Results, finished_entries, load, only, rates_at
from mcsim.surfaces import terms as default_terms
from mcsim.surfaces import weighted
from mcsim.surfaces.collection import Surfaces
from mcsim.surfaces.surface import Kind, Surface, regressors

# Probabilities from 1e-5 to 1 − 1e-5, evenly spaced in normal scores, and the usual levels.
_USUAL, _EVEN = ndtri(np.array([1e-5, 0.01, 0.05, 0.1])), np.linspace(-4.125, -0.125, 33)
_LOWER = np.union1d(_USUAL, _EVEN[np.abs(_EVEN[:, None] - _USUAL).min(axis=1) > 0.06])
_SCORES = np.concatenate([_LOWER, [0.0], -_LOWER[::-1]])
_FEWEST_BEYOND = 10  # replications beyond the most extreme quantile that is fitted
_TEST_VARIABLES = {"test.lags": "lags", "test.bandwidth": "bandwidth", "test.period": "period"}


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


class _Cell(NamedTuple):
    entry: Entry
    variables: dict[str, float]
    tail: Tail
    observed: Any  # a distribution, or a rejection rate with its error and replications


def fit(results: Results | str | os.PathLike[str], **options: Any) -> Surfaces:
    """Fit a surface for each statistic and each combination of the keys that it is not ``over``.

    Options are ``show`` (``quantiles`` or ``rejections``), ``level``, ``statistics``, ``over``,
    ``terms`` and ``candidates``; the design's ``fit`` section gives their defaults.
    """
    results = results if isinstance(results, Results) else load(results)
    if results.partial:
        raise ConfigError("This run is partial. Finish it, or merge its shards, before fitting.")
    asked = FitOptions.checked({**(results.config.get("fit") or {}), **options})
    rows = finished_entries(results)
    over, ignored = _roles([row for row, _ in rows], asked)
    groups: dict[tuple[Any, ...], list[_Cell]] = defaultdict(list)
    for row, entry in rows:
        numeric = {key for key in over if _is_number(row.labels.get(key))}
        fixed = tuple(item for item in row.labels.items() if item[0] not in numeric | ignored)
        variables = {
            **entry.variables,
            **{_TEST_VARIABLES.get(k, k): row.labels[k] for k in numeric},
        }
        for name, (tail, observed) in _observations(results, row, entry, asked).items():
            groups[name, fixed].append(_Cell(entry, variables, tail, observed))
    known = dict.fromkeys(name for name, _ in groups)
    for name in asked.statistics or ():
        if name not in known:
            raise ConfigError(f"There is no statistic '{name}' to fit. {suggest(name, known)}")
    if not groups:
        raise ConfigError("This run has no continuous statistic; try show=rejections.")
    surfaces = tuple(
        _surface(name, dict(fixed), cells, asked, [_TEST_VARIABLES.get(k, k) for k in over])
        for (name, fixed), cells in groups.items()
        if name in (asked.statistics or known)
    )
    config = {**results.config, "fit": asked.model_dump(mode="json")}
    return Surfaces(surfaces, config, results.seed, results.versions)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _roles(rows: list[Row], asked: FitOptions) -> tuple[list[str], set[str]]:
    """The labels that become variables, and those that only repeat one of them."""
    keys = sorted({key for row in rows for key in row.labels}, key=lambda k: (k != "nobs", k))
    values = {key: [row.labels.get(key) for row in rows] for key in keys}
    for key in asked.over or ():
        if key not in keys:
            raise ConfigError(f"over: '{key}' is not swept. {suggest(key, keys)}")
    eligible = keys if asked.show == "rejections" else ["nobs", "period", *_TEST_VARIABLES]
    over: list[str] = []

    def repeats(key: str) -> bool:
        return any(
            len(set(zip(values[key], values[other], strict=True)))
            == len(set(values[key]))
            == len(set(values[other]))
            for other in over
        )

    for key in asked.over or eligible:
        if len(set(filter(_is_number, values.get(key, ())))) > 1 and (
            asked.over or not repeats(key)
        ):
            over.append(key)
    if not over:
        raise ConfigError("Nothing varies in this run. Sweep nobs, as in nobs=50,100,200,400,800.")
    return over, {
        k
        for k in keys
        if k not in over and "." not in k and _is_number(values[k][0]) and repeats(k)
    }


def _observations(
    results: Results, row: Row, entry: Entry, asked: FitOptions
) -> dict[str, tuple[Tail, Any]]:
    if asked.show == "rejections":
        rates = rates_at(only(results, [row]), asked.level)
        return {r.statistic: ("none", (r.value, r.se, r.reps)) for r in rates.itertuples()}
    return {
        name: (entry.tails[name], simulated)
        for name, simulated in entry.distributions().items()
        if not np.array_equal(simulated.lower, simulated.upper)
    }


def _quantiles(
    simulated: list[Empirical], nobs: np.ndarray, score: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scores, and the quantiles and their standard errors as (score, cell)."""
    reps = np.array([s.reps for s in simulated])
    scores = _SCORES
    if not np.isclose(scores, score).any():
        scores = np.union1d(scores, [score, -score])
    scores = scores[ndtr(-np.abs(scores)) * reps.min() >= _FEWEST_BEYOND * (1 - 1e-9)]
    if not np.isclose(scores, score).any():
        needed = int(_FEWEST_BEYOND / ndtr(-abs(score))) + 1
        raise ConfigError(f"A fit at this level needs {needed} replications or more in each cell.")
    values, se = np.array([s.quantile(ndtr(scores)) for s in simulated]).transpose(1, 2, 0)
    if not (np.isfinite(se) & (se > 0)).all():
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


def _surface(
    name: str, labels: dict[str, Any], cells: list[_Cell], asked: FitOptions, over: list[str]
) -> Surface:
    variables = {k: np.array([c.variables[k] for c in cells], float) for k in cells[0].variables}
    varying = {key: values for key, values in variables.items() if np.ptp(values)}
    tail, observed = cells[0].tail, [cell.observed for cell in cells]
    score = float(ndtri(1 - asked.level if tail == "right" else asked.level))
    if asked.show == "quantiles":
        scores, y, se = _quantiles(observed, variables["nobs"], score)
        required, candidates = default_terms.for_quantiles(variables)
    else:
        scores, y, se = _logits(observed)
        required, candidates = default_terms.for_rejections(variables)
    if asked.terms is not None:
        required, candidates = list(dict.fromkeys(["1", *asked.terms])), []
    terms = required + list(candidates if asked.candidates is None else asked.candidates)
    x = regressors(terms, variables)
    if not np.isfinite(x).all():
        bad = terms[np.argmin(np.isfinite(x).all(axis=0))]
        raise ConfigError(f"The term '{bad}' is not finite in every cell.")
    x[:, np.abs(x).max(axis=0) < 1e-13] = 0  # such as sin(pi*nobs), which is rounding error
    if len(cells) <= len(required) or not weighted.is_independent(x[:, : len(required)]):
        raise ConfigError(
            f"{len(cells)} cells cannot fit and test the terms {', '.join(required)} for {name}. "
            "Simulate more sample sizes, or give fewer terms."
        )

    central = np.abs(scores) < 2.6
    chosen = weighted.select(x, y[central], se[central], len(required))
    solution = weighted.solve(x[:, chosen], y, se)
    at = int(np.argmin(np.abs(scores - score)))
    freedom = len(cells) - len(chosen)
    misfit = max(1.0, float(np.mean(solution.chi2[central])) / freedom)
    reps = np.array([cell.entry.reps_done for cell in cells])
    dispersion = weighted.solve(x[:, chosen], y[:1], reps[None] ** -0.5).covariance[0] * misfit
    diagnostics = {
        "cells": len(cells),
        "terms": len(chosen),
        "chi2": float(solution.chi2[at]),
        "df": freedom,
        "pvalue": float(chdtrc(freedom, solution.chi2[at])),
    }

    out = _left_out(variables["nobs"])
    if np.sum(~out) > len(required) and weighted.is_independent(x[~out, : len(required)]):
        trial = weighted.select(x[~out], y[central][:, ~out], se[central][:, ~out], len(required))
        coefficients = weighted.solve(x[~out][:, trial], y[:, ~out], se[:, ~out]).coefficients
        predicted = x[out][:, trial] @ coefficients.T
        errors = [
            _error(scores, prediction, observed[i])
            for prediction, i in zip(predicted, np.flatnonzero(out), strict=True)
        ]
        diagnostics["left_out_error"], diagnostics["left_out_se"] = max(errors)

    points = {"value": y[at], "se": se[at], "fitted": x[:, chosen] @ solution.coefficients[at]}
    follows: list[str] = [
        key for key in ("lags", "bandwidth") if key in varying and key not in over
    ]
    seen = np.unique(variables["nobs"] % variables["period"]).astype(int).tolist()
    every = len(seen) == variables["period"].max() or "nobs" not in varying
    return Surface(
        kind=asked.show,
        statistic=name,
        tail=tail,
        labels=labels,
        test=cells[0].entry.test,
        terms=[terms[i] for i in chosen],
        constants={key: float(v[0]) for key, v in variables.items() if key not in varying},
        ranges={
            key: [float(v.min()), float(v.max())]
            for key, v in varying.items()
            if key not in follows
        },
        follows=follows,
        remainders=None if every or asked.show == "rejections" else seen,
        level=asked.level,
        diagnostics=diagnostics,
        points={**varying, **points},
        scores=scores,
        coefficients=solution.coefficients,
        se=np.sqrt(misfit * np.einsum("rii->ri", solution.covariance)),
        dispersion=dispersion,
    )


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
