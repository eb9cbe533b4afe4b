"""A test's declaration as text: its config, and its help."""

import json
import textwrap
from typing import Any

from mcsim.statistics.base import BaseTest
from mcsim.statistics.declarations import default_on_data, is_for_data

_LINE = 100


def config_text(kind: type[BaseTest]) -> str:
    """YAML with every option at its default."""
    fields = {key: kind.model_fields[key] for key in kind.option_names()}
    settings = {key: f"{key}: {_written(field.default)}" for key, field in fields.items()}
    width = max(map(len, settings.values()), default=0) + 2
    lines = [f"# {kind.title or kind.name}.", f"name: {kind.name}"]
    for key, field in fields.items():
        comment = field.description or ""
        if not is_for_data(field):
            comment += " (in simulations only)"
        elif default_on_data(field) not in (field.default, None):
            comment += f" (on data, by default {default_on_data(field)})"
        parts = textwrap.wrap(comment, _LINE - width - len("# "))
        if not parts:
            lines.append(settings[key])
        for number, part in enumerate(parts):
            start = settings[key] if number == 0 else ""
            lines.append(f"{start:<{width}}# {part}")
    return "\n".join(lines) + "\n"


def _written(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]"
    return value if isinstance(value, str) else json.dumps(value)
