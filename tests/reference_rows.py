"""The rows of reference/more_values.csv, as calls; reference/README.md has credits."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

FOLDER = Path(__file__).parent / "reference"
SHIPPED_SERIES = Path(__file__).parents[1] / "tables" / "series"


class Case(NamedTuple):
    """``mcsim.<function>(y, **options).statistic`` should hold ``expected``."""

    label: str
    y: pd.Series | pd.DataFrame
    options: dict
    expected: dict[str, float]

    def check(self, statistic):
        found = {name: statistic[name] for name in self.expected}
        assert found == pytest.approx(self.expected, rel=1e-8, abs=1e-8), self.label


def series(name, transform="none"):
    """A file's only column, its several columns, or the one named as ``file:column``."""
    file, _, column = name.partition(":")
    path = FOLDER / "series" / f"{file}.csv"
    if not path.exists():
        path = SHIPPED_SERIES / path.name
    frame = pd.read_csv(path, index_col="date", parse_dates=True)
    y = frame[column] if column else frame.squeeze("columns")
    return np.log(y) if transform == "log" else y


def regressors(names, index):
    time = np.arange(1, len(index) + 1)
    columns = {}
    for name in names:
        if name == "trend":
            columns[name] = time / len(index)
        else:
            columns[name] = 1.0 * (time > int(name.removeprefix("step_after_")))
    return pd.DataFrame(columns, index=index)


def cases(function):
    """One for each series and set of options."""
    rows = pd.read_csv(FOLDER / "more_values.csv")
    rows = rows[rows.function == function]
    assert len(rows), f"no row is for {function}"
    found = []
    for (name, transform, text), group in rows.groupby(["series", "transform", "options"]):
        y, options = series(name, transform), json.loads(text)
        if "exog" in options:
            options["exog"] = regressors(options["exog"], y.index)
        expected = dict(zip(group.statistic, group.value, strict=True))
        found.append(Case(f"{name} {text}", y, options, expected))
    return found
