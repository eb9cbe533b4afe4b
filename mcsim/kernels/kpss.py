"""The seasonal KPSS statistic."""

import numpy as np

from mcsim.kernels.algebra import RESIDUAL_SHARE, correlate, load, remove_terms
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, splat, vector, where
from mcsim.seasonal.deterministic import Terms


@kernel
def statistics(
    y: np.ndarray,
    prefilters: np.ndarray,
    recurs: bool,
    terms: Terms,
    waves: np.ndarray,
    windows: np.ndarray,
    out: np.ndarray,
) -> None:
    """η at each frequency for y (block, time, lane), into ``out`` (block, frequency, lane).

    ``prefilters`` (frequency, power) has no rows if y is tested as it is. ``waves`` (frequency,
    2, time) holds cosines and sines, and ``windows`` (frequency, lag) the autocovariance weights.
    ``recurs`` makes the prefilters' cost independent of the period, and moves the last digits.
    """
    rows, bandwidth = waves.shape[2], windows.shape[1] - 1
    padded, covariances = vector(bandwidth + rows), vector(bandwidth + 1)
    residuals = padded[bandwidth:]
    is_prefiltered = len(prefilters) > 0
    series = vector(y.shape[1]) if is_prefiltered else residuals
    for block in range(len(y)):
        raw = load(lanes(y[block]), 0, series)
        result = lanes(out[block])
        for i in range(len(waves)):
            if is_prefiltered and recurs:
                cosine = waves[i, 0, 1]  # of the frequency itself: the wave at time 1
                filter_by_recursion(series, prefilters[i], cosine, residuals)
            elif is_prefiltered:
                for t in range(rows):
                    residuals[t] = _filtered(series, prefilters[i], len(series) - rows + t)
            if is_prefiltered or i == 0:  # or else all frequencies have the same residuals
                remove_terms(residuals, terms)
                correlate(residuals, padded, covariances)
            spectrum = splat(0.0)
            for lag in range(bandwidth + 1):
                spectrum = fma(windows[i, lag], covariances[lag], spectrum)
            spectrum = where(spectrum > RESIDUAL_SHARE * raw, spectrum, np.nan)
            result[i] = _squared_partial_sums(residuals, waves[i]) / (rows * spectrum)


@helper
def _filtered(y: LaneArray, polynomial: np.ndarray, t: int) -> Lanes:
    total = splat(0.0)
    for power in range(len(polynomial)):
        total = fma(polynomial[power], y[t - power], total)
    return total


@helper
def filter_by_recursion(
    y: LaneArray, polynomial: np.ndarray, cosine: float, out: LaneArray
) -> None:
    """The polynomial is 1 − L^S over one root's factor, so divide the seasonal difference by that.

    Each cycle starts afresh, since the recursion never forgets a rounding error.
    """
    period = len(polynomial)
    is_real = cosine * cosine == 1.0
    # The autoregression whose polynomial is that factor.
    first, second = (cosine, 0.0) if is_real else (2.0 * cosine, -1.0)
    for start in range(0, len(out), period):
        for t in range(start, min(start + period, len(out))):
            if t < start + 2:
                out[t] = _filtered(y, polynomial, period + t)
            else:
                out[t] = fma(first, out[t - 1], fma(second, out[t - 2], y[period + t] - y[t]))


@helper
def _squared_partial_sums(residuals: LaneArray, wave: np.ndarray) -> Lanes:
    real = imaginary = real_squares = imaginary_squares = splat(0.0)
    for t in range(len(residuals)):
        real = fma(wave[0, t], residuals[t], real)
        imaginary = fma(wave[1, t], residuals[t], imaginary)
        real_squares = fma(real, real, real_squares)
        imaginary_squares = fma(imaginary, imaginary, imaginary_squares)
    return real_squares + imaginary_squares
