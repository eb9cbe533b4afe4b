"""Reading an override, such as ``nobs=120,240``."""

import re
import string
from typing import Any
from urllib.parse import quote, unquote

from mcsim.core.errors import ConfigError
from mcsim.core.paths import is_file
from mcsim.core.text import as_unicode
from mcsim.design.hydra_errors import explained

# Their values are taken as typed: Hydra's grammar has no place for spaces or backslashes.
VERBATIM_KEYS = ("out", "config_dir", "scheduler", "shard", "redo")
# The signs that Hydra's grammar knows. Others, such as é and ~, pass through it percent-encoded.
_GRAMMAR = "".join(sign for sign in string.punctuation if sign not in "%!#&;<>^`~") + " \t"
# FILE.py or FILE.py:NAME; or a full path of Windows, on a drive or a server.
_PATH = re.compile(r"(?P<code>.+\.py)(:\w+)?|[A-Za-z]:\\.*|\\\\[^\\]+\\.+")
# Text that is written for the grammar: it is quoted, or has escapes that no path would have.
_PREPARED = re.compile(r"""(^|:)\s*['"]|\\[)\]}, =:]|.\\\\""")
# The usual values, which need no parser. Importing Hydra's would take a seventh of a command.
_WHOLE = re.compile(r"0|[1-9][0-9]{0,17}")
_WORD = re.compile(r"(?!(?i:true|false|null|inf|nan)$)[A-Za-z][A-Za-z0-9_+/]*")


class Sweep(list[Any]):
    """Values to try one after another, as opposed to one value that is a list."""


def parse_override(text: str) -> tuple[str, Any]:
    """``key=value`` in Hydra's grammar; commas and ``range()`` give a Sweep."""
    key, equals, written = as_unicode(text).partition("=")
    if not equals or not written or key.startswith("~"):
        raise ConfigError(f"'{text}' is not of the form key=value, as in reps=1000.")
    if _WHOLE.fullmatch(written) or _WORD.fullmatch(written):
        return key.lstrip("+"), int(written) if written.isdigit() else written
    from mcsim.design.hydra_parts import parsed

    with explained(f"Cannot read '{text}' (quote a value that has spaces or brackets)"):
        # Hydra would take a slash in the key, as in dgp.cycles.cos_pi/3, for a config group.
        override = parsed(f"key={_encoded(written)}")
        if not override.is_sweep_override():
            return key.lstrip("+"), _decoded(override.value())
        return key.lstrip("+"), Sweep(override.sweep_iterator(_decoded))


def _encoded(written: str) -> str:
    """For Hydra's grammar. A path, alone or in a sweep or a list, passes through as it is typed."""
    path = _PATH.fullmatch(written)
    if path and is_file(path["code"] or written):  # so even a comma is part of it
        return _hidden(written, but="")
    if written.startswith("[") and written.endswith("]"):
        return f"[{_encoded(written[1:-1])}]"
    items = re.split(r"(?<!\\),", written)
    return ",".join(_hidden(item, but=": " if _is_path(item) else _GRAMMAR) for item in items)


def _is_path(item: str) -> bool:
    """A bracket without its partner belongs to the grammar, as in ``choice(a.py:f,b.py:g)``."""
    is_paired = all(item.count(left) == item.count(right) for left, right in ("()", "[]", "{}"))
    return bool(_PATH.fullmatch(item)) and is_paired and not _PREPARED.search(item)


def _hidden(text: str, but: str) -> str:
    return quote(text, safe=but).replace("~", "%7E")  # quote() never encodes a tilde


def _decoded(value: Any) -> Any:
    """What Hydra parsed, as plain data and without the percent-encoding."""
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if isinstance(value, dict):
        return {_decoded(key): _decoded(item) for key, item in value.items()}
    value = getattr(value, "text", value)  # of a quoted string
    return unquote(value) if isinstance(value, str) else value
