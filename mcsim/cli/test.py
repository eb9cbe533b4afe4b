"""``mcsim test``: testing the series in a file."""

from pathlib import Path
from typing import Any

import pandas as pd

import mcsim
from mcsim.cli.arguments import one_file, split, take_format
from mcsim.core import components
from mcsim.core.errors import ConfigError, DataError
from mcsim.core.messages import note
from mcsim.core.options import refuse_unknown
from mcsim.data.files.read import has_series, read_each, read_panel, read_series
from mcsim.data.gaps import is_request
from mcsim.data.observed import observe
from mcsim.data.options import READ_OPTIONS, ReadOptions, split_list
from mcsim.data.regressors import calendar_frame
from mcsim.design.nodes import Node, checks_its_keys, standalone_test
from mcsim.formatting import tables
from mcsim.formatting.tables import Format
from mcsim.inference.apply import applied, keys_on_data
from mcsim.inference.many.running import on_each
from mcsim.inference.many.table import Outcomes
from mcsim.inference.many.work import DIAGNOSE, ORDERS, SeriesWork, keys_of_verdict, verdict_named
from mcsim.inference.results.base import Reported
from mcsim.seasonal import calendar_effects

_OWN_KEYS = ("test", "format", "plot")
_ALL = "all"


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim=[*READ_OPTIONS, "plot", "exog"])
    path = one_file(positional, "mcsim test CPIAUCNS.csv")
    form = take_format(options)
    picture = options.pop("plot", None)
    reading = {key: options.pop(key) for key in READ_OPTIONS if key in options}
    name = options.pop("test", None) or DIAGNOSE
    test, takes, keys = _described(name)
    if keys is not None:
        refuse_unknown(options, dict.fromkeys([*keys, *READ_OPTIONS, *_OWN_KEYS]))
    key_of_all = _take_all(path, reading)
    has_several = key_of_all is not None or "columns" in reading
    # For a test that takes either, columns= is one panel, and column=all each series in turn.
    is_panel = takes == "panel" or (takes == "either" and has_several and key_of_all != "column")
    if picture and (is_panel or has_several):
        raise ConfigError("plot= draws one series; it does not go with a panel or column=all.")
    if "exog" in options:
        options["exog"] = _regressors(path, options["exog"], reading)
    title = f"{name} on each series of {path.name}"
    if has_several and not is_panel:
        print(_test_each(test, path, reading, options).rendered(form, title))
        return
    if is_panel:
        data = read_panel(path, **reading)
    elif takes == "either" and _is_built_in(test) and "column" not in reading and not picture:
        data = _series_or_panel(path, reading)
    else:
        data = read_series(path, **reading)
    output = _test_one(test, data, options, form)
    if picture:
        gaps = options["gaps"] if is_request(options.get("gaps")) else None
        mcsim.plot(observe(data, data.attrs.get("period"), gaps), out=picture)
        note(f"Drawn in {picture}.")
    print(output)


def _described(name: Any) -> tuple[Any, str, list[str] | None]:
    """The test, what it takes, and its keys; None if it checks those itself."""
    if verdict := verdict_named(name):
        return verdict, "series", keys_of_verdict(verdict)
    node, _ = standalone_test(name, {})
    kind = components.find("test", node)
    keys = None if checks_its_keys(node) else keys_on_data(kind)
    return node, kind.takes, keys


def _is_built_in(node: Node) -> bool:
    return "_target_" not in node


def _take_all(path: Path, reading: dict[str, Any]) -> str | None:
    """The key that asks for every series, if one does. It is removed from ``reading``."""
    key = "columns" if reading.get("columns") == _ALL else "column"
    if reading.get(key) != _ALL:
        return None
    if key == "column" and has_series(path, _ALL, **reading):
        note(f"The file has a series named '{_ALL}'. To test every series, give columns={_ALL}.")
        return None
    del reading[key]
    return key


def _series_or_panel(path: Path, reading: dict[str, Any]) -> pd.Series | pd.DataFrame:
    """The file's only series, or else all of them."""
    try:
        return read_series(path, **reading)
    except DataError:
        return read_panel(path, **reading)


def _test_each(test: Any, path: Path, reading: dict[str, Any], options: dict[str, Any]) -> Outcomes:
    work = SeriesWork(test, ReadOptions.checked(reading).period, options)
    regressors = list(options["exog"]) if "exog" in options else []
    series = {name: y for name, y in read_each(path, **reading).items() if name not in regressors}
    if not series:
        raise ConfigError("exog= takes every column, so no series is left to test.")
    return on_each(work, series)


def _test_one(
    test: Any, data: pd.Series | pd.DataFrame, options: dict[str, Any], form: Format
) -> str:
    period = data.attrs.get("period")
    if test == ORDERS:
        d, seasonal = mcsim.differencing_orders(data, period=period, exog=options.get("exog"))
        frame = pd.DataFrame({"series": [data.name], "d": d, "D": seasonal})
        return tables.render(frame, tables.listing(frame), form)
    if test == DIAGNOSE:
        result: Reported = mcsim.diagnose(data, period=period, **options)
    else:
        result = applied(test, data, period, options)
    outputs = {
        "text": result.summary,
        "csv": lambda: tables.to_csv(result.to_frame()),
        "md": result.to_markdown,
        "tex": result.to_latex,
        "json": result.to_json,
    }
    return outputs[form]()


def _regressors(path: Path, columns: str, reading: dict[str, Any]) -> pd.DataFrame | list[str]:
    """Other columns of the same file, as they are; or else calendar regressors."""
    how = {k: v for k, v in reading.items() if k not in ("column", "columns", "transform")}
    names = split_list(columns)
    dated = [n for n in names if n in calendar_effects.NAMES and not has_series(path, n, **how)]
    own = [read_series(path, **how, column=name) for name in names if name not in dated]
    if not own:
        return dated
    return pd.concat([*own, calendar_frame(dated, observe(own[0]))] if dated else own, axis=1)
