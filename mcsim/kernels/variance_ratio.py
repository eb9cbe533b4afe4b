"""The variance ratio at each frequency."""

import numpy as np

from mcsim.kernels.algebra import RESIDUAL_SHARE, load, remove_terms
from mcsim.kernels.compiler import helper, kernel
from mcsim.kernels.lanes import LaneArray, Lanes, fma, lanes, splat, vector, where
from mcsim.seasonal.deterministic import Terms


@kernel
def ratios(y: np.ndarray, turns: np.ndarray, whole: Terms, window: Terms, out: np.ndarray) -> None:
    """Into ``out`` (block, frequency, lane). ``turns`` has each frequency's cosine and sine.

    ``whole`` and ``window`` are the terms on all observations and on the filtered ones.
    """
    nobs, rows = y.shape[1], window.weights.shape[1]
    period = nobs - rows + 1
    series, real, imaginary = vector(nobs), vector(nobs), vector(nobs)
    for block in range(len(y)):
        raw = load(lanes(y[block]), 0, series)
        result = lanes(out[block])
        remove_terms(series, whole)  # changes no result, but a large mean would cost digits
        for t in range(nobs - 1, period - 1, -1):  # seasonal differences, after the first cycle
            series[t] -= series[t - period]
        for i in range(len(turns)):
            cosine, sine = turns[i, 0], turns[i, 1]
            _filter(series, cosine, sine, real, imaginary)
            remove_terms(real[period - 1 :], window)
            if sine != 0.0:
                remove_terms(imaginary[period - 1 :], window)
            sums, squares = _squares(real[period - 1 :], imaginary[period - 1 :], cosine, sine)
            is_sound = (squares > RESIDUAL_SHARE * raw) & (sums < np.inf)
            result[i] = where(is_sound, sums / squares / rows / rows, np.nan)


@helper
def _filter(
    u: LaneArray, cosine: float, sine: float, real: LaneArray, imaginary: LaneArray
) -> None:
    """z(t) = exp(iw)·z(t − 1) + u(t), which sums a cycle of y if u is its seasonal difference."""
    x = y = splat(0.0)
    for t in range(len(u)):
        x, y = fma(cosine, x, fma(-sine, y, u[t])), fma(cosine, y, sine * x)
        real[t], imaginary[t] = x, y


@helper
def _squares(
    real: LaneArray, imaginary: LaneArray, cosine: float, sine: float
) -> tuple[Lanes, Lanes]:
    """Σ|partial sum|² and Σ|value|². Turning the sum, and not each value, keeps the moduli."""
    x = y = sums = squares = splat(0.0)
    for t in range(len(real)):
        a, b = real[t], imaginary[t]
        x, y = fma(cosine, x, fma(-sine, y, a)), fma(cosine, y, fma(sine, x, b))
        sums, squares = fma(x, x, fma(y, y, sums)), fma(a, a, fma(b, b, squares))
    return sums, squares
