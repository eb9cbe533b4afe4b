"""What the web pages share. Each holds its own pictures, and so needs no network."""

import base64
from typing import Any

import jinja2
from markupsafe import Markup

from mcsim.formatting.phrases import as_phrase


def render(template: str, **values: Any) -> str:
    """A template in this folder, filled in. Its filter ``typeset`` sets mathematics."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mcsim.reports", "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = lambda text: Markup(as_phrase(text).html)
    return environment.get_template(template).render(**values)


def embedded(png: bytes) -> str:
    """A picture as the ``src`` of an ``img``."""
    return "data:image/png;base64," + base64.b64encode(png).decode()
