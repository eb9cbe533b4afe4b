"""The options ``bandwidth`` and ``window`` of a long-run variance."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from mcsim.core.errors import SampleSizeError

# Each rule's k in ⌊k·(nobs/100)^¼⌋, as Kwiatkowski et al. (1992) use them.
_RULES = {"l0": 0, "l4": 4, "l12": 12}
# These choose it from the data, and so differ between replications.
DATA_RULES = ("andrews", "newey_west")

Window = Literal["bartlett", "parzen", "qs", "ar"]


def canonical(value: Any) -> Any:
    if isinstance(value, str) and value in (*_RULES, *DATA_RULES):
        return value
    if type(value) in (int, float) and value >= 0 and value % 1 == 0:
        return int(value)
    raise ValueError(f"give a whole number from 0, or one of {', '.join([*_RULES, *DATA_RULES])}")


Bandwidth = Annotated[int | str, BeforeValidator(canonical)]


def resolve(bandwidth: int | str, nobs: int) -> int:
    """The number of lags that the option stands for, unless the data choose it."""
    if isinstance(bandwidth, int):
        return bandwidth
    return int(_RULES[bandwidth] * (nobs / 100) ** 0.25)


def no_rule_for_ar(rule: object) -> str:
    return f"With window=ar the bandwidth is the order: give a number, l4 or l12, not {rule}."


def check(lags: int, rows: int) -> None:
    if lags > rows - 2:
        raise SampleSizeError(
            f"A bandwidth of {lags} is too large for the {rows} observations tested: "
            f"the maximum is {rows - 2}."
        )


def bartlett(lags: int) -> np.ndarray:
    """The weights of the autocovariances at lags 0, 1, ..., counting both sides."""
    lag = np.arange(lags + 1)
    return np.where(lag == 0, 1.0, 2 * (1 - lag / (lags + 1)))


def bartlett_factor(scores: np.ndarray, lags: int) -> tuple[np.ndarray, np.ndarray]:
    """A triangular factor of the scores' long-run variance, and their partial sums over time.

    Bartlett's estimate is, up to a constant, the Gram matrix of the moving sums over lags + 1
    observations. Their QR gives its factor without squaring them, which would lose digits.
    """
    window = lags + 1
    padded_sums = np.cumsum(np.pad(scores, ((window, lags), (0, 0))), axis=0)
    moving_sums = padded_sums[window:] - padded_sums[:-window]
    factor = np.asarray(np.linalg.qr(moving_sums, mode="r"))
    return factor, padded_sums[window : window + len(scores)]
