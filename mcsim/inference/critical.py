"""Critical values and p-values for any design."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mcsim.core import components, limits
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.options import refuse_unknown
from mcsim.design.nodes import own_options, standalone_test
from mcsim.distributions.base import Tail
from mcsim.engine.cells import Simulation
from mcsim.engine.tasks import prepared
from mcsim.inference.nulls import Inference, Method, Source, check_resolves, null_of, null_source
from mcsim.results.summaries import DEFAULT_LEVELS, checked_levels
from mcsim.statistics.adapted import split_adaptations
from mcsim.statistics.base import BaseTest, note_idle_options
from mcsim.surfaces.extrapolation import lengths_for


class PValues(np.ndarray):
    """An array of p-values, with ``method``, ``se``, ``is_bound``, ``design`` and ``source``.

    Where ``is_bound`` is true, the p-value is below the number shown. Slices and arithmetic give
    plain arrays.
    """

    method: str
    se: np.ndarray
    is_bound: np.ndarray
    design: str
    source: str

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else np.asarray(array)

    def __getitem__(self, index: Any) -> Any:
        return np.asarray(self)[index]

    def __round__(self, digits: int | None = None) -> float:
        return round(self.item(), digits)

    def __reduce__(self) -> tuple[Any, ...]:
        return _pvalues, (np.asarray(self), vars(self))

    def __repr__(self) -> str:
        if not hasattr(self, "method"):
            return repr(np.asarray(self))
        shown = ", ".join(map(shown_pvalue, self.ravel()[:20], self.is_bound.ravel()))
        return f"PValues([{shown}{', ...' * (self.size > 20)}], method='{self.method}')"

    __str__ = __repr__


def _pvalues(values: np.ndarray, about: dict[str, Any]) -> PValues:
    result = np.asarray(values).view(PValues)
    vars(result).update(about)
    return result


def shown_pvalue(value: float, is_bound: bool) -> str:
    if np.isnan(value):
        return ""
    if is_bound:  # rounded up, so that it stays a bound
        unit = 10.0 ** (np.floor(np.log10(value * (1 + 1e-9))) - 1)
        return f"<{np.ceil(value / unit - 1e-6) * unit:.2g}"
    return f"{value:.4f}" if value >= 0.001 else f"{value:.1e}"


def critical_values(
    test: Any,
    *,
    period: int,
    nobs: int | None = None,
    levels: float | Sequence[float] = DEFAULT_LEVELS,
    method: Method = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    **options: Any,
) -> pd.DataFrame:
    """Critical values under the Gaussian null, for a series of ``nobs`` observations.

    ``options`` are those of the test, such as ``deterministic`` and ``lags``. A level is the
    probability in the rejecting tail. ``method="auto"`` uses a validated surface if one covers the
    design, and otherwise simulates it, lag rule included, and caches the result; ``cache=False``
    neither reads nor writes that cache. The columns are statistic, level, value, se and method.

    >>> critical_values("seasonal_kpss", period=4, levels=0.05, method="limit").round(4)
      statistic  level   value   se method
    0     eta_0   0.05  0.4614  0.0  limit
    1  eta_pi/2   0.05  0.3738  0.0  limit
    2    eta_pi   0.05  0.4614  0.0  limit
    """
    how = {"method": method, "reps": reps, "seed": seed, "jobs": jobs, "cache": cache}
    wanted = checked_levels(levels)
    design, inference = _request(test, period, nobs, options, how)
    source = null_source(design, inference)
    for level in wanted:
        check_resolves(source, level, design.tails())
    frame = critical_frame(design.tails(), source, wanted)
    frame.attrs.update(design=_described(design, nobs), source=source.description)
    return frame


def _described(test: BaseTest, nobs: int | None) -> str:
    options = {"period": test.period, "nobs": nobs, **test.settings()}
    shown = [f"{key}={value}" for key, value in options.items() if value is not None]
    return f"{test.label}: {', '.join(shown)}"


def critical_frame(tails: Mapping[str, Tail], source: Source, levels: np.ndarray) -> pd.DataFrame:
    """With a column ``side`` if any statistic is two-sided, and so has two rows for a level."""
    records = []
    for name in filter(source.distributions.__contains__, tails):
        found = source.distributions[name].critical_values(levels, tails[name])
        for i, level in enumerate(levels):
            records += [
                (name, level, side, values[i], errors[i], source.method)
                for side, (values, errors) in found.items()
            ]
    frame = pd.DataFrame(records, columns=["statistic", "level", "side", "value", "se", "method"])
    return frame if "both" in tails.values() else frame.drop(columns="side")


def pvalue(
    test: Any,
    statistic: str,
    value: Any,
    *,
    period: int,
    nobs: int | None = None,
    method: Method = "auto",
    reps: int | None = None,
    seed: int = 1,
    jobs: int = -1,
    cache: bool = True,
    **options: Any,
) -> PValues:
    """P-values of a statistic under the Gaussian null; options are as in ``critical_values``.

    The array has the shape of ``value``. A simulated p-value is (count + 1)/(reps + 1). None is
    ever 0: past the resolution of the surface or simulation it is an upper bound.

    >>> pvalue("seasonal_kpss", "eta_pi", [0.4614, 30], period=12, method="limit")
    PValues([0.0500, <1e-12], method='limit')
    """
    how = {"method": method, "reps": reps, "seed": seed, "jobs": jobs, "cache": cache}
    design, inference = _request(test, period, nobs, options, how)
    if statistic not in design.tested():
        raise ConfigError(
            f"{design.label} has no statistic '{statistic}'. {suggest(statistic, design.tested())}"
        )
    try:
        x = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ConfigError(f"value={value!r}: give a number or a list of numbers.") from None
    source = null_source(design, inference)
    distribution = source.distributions[statistic]
    tail = design.tails()[statistic]
    p, se = distribution.pvalue(x, tail)
    about = {"method": source.method, "se": se, "is_bound": distribution.is_bound(p, tail)}
    return _pvalues(p, {**about, "design": _described(design, nobs), "source": source.description})


def _request(
    test: Any, period: int, nobs: int | None, options: dict[str, Any], how: dict[str, Any]
) -> tuple[BaseTest, Inference]:
    inference = Inference.checked(how)
    if inference.method == "none":
        raise ConfigError(
            "method=none gives no distribution. Use auto, surface, simulate or limit."
        )
    if nobs is None and inference.method != "limit":
        raise ConfigError("'nobs' is needed, unless method=limit.")
    node, adaptations = split_adaptations(standalone_test(test, options)[0])
    if adaptations.get("bootstrap") is not None:
        raise ConfigError("A bootstrap needs data: call the test on your series.")
    kind = components.find("test", node)
    if "_target_" not in node:  # a function's signature checks its own options
        refuse_unknown(own_options(node), [*kind.option_names(), *how, "levels"])
    size = {"period": period, "nobs": limits.MAX_NOBS if nobs is None else nobs}
    design = components.build("test", {**node, **size})
    note_idle_options([design])
    null_of(design)
    if not design.tails():  # a user's function shows them only by running
        shown = null_of(design.at_length(nobs or lengths_for(design.period)[0]))
        design = prepared(Simulation.of_null(shown, inference.seed, 1))[0]
    if not design.tested():
        raise ConfigError(f"No statistic of {design.label} has a tail: left, right or both.")
    return design, inference
