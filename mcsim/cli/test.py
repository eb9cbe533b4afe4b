import inspect
import pkgutil
from pathlib import Path
from typing import Any

import pandas as pd

import mcsim
from mcsim.cli.arguments import one_file, split, take_format
from mcsim.core import components
from mcsim.core.errors import ConfigError
from mcsim.core.messages import note
from mcsim.core.options import refuse_unknown
from mcsim.data.options import split_list
from mcsim.data.read import READ_OPTIONS, read_panel, read_series
from mcsim.design.nodes import standalone_test
from mcsim.inference.apply import applied
from mcsim.inference.examine import Decision, keys_of
from mcsim.results import tables
from mcsim.statistics.base import BaseTest

_OWN_KEYS = ("test", "format", "plot")


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim=[*READ_OPTIONS, "plot", "exog"])
    path, form = one_file(positional, "mcsim test CPIAUCNS.csv"), take_format(options)
    name, picture = options.pop("test", None), options.pop("plot", None)
    reading = {key: options.pop(key) for key in READ_OPTIONS if key in options}
    node = None if name is None else standalone_test(name, {})[0]
    kind = components.find("test", node) if node else None
    if not node or "_target_" not in node:  # a function's signature checks its own options
        refuse_unknown(options, dict.fromkeys([*_keys(kind), *READ_OPTIONS, *_OWN_KEYS]))
    takes = kind.takes if kind else "series"
    is_panel = takes == "panel" or (takes == "either" and "columns" in reading)
    if is_panel and picture:
        raise ConfigError("plot= draws one series; it does not go with a panel.")
    data = (read_panel if is_panel else read_series)(path, **reading)
    period = data.attrs.get("period")
    if "exog" in options:
        options["exog"] = _regressors(path, options["exog"], reading)
    result = (
        applied(node, data, period, options)
        if node
        else mcsim.diagnose(data, period=period, **options)
    )
    if picture:
        mcsim.plot(data, period=period, out=picture)
        note(f"Drawn in {picture}.")
    outputs = {
        "text": result.summary,
        "csv": lambda: tables.to_csv(result.to_frame()),
        "md": result.to_markdown,
        "tex": result.to_latex,
        "json": result.to_json,
    }
    print(outputs[form]())


def _keys(kind: type[BaseTest] | None) -> list[str]:
    if kind and not kind.procedure:
        return [*keys_of(kind), "exog"]
    function = pkgutil.resolve_name(kind.procedure) if kind else mcsim.diagnose
    parameters = inspect.signature(function).parameters.values()
    named = [p.name for p in parameters if p.kind is p.KEYWORD_ONLY]
    return [*named, *(keys_of(kind) if kind else Decision.model_fields)]


def _regressors(path: Path, columns: str, reading: dict[str, Any]) -> pd.DataFrame:
    """Other columns of the same file, as they are."""
    how = {k: v for k, v in reading.items() if k not in ("column", "columns", "transform")}
    return pd.concat(
        [read_series(path, **how, column=name) for name in split_list(columns)], axis=1
    )
