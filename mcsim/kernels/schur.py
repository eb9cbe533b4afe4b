"""Regression on the lags 1 to n of a series in O(n²), by the generalised Schur algorithm.

The moments R of those lags differ from themselves, shifted by one row and one column, only by
u·u′ + f·f′ − v·v′ − l·l′ (see ``moments``). Three rotations of these four generators give a column
of the Cholesky factor L, and leave the generators of what remains. So R is never formed.

The *coordinates* of a variable are L⁻¹ times its moments with the lags. They are its coefficients
on the lags made orthonormal, one after the other.
"""

from typing import NamedTuple

import numpy as np

from mcsim.kernels.algebra import RESIDUAL_SHARE, dot
from mcsim.kernels.compiler import allocating_helper, helper
from mcsim.kernels.lanes import LaneArray, Lanes, fma, matrix, splat, sqrt, where
from mcsim.kernels.moments import Workspace

# A pivot must keep n times this share of the sums it came from, or the results are NaN. Down to
# there they agree with those of Cholesky's method, which made older files, to about seven digits.
LEAST_PIVOT = 1e-7

# What a step's row of ``Factor.rotations`` holds: the cosine and sine of the rotation of (u, f),
# the same of (v, l), and the hyperbolic rotation's ρ, √(1 − ρ²) and the inverse of that.
_COS_ADDED, _SIN_ADDED, _COS_REMOVED, _SIN_REMOVED, _RHO, _ROOT, _OVER_ROOT = range(7)
_SCALE = 7  # 1/|(u, f)|; in the first step, the scale of the generators
_ROTATION_ENTRIES = 8

Generators = tuple[Lanes, Lanes, Lanes, Lanes]


class Factor(NamedTuple):
    generators: LaneArray  # (4, n): u, v, f and l
    rotations: LaneArray  # a row for each of the n steps
    sides: LaneArray  # (variable, n): moments with the lags, which become coordinates
    filtered: LaneArray  # (1 + lag, n): the coordinates of α(L)y(t), then those of its lags


@allocating_helper
def empty_factor(size: int, sides: int, lags: int) -> Factor:
    return Factor(
        matrix(4, size),
        matrix(size, _ROTATION_ENTRIES),
        matrix(sides, size)[:sides],  # without spare rows, since ``regress`` counts them
        matrix(1 + lags, size),
    )


@helper
def regress(
    work: Workspace,
    raw: Lanes,
    powers: np.ndarray,
    alpha: np.ndarray,
    lags: np.ndarray,
    factor: Factor,
) -> Lanes:
    """Fill ``factor`` from ``work``, and return the residual sum of squares of y(t) on all lags.

    The first of the ``sides`` is y(t) itself; the caller fills any other. ``raw`` is the sum of
    squares of y with its terms left in. ``powers``, ``alpha`` and ``lags`` are a ``Regression``'s.
    """
    generators, rotations, sides, filtered = factor
    u, v, first, last = generators[0], generators[1], generators[2], generators[3]
    size = len(u)
    floor = size * LEAST_PIVOT * _start(work, factor) + RESIDUAL_SHARE * raw
    for k in range(size):
        # The algorithm moves u down a row at each step; here its row i is u[i − k] instead.
        rotation = rotations[k]
        _find_rotations((u[0], v[k], first[k], last[k]), floor, rotation)
        for i in range(k, size):
            turned = _rotate(rotation, (u[i - k], v[i], first[i], last[i]))
            u[i - k], v[i], first[i], last[i] = turned
        for side in range(len(sides)):
            sides[side, k] = coordinate = sides[side, k] / u[0]
            for i in range(k + 1, size):
                sides[side, i] = fma(-coordinate, u[i - k], sides[side, i])
        for row in range(1 + len(lags)):
            # The coordinates of the lag j ≥ 1 are row j − 1 of L; those of y(t) are the first side.
            lag = lags[row - 1] if row else 0
            total = splat(0.0) if row else sides[0, k]
            for tap in range(len(powers)):
                if lag + powers[tap] > k:
                    total = fma(alpha[tap], u[lag + powers[tap] - 1 - k], total)
            filtered[row, k] = total
    rss = work.sums[0] - dot(sides[0], sides[0])
    return where(rss > floor, rss, np.nan)


