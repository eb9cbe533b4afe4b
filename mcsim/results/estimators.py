"""How well statistics estimate their true values: bias, spread, RMSE and coverage.

All of it comes from a run's power sums and histograms, so no draws need be kept.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import chain
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Options
from mcsim.distributions.empirical import Empirical, binomial_se
from mcsim.engine.rebuilding import built_in_dgp
from mcsim.engine.records import Entry, Row, Run
from mcsim.results.given import evaluated
from mcsim.results.measures import Line, Measured
from mcsim.results.selection import Selection

OWN_COLUMNS = ("measure", "true_value")


def _checked_truth(truth: Any) -> Any:
    if truth is None:
        return None
    values = truth.values() if isinstance(truth, Mapping) else [truth]
    for value in values:
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        if not (is_number or isinstance(value, str) or callable(value)):
            raise ConfigError(
                f"{value!r} is no true value: give a number, a swept key such as dgp.rho, a "
                "formula or a function."
            )
    return truth


def _checked_intervals(intervals: Any) -> Any:
    if not isinstance(intervals, Mapping):
        return intervals  # the declared type refuses all but None
    for name, ends in intervals.items():
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise ConfigError(
                f"The interval of {name} is two statistics, [lower, upper]. A standard error will "
                "not do: have your function return the estimate less and plus its margin."
            )
    return intervals


Truth = Annotated[Any, BeforeValidator(_checked_truth)]
Intervals = Annotated[dict[str, tuple[str, str]] | None, BeforeValidator(_checked_intervals)]


class _Asked(Options):
    truth: Truth
    intervals: Intervals


def performance(selection: Selection, truth: Any, intervals: Any) -> Measured:
    asked = _Asked.checked(
        {
            "truth": selection.declared("truth", truth),
            "intervals": selection.declared("intervals", intervals),
        }
    )
    selection.refuse_hidden(OWN_COLUMNS)
    entries = selection.whole().finished()
    known = list(dict.fromkeys(name for _, entry in entries for name in entry.tails))
    ends = _ends(asked.intervals or {}, known)
    truths = _truths(asked.truth, known, ends)
    lines: list[Line] = []
    for row, entry in selection.finished():
        for name in [name for name in truths if name in entry.tails]:
            true_value = _true_value(name, truths[name], _variables(selection.run, row, entry))
            about = {**row.labels, "statistic": name}
            lines += [
                {**about, "measure": measure, "true_value": true_value, **figures}
                for measure, figures in _measures(entry, name, true_value, ends.get(name))
            ]
    if not lines:
        raise ConfigError(f"None of these cells has {' or '.join(truths)}.")
    return Measured("performance", lines, [])


def _ends(given: Mapping[str, tuple[str, str]], known: list[str]) -> dict[str, tuple[str, str]]:
    """The bounds of each statistic's interval: those given, or else NAME_lower and NAME_upper."""
    for name in chain(given, *given.values()):
        if name not in known:
            raise ConfigError(f"intervals names '{name}'. {suggest(name, known)}")
    by_name = {}
    for name in known:
        lower, upper = f"{name}_lower", f"{name}_upper"
        if lower in known and upper in known:
            by_name[name] = (lower, upper)
    return {**by_name, **given}


def _truths(truth: Any, known: list[str], ends: Mapping[str, tuple[str, str]]) -> dict[str, Any]:
    """By statistic. A bare value is for the only one that is no bound of an interval."""
    if isinstance(truth, Mapping) and truth:
        for name in truth:
            if name not in known:
                raise ConfigError(f"truth names '{name}'. {suggest(name, known)}")
        return dict(truth)
    bounds = {end for pair in ends.values() for end in pair}
    estimates = [name for name in known if name not in bounds]
    if truth is None or truth == {} or len(estimates) != 1:
        raise ConfigError(
            "Say what each statistic estimates, as in truth={rho_hat: dgp.rho}. "
            + suggest("", estimates)
        )
    return {estimates[0]: truth}


