"""The rule of pons_se2.yaml."""

from functools import cache
from typing import Any

import numpy as np

import mcsim
from mcsim import batch

_TERMS = "dummies+trend"
# Each quarterly statistic, with the monthly frequencies behind it.
_SOURCES = {"t_0": ["0", "2pi/3"], "F_pi/2": ["pi/6", "pi/2", "5pi/6"], "t_pi": ["pi/3", "pi"]}
_PRINTED = ["t_0", "F_pi/6", "F_pi/2", "F_2pi/3", "F_5pi/6"]


def all_three(y: np.ndarray) -> dict[str, np.ndarray]:
    """A root is removed if all three quarterly series reject it at 5%; the rest is as in SE2."""
    quarterly = [_rejections(y[:, month::3], 4, None) for month in range(3)]
    remain = np.array([~np.all([q[name] for q in quarterly], axis=0) for name in _SOURCES]).T
    rejected = {name: np.ones(len(y)) for name in _PRINTED}  # a root that is removed is rejected
    for case in np.unique(remain[remain.any(axis=1)], axis=0):
        roots = [w for kept, ws in zip(case, _SOURCES.values(), strict=True) if kept for w in ws]
        degree = sum(1 if root in ("0", "pi") else 2 for root in roots)
        members = (remain == case).all(axis=1)
        monthly = _rejections(y[members, 12 - degree :], 12, tuple(roots))  # on the same rows
        for name in rejected.keys() & monthly.keys():
            rejected[name][members] = monthly[name]
    return rejected


def _rejections(y: np.ndarray, period: int, roots: tuple[str, ...] | None) -> dict[str, Any]:
    values = batch.statistics("hegy", y, period, deterministic=_TERMS, frequencies=roots)
    return {
        name: values[name] < point if name.startswith("t_") else values[name] > point
        for name, point in _points(period, y.shape[1], roots).items()
    }


@cache
def _points(period: int, nobs: int, roots: tuple[str, ...] | None) -> dict[str, float]:
    design = {"period": period, "nobs": nobs, "deterministic": _TERMS, "frequencies": roots}
    points = mcsim.critical_values("hegy", **design, levels=0.05, jobs=1)
    return dict(zip(points.statistic, points.value, strict=True))