@helper
def contrast(factor: Factor, start: tuple[float, float], turn: np.ndarray, out: LaneArray) -> None:
    """L⁻¹c into two rows of ``out``, for the contrasts c(j) = start·e^(−ijw), j = 0, 1, ...

    ``turn`` holds cos w and sin w. Two more rows of the generators go through the same rotations;
    for them, moving down a row is turning by w.
    """
    rotations, zero = factor.rotations, splat(0.0)
    scale = rotations[0, _SCALE]
    real = (start[0] * scale, start[0] * scale, zero, zero)
    imaginary = (start[1] * scale, start[1] * scale, zero, zero)
    cosine, sine = turn[0], turn[1]
    for k in range(out.shape[1]):
        x, v, first, last = _rotate(rotations[k], real)
        y, other_v, other_first, other_last = _rotate(rotations[k], imaginary)
        out[0, k], out[1, k] = x, y
        real = (fma(cosine, x, sine * y), v, first, last)
        imaginary = (fma(cosine, y, -sine * x), other_v, other_first, other_last)


@helper
def _start(work: Workspace, factor: Factor) -> Lanes:
    """Set the generators, and return the sums of squares of the lags 0 and n together."""
    sums, first, last, generators = work.sums, work.first, work.last, factor.generators
    longest = sums[0]  # becomes the sum of squares of the longest lag
    scale = splat(0.0)
    for i in range(len(sums) - 1):
        with_lag_one = fma(first[i + 1], first[1], sums[i] - last[i] * last[0])
        if i == 0:
            scale = 1.0 / sqrt(with_lag_one)
        below_top = 1.0 if i else 0.0  # in the top row only u is not zero
        generators[0, i], generators[1, i] = scale * with_lag_one, below_top * scale * with_lag_one
        generators[2, i], generators[3, i] = below_top * first[i + 1], below_top * last[i]
        factor.sides[0, i] = sums[i + 1]
        longest += first[i + 1] * first[i + 1] - last[i] * last[i]
    return sums[0] + longest


@helper
def _find_rotations(top: Generators, floor: Lanes, out: LaneArray) -> None:
    """Those that leave only u in the top row: one for (u, f), one for (v, l), one hyperbolic."""
    u, v, first, last = top
    added, removed = fma(u, u, first * first), fma(v, v, last * last)
    pivot = added - removed
    over_added, removed_length = 1.0 / sqrt(added), sqrt(removed)
    over_removed = where(removed > 0.0, 1.0 / removed_length, 0.0)
    out[_COS_ADDED], out[_SIN_ADDED] = u * over_added, first * over_added
    out[_COS_REMOVED] = where(removed > 0.0, v * over_removed, 1.0)
    out[_SIN_REMOVED] = last * over_removed
    out[_RHO] = removed_length * over_added
    out[_ROOT] = sqrt(where(pivot > floor, pivot, np.nan)) * over_added
    out[_OVER_ROOT] = 1.0 / out[_ROOT]
    out[_SCALE] = over_added


@helper
def _rotate(by: LaneArray, row: Generators) -> Generators:
    u, v, first, last = row
    cosine, sine = by[_COS_ADDED], by[_SIN_ADDED]
    u, first = fma(cosine, u, sine * first), fma(cosine, first, -sine * u)
    cosine, sine = by[_COS_REMOVED], by[_SIN_REMOVED]
    v, last = fma(cosine, v, sine * last), fma(cosine, last, -sine * v)
    u = fma(-by[_RHO], v, u) * by[_OVER_ROOT]
    v = fma(-by[_RHO], u, by[_ROOT] * v)  # from the new u: only this form is stable
    return u, v, first, last
