"""Removing deterministic terms from every replication."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from mcsim.batch import arguments
from mcsim.batch.filters import SomeFrequencies, roots
from mcsim.batch.layout import Columns, copy_lanes, empty, like_series
from mcsim.core.errors import ConfigError
from mcsim.core.options import Deterministic, plain
from mcsim.estimation import gls
from mcsim.estimation.least_squares import ROUNDING
from mcsim.seasonal import deterministic as det


def detrend(
    y: ArrayLike,
    deterministic: Deterministic,
    period: int | None = None,
    *,
    method: Literal["ols", "gls"] = "ols",
    frequencies: SomeFrequencies = None,
    cbar: float | Mapping[Any, float] | None = None,
) -> np.ndarray:
    """y less an estimate of its deterministic terms.

    Parameters
    ----------
    y : array, (reps, nobs) or (reps, nobs, units)
        The series, which may be complex.
    deterministic : str
        "none", "const", "const+trend", "dummies", "dummies+trend" or "dummies+seasonal_trends".
    period : int, optional
        The number of seasons; needed for dummies, and for GLS at seasonal frequencies.
    method : {"ols", "gls"}, default "ols"
        GLS is local to unity, as in ``hegy(detrend="gls")``; at period 1, as in DF-GLS.
    frequencies : frequency or list of them, optional
        The roots that GLS takes to be near unity; by default all of the period's.
    cbar : float or dict, optional
        The c̄ of GLS, as in ``hegy``: a number up to 0, or a dict of them by frequency.

    Returns
    -------
    ndarray
        Like y. A series is NaN throughout if one of its values is not finite, or if the terms
        leave nothing of it but rounding error.

    Examples
    --------
    >>> detrend([[1, 10, 3, 20], [5, 7, 5, 7]], "dummies", 2)
    array([[-1., -5.,  1.,  5.],
           [nan, nan, nan, nan]])
    """
    from mcsim.kernels import filters

    y = arguments.series(y)
    period = arguments.period_of_terms(deterministic, period)
    arguments.choice(method, "method", ("ols", "gls"))
    if method == "gls" and deterministic == "none":
        raise ConfigError("method=gls needs deterministic terms to remove.")
    if method == "ols" and frequencies is not None:
        raise ConfigError("frequencies is an option of method=gls only.")
    if method == "ols" and cbar is not None:
        raise ConfigError("cbar is an option of method=gls only.")
    near_unity = roots(period, frequencies)
    try:
        alternative = gls.canonical(plain(cbar))
    except ValueError as error:
        raise ConfigError(f"cbar={cbar!r}: {error}.") from None
    gls.check(alternative, near_unity, y.shape[1])
    columns = Columns.of_series(y)
    count, rows, blocks = len(columns.table), columns.rows, columns.blocks
    arguments.check_rows(rows, 0, deterministic, period)
    out, peaks = empty(count, rows, blocks), empty(2, count, blocks)
    terms = det.terms(deterministic, period, rows)
    filters.detrend(columns.table, columns.members, terms, out, peaks)
    if method == "gls":  # OLS first changes nothing, but saves digits
        for column in out:
            in_blocks = empty(blocks, rows)
            copy_lanes(column.swapaxes(0, 1), in_blocks)
            detrended = gls.detrend(in_blocks, near_unity, deterministic, period, cbar=alternative)
            copy_lanes(detrended.swapaxes(0, 1), column)
    if np.iscomplexobj(y):  # a series is judged on its two parts together
        of_real, of_imaginary = np.split(peaks, 2, axis=1)
        larger = np.maximum(of_real, of_imaginary)
        peaks = np.concatenate([larger, larger], axis=1)
    before, after = peaks
    is_sound = after > ROUNDING * before  # false for NaN too
    rows_last = out.transpose(0, 2, 3, 1)
    rows_last[~is_sound] = np.nan
    return like_series(out, y)
