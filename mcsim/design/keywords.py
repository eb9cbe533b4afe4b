"""The types of a design's keys, for editors and type checkers."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

# A name, FILE.py:NAME, a function, or a dict with ``name`` or ``_target_`` and options.
Definition = str | Callable[..., Any] | Mapping[str, Any]
# A whole number, which may be written 1e5; several to sweep; or an interpolation.
Swept = float | Iterable[float] | str
