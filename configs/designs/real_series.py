"""What mcsim concludes on one series, as decisions: see real_series.yaml."""

import numpy as np

import mcsim

_ROBUST_REPS = 399


def default(y: np.ndarray, period: int, d: int, D: int) -> dict[str, bool]:
    """The verdict, and the textbook HEGY test with its cautions."""
    orders = mcsim.differencing_orders(y, period=period)
    result = mcsim.hegy(y, period=period, deterministic="dummies+trend", jobs=1)
    rejected, cautioned = result.rejected["F_seasonal"], bool(result.cautions)
    return {
        "right_D": orders[1] == D,
        "right_orders": orders == (d, D),
        "rejected": rejected,
        "cautioned": cautioned,
        "rejected_silently": rejected and not cautioned,
    }


def robust(y: np.ndarray, period: int, rng: np.random.Generator) -> dict[str, bool]:
    how = {"method": "robust", "reps": _ROBUST_REPS, "seed": int(rng.integers(2**31)), "jobs": 1}
    result = mcsim.hegy(y, period=period, deterministic="dummies+trend", **how)
    return {"rejected_robustly": result.rejected["F_seasonal"]}
