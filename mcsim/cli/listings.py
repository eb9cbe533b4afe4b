"""The parts of the help that come from the registry."""

import textwrap

from mcsim.core import components
from mcsim.core.errors import ConfigError
from mcsim.core.functions import function_name
from mcsim.core.paths import bundled
from mcsim.design.nodes import Nodes, own_options
from mcsim.statistics.support.listing import config_text

_WIDTH = 100
_VALUE_COLUMN = 18  # where the help texts start to explain a key
_TITLE_COLUMN = 22


def names(group: str) -> str:
    """The registered names, wrapped to stand as the explanation of a key."""
    text = ", ".join([*components.names(group), "or FILE.py:FUNCTION"])
    return "\n".join(_wrapped(text, _VALUE_COLUMN)).lstrip()


def tests(on_data: bool) -> str:
    """Each registered test, with the names of its options."""
    lines = ["Tests, and their options ('mcsim help hegy' explains them):"]
    for name in components.names("test"):
        title, options = _summary(name, on_data)
        lines += _entry(name, title, options)
    lines += _entry(
        "FILE.py:NAME",
        "Your own function, or a dict that defines a test",
        "tail=, null_dgp=, vectorized=, and the function's own",
    )
    return "\n".join(lines)


def _entry(name: str, title: str, options: str) -> list[str]:
    heading = f"  {name} ".ljust(_TITLE_COLUMN) + title
    return [heading, *_wrapped(options, _TITLE_COLUMN + 2)]


def _wrapped(text: str, column: int) -> list[str]:
    indent = " " * column
    return textwrap.wrap(text, _WIDTH, initial_indent=indent, subsequent_indent=indent)


def _summary(name: str, on_data: bool) -> tuple[str, str]:
    """A test's title, and the list of its options."""
    kind = components.built_in("test", name)
    if kind:
        keys = kind.data_defaults() if on_data else kind.option_names()
        return kind.title, ", ".join(f"{key}=" for key in keys)
    try:
        function = Nodes([]).node("test", name)["_target_"]
    except ConfigError as error:  # one broken package must not take the help with it
        return str(error), ""
    keys = list(function.signature().parameters)[1:]  # the first is the series
    own = [key for key in keys if key not in ("period", "rng")]
    return function.summary, ", ".join(f"{key}=" for key in own)


def described(name: str) -> str | None:
    """The help on a test or a DGP; None if none has this name."""
    group = next((group for group in components.GROUPS if name in components.names(group)), None)
    if group is None:
        return None
    kind = components.built_in(group, name)
    config = bundled("configs") / group / f"{name}.yaml"
    if kind and group == "test":
        null, alternative = kind.hypotheses
        hypotheses = f"# Null: {null}.\n# Alternative: {alternative}.\n" if null else ""
        title, _, options = config_text(kind).partition("\n")
        return f"{title}\n{hypotheses}{options}".rstrip()
    if config.is_file():
        return config.read_text("utf-8").rstrip()
    if kind:
        return f"{name}: {kind.__doc__}\nOptions: {', '.join(kind.option_names())}"
    node = Nodes([]).node(group, name)
    options_set = [
        f"{key}: {function_name(value) if callable(value) else value}"
        for key, value in own_options(node).items()
    ]
    function = node["_target_"]
    return "\n".join([f"{name}{function.signature()}", function.summary, *options_set])
