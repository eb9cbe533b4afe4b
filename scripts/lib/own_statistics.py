"""HEGY as a user would write it on ``mcsim.batch``, for the benchmark."""

import numpy as np

from mcsim import batch


def hegy(y: np.ndarray, period: int) -> dict[str, np.ndarray]:
    fit = batch.ols(batch.difference(y, period), batch.levels(y, period), "dummies", period)
    out = {}
    for w in batch.frequencies(period):
        if w.is_real:
            out[f"t_{w}"] = fit.t[:, w.columns[0]]
        else:
            out[f"F_{w}"] = fit.f(w.columns)
    return out | {"F_seasonal": fit.f(range(1, period)), "F_all": fit.f(range(period))}
