"""The power envelope of a design."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any, overload

import pandas as pd

from mcsim.core import components, limits
from mcsim.core.components import SAMPLE_KEYS
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.functions import is_definition
from mcsim.core.messages import note
from mcsim.core.options import Deterministic, Level, Options, is_limit, plain
from mcsim.core.paths import working_folder
from mcsim.design import points, trees
from mcsim.design.grid import Grid
from mcsim.design.keywords import Definition, Swept
from mcsim.design.nodes import Node, Nodes
from mcsim.design.plan import read_design
from mcsim.design.schema import CellSize, RunOptions
from mcsim.engine.blas import single_threaded
from mcsim.formatting.tables import label
from mcsim.formatting.wording import assignments
from mcsim.statistics.support import best_test
from mcsim.statistics.support.best_test import Comparison, ExactLevel, Hypotheses, Limit

_OWN_KEYS = ("deterministic", "null_dgp", "level", "power")  # these can differ between cells
_OF_SIMULATIONS = ("test", "tests", "reps", *RunOptions.model_fields)
_FURTHEST = 2.0**12  # that the search for a power goes by itself


class _Search(Options):
    over: str | None = None
    between: tuple[float, float] | None = None


class _Target(Options):
    level: ExactLevel = 0.05
    power: Level | None = None


@overload  # type: ignore[misc]  # it names the known keys of **overrides for editors
def envelope(
    *design: str | os.PathLike[str] | Mapping[str, Any],
    dgp: Definition | Sequence[Definition] = ...,
    null_dgp: Definition | Sequence[Definition] | None = ...,
    period: Swept = ...,
    nobs: Swept = ...,
    deterministic: Deterministic | Sequence[Deterministic] = ...,
    level: Swept = ...,
    power: Swept | None = ...,
    over: str | None = ...,
    between: Sequence[float] | None = ...,
    sweep: Mapping[str, Any] = ...,
    cases: Sequence[Mapping[str, Any]] = ...,
    vars: Mapping[str, Any] = ...,
    config_dir: str | os.PathLike[str] | None = ...,
    **overrides: Any,
) -> pd.DataFrame:
    """The exact power of the best invariant test between two linear Gaussian DGPs."""


def envelope(*design: str | os.PathLike[str] | Mapping[str, Any], **overrides: Any) -> pd.DataFrame:
    """The exact power of the best invariant test between two linear Gaussian DGPs.

    No test that has this level under the null, and is unchanged by the scale of the series and by
    the deterministic terms, has more power. Nothing is simulated. Keys and lists sweep as in
    `simulate`.

    Parameters
    ----------
    *design : str, path or dict
        At most one design, with the keys below; then overrides such as ``"dgp.c=5,10"``.
    dgp : str, callable or dict
        The alternative, named as in `simulate`. It must be one series, linear in Gaussian shocks,
        whose mean the deterministic terms absorb.
    null_dgp : str, callable or dict, optional
        The null: a DGP, or a dict of the options in which it differs from `dgp`, such as
        ``{"c": 0}``. For "unit_roots", "seasonal_ar" and "seasonal_walk" it is by default `dgp`
        with its roots at 1, or without its walk.
    period : int
        Observations in a cycle. It is 1 if it is left out and nothing is seasonal.
    nobs : int
        The length of the series, up to 2,000; or ``float("inf")`` for the limit.
    deterministic : str, default "dummies"
        The terms that the test must not depend on, as in `hegy`.
    level : float, default 0.05
        The level of the test.
    power : float, optional
        With `over`, the power to solve for.
    over : str, optional
        The number to solve for: an option of the DGP, such as "dgp.c", or one of `vars`.
    between : pair of float, optional
        Where to look for it; by default from 0 upward.
    sweep, cases, vars, config_dir : optional
        As in `simulate`.
    **overrides
        Options of the DGP, such as ``c=[5, 10]``.

    Returns
    -------
    pandas.DataFrame
        The swept keys, and ``value``: the power, or with `over` the number that gives `power`. With
        ``nobs=inf``, ``error`` is that of the extrapolation; where the exact values do not settle,
        both are NaN.

    Raises
    ------
    ConfigError
        If a key is wrong, or a DGP is not linear and Gaussian. The message gives the reason.

    See Also
    --------
    Results.table : With ``envelope=True`` it shows this beside a run's tests, as `plot` does.

    Notes
    -----
    The test is King's (1980), and its size and power are Imhof's (1961) integrals. A DGP's mean and
    covariance are read from its own drawing code, so your function needs no change if it takes its
    shocks from ``rng.standard_normal``, ``rng.normal`` or ``rng.multivariate_normal``.

    Examples
    --------
    >>> import mcsim
    >>> mcsim.envelope(dgp="seasonal_ar", rho=[1, 0.9, 0.8], period=4, nobs=100).round(3)
       dgp.rho  value
    0      1.0  0.050
    1      0.9  0.534
    2      0.8  0.913

    The c̄ of 50% power at the frequency π/2, in the limit:

    >>> near = {"name": "unit_roots", "frequencies": ["pi/2"]}
    >>> found = mcsim.envelope(dgp=near, period=4, nobs=float("inf"), power=0.5, over="dgp.c")
    >>> round(found.value.item(), 2)
    3.66
    """
    tree, given, folders = read_design(design, overrides)
    asked = {k: part.pop(k) for part in (tree, given) for k in _Search.model_fields if k in part}
    search = _Search.checked(asked)
    for key in [*tree, *given]:
        if str(key).partition(".")[0] in _OF_SIMULATIONS:
            raise ConfigError(
                f"'{key}' is a key of a simulation, and the envelope has none. To see it beside a "
                "run's tests, give envelope=true to the run's table or plot."
            )
    grid = Grid(Nodes([*folders, working_folder()]), tree, given, {}, _OWN_KEYS)
    cells = [_Cell(grid, *found, search) for found in points.combinations(grid)]
    for sentence in sorted(grid.notes):
        note(sentence)
    distinct = {frozenset(cell.labels.items()): cell for cell in cells}
    if len(distinct) < len({repr(cell.tree) for cell in cells}):
        raise ConfigError("Two lines of the design have the same labels. Part them by a variable.")
    with single_threaded():
        found = [cell.answer() for cell in distinct.values()]
    frame = pd.DataFrame([cell.labels for cell in distinct.values()], range(len(found)))
    frame["value"] = [answer.value for answer in found]
    if any(cell.is_limit for cell in cells):
        frame["error"] = [answer.error for answer in found]
    if frame.value.isna().any():
        note(
            "Where there is no value, the exact values do not settle as nobs grows. A limit needs "
            "an alternative that nears the null, as with dgp.c."
        )
    first, *others = [cell.settings for cell in cells]
    shared = {key: v for key, v in first.items() if all(other.get(key) == v for other in others)}
    frame.attrs.update(design=assignments(shared), over=search.over)
    return frame


class _Cell:
    """One line of the design. Its tree is not yet interpolated, so it can take any length."""

    def __init__(
        self, grid: Grid, tree: Node, labelled: list[str], names: dict[str, str], search: _Search
    ) -> None:
        if tree["dgp"] is None:
            raise ConfigError(f"Name a DGP with dgp=... {suggest('', components.names('dgp'))}")
        self.tree, self._nodes, self._between = tree, grid.nodes, search.between
        self._over = search.over and _solved_for(grid, search.over, labelled)
        self.is_limit = is_limit(tree.get("nobs"))
        # Any length will do for reading the options of a limit.
        cell = self._resolved({"nobs": limits.MAX_ENVELOPE_NOBS} if self.is_limit else {})
        self._size = self._checked_size(cell)
        self._target = _Target.checked({k: cell[k] for k in _Target.model_fields if k in cell})
        if (self._target.power is None) != (self._over is None):
            raise ConfigError("power and over go together, as in power=0.5 over=dgp.c.")
        if self._between and not self._over:
            raise ConfigError("between has no effect without power and over.")
        first = self._comparison(cell)  # so that a mistake in any line shows at once
        nobs = math.inf if self.is_limit else self._size.nobs
        own = {"dgp": first.alternative.label, "period": self._size.period, "nobs": nobs, **names}
        self.labels = points.labels_of(cell, labelled, own, ["value", "error", *own, *_OWN_KEYS])
        settings = {**own, "null": _in_words(first), "deterministic": first.terms}
        settings |= self._target.model_dump(exclude_none=True)
        self.settings = {key: label(value) for key, value in settings.items()}

    def answer(self) -> Limit:
        period, level = self._size.period, self._target.level
        if not self.is_limit:
            return Limit(self._solution({}) if self._over else self._power({}), 0.0)
        if self._over:
            return best_test.limit_of(lambda nobs: self._solution({"nobs": nobs}), period)
        return best_test.limiting_power(
            lambda nobs: self._comparison(self._resolved({"nobs": nobs})), period, level
        )

    def _resolved(self, changes: Mapping[str, Any]) -> Node:
        tree = plain(self.tree)
        for path, value in changes.items():
            trees.put(tree, path, value)
        return points.interpolated(tree)

    def _hypotheses(self, cell: Node) -> Hypotheses:
        null = cell.get("null_dgp")
        if null is not None and (not isinstance(null, Mapping) or is_definition(null)):
            null = self._nodes.node("dgp", null)
        return Hypotheses.checked({"deterministic": cell.get("deterministic"), "null_dgp": null})

    def _checked_size(self, cell: Node) -> CellSize:
        hypotheses = self._hypotheses(cell)
        nodes = [node for node in (cell["dgp"], hypotheses.null_dgp) if is_definition(node)]
        is_seasonal = any(components.needs_period("dgp", node) for node in nodes)
        size = points.size_of(cell, is_seasonal or hypotheses.needs_period())
        best_test.check_length(size.nobs)
        return size

    def _comparison(self, cell: Node) -> Comparison:
        size = {"period": self._size.period, "nobs": cell["nobs"]}
        dgp = components.build("dgp", {**size, **cell["dgp"]}, "dgp.")
        return self._hypotheses(cell).for_dgp(dgp)

    def _power(self, changes: Mapping[str, Any]) -> float:
        return self._comparison(self._resolved(changes)).powers([self._target.level])[0]

    def _solution(self, changes: Mapping[str, Any]) -> float:
        from scipy.optimize import brentq

        over, power = str(self._over), float(self._target.power or 0)

        @cache
        def excess(value: float) -> float:
            return self._power({**changes, over: value}) - power

        low, high = self._between or _bracket(excess)
        if excess(low) * excess(high) > 0:
            raise ConfigError(
                f"The envelope is {excess(low) + power:.3f} at {over}={low:g}, and "
                f"{excess(high) + power:.3f} at {high:g}. Give two values on either side of "
                f'power={power:g}, as "between=[a,b]".'
            )
        return float(brentq(excess, low, high, xtol=1e-15, rtol=1e-9))


def _solved_for(grid: Grid, over: str, swept: Sequence[str]) -> str:
    path = grid.path(over)
    if not path.startswith(("dgp.", "vars.")):
        raise ConfigError(f"over={over}: solve for an option of the DGP, or for one of vars.")
    if path in swept:
        raise ConfigError(f"{path} is solved for, so it cannot be swept too.")
    return path


def _bracket(excess: Callable[[float], float]) -> tuple[float, float]:
    """The first of 0 to 1, 1 to 2, 2 to 4, ... in which the power has risen to its target."""
    low, high = 0.0, 1.0
    if excess(low) > 0:  # as for rho, whose null is at 1
        return low, high
    while excess(high) < 0 and high < _FURTHEST:
        low, high = high, 2 * high
    return (low, high) if excess(high) >= 0 else (0.0, high)


def _in_words(comparison: Comparison) -> str:
    spec = comparison.null.spec()
    options = {key: label(spec[key]) for key in spec if key not in ("name", *SAMPLE_KEYS)}
    return f"{spec['name']} ({assignments(options)})" if options else spec["name"]
