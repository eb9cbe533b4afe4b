"""The unit-root regression on blocks of replications, by the kernel that suits its size.

Every function here takes and returns blocks, (block, row, lane). NaN marks a loss of precision.
"""

from collections.abc import Callable, Iterator

import numpy as np

from mcsim.estimation import lag_rules
from mcsim.seasonal import buffers
from mcsim.seasonal.blocks import LANES, LONG_PERIOD, block_count, from_blocks
from mcsim.seasonal.regression import Regression

# It copies some replications, from wherever they are, into new blocks of their own.
Pack = Callable[[np.ndarray], np.ndarray]

_MOST_INFLATION = 1e4  # beyond it the two kinds of kernel no longer agree to ten digits
# With more than this share of the replications in a group, packing it costs more than it saves.
NEARLY_ALL = 0.75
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
    _redo(out, lambda pack, new: unit_root.statistics(pack(x), design, widths, pack(keep), new))
    return out


def fits_by_order(x: np.ndarray, design: Regression, with_drift: bool) -> list[np.ndarray]:
    """The residual sum of squares of each order, and MAIC's term if ``with_drift``."""
    from mcsim.kernels import lag_selection, long_periods

    orders = len(design.lags) + 1
    out = np.zeros((len(x), 2 * orders if with_drift else orders, LANES))
    if _is_long(design):
        long_periods.fits_by_order(x, design, out)
        _redo(out, lambda pack, new: lag_selection.fits_by_order(pack(x), design, new))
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
        _redo(keep, lambda pack, new: lag_selection.eliminate(pack(x), design, bounds, new))
    else:
        lag_selection.eliminate(x, design, bounds, keep)
    return keep


def groups(labels: np.ndarray) -> Iterator[tuple[int, np.ndarray, Pack]]:
    """Each label but NaN, its replications, and a function that packs these into new blocks."""
    for label in np.unique(labels[~np.isnan(labels)]):
        members = np.flatnonzero(labels == label)
        yield int(label), members, _packer(members)


def largest_first(labels: np.ndarray) -> list[tuple[int, np.ndarray, Pack]]:
    """The ``groups`` by size, so that one which is run on all replications overwrites no other."""
    return sorted(groups(labels), key=lambda group: -len(group[1]))


def _packer(members: np.ndarray) -> Pack:
    from mcsim.kernels.lag_selection import gather

    def pack(blocks: np.ndarray) -> np.ndarray:
        packed = buffers.empty(block_count(len(members)), *blocks.shape[1:])
        gather(blocks, np.ascontiguousarray(members), packed)
        return packed

    return pack


def _is_long(design: Regression) -> bool:
    if design.exog.size:  # regressors spoil the structure that the quadratic kernels rest on
        return False
    return len(design.filters) >= LONG_PERIOD and design.inflation < _MOST_INFLATION


def _redo(out: np.ndarray, fill: Callable[[Pack, np.ndarray], None]) -> None:
    """Give the replications that have NaN to the cubic kernel, which goes on for longer."""
    members = np.flatnonzero(np.isnan(out).any(axis=1))
    if len(members):
        new = np.zeros((block_count(len(members)), *out.shape[1:]))
        fill(_packer(members), new)
        out[members // LANES, :, members % LANES] = from_blocks(new)[: len(members)]
