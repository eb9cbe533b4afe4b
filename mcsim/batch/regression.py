"""Least squares for every replication at once, with own lags that are given or chosen."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.factorisation import Factorisation, factorise, representable
from mcsim.batch.layout import Columns, by_replication, column_count, empty
from mcsim.core import limits
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.options import Deterministic, plain
from mcsim.estimation import lag_rules
from mcsim.estimation.least_squares import ROUNDING
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import from_blocks

LagRule = Literal["aic", "bic", "hqc", "maic", "t", "subset"]


class _Problem(NamedTuple):
    """The checked arguments of ``ols``."""

    y: np.ndarray
    x: list[np.ndarray]
    exog: np.ndarray
    deterministic: str
    period: int

    @property
    def fixed(self) -> int:
        """The number of columns in ``exog``. They come first, and are not reported."""
        return self.exog.shape[2]

    @property
    def given(self) -> int:
        """The number of regressors in x."""
        return column_count(*self.x)

    def columns(self, lags: tuple[int, ...]) -> Columns:
        """The fixed terms, the regressors, the lags and y, on the rows that the lags leave."""
        reps, rows = self.y.shape
        start = max(lags, default=0)
        others = [array[:, start:] for array in (self.exog, *self.x)]
        own = [self.y[:, start - lag : rows - lag] for lag in (*lags, 0)]
        return Columns(others + own, reps, rows - start)


class _Group:
    """The regression of the replications, ``members``, that have the same longest lag and rows.

    ``keep`` (member, lag) marks the ``lags`` that each one uses; by default it uses all.
    """

    def __init__(
        self,
        problem: _Problem,
        lags: tuple[int, ...],
        members: np.ndarray | None = None,
        keep: np.ndarray | None = None,
    ) -> None:
        self.problem = problem
        self.columns = problem.columns(lags)
        self.members = self.columns.members if members is None else members
        self.reps = len(self.members)
        before_lags = problem.fixed + problem.given
        self.keep = None  # by member and column
        self.lags = np.full(self.reps, float(len(lags)))
        if keep is not None:
            self.keep = np.ones((self.reps, len(self.columns.table)), bool)
            self.keep[:, before_lags:-1] = keep
            self.lags = keep.sum(axis=1, dtype=float)
        self.solved = self._factorise(with_residuals=False)
        # For ``residuals`` to notice a changed array, since the factor cannot show a new sign.
        self._last_values = problem.y[:, -1].copy()
        terms = det.count(problem.deterministic, problem.period)
        self.freedom = self.columns.rows - terms - before_lags - self.lags
        # Each column's length, over the length that the other columns and the terms leave of it.
        shrinkage = self.solved.lengths * self.solved.inverse_lengths
        self.sound = (shrinkage < 1 / ROUNDING).all(axis=1)
        self.are_all_sound = bool(self.sound.all())

    def _factorise(self, with_residuals: bool) -> Factorisation:
        terms = self.problem.deterministic, self.problem.period
        return factorise(self.columns, *terms, self.members, self.keep, with_residuals)

    @cached_property
    def _estimates(self) -> np.ndarray:
        from mcsim.kernels.least_squares import estimates

        blocks, count = self.solved.factor.shape[:2]
        out = empty(2, count - 1, blocks)
        estimates(self.solved.factor, self.solved.inverse, out)
        return by_replication(out, self.reps)[:, self.problem.fixed :]

    def coefficients(self) -> np.ndarray:
        scales = self.solved.scales[:, self.problem.fixed :]
        units = scales[:, -1:] / scales[:, :-1]
        return np.where(representable(units), self._estimates[:, :, 0] * units, np.nan)

    def t(self) -> np.ndarray:
        t = self._estimates[:, :, 1] * np.sqrt(self.freedom)[:, None]
        if self.keep is None:
            return t
        return np.where(self.keep[:, self.problem.fixed : -1], t, np.nan)

    def f(self, regressors: list[int]) -> np.ndarray:
        from mcsim.kernels.least_squares import explained

        chosen = np.array(regressors, dtype=np.int64) + self.problem.fixed
        if max(chosen) >= len(self.columns.table) - 1:  # a lag that none of the members kept
            return np.full(self.reps, np.nan)
        out = empty(len(self.solved.factor))
        explained(self.solved.factor, self.solved.inverse, chosen, out)
        f = by_replication(out, self.reps) * self.freedom / len(chosen)
        return f if self.keep is None else np.where(self.keep[:, chosen].all(axis=1), f, np.nan)

    def rss(self) -> np.ndarray:
        rss = (self.solved.scales[:, -1] / self.solved.inverse_lengths[:, -1]) ** 2
        return np.where(representable(rss), rss, np.nan)

    def residuals(self) -> np.ndarray:
        """They are seldom wanted, so the regression is run again for them."""
        again = self._factorise(with_residuals=True)
        then = self.solved.factor, self.solved.scales, self._last_values
        now = again.factor, again.scales, self.problem.y[:, -1]
        if not all(np.array_equal(*pair, equal_nan=True) for pair in zip(then, now, strict=True)):
            raise DataError(
                "An array was changed in place after batch.ols read it, so the residuals are "
                "lost. Ask for fit.residuals first, or change a copy."
            )
        return again.residuals


class Regression:
    """What :func:`ols` returns. Each part is computed when it is first used.

    Regressors are numbered from 0: those of ``x`` in their order, then the lags. A replication
    whose regression is singular, fits exactly or has a value that is not finite is NaN throughout.

    Attributes
    ----------
    coefficients : ndarray, (reps, regressors)
        The estimates; 0 for a lag that the rule dropped.
    t : ndarray, (reps, regressors)
        Their t ratios; NaN for a lag that the rule dropped.
    rss : ndarray, (reps,)
        The residual sum of squares.
    freedom : ndarray, (reps,)
        The residual degrees of freedom.
    lags : ndarray, (reps,)
        How many lags were used.
    residuals : ndarray, (reps, rows)
        The residuals, which end at the last row of y.
    """

    def __init__(self, groups: list[_Group], reps: int, rows: int, count: int) -> None:
        self._groups, self._reps, self._rows, self._count = groups, reps, rows, count

    @cached_property
    def coefficients(self) -> np.ndarray:
        """The estimates, (reps, regressors); 0 for a lag that the rule dropped."""
        values = self._collect(_Group.coefficients, self._count, absent=0.0)
        return np.where(np.isinf(values), np.nan, values)

    @cached_property
    def t(self) -> np.ndarray:
        """The t ratios, (reps, regressors); NaN for a lag that the rule dropped."""
        return self._collect(_Group.t, self._count)

    @cached_property
    def rss(self) -> np.ndarray:
        """The residual sum of squares, (reps,)."""
        return self._collect(_Group.rss)

    @cached_property
    def freedom(self) -> np.ndarray:
        """The residual degrees of freedom, (reps,)."""
        return self._collect(lambda group: group.freedom)

    @cached_property
    def lags(self) -> np.ndarray:
        """How many lags were used, (reps,)."""
        return self._collect(lambda group: group.lags)

    @cached_property
    def residuals(self) -> np.ndarray:
        """The residuals, (reps, rows), which end at the last row of y.

        The rows that given lags use up are left out. Those that a rule's lags use up are NaN, since
        their number differs between replications.
        """
        out = np.full((self._reps, self._rows), np.nan, order="F")
        for group in self._groups:
            members = slice(None) if group.reps == self._reps else group.members
            out[members, -group.columns.rows :] = group.residuals()
            out[group.members[~group.sound]] = np.nan
        return out

    def f(self, regressors: int | Iterable[int]) -> np.ndarray:
        """The F statistic for the coefficients of some regressors all being zero.

        Parameters
        ----------
        regressors : int or iterable of int
            Their numbers, as in ``t``; negative ones count from the end.

        Returns
        -------
        ndarray, (reps,)
            NaN where one of them is a lag that the rule dropped.

        Examples
        --------
        >>> y, x1, x2 = np.random.default_rng(0).standard_normal((3, 5, 40))
        >>> fit = ols(y, [x1, x2])
        >>> np.allclose(fit.f([1]), fit.t[:, 1] ** 2)
        True
        """
        listed = list(regressors) if arguments.is_list(regressors) else [regressors]
        count = self._count
        if not listed or not count:
            raise ConfigError("An F statistic needs at least one regressor to test.")
        chosen = {arguments.whole(i, "regressor", -count, count - 1) % count for i in listed}
        if len(chosen) < len(listed):
            raise ConfigError(f"f({plain(listed)}) names a regressor twice.")
        return self._collect(lambda group: group.f(sorted(chosen)))

    def _collect(
        self,
        part: Callable[[_Group], np.ndarray],
        width: int | None = None,
        absent: float = np.nan,
    ) -> np.ndarray:
        """One ``part`` of every group, as (reps,) or (reps, width).

        The columns of lags beyond a group's longest are filled with ``absent``.
        """
        with np.errstate(all="ignore"):
            parts = [part(group) for group in self._groups]
        shape = (self._reps,) if width is None else (self._reps, width)
        if len(parts) == 1 and parts[0].shape == shape and self._groups[0].are_all_sound:
            return np.array(parts[0], dtype=float, order="F")  # the usual case
        out = np.full(shape, np.nan, order="F")
        for group, values in zip(self._groups, parts, strict=True):
            if width is not None:
                out[group.members, : values.shape[1]] = values
                out[group.members, values.shape[1] :] = absent
            else:
                out[group.members] = values
            out[group.members[~group.sound]] = np.nan
        return out


def ols(
    y: ArrayLike,
    x: arguments.Regressors = None,
    deterministic: Deterministic = "none",
    period: int | None = None,
    *,
    exog: ArrayLike | None = None,
    lags: int | Sequence[int] | LagRule = 0,
    max_lags: int | None = None,
) -> Regression:
    """Regress y on x, on deterministic terms and on its own lags, in every replication.

    Parameters
    ----------
    y : array, (reps, rows)
        The regressand, with a row of the array for each replication.
    x : array or list of arrays, optional
        Each is one regressor (reps, rows) or a stack (reps, rows, k). One that is the same in
        every replication can be (rows,) or (1, rows, k).
    deterministic : str, default "none"
        "none", "const", "const+trend", "dummies", "dummies+trend" or "dummies+seasonal_trends".
        These terms are fitted, but their coefficients are not reported.
    period : int, optional
        The number of seasons; needed for dummies.
    exog : array, (rows,) or (rows, k), optional
        Further deterministic terms, such as holidays. To see their coefficients, put them in x.
    lags : int, list of int, or {"aic", "bic", "hqc", "maic", "t", "subset"}, default 0
        Lags of y to add: 1 to p, those listed, or each replication's choice by a rule. They use up
        the first rows of every array. As in the built-in tests, a rule compares the candidates on
        the same rows, and its choice is fitted on all that it can use. MAIC takes x as the levels.
    max_lags : int, optional
        The longest lag that a rule tries. By default 12·(n/100)^¼, or fewer in a short sample,
        where n counts the rows and the regressors in x: a unit-root test's observations.

    Returns
    -------
    Regression
        With ``coefficients``, ``t``, ``f(regressors)``, ``rss``, ``freedom``, ``lags`` and
        ``residuals``.

    Examples
    --------
    The augmented Dickey–Fuller test of three random walks:

    >>> y = np.random.default_rng(0).standard_normal((3, 100)).cumsum(axis=1)
    >>> fit = ols(np.diff(y), [y[:, :-1]], "const", lags="aic")
    >>> fit.t[:, 0].round(2), fit.lags
    (array([-0.73, -1.72, -0.53]), array([0., 0., 0.]))
    """
    y = arguments.series(y, real=True)
    if y.ndim != 2:
        raise DataError(f"y has shape {y.shape}, but ols explains one series, such as y[:, :, 0].")
    reps, rows = y.shape
    problem = _Problem(
        y,
        arguments.regressors(x, "x", reps, rows, real=True),
        arguments.exog(exog, rows),
        deterministic,
        arguments.period_of_terms(deterministic, period),
    )
    rule, candidates = _candidates(problem, lags, max_lags)
    with np.errstate(all="ignore"):
        groups = [_Group(problem, candidates)]
        if rule and candidates:
            keep = _chosen_lags(rule, groups[0], len(candidates))
            groups = _refitted(problem, groups[0], keep)
    used_up = 0 if rule else max(candidates, default=0)
    return Regression(groups, reps, rows - used_up, problem.given + len(candidates))


def _candidates(
    problem: _Problem, lags: object, max_lags: object
) -> tuple[str | None, tuple[int, ...]]:
    """The rule, if there is one, and the lags to fit first."""
    rows, count = problem.y.shape[1], problem.fixed + problem.given
    arguments.check_rows(rows, count, problem.deterministic, problem.period)
    spare = rows - arguments.fewest_rows(count, problem.deterministic, problem.period)
    try:
        option = lag_rules.canonical(plain(lags))
    except ValueError as error:
        raise ConfigError(f"lags={lags!r}: {error}.") from None
    rule = option if isinstance(option, str) else None
    if rule and max_lags is None:
        option = lag_rules.default_longest(rows + problem.given, spare)
    elif rule:
        option = arguments.whole(max_lags, "max_lags", 0, limits.MAX_LAGS)
    candidates = lag_rules.up_to(option) if isinstance(option, int) else option
    asked = f"max_lags={max_lags}" if rule else f"lags={lags}"
    sample = f"{rows} rows with {count} regressors and deterministic={problem.deterministic}"
    lag_rules.check_room(candidates, spare, asked, sample)
    return rule, candidates


def _chosen_lags(rule: str, full: _Group, count: int) -> np.ndarray:
    """Which of the ``count`` lags each replication keeps, (reps, lag)."""
    # The last row of the factor has y's coefficients on the orthonormal regressors, and then √RSS.
    last_row = from_blocks(full.solved.factor[:, -1])[: full.reps]
    first_lag = last_row.shape[1] - 1 - count
    freedom = int(full.freedom[0]) + count  # with no lags
    if rule == "subset":
        inverse = from_blocks(full.solved.inverse[:, first_lag:-1, first_lag:-1])[: full.reps]
        inverse = np.ascontiguousarray(inverse)
        coefficients = _sum_in_order(inverse * last_row[:, None, first_lag:-1])
        covariance = inverse @ inverse.transpose(0, 2, 1)
        return lag_rules.choose_subsets(coefficients, covariance, last_row[:, -1] ** 2, freedom)
    squares = last_row[:, first_lag:] ** 2
    rss = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]  # each order leaves the squares after it
    drift = _maic_drift(full, last_row, first_lag) if rule == "maic" else np.zeros_like(rss)
    orders = lag_rules.choose_order(rule, rss.T, drift.T, full.columns.rows, freedom)
    return np.arange(count) < orders[:, None]


def _maic_drift(full: _Group, last_row: np.ndarray, first_lag: int) -> np.ndarray:
    """Σ π²·Σx² over the regressors x, whose coefficients π depend on the order: (reps, order)."""
    solved, fixed = full.solved, full.problem.fixed
    drift = np.zeros_like(last_row[:, first_lag:])
    for i in range(fixed, first_lag):
        square = _sum_in_order(from_blocks(solved.factor[:, i, fixed:])[: full.reps] ** 2)
        parts = from_blocks(solved.inverse[:, i])[: full.reps] * last_row
        by_order = np.cumsum(parts, axis=1)[:, first_lag - 1 : -1]
        drift += by_order**2 * square[:, None]
    return drift


def _sum_in_order(values: np.ndarray) -> np.ndarray:
    """The sum along the last axis. ``sum`` would add in an order that depends on the shape."""
    return np.cumsum(values, axis=-1)[..., -1]


def _refitted(problem: _Problem, full: _Group, keep: np.ndarray) -> list[_Group]:
    """A group for each longest lag. A replication that failed with all lags is in none."""
    longest = np.max(keep * np.arange(1, keep.shape[1] + 1), axis=1)
    groups = []
    for order in np.unique(longest[full.sound]):
        members = full.members[full.sound & (longest == order)]
        groups.append(_Group(problem, lag_rules.up_to(order), members, keep[members, :order]))
    return groups
