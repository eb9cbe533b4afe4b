"""Tell apart the series that a long table stacks."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np
import pandas as pd

Key = TypeVar("Key", bound=Hashable)

_STRAY_SHARE = 0.02  # of rows that may repeat a date; that is then the fault of their own series
_SIZE_HINT = 1024  # pandas would otherwise size its hash table for every row


def separating_keys(candidates: Mapping[Key, np.ndarray], dates: pd.Index) -> list[Key] | None:
    """The candidates that together leave a row for each date of a series; None if none do.

    Each is given as a code from 0 for each row. Those with few labels are preferred.
    """
    date_codes = pd.factorize(dates, use_na_sentinel=False)[0]

    def separate(keys: list[Key]) -> bool:
        distinct = joint_codes([date_codes, *(candidates[key] for key in keys)]).max() + 1
        return bool(distinct >= (1 - _STRAY_SHARE) * len(dates))

    if separate([]):
        return []
    # A column with a label for nearly every row would separate anything.
    keys = [key for key, codes in candidates.items() if codes.max() + 1 <= len(dates) / 2]
    if not separate(keys):
        return None
    by_labels = sorted(keys, key=lambda key: candidates[key].max())
    for key in reversed(by_labels):  # Drop each that is not needed.
        rest = [other for other in keys if other != key]
        if separate(rest):
            keys = rest
    return keys


def joint_codes(parts: Sequence[np.ndarray]) -> np.ndarray:
    """A code for each combination of the parts' values, in the order in which they first appear."""
    codes = pd.factorize(parts[0], size_hint=_SIZE_HINT)[0]
    for part in parts[1:]:
        more, known = pd.factorize(part, size_hint=_SIZE_HINT)
        codes = pd.factorize(codes * len(known) + more, size_hint=_SIZE_HINT)[0]
    return codes


def runs_in_blocks(codes: np.ndarray) -> bool:
    """Whether there are several codes, each on one run of rows, two or more long on average."""
    count = len(np.unique(codes))
    return 1 < count <= len(codes) / 2 and np.count_nonzero(np.diff(codes)) == count - 1


def rows_by_code(codes: np.ndarray) -> list[np.ndarray]:
    """The rows that have code 0, those that have code 1, and so on."""
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
