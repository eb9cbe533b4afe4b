"""Resolving ``${...}`` in a config: once for the whole run, or for each cell."""

import re
import sys
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

from mcsim.core.arithmetic import calculate
from mcsim.core.errors import McsimError
from mcsim.core.options import is_omegaconf, plain, plain_entry
from mcsim.design import references
from mcsim.design.hydra_errors import explained
from mcsim.design.schema import CELL_KEYS, RunOptions

# As in ${nobs}, ${vars.T} and ${dgp[rho]}.
_NAMES_CELL_KEY = re.compile(rf"\$\{{\s*({'|'.join(CELL_KEYS)})\s*[.\[}}]")


def design_tree(design: Mapping[str, Any]) -> dict[str, Any]:
    """A design as plain data. If it is a whole DictConfig, it means what its YAML file would."""
    if not is_omegaconf(design) or design._get_parent() is not None:  # type: ignore[attr-defined]
        return plain(design)
    tree = {}
    for key in design:
        is_kept = None if key in RunOptions.model_fields else _varies_by_cell
        tree[key] = plain_entry(design, key, is_kept)
    return tree


def _varies_by_cell(interpolation: str) -> bool:
    from omegaconf import OmegaConf

    if "calc:" in interpolation and OmegaConf.has_resolver("calc"):
        return False  # it calls the application's own calc, which only that can resolve
    return bool(_NAMES_CELL_KEY.search(interpolation))


def has_interpolation(value: Any) -> bool:
    """Whether ``${`` stands anywhere in it, at any depth."""
    return "${" in repr(value)


def interpolate(tree: dict[str, Any]) -> dict[str, Any]:
    """Resolve ``${key}`` and ``${calc:'arithmetic'}``."""
    if not has_interpolation(tree):
        return tree
    with suppress(references.Unusual, McsimError):  # OmegaConf then resolves it, or says why not
        return references.resolved(tree, _calc)
    from mcsim.design.hydra_parts import resolved

    # The last two are Hydra's, which registers them only when it is initialised.
    resolvers: Any = {"calc": _calc, "now": _now, "python_version": _python_version}
    with explained("Cannot resolve the config"):
        return resolved(tree, resolvers)


def _now(pattern: str) -> str:
    return datetime.now().strftime(pattern)


def _python_version(level: str = "minor") -> str:
    count = ["major", "minor", "micro"].index(level) + 1
    return ".".join(map(str, sys.version_info[:count]))


def _calc(formula: object) -> float:
    value = float(calculate(str(formula), {}))
    return int(value) if value.is_integer() else value
