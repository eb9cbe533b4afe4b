"""How well statistics estimate their true values: bias, spread, RMSE, coverage and the like.

Every figure comes from a run's power sums and histograms, so no draws need be kept. The error of a
figure that joins two statistics comes from the early draws, in which both are known.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import chain
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import Options, as_list
from mcsim.distributions.empirical import Empirical, binomial_se
from mcsim.engine.rebuilding import built_in_dgp
from mcsim.engine.records import Entry, Row, Run
from mcsim.formatting.wording import Advised
from mcsim.results.given import evaluated
from mcsim.results.limits import at_limit
from mcsim.results.measures import Line, Measured, keys_of
from mcsim.results.selection import Selection
from mcsim.seasonal.blocks import LANES

OWN_COLUMNS = ("measure", "true_value")
_USUAL = ("bias", "sd", "rmse", "coverage")
MEASURES = (*_USUAL, "relative_bias", "median_bias", "length", "se_ratio")
_NEEDS = {
    "coverage": "an interval: the statistics NAME_lower and NAME_upper, or intervals=",
    "length": "an interval: the statistics NAME_lower and NAME_upper, or intervals=",
    "se_ratio": "the reported standard error, as the statistic NAME_se",
}
_ROUGH = Advised.of(
    f"The errors of length and se_ratio are rough, since they rest on {LANES} replications.",
    "For better ones, run the design again with keep_draws=true.",
)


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


def _checked_measures(measures: Any) -> Any:
    known = [*MEASURES, "all"]
    for measure in as_list(measures) or ():
        if measure not in known:
            raise ConfigError(f"There is no measure '{measure}'. {suggest(measure, known)}")
    return as_list(measures)


Measures = Annotated[tuple[str, ...] | None, BeforeValidator(_checked_measures)]
Truth = Annotated[Any, BeforeValidator(_checked_truth)]
Intervals = Annotated[dict[str, tuple[str, str]] | None, BeforeValidator(_checked_intervals)]


class _Asked(Options):
    truth: Truth
    intervals: Intervals
    measures: Measures


def performance(selection: Selection, truth: Any, intervals: Any, measures: Any = None) -> Measured:
    asked = _Asked.checked(
        {
            "truth": selection.declared("truth", truth),
            "intervals": selection.declared("intervals", intervals),
            "measures": selection.declared("measures", measures),
        }
    )
    named = asked.measures or ()
    wanted = MEASURES if "all" in named else tuple(dict.fromkeys(named)) or _USUAL
    selection.refuse_hidden(OWN_COLUMNS)
    entries = selection.whole().finished()
    known = list(dict.fromkeys(name for _, entry in entries for name in entry.tails))
    ends = _ends(asked.intervals or {}, known)
    truths = _truths(asked.truth, known, ends)
    lines: list[Line] = []
    is_rough = False
    for row, entry in selection.finished():
        for name in [name for name in truths if name in entry.tails]:
            true_value = _true_value(name, truths[name], _variables(selection.run, row, entry))
            about = {**keys_of(row, entry), "statistic": name}
            found = dict(_measures(entry, name, true_value, ends.get(name), wanted))
            lines += [
                {**about, "measure": measure, "true_value": true_value, **found[measure]}
                for measure in wanted
                if measure in found
            ]
            if found.keys() & {"length", "se_ratio"} and entry.early_draws() is None:
                is_rough = True
    for measure in named:
        if measure in _NEEDS and not any(line["measure"] == measure for line in lines):
            raise ConfigError(f"The measure {measure} needs {_NEEDS[measure]}.")
    if not lines:
        raise ConfigError(f"None of these cells has {' or '.join(truths)}.")
    return at_limit(Measured("performance", lines, [], notes=(_ROUGH,) if is_rough else ()))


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
    """By statistic. A bare value is for the only one that is no bound or standard error."""
    if isinstance(truth, Mapping) and truth:
        for name in truth:
            if name not in known:
                raise ConfigError(f"truth names '{name}'. {suggest(name, known)}")
        return dict(truth)
    bounds = {end for pair in ends.values() for end in pair}
    errors = {f"{name}_se" for name in known}
    estimates = [name for name in known if name not in bounds | errors]
    if truth is None or truth == {} or len(estimates) != 1:
        raise ConfigError(
            'Say what each statistic estimates, as in "truth={rho_hat: dgp.rho}". '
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
    entry: Entry,
    name: str,
    true_value: float,
    ends: tuple[str, str] | None,
    wanted: Collection[str],
) -> Iterator[tuple[str, dict[str, Any]]]:
    simulated = entry.distributions()[name]
    counts = {"reps": simulated.reps, "failed": simulated.failed}
    errors = _errors(simulated, true_value)
    bias, bias_se = errors["bias"]
    size = true_value or math.nan  # nothing is relative to zero
    errors["relative_bias"] = (bias / size, bias_se / abs(size))
    median, median_se = simulated.quantile(0.5)
    if "median_bias" in wanted and entry.draws is not None and simulated.reps:
        median = np.nanmedian(entry.draws[list(entry.tails).index(name)])
    errors["median_bias"] = (float(median) - true_value, float(median_se))
    for measure, (value, se) in errors.items():
        yield measure, {"value": value, "se": se, **counts}
    if ends and set(ends) <= entry.tails.keys():
        if "coverage" in wanted:
            yield "coverage", _coverage(entry, ends, true_value)
        if "length" in wanted:
            yield "length", _length(entry, ends)
    if "se_ratio" in wanted and f"{name}_se" in entry.tails:
        yield "se_ratio", _se_ratio(entry, (name, f"{name}_se"))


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


def _pairs(entry: Entry, names: tuple[str, str]) -> np.ndarray:
    """Two statistics, in the replications that the entry keeps and that have both."""
    pairs = np.array([entry.known_values(name) for name in names])
    if not pairs.size:
        pairs = entry.first_values[[list(entry.tails).index(name) for name in names]]
    return pairs[:, ~np.isnan(pairs).any(axis=0)]


def _bounds(entry: Entry, ends: tuple[str, str]) -> np.ndarray:
    exact = entry.first_values if entry.draws is None else entry.draws  # early draws are rounded
    lower, upper = (exact[list(entry.tails).index(end)] for end in ends)
    if np.any(lower > upper):
        raise ConfigError(f"{ends[0]} exceeds {ends[1]}. An interval is [lower, upper].")
    return _pairs(entry, ends)


def _failing_together(entry: Entry, names: tuple[str, str]) -> tuple[Empirical, Empirical]:
    first, second = (entry.distributions()[name] for name in names)
    if first.failed != second.failed:
        raise ConfigError(
            f"{names[0]} and {names[1]} failed in different replications. Have your function "
            "give NaN for both or neither, or run it with keep_draws=true."
        )
    return first, second


def _joint_figure(entry: Entry, value: float, se: float, reps: int) -> dict[str, Any]:
    return {"value": float(value), "se": float(se), "reps": reps, "failed": entry.reps_done - reps}


def _length(entry: Entry, ends: tuple[str, str]) -> dict[str, Any]:
    lower, upper = _bounds(entry, ends)
    lengths = upper - lower
    reps = len(lengths)
    if reps < 2:
        return _joint_figure(entry, math.nan, math.nan, reps)
    mean = lengths.mean()
    if entry.draws is None:  # the early ones then give only the spread
        low, high = _failing_together(entry, ends)
        mean, reps = high.moments()["mean"][0] - low.moments()["mean"][0], low.reps
    return _joint_figure(entry, mean, lengths.std(ddof=1) / math.sqrt(reps), reps)


def _se_ratio(entry: Entry, names: tuple[str, str]) -> dict[str, Any]:
    """The root mean square of the reported errors, over the standard deviation of the estimates."""
    estimates, errors = _pairs(entry, names)
    if np.any(errors < 0):
        raise ConfigError(f"{names[1]} is negative at times, so it is no standard error.")
    reps = len(estimates)
    if reps < 2 or not estimates.std() > 0:
        return _joint_figure(entry, math.nan, math.nan, reps)
    squares = [errors**2, (estimates - estimates.mean()) ** 2]
    # The two figures, each with its error.
    reported, actual = math.sqrt(squares[0].mean()), estimates.std(ddof=1)
    reported_se, actual_se = (
        part.std() / math.sqrt(reps) / (2 * root) if root else 0.0
        for part, root in zip(squares, (reported, actual), strict=True)
    )
    if entry.draws is None:  # the early ones then give only the correlation
        estimate, error = _failing_together(entry, names)
        reported, reported_se = _errors(error, 0.0)["rmse"]
        actual, actual_se = _errors(estimate, 0.0)["sd"]
        reps = estimate.reps
    correlation = np.corrcoef(squares)[0, 1] if all(part.std() for part in squares) else 0.0
    ratio = reported / actual
    first, second = reported_se / actual, ratio * actual_se / actual
    se = math.sqrt(max(first**2 + second**2 - 2 * correlation * first * second, 0))
    return _joint_figure(entry, ratio, se, reps)


def _coverage(entry: Entry, ends: tuple[str, str], true_value: float) -> dict[str, Any]:
    """Of the closed interval, among the replications that have both its ends."""
    lower, upper = _bounds(entry, ends)
    in_bins = 0.0
    if entry.draws is not None:
        reps = len(lower)
        covered = float(np.sum((lower <= true_value) & (true_value <= upper)))
    else:
        # An interval misses on one side or the other, so each end's own histogram is enough.
        low, high = _failing_together(entry, ends)
        shares = low.share_beyond(true_value, "left") + high.share_beyond(true_value, "right")
        reps, in_bins = low.reps, float(low.share_error(true_value) + high.share_error(true_value))
        covered = max(float(shares) - 1, 0.0) * reps
    rate = covered / reps if reps else math.nan
    counts = {"reps": reps, "failed": entry.reps_done - reps}
    line = {"value": rate, "se": float(np.hypot(binomial_se(rate, reps), in_bins)), **counts}
    return {**line, "bin_error": in_bins} if in_bins else line