def _variables(run: Run, row: Row, entry: Entry) -> dict[str, Any]:
    """What a true value can refer to: the cell's labels, and what is the same in every cell."""
    dgp = built_in_dgp(run.seed, entry)
    dgp_options = dgp.model_dump(mode="json") if dgp else entry.options("dgp")
    options = {**dict(_flat("dgp", dgp_options)), **dict(_flat("test", entry.options("test")))}
    dotted_vars = {
        key.removeprefix("vars."): value
        for key, value in run.config.items()
        if key.startswith("vars.")
    }
    by_full_name = {**options, **dotted_vars, **run.config.get("vars", {}), **row.labels}
    # rho will do for dgp.rho, unless the test has a rho too.
    short_names = {key: key.partition(".")[2] for key in options}
    uses = Counter(short_names.values())
    by_short_name = {
        short: by_full_name[key] for key, short in short_names.items() if uses[short] == 1
    }
    return {**by_short_name, **by_full_name}


def _flat(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Each value within dicts and lists, under a name such as ``dgp.ma.0``."""
    if not isinstance(value, dict | list):
        yield path, value
        return
    items = value.items() if isinstance(value, dict) else enumerate(value)
    for key, item in items:
        yield from _flat(f"{path}.{key}", item)


def _true_value(name: str, truth: Any, variables: Mapping[str, Any]) -> float:
    value = evaluated(truth, variables, f"The true value of {name}")
    if value is None or np.ndim(value) or not np.isfinite(float(value)):
        raise ConfigError(f"The true value of {name} comes to {value} in one of the cells.")
    return float(value)


def _measures(
    entry: Entry, name: str, true_value: float, ends: tuple[str, str] | None
) -> Iterator[tuple[str, dict[str, Any]]]:
    simulated = entry.distributions()[name]
    counts = {"reps": simulated.reps, "failed": simulated.failed}
    for measure, (value, se) in _errors(simulated, true_value).items():
        yield measure, {"value": value, "se": se, **counts}
    if ends and set(ends) <= entry.tails.keys():
        yield "coverage", _coverage(entry, ends, true_value)


def _errors(simulated: Empirical, true_value: float) -> dict[str, tuple[float, float]]:
    """With delta-method standard errors, which do not assume that the estimates are normal."""
    reps = simulated.reps
    moments = simulated.moments()
    mean, mean_se = moments["mean"]
    variance, variance_se = moments["variance"]
    bias = mean - true_value
    if not variance > 0:  # it is constant, or has no moments
        return {"bias": (bias, mean_se), "sd": (variance, mean_se), "rmse": (abs(bias), mean_se)}
    # The central moments, with the divisor reps. The kurtosis is in excess of 3.
    second = variance * (reps - 1) / reps
    third = moments["skewness"][0] * second**1.5
    fourth = (moments["kurtosis"][0] + 3) * second**2
    sd = math.sqrt(variance)
    rmse = math.sqrt(second + bias**2)
    variance_of_squared_error = fourth - second**2 + 4 * bias * third + 4 * bias**2 * second
    return {
        "bias": (bias, mean_se),
        "sd": (sd, variance_se / (2 * sd)),
        "rmse": (rmse, math.sqrt(max(variance_of_squared_error, 0) / reps) / (2 * rmse)),
    }


def _coverage(entry: Entry, ends: tuple[str, str], true_value: float) -> dict[str, Any]:
    """Of the closed interval, among the replications that have both its ends."""
    rows = [list(entry.tails).index(end) for end in ends]
    # A run that keeps no draws still has its first few replications, which show swapped ends.
    replications = entry.first_values if entry.draws is None else entry.draws
    lower, upper = replications[rows]
    if np.any(lower > upper):
        raise ConfigError(f"{ends[0]} exceeds {ends[1]}. An interval is [lower, upper].")
    in_bins = 0.0
    if entry.draws is not None:
        reps = int(np.sum(~np.isnan(lower) & ~np.isnan(upper)))
        covered = float(np.sum((lower <= true_value) & (true_value <= upper)))
    else:
        # An interval misses on one side or the other, so each end's own histogram is enough.
        low, high = (entry.distributions()[end] for end in ends)
        if low.failed != high.failed:
            raise ConfigError(
                f"{ends[0]} and {ends[1]} failed in different replications. Have your function "
                "give NaN for both or neither, or run it with keep_draws=true."
            )
        shares = low.share_beyond(true_value, "left") + high.share_beyond(true_value, "right")
        reps, in_bins = low.reps, float(low.share_error(true_value) + high.share_error(true_value))
        covered = max(float(shares) - 1, 0.0) * reps
    rate = covered / reps if reps else math.nan
    counts = {"reps": reps, "failed": entry.reps_done - reps}
    line = {"value": rate, "se": float(np.hypot(binomial_se(rate, reps), in_bins)), **counts}
    return {**line, "bin_error": in_bins} if in_bins else line
