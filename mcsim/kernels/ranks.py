"""The sums behind the tests for seasonality: ranks by season, and autocovariances."""

import numpy as np

from mcsim.kernels.algebra import RESIDUAL_SHARE, dot, load
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, splat, vector, where
from mcsim.seasonal.blocks import LANES


@kernel
def seasonal_sums(x: np.ndarray, scratch: np.ndarray, sums: np.ndarray, out: np.ndarray) -> None:
    """Add centred ranks to ``sums`` (block, 2, season, lane): within cycles, and then overall.

    ``out`` (block, 3, lane) gets the overall ranks' sum of squares, and the autocorrelations at
    one and at two cycles. ``scratch`` is (2, time, lane).
    """
    count, period = x.shape[1], sums.shape[2]
    values = vector(count)
    for block in range(len(x)):
        series, result = lanes(x[block]), lanes(out[block])
        for start in range(count % period, count, period):
            _add_cycle(series[start : start + period], lanes(sums[block, 0]))
        raw = load(series, 0, values)
        result[0] = _add_ranks(values, scratch, sums[block, 1])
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
def _add_ranks(values: LaneArray, scratch: np.ndarray, sums: np.ndarray) -> Lanes:
    """Add each value's rank, less the mean rank, to its season. Ties share their mean rank."""
    count, seasons, ranks = len(values), lanes(scratch[0]), lanes(scratch[1])
    season = 0
    for t in range(count):
        seasons[t] = splat(season)
        season = season + 1 if season + 1 < len(sums) else 0
    _sort(values, seasons)
    first = ranks[0] = splat(0.0)  # of each run of equal values
    for t in range(1, count):
        first = ranks[t] = where(values[t] == values[t - 1], first, t)
    last, following, squares = splat(0.0), splat(np.nan), splat(0.0)
    for t in range(count - 1, -1, -1):
        last, following = where(values[t] == following, last, t), values[t]
        ranks[t] = 0.5 * (ranks[t] + last - (count - 1))
        squares = fma(ranks[t], ranks[t], squares)
    for t in range(count):
        for lane in range(LANES):  # each lane has its own season here
            sums[int(scratch[0, t, lane]), lane] += scratch[1, t, lane]
    return squares


@helper
def _sort(values: LaneArray, labels: LaneArray) -> None:
    """Batcher's merge exchange. Which pairs it compares is fixed, so all lanes go together."""
    count, top = len(values), 1
    while 2 * top < count:
        top *= 2
    bit = top
    while bit > 0:
        span, offset, distance = top, 0, bit
        while distance > 0:
            i = offset
            while i + distance < count:
                j = i + distance
                a, b, label_a, label_b = values[i], values[j], labels[i], labels[j]
                swap = b < a
                values[i], values[j] = where(swap, b, a), where(swap, a, b)
                labels[i], labels[j] = where(swap, label_b, label_a), where(swap, label_a, label_b)
                i += 1
                if i & bit != offset:
                    i += bit
            span, offset, distance = span // 2, bit, span - bit
        bit //= 2
