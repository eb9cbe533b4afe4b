"""The triangular factor of columns net of deterministic terms, for each replication."""

from typing import NamedTuple

import numpy as np

from mcsim.batch.layout import Columns, by_replication, empty, to_lanes
from mcsim.seasonal import deterministic as det
from mcsim.seasonal.blocks import LANES, block_count

# Doubles underflow near 1e-308, so a smaller sum than this may have lost terms that still count.
_SMALLEST_SUM = 1e-290


class Factorisation(NamedTuple):
    """L·L′ is the moment matrix of the columns, each net of the terms and over its scale."""

    factor: np.ndarray  # L, as (block, column, column, lane)
    inverse: np.ndarray  # the transpose of L⁻¹, likewise
    scales: np.ndarray  # (reps, column), as are the next two
    lengths: np.ndarray  # of the scaled columns, with the terms left in
    inverse_lengths: np.ndarray  # one over the length that the other columns and the terms leave
    residuals: np.ndarray  # (reps, rows) of the last column on the others, if asked for


def factorise(
    columns: Columns,
    deterministic: str,
    period: int,
    members: np.ndarray | None = None,
    keep: np.ndarray | None = None,
    with_residuals: bool = False,
) -> Factorisation:
    """Factor the replications that ``members`` numbers in rising order; by default all.

    Each uses only the columns that ``keep`` (member, column) marks.
    """
    from mcsim.kernels import least_squares

    members = columns.members if members is None else members
    reps, blocks, count = len(members), block_count(len(members)), len(columns.table)
    marks = np.ones((blocks, count, LANES)) if keep is None else to_lanes(keep)
    factor, inverse = empty(2, blocks, count, count)
    sizes = empty(3, count, blocks)
    residuals = empty(columns.rows if with_residuals else 0, blocks)
    terms = det.terms(deterministic, period, columns.rows)
    least_squares.factorise(columns.table, members, terms, marks, factor, inverse, sizes, residuals)
    scales, lengths, inverse_lengths = (by_replication(part, reps) for part in sizes)
    return Factorisation(
        factor, inverse, scales, lengths, inverse_lengths, by_replication(residuals, reps)
    )


def representable(squares: np.ndarray) -> np.ndarray:
    """Whether sums of squares have neither overflowed, nor lost digits by underflow."""
    return (squares > _SMALLEST_SUM) & (squares < np.inf)
