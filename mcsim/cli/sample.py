"""``mcsim sample``: one replication of a stored run."""

from typing import Any

import numpy as np
import pandas as pd

from mcsim.cli.arguments import one_file, split
from mcsim.core.messages import note
from mcsim.core.options import Options
from mcsim.formatting import tables
from mcsim.formatting.wording import assignments
from mcsim.results.replications import Replication, traceback_text
from mcsim.results.run_results import drawn_again, load


class _Asked(Options):
    replication: Any
    where: dict[str, Any] | None = None
    functions: str | list[str] | None = None
    replay: bool = False


def main(words: list[str]) -> None:
    positional, options = split(words)
    path = one_file(positional, "mcsim sample power.h5 replication=17")
    asked = _Asked.checked(options)
    results = load(path)
    if asked.replay or asked.replication == "failed":
        found = results.replay(asked.replication, where=asked.where, functions=asked.functions)
        note(_outcome(found))
        y, exog = found.y, found.exog
    else:
        drawn = drawn_again(results, asked.replication, asked.where, asked.functions)
        y, exog = drawn.values, drawn.exog
    print(tables.to_csv(pd.DataFrame({**_columns("y", y), **_columns("x", exog)})))


def _columns(name: str, values: np.ndarray | None) -> dict[str, np.ndarray]:
    if values is None:
        return {}
    if values.ndim == 1:
        return {name: values}
    return {f"{name}{i}": column for i, column in enumerate(values.T, 1)}


def _outcome(found: Replication) -> str:
    cell = assignments({key: tables.label(value) for key, value in found.labels.items()})
    statistics = assignments({name: f"{value:.6g}" for name, value in found.statistics.items()})
    raised = f"\nIt raised:\n{traceback_text(found.error)}" if found.error else ""
    return f"Replication {found.rep} of {cell}: {statistics}.{raised}"
