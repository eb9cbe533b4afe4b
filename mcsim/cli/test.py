import inspect

import mcsim
from mcsim.cli.arguments import one_file, split, take_format
from mcsim.core import components
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.messages import note
from mcsim.core.options import refuse_unknown
from mcsim.data.read import READ_OPTIONS, read_panel, read_series
from mcsim.inference.examine import Decision, keys_of
from mcsim.results import tables


def main(words: list[str]) -> None:
    positional, options = split(words, verbatim=[*READ_OPTIONS, "plot"])
    path, form = one_file(positional, "mcsim test CPIAUCNS.csv"), take_format(options)
    name, picture = options.pop("test", None), options.pop("plot", None)
    if name is not None and name not in components.names("test"):
        raise ConfigError(f"There is no test '{name}'. {suggest(name, components.names('test'))}")
    function = getattr(mcsim, name or "diagnose")
    kind = components.find("test", {"name": name}) if name else None
    own = [key for key in inspect.signature(function).parameters if key not in ("y", "inference")]
    known = [*own, *(keys_of(kind) if kind else Decision.model_fields), *READ_OPTIONS]
    refuse_unknown(options, dict.fromkeys([*known, "test", "format", "plot"]))
    is_panel = kind is not None and kind.takes_panel
    if is_panel and picture:
        raise ConfigError("plot= draws one series; it does not go with a panel.")
    reading = {key: options.pop(key) for key in READ_OPTIONS if key in options}
    data = (read_panel if is_panel else read_series)(path, **reading)
    period = data.attrs.get("period")
    result = function(data, period=period, **options)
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
