"""The whole unit-root regression, from the products of y with its lags instead of from columns."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.factorisation import Factorisation
from mcsim.batch.filters import SomeFrequencies, difference, levels, roots
from mcsim.batch.layout import by_replication, empty, to_lanes
from mcsim.batch.regression import Group, LagRule, Problem, Regression, Size, candidates, groups_of
from mcsim.core.errors import DataError, SampleSizeError
from mcsim.core.options import Deterministic
from mcsim.estimation import in_blocks, lag_rules
from mcsim.seasonal import frequencies as freq
from mcsim.seasonal import regression as designs
from mcsim.seasonal.blocks import LANES, from_blocks

_MOST_INFLATION = 1e4  # roots that crowd more than this cost the products too many digits


def unit_root_regression(
    y: ArrayLike,
    period: int = 1,
    deterministic: Deterministic = "none",
    *,
    lags: int | Sequence[int] | LagRule = 0,
    max_lags: int | None = None,
    frequencies: SomeFrequencies = None,
) -> Regression:
    """HEGY's regression: :func:`ols` of ``difference`` on ``levels``, but several times as fast.

    Parameters
    ----------
    y : array, (reps, nobs)
        The series.
    period : int, default 1
        Observations per cycle. The default gives the Dickey–Fuller regression.
    deterministic : str, default "none"
        The terms in the regression, as in :func:`ols`.
    lags : int, list of int, or {"aic", "bic", "hqc", "maic", "t", "subset"}, default 0
        The lags of the difference, as in :func:`ols`.
    max_lags : int, optional
        The longest lag that a rule tries.
    frequencies : frequency or list of them, optional
        The roots that it allows for; by default all of the period's.

    Returns
    -------
    Regression
        Its regressors are the levels, in rising order of frequency, and then the lags.

    Examples
    --------
    >>> y = np.random.default_rng(0).standard_normal((3, 100)).cumsum(axis=1)
    >>> unit_root_regression(y, 1, "const", lags="aic").t[:, 0].round(2)
    array([-0.73, -1.72, -0.53])
    """
    y = arguments.series(y, real=True)
    if y.ndim != 2:
        raise DataError(f"y has shape {y.shape}, but must be one series, such as y[:, :, 0].")
    period = arguments.period_of_terms(deterministic, period)
    chosen = roots(period, frequencies)
    count = freq.degree(chosen)
    if count >= y.shape[1]:
        raise SampleSizeError(f"{count} roots leave none of the {y.shape[1]} observations.")
    size = Size(y.shape[1] - count, 0, count, deterministic, period)
    rule, tried = candidates(size, lags, max_lags)
    groups: list[Group] = []
    is_done = np.zeros(len(y), bool)
    with np.errstate(all="ignore"):
        if designs.inflation(chosen) < _MOST_INFLATION:
            groups += _groups(to_lanes(y), len(y), size, chosen, rule, tried)
        for group in groups:
            is_done[group.members] = group.sound
        if not is_done.all():  # those that lost digits are redone from their columns
            u, x = difference(y, period, frequencies), levels(y, period, frequencies)
            problem = Problem(u, [x], arguments.exog(None, size.rows), deterministic, period)
            groups += groups_of(problem, rule, tried, np.flatnonzero(~is_done))
    return Regression(groups, len(y), size, rule, tried)


class _FromMoments(Group):
    def __init__(
        self,
        y: np.ndarray,
        design: designs.Regression,
        size: Size,
        members: np.ndarray,
        keep: np.ndarray | None = None,
    ) -> None:
        """y is the members' series, in blocks that no one else holds."""
        from mcsim.kernels.unit_root_factor import factorise

        self._y, self._design = y, design
        count = size.given + len(design.lags) + 1
        factor, inverse = empty(2, len(y), count, count)
        sizes = empty(3, count, len(y))
        marks = np.ones((len(y), 0, LANES)) if keep is None else to_lanes(keep)
        factorise(y, design, marks, factor, inverse, sizes)
        scales, lengths, inverse_lengths = (by_replication(part, len(members)) for part in sizes)
        solved = Factorisation(factor, inverse, scales, lengths, inverse_lengths, np.empty(0))
        super().__init__(size, tuple(design.lags), members, keep, solved)

    def residuals(self) -> np.ndarray:
        from mcsim.kernels.unit_root_factor import residuals

        out = empty(self.rows, len(self._y))
        residuals(self._y, self._design, to_lanes(self.coefficients()), out)
        return by_replication(out, self.reps)


def _groups(
    y: np.ndarray,
    reps: int,
    size: Size,
    chosen: freq.Frequencies,
    rule: str | None,
    tried: tuple[int, ...],
) -> list[_FromMoments]:
    """A group for each longest lag. A replication whose rule lost digits is in none."""

    def design(lags: tuple[int, ...]) -> designs.Regression:
        return designs.regression(chosen, size.deterministic, size.period, y.shape[1], lags)

    full = design(tried)
    if not rule or not tried:
        return [_FromMoments(y, full, size, np.arange(reps))]
    keep = None
    if rule == "subset":
        keep = from_blocks(in_blocks.best_subset(y, full))[:reps]
        longest = np.max(keep * full.lags, axis=1)
    else:
        fits = in_blocks.fits_by_order(y, full, with_drift=rule == "maic")
        rss, drift = (part.swapaxes(0, 1).reshape(-1, len(y) * LANES) for part in fits)
        order = lag_rules.choose_order(rule, rss, drift, y.shape[1] - full.reach, full.freedom)
        longest = np.where(np.isnan(rss[0]), np.nan, order)[:reps]
    return [
        _FromMoments(
            in_blocks.packed(y, members),
            design(lag_rules.up_to(order)),
            size,
            members,
            keep[members, :order] > 0 if keep is not None and order else None,
        )
        for order, members in in_blocks.groups(longest)
    ]
