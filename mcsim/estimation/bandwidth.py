"""The ``bandwidth`` option of the Bartlett long-run variance."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from mcsim.core.errors import SampleSizeError

_RULES = {"l0": 0, "l4": 4, "l12": 12}


def canonical(value: Any) -> Any:
    if isinstance(value, str) and value in _RULES:
        return value
    if type(value) in (int, float) and value >= 0 and value % 1 == 0:
        return int(value)
    raise ValueError(f"give a whole number from 0, or one of {', '.join(_RULES)}")


Bandwidth = Annotated[int | str, BeforeValidator(canonical)]


def resolve(bandwidth: int | str, nobs: int) -> int:
    if isinstance(bandwidth, int):
        return bandwidth
    return int(_RULES[bandwidth] * (nobs / 100) ** 0.25)


def check(lags: int, rows: int) -> None:
    # From rows − 1 on the statistic no longer depends on the data.
    if lags > rows - 2:
        raise SampleSizeError(
            f"A bandwidth of {lags} is too large for the {rows} observations tested: "
            f"the maximum is {rows - 2}."
        )


def bartlett(lags: int) -> np.ndarray:
    """The weights of the autocovariances at lags 0, 1, ..., counting both sides."""
    lag = np.arange(lags + 1)
    return np.where(lag == 0, 1.0, 2 * (1 - lag / (lags + 1)))
