"""Logs, roots and differences of what was read."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from mcsim.core.errors import ConfigError, DataError, suggest
from mcsim.data.calendar.spacing import name_rows, spacing_of

_POINTWISE: dict[str, Callable] = {"log": np.log, "sqrt": np.sqrt, "fourth_root": lambda x: x**0.25}
TRANSFORMS = ("none", *_POINTWISE, "diff")


def parse_transform(transform: object) -> tuple[str, ...]:
    """The steps of text such as ``log+diff``, in the order they apply."""
    listed = transform if isinstance(transform, list | tuple) else [transform]
    text = "+".join(map(str, listed or ["none"]))
    steps = [step.strip() for step in re.split(r"[+,]", text.lower())]
    for step in steps:
        if step not in TRANSFORMS:
            raise ConfigError(
                f"Unknown transform '{step}'. {suggest(step, TRANSFORMS)} Join steps with +."
            )
    return tuple(step for step in steps if step != "none")


def apply_transform(frame: pd.DataFrame, steps: tuple[str, ...]) -> pd.DataFrame:
    """Apply each step in turn."""
    spacing = spacing_of(frame.index) if steps else None
    for step in steps:
        if step == "diff":
            frame = frame.diff()
            if spacing:  # A change across absent dates is not a first difference.
                frame.iloc[np.flatnonzero(np.diff(spacing.positions) > 1) + 1] = np.nan
            continue
        outside = (frame <= 0 if step == "log" else frame < 0).to_numpy()
        if outside.any():
            row, column = np.argwhere(outside)[0]
            raise DataError(
                f"transform={step} needs values {'above' if step == 'log' else 'from'} zero, but "
                f"'{frame.columns[column]}' is {frame.iat[row, column]:g} at "
                f"{name_rows(frame.index[[row]], spacing)[0]}."
            )
        frame = _POINTWISE[step](frame)
    return frame
