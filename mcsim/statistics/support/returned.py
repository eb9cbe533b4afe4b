"""Reading what a user's statistic returns: a number, a dict of numbers, or a sequence of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mcsim.core.errors import ConfigError


def numbers(result: Any) -> dict[str, float]:
    """Of one sample, by name."""
    if isinstance(result, Mapping) and result:
        return {str(name): float(value) for name, value in result.items()}
    if np.ndim(result) == 0:
        return {"statistic": float(result)}
    return {f"statistic{i + 1}": float(value) for i, value in enumerate(result)}


def arrays(result: Any, reps: int) -> dict[str, np.ndarray]:
    """Of ``reps`` samples, by name. A matrix has a row for each sample."""
    if isinstance(result, Mapping) and result:
        by_name = {str(name): values for name, values in result.items()}
    elif isinstance(result, list | tuple) and result and np.ndim(result[0]) == 1:
        by_name = {f"statistic{i + 1}": values for i, values in enumerate(result)}
    elif np.ndim(result) == 2 and len(result) == reps:
        by_name = {f"statistic{i + 1}": values for i, values in enumerate(np.transpose(result))}
    else:
        by_name = {"statistic": result}
    for name, values in by_name.items():
        if np.shape(values) != (reps,):
            raise ConfigError(
                f"Your vectorized function got {reps} samples, but its '{name}' has shape "
                f"{np.shape(values)}. Return one value for each, as in y.mean(axis=1)."
            )
        if np.iscomplexobj(values):
            raise ConfigError(f"Your function's '{name}' is complex. A statistic must be real.")
    return {name: np.asarray(values, dtype=float) for name, values in by_name.items()}
