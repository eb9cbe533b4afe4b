"""Least squares for every replication at once, with own lags that are given or chosen."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.factorisation import Factorisation, factorise, representable
from mcsim.batch.filters import SomeFrequencies, parsed
from mcsim.batch.layout import Columns, by_replication, column_count, empty
from mcsim.core import limits
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.options import Deterministic, plain
from mcsim.estimation import lag_rules
from mcsim.estimation.least_squares import ROUNDING
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import from_blocks

LagRule = Literal["aic", "bic", "hqc", "maic", "t", "subset"]


class Size(NamedTuple):
    """What a regression has before any lags."""

    rows: int
    fixed: int  # the columns of ``exog``; they come first, and are not reported
    given: int  # the regressors in x
    deterministic: str
    period: int


class Problem(NamedTuple):
    """The checked arguments of ``ols``."""

    y: np.ndarray
    x: list[np.ndarray]
    exog: np.ndarray
    deterministic: str
    period: int

    def size(self) -> Size:
        given = column_count(*self.x)
        return Size(self.y.shape[1], self.exog.shape[2], given, self.deterministic, self.period)

    def columns(self, lags: tuple[int, ...]) -> Columns:
        """The fixed terms, the regressors, the lags and y, on the rows that the lags leave."""
        reps, rows = self.y.shape
        start = max(lags, default=0)
        others = [array[:, start:] for array in (self.exog, *self.x)]
        own = [self.y[:, start - lag : rows - lag] for lag in (*lags, 0)]
        return Columns(others + own, reps, rows - start)


class Group:
    """The regression of the replications, ``members``, that have the same longest lag and rows.

    ``keep`` (member, lag) marks the ``lags`` that each one uses; with None it uses all.
    """

    def __init__(
        self,
        size: Size,
        lags: tuple[int, ...],
        members: np.ndarray,
        keep: np.ndarray | None,
        solved: Factorisation,
    ) -> None:
        self.size, self.members, self.solved = size, members, solved
        self.reps, self.rows = len(members), size.rows - max(lags, default=0)
        self.keep = _by_column(size, keep)
        self.lags = np.full(self.reps, float(len(lags))) if keep is None else keep.sum(axis=1)
        terms = det.count(size.deterministic, size.period)
        self.freedom = self.rows - terms - size.fixed - size.given - self.lags
        # Each column's length, over the length that the other columns and the terms leave of it.
        shrinkage = solved.lengths * solved.inverse_lengths
        self.sound = (shrinkage < 1 / ROUNDING).all(axis=1)
        self.are_all_sound = bool(self.sound.all())

    def residuals(self) -> np.ndarray:
        raise NotImplementedError

    @cached_property
    def _estimates(self) -> np.ndarray:
        from mcsim.kernels.least_squares import estimates

        blocks, count = self.solved.factor.shape[:2]
        out = empty(2, count - 1, blocks)
        estimates(self.solved.factor, self.solved.inverse, out)
        return by_replication(out, self.reps)[:, self.size.fixed :]

    def coefficients(self) -> np.ndarray:
        scales = self.solved.scales[:, self.size.fixed :]
        units = scales[:, -1:] / scales[:, :-1]
        return np.where(representable(units), self._estimates[:, :, 0] * units, np.nan)

    def t(self) -> np.ndarray:
        t = self._estimates[:, :, 1] * np.sqrt(self.freedom)[:, None]
        if self.keep is None:
            return t
        return np.where(self.keep[:, self.size.fixed : -1], t, np.nan)

    def f(self, regressors: list[int]) -> np.ndarray:
        from mcsim.kernels.least_squares import explained

        chosen = np.array(regressors, dtype=np.int64) + self.size.fixed
        if max(chosen) >= self.solved.factor.shape[1] - 1:  # a lag that none of the members kept
            return np.full(self.reps, np.nan)
        out = empty(len(self.solved.factor))
        explained(self.solved.factor, self.solved.inverse, chosen, out)
        f = by_replication(out, self.reps) * self.freedom / len(chosen)
        return f if self.keep is None else np.where(self.keep[:, chosen].all(axis=1), f, np.nan)

    def rss(self) -> np.ndarray:
        rss = (self.solved.scales[:, -1] / self.solved.inverse_lengths[:, -1]) ** 2
        return np.where(representable(rss), rss, np.nan)

    def squares(self) -> np.ndarray:
        x, scales = self._rows_of_x()
        squares = from_blocks(np.einsum("bikl,bikl->bil", x, x))[: self.reps] * scales**2
        return np.where(representable(squares), squares, np.nan)

    def products(self) -> np.ndarray:
        x, scales = self._rows_of_x()
        y = self.solved.factor[:, -1, self.size.fixed : self.size.fixed + self.size.given]
        units = scales * self.solved.scales[:, -1:]
        products = from_blocks(np.einsum("bikl,bkl->bil", x, y))[: self.reps]
        return np.where(representable(units), products * units, np.nan)

    def _rows_of_x(self) -> tuple[np.ndarray, np.ndarray]:
        """Those of the factor, without the parts that ``exog`` explains; and their scales."""
        x = slice(self.size.fixed, self.size.fixed + self.size.given)
        return self.solved.factor[:, x, x], self.solved.scales[:, x]


def _by_column(size: Size, keep: np.ndarray | None) -> np.ndarray | None:
    """Marks of the lags, with those of the other columns, which are always kept."""
    if keep is None:
        return None
    marks = np.ones((len(keep), size.fixed + size.given + keep.shape[1] + 1), bool)
    marks[:, size.fixed + size.given : -1] = keep
    return marks


class _FromColumns(Group):
    def __init__(
        self,
        problem: Problem,
        lags: tuple[int, ...],
        members: np.ndarray,
        keep: np.ndarray | None = None,
    ) -> None:
        size, terms = problem.size(), (problem.deterministic, problem.period)
        self.problem = problem
        self._factorise = partial(
            factorise, problem.columns(lags), *terms, members, _by_column(size, keep)
        )
        super().__init__(size, lags, members, keep, self._factorise())
        # For ``residuals`` to notice a changed array, since the factor cannot show a new sign.
        self._last_values = problem.y[:, -1].copy()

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
    """What :func:`ols` and :func:`unit_root_regression` return. A part is computed when used.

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
    rows : ndarray, (reps,)
        How many rows the lags left.
    lags : ndarray, (reps,)
        How many lags were used.
    residuals : ndarray, (reps, rows)
        The residuals, which end at the last row of y.
    squares, products : ndarray, (reps, regressors in x)
        Σ x² and Σ x·y over the regression's rows, with x net of the deterministic terms and exog.
    """

    def __init__(
        self, groups: list[Group], reps: int, size: Size, rule: str | None, tried: tuple[int, ...]
    ) -> None:
        # A replication that is in two groups takes its results from the later.
        self._groups, self._reps, self._given, self._tried = groups, reps, size.given, tried
        self._rows = size.rows - (0 if rule else max(tried, default=0))
        self._count = size.given + len(tried)

    @cached_property
    def coefficients(self) -> np.ndarray:
        """The estimates, (reps, regressors); 0 for a lag that the rule dropped."""
        values = self._collect(Group.coefficients, self._count, absent=0.0)
        return np.where(np.isinf(values), np.nan, values)

    @cached_property
    def t(self) -> np.ndarray:
        """The t ratios, (reps, regressors); NaN for a lag that the rule dropped."""
        return self._collect(Group.t, self._count)

    @cached_property
    def rss(self) -> np.ndarray:
        """The residual sum of squares, (reps,)."""
        return self._collect(Group.rss)

    @cached_property
    def freedom(self) -> np.ndarray:
        """The residual degrees of freedom, (reps,)."""
        return self._collect(lambda group: group.freedom)

    @cached_property
    def rows(self) -> np.ndarray:
        """How many rows the lags left, (reps,)."""
        return self._collect(lambda group: np.full(group.reps, group.rows))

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
            out[members, -group.rows :] = group.residuals()
            out[group.members[~group.sound]] = np.nan
        return out

    @cached_property
    def squares(self) -> np.ndarray:
        """Σ x² for each regressor in x, net of the deterministic terms and exog."""
        return self._collect(Group.squares, self._given)

    @cached_property
    def products(self) -> np.ndarray:
        """Σ x·y for each regressor in x, net of the deterministic terms and exog."""
        return self._collect(Group.products, self._given)

    def long_run_variance(self, frequency: SomeFrequencies = "0") -> np.ndarray:
        """The autoregressive estimate, ``(RSS/rows) / |1 − Σ φ_k·exp(iwk)|²``, from the lags' φ.

        Parameters
        ----------
        frequency : str, Frequency or list of them, default "0"
            The frequency w.

        Returns
        -------
        ndarray, (reps,)
            For a list, (reps, frequencies).

        Examples
        --------
        >>> e = np.random.default_rng(0).standard_normal((1, 10_001))
        >>> ols(e[:, 1:] + 0.5 * e[:, :-1], lags="bic").long_run_variance(["0", "pi"]).round(1)
        array([[2.2, 0.3]])
        """
        angles = np.pi * np.array(parsed(frequency), dtype=float)[:, None]
        real, imaginary = np.ones((len(angles), self._reps)), np.zeros((len(angles), self._reps))
        for place, lag in enumerate(self._tried, self._given):
            real -= np.cos(angles * lag) * self.coefficients[:, place]
            imaginary += np.sin(angles * lag) * self.coefficients[:, place]
        with np.errstate(all="ignore"):
            found = (self.rss / self.rows / (real**2 + imaginary**2)).T
        return found if arguments.is_list(frequency) else found[:, 0]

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
        part: Callable[[Group], np.ndarray],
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
    problem = Problem(
        y,
        arguments.regressors(x, "x", reps, rows, real=True),
        arguments.exog(exog, rows),
        deterministic,
        arguments.period_of_terms(deterministic, period),
    )
    rule, tried = candidates(problem.size(), lags, max_lags)
    with np.errstate(all="ignore"):
        groups = groups_of(problem, rule, tried, np.arange(reps, dtype=np.int64))
    return Regression(groups, reps, problem.size(), rule, tried)


def groups_of(
    problem: Problem, rule: str | None, tried: tuple[int, ...], members: np.ndarray
) -> list[Group]:
    """A group for each longest lag. A replication that failed with all lags tried is in none."""
    full = _FromColumns(problem, tried, members)
    if not rule or not tried:
        return [full]
    keep = _chosen_lags(rule, full, len(tried))
    longest = np.max(keep * np.arange(1, len(tried) + 1), axis=1)
    groups: list[Group] = []
    for order in np.unique(longest[full.sound]):
        own = full.sound & (longest == order)
        groups.append(_FromColumns(problem, tried[:order], members[own], keep[own, :order]))
    return groups


def candidates(size: Size, lags: object, max_lags: object) -> tuple[str | None, tuple[int, ...]]:
    """The rule, if there is one, and the lags to fit first."""
    rows, count = size.rows, size.fixed + size.given
    arguments.check_rows(rows, count, size.deterministic, size.period)
    spare = rows - arguments.fewest_rows(count, size.deterministic, size.period)
    try:
        option = lag_rules.canonical(plain(lags))
    except ValueError as error:
        raise ConfigError(f"lags={lags!r}: {error}.") from None
    rule = option if isinstance(option, str) else None
    if rule and max_lags is None:
        option = lag_rules.default_longest(rows + size.given, spare)
    elif rule:
        option = arguments.whole(max_lags, "max_lags", 0, limits.MAX_LAGS)
    tried = lag_rules.up_to(option) if isinstance(option, int) else option
    asked = f"max_lags={max_lags}" if rule else f"lags={lags}"
    sample = f"{rows} rows with {count} regressors and deterministic={size.deterministic}"
    lag_rules.check_room(tried, spare, asked, sample)
    return rule, tried


def _chosen_lags(rule: str, full: Group, count: int) -> np.ndarray:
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
    orders = lag_rules.choose_order(rule, rss.T, drift.T, full.rows, freedom)
    return np.arange(count) < orders[:, None]


def _maic_drift(full: Group, last_row: np.ndarray, first_lag: int) -> np.ndarray:
    """Σ π²·Σx² over the regressors x, whose coefficients π depend on the order: (reps, order)."""
    solved, fixed = full.solved, full.size.fixed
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
