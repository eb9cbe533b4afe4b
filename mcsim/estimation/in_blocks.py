"""The unit-root regression on blocks of replications, by the kernel that suits its size.

Blocks are (block, row, lane), and NaN marks a loss of precision. Replications that go different
ways, as by their lag orders, are packed into new blocks for each.
"""

from collections.abc import Callable, Iterator

import numpy as np

from mcsim.estimation import lag_rules
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES, LONG_PERIOD, block_count, from_blocks
from mcsim.seasonal.regression import Regression

# The numbers of some replications, or None for all of them.
Members = np.ndarray | None

_MOST_INFLATION = 1e4  # beyond it the two kinds of kernel no longer agree to ten digits
# With more than this share of the replications in a group, packing it costs more than it saves.
_NEARLY_ALL = 0.75
# The Wald statistic of all levels but the first, that of all levels, and the error variance.
SUMMARY_ROWS = 3


def statistics(
    x: np.ndarray,
    design: Regression,
    widths: np.ndarray,
    keep: np.ndarray,
    drops_lags: bool,
    with_t_ratios: bool = False,
) -> np.ndarray:
    """A t or an F for each of the ``widths``, the rows of SUMMARY_ROWS, and any t ratios.

    ``keep`` marks the lags that each replication uses; unless it ``drops_lags``, that is all.
    """
    from mcsim.kernels import long_periods, unit_root

    t_ratios = len(design.filters) if with_t_ratios else 0
    out = np.empty((len(x), len(widths) + SUMMARY_ROWS + t_ratios, LANES))
    if not _is_long(design):
        unit_root.statistics(x, design, widths, keep, out)
        return out
    has_gaps = drops_lags or design.reach > len(design.filters) + len(design.lags)
    marks = keep if has_gaps else keep[:, :0].copy()  # no rows mean every lag up to the longest
    long_periods.statistics(x, design, widths, marks, out)
    _redo(out, lambda x, keep, new: unit_root.statistics(x, design, widths, keep, new), x, keep)
    return out


def fits_by_order(x: np.ndarray, design: Regression, with_drift: bool) -> list[np.ndarray]:
    """The residual sum of squares of each order, and MAIC's term if ``with_drift``."""
    from mcsim.kernels import lag_selection, long_periods

    orders = len(design.lags) + 1
    out = np.zeros((len(x), 2 * orders if with_drift else orders, LANES))
    if _is_long(design):
        long_periods.fits_by_order(x, design, out)
        _redo(out, lambda x, new: lag_selection.fits_by_order(x, design, new), x)
    else:
        lag_selection.fits_by_order(x, design, out)
    return [out[:, :orders], out[:, orders:]]


def best_subset(x: np.ndarray, design: Regression) -> np.ndarray:
    """1 for each of the design's lags that backward elimination keeps, and 0 for the others."""
    from mcsim.kernels import lag_selection, long_periods

    bounds = lag_rules.subset_bounds(len(design.lags), design.freedom)
    keep = np.empty((len(x), len(design.lags), LANES))
    if _is_long(design):
        long_periods.eliminate(x, design, bounds, keep)
        _redo(keep, lambda x, new: lag_selection.eliminate(x, design, bounds, new), x)
    else:
        lag_selection.eliminate(x, design, bounds, keep)
    return keep


def groups(labels: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each label but NaN, and the replications that have it."""
    for label in np.unique(labels[~np.isnan(labels)]):
        yield int(label), np.flatnonzero(labels == label)


def packed(blocks: np.ndarray, members: Members) -> np.ndarray:
    """These replications of an array (block, ..., lane), in new blocks of their own."""
    from mcsim.kernels.lag_selection import gather

    if members is None:
        return blocks
    rows = np.ascontiguousarray(blocks).reshape(len(blocks), -1, LANES)
    out = buffers.empty(block_count(len(members)), *rows.shape[1:])
    gather(rows, members, out)
    return out.reshape(len(out), *blocks.shape[1:])


def refitted(
    orders: np.ndarray, count: int, fit: Callable[[int, Members], np.ndarray]
) -> np.ndarray:
    """``count`` statistics of each replication at its own lag order, and a last row of the orders.

    ``fit(order, members)`` gives (statistic, replication) for those members, once ``packed``.
    """
    values = np.empty((count + 1, len(orders)))
    # The largest group is first, so that if it is run on all replications it overwrites no other.
    for order, members in sorted(groups(orders), key=lambda group: -len(group[1])):
        if len(members) > _NEARLY_ALL * len(orders):
            values[:-1] = fit(order, None)
        else:
            values[:-1, members] = fit(order, members)[:, : len(members)]
    values[-1] = orders
    values[:, np.isnan(orders)] = np.nan
    return values


def _is_long(design: Regression) -> bool:
    if design.exog.size:  # regressors spoil the structure that the quadratic kernels rest on
        return False
    return len(design.filters) >= LONG_PERIOD and design.inflation < _MOST_INFLATION


def _redo(out: np.ndarray, fill: Callable[..., None], *inputs: np.ndarray) -> None:
    """Give the replications that have NaN to the cubic kernel, which goes on for longer."""
    members = np.flatnonzero(np.isnan(out).any(axis=1))
    if len(members):
        new = np.zeros((block_count(len(members)), *out.shape[1:]))
        fill(*(packed(blocks, members) for blocks in inputs), new)
        out[members // LANES, :, members % LANES] = from_blocks(new)[: len(members)]
