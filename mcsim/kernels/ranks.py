"""The sums behind the tests for seasonality: ranks by season, and autocovariances."""

import numpy as np

from mcsim.kernels.algebra import RESIDUAL_SHARE, dot, load
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, splat, vector, where
from mcsim.seasonal.blocks import LANES

_Labelled = tuple[Lanes, Lanes]  # a value and its season


@kernel
def seasonal_sums(x: np.ndarray, scratch: np.ndarray, sums: np.ndarray, out: np.ndarray) -> None:
    """Add centred ranks to ``sums`` (block, 2, season, lane): within cycles, and then overall.

    ``out`` (block, 3, lane) gets the overall ranks' sum of squares, and the autocorrelations at
    one and at two cycles. ``scratch`` is (2, time, lane), lengthened to a power of two.
    """
    count, period = x.shape[1], sums.shape[2]
    padded = vector(scratch.shape[1])
    values = padded[:count]
    for t in range(count, len(padded)):
        padded[t] = splat(np.inf)
    for block in range(len(x)):
        series, result = lanes(x[block]), lanes(out[block])
        for start in range(count % period, count, period):  # the last whole cycles
            _add_cycle(series[start : start + period], lanes(sums[block, 0]))
        raw = load(series, 0, values)
        result[0] = _add_ranks(padded, count, scratch, sums[block, 1])
        total = splat(0.0)
        for t in range(count):
            total += series[t]
        mean = total / count
        for t in range(count):
            values[t] = series[t] - mean
        squares = dot(values, values)
        squares = where(squares > RESIDUAL_SHARE * raw, squares, np.nan)
        for cycles in range(1, 3):
            result[cycles] = dot(values[cycles * period :], values) / squares


@helper
def _add_cycle(values: LaneArray, sums: LaneArray) -> None:
    """A rank less the mean rank is half the excess of the smaller values over the larger."""
    for i in range(len(values)):
        value, smaller, larger = values[i], splat(0.0), splat(0.0)
        for j in range(len(values)):
            smaller = where(values[j] < value, smaller + 1.0, smaller)
            larger = where(values[j] > value, larger + 1.0, larger)
        sums[i] = fma(0.5, smaller - larger, sums[i])


@helper
def _add_ranks(values: LaneArray, count: int, scratch: np.ndarray, sums: np.ndarray) -> Lanes:
    """Add each value's rank, less the mean rank, to its season. Ties share their mean rank."""
    seasons, ranks = lanes(scratch[0]), lanes(scratch[1])
    season = 0
    for t in range(count):
        seasons[t] = splat(season)
        season = season + 1 if season + 1 < len(sums) else 0
    _sort(values, seasons, count)
    # A value's rank is midway between the first and the last place of its run of equal values.
    first = splat(0.0)
    ranks[0] = first
    for t in range(1, count):
        first = where(values[t] == values[t - 1], first, t)
        ranks[t] = first
    last = squares = splat(0.0)
    following = splat(np.nan)  # equal to nothing
    for t in range(count - 1, -1, -1):
        last = where(values[t] == following, last, t)
        following = values[t]
        ranks[t] = 0.5 * (ranks[t] + last - (count - 1))
        squares = fma(ranks[t], ranks[t], squares)
    for t in range(count):
        for lane in range(LANES):  # each lane has its own season here
            sums[int(scratch[0, t, lane]), lane] += scratch[1, t, lane]
    return squares


@helper
def _sort(values: LaneArray, labels: LaneArray, count: int) -> None:
    """A bitonic network. Which pairs it compares is fixed, so all lanes go together.

    The arrays' length is a power of two from 4, and ``values`` is infinite after ``count``. Each
    pass does two of the network's steps, since moving the numbers costs more than comparing them.
    """
    size = 2  # of the sorted runs that this round makes
    while size <= len(values):
        quarter = max(size // 4, 1)
        mirrored = size > 2  # a round's first step compares one run with the other reversed
        while True:
            start = 0
            while start < count:
                for i in range(quarter):
                    third = 3 * quarter - 1 - i if mirrored else 2 * quarter + i
                    _two_steps(values, labels, start + i, start + third, quarter, mirrored)
                start += 4 * quarter
            if quarter == 1:
                break
            quarter = max(quarter // 4, 1)
            mirrored = False
        size *= 2


@helper
def _two_steps(
    values: LaneArray, labels: LaneArray, low: int, high: int, step: int, mirrored: bool
) -> None:
    """Order a low pair of values against a high pair, and then each pair within itself."""
    one, other = (high + step, high) if mirrored else (high, high + step)
    a, b = (values[low], labels[low]), (values[low + step], labels[low + step])
    c, d = (values[one], labels[one]), (values[other], labels[other])
    a, c = _in_order(a, c)
    b, d = _in_order(b, d)
    (values[low], labels[low]), (values[low + step], labels[low + step]) = _in_order(a, b)
    (values[high], labels[high]), (values[high + step], labels[high + step]) = _in_order(c, d)


@helper
def _in_order(a: _Labelled, b: _Labelled) -> tuple[_Labelled, _Labelled]:
    swap = b[0] < a[0]
    smaller = where(swap, b[0], a[0]), where(swap, b[1], a[1])
    larger = where(swap, a[0], b[0]), where(swap, a[1], b[1])
    return smaller, larger
