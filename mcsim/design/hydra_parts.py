"""Hydra's composition, grammar and interpolation, used without its process-wide state.

The caller may be a Hydra application, and may call from several threads. So Hydra is never
initialised: its parts are put together here. Hydra has no public way to compose without that state.
"""

import inspect
import re
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra._internal.config_repository import ConfigRepository
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra._internal.core_plugins.structured_config_source import StructuredConfigSource
from hydra._internal.defaults_list import create_defaults_list
from hydra.core.default_element import ConfigDefault
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import ChoiceSweep, Override
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf

from mcsim.core.options import plain
from mcsim.design.ranges import stepped

_LOCK = threading.RLock()  # the parsers of both grammars keep their tables in classes


@contextmanager
def _version_base() -> Iterator[None]:
    """Where no version base is set, Hydra 1.3 would set 1.1 for good. So one is lent to it."""
    if not hydra.__version__.startswith("1.3."):
        yield
        return
    version: Any = hydra.version
    holder = version.VersionBase.instance()
    found = holder.version_base
    lent = version.Version("1.3")
    if not isinstance(found, version.Version):
        holder.version_base = lent
    try:
        yield
    finally:
        if holder.version_base is lent:
            holder.version_base = found


class _Repository(ConfigRepository):
    """These folders, and then what the caller has put in Hydra's ConfigStore."""

    def __init__(self, folders: Sequence[Path]) -> None:
        self.sources = [FileConfigSource("mcsim", f"file://{folder}") for folder in folders]
        self.sources.append(StructuredConfigSource("caller", "structured://"))

    def load_config(self, config_path: str) -> ConfigResult | None:
        loaded = super().load_config(config_path)
        if loaded and loaded.defaults_list:
            # Hydra's own groups, such as hydra/job_logging, say nothing of a design.
            defaults = [_as_written(d) for d in loaded.defaults_list if not _is_hydras(d)]
            if not any(default.is_self() for default in defaults):
                defaults.append(ConfigDefault(path="_self_"))  # as Hydra would, with a warning
            loaded.defaults_list = defaults
        return loaded


def _is_hydras(default: Any) -> bool:
    return getattr(default, "group", "").lstrip("/").startswith("hydra/")


def _as_written(default: Any) -> Any:
    """Hydra 1.4 reads ``test: mine/a`` as ``test/mine: a``, which would be no design's test."""
    if group := getattr(default, "original_group", None):
        default.value = f"{default.group}/{default.value}".removeprefix(f"{group}/")
        default.group, default.normalized_shorthand = group, False
    return default


def composed(name: str, folders: Sequence[Path]) -> dict[str, Any]:
    """The config ``name``, merged with those of its defaults list; nothing is resolved."""
    with _LOCK, _version_base():
        repository = _Repository(folders)
        config = OmegaConf.create()
        listed = create_defaults_list(repository, name, [], prepend_hydra=False, skip_missing=False)
        for default in listed.defaults:
            loaded = repository.load_config(str(default.config_path))
            assert loaded is not None
            if default.package:
                part = OmegaConf.create()
                OmegaConf.update(part, default.package, loaded.config, merge=False)
                config.merge_with(part)
            elif OmegaConf.is_dict(loaded.config):
                config.merge_with(loaded.config)
            else:
                raise ValueError(f"{default.config_path} should hold keys and values, not a list")
        tree = plain(OmegaConf.to_container(config))  # OmegaConf 2.4 keeps tuples
    # A structured config keeps its defaults list.
    return {key: value for key, value in tree.items() if key not in ("hydra", "defaults")}


def parsed(override: str) -> Override:
    with _LOCK, _version_base():
        parser = OverridesParser.create()
        parser.functions.functions["range"] = _range
        return parser.parse_override(override)


def _range(start: float, stop: float | None = None, step: float = 1) -> ChoiceSweep:
    """As a list, since Hydra sorts its own range(1, 10, 4) into 6, 2 and −2."""
    if stop is None:
        start, stop = 0, start
    return ChoiceSweep(list=list(stepped(start, stop, step)))


def resolved(tree: dict[str, Any], resolvers: Mapping[str, Callable[..., Any]]) -> dict[str, Any]:
    """``tree`` without interpolations. The caller's own resolvers of these names are left alone."""
    # Each call of one of ours, such as ${calc:...}, is renamed to ${mcsim.calc:...}.
    call = re.compile(rf"(?<!\\)\$\{{\s*({'|'.join(resolvers)})\s*:")
    used: set[str] = set()

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: renamed(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(renamed, value))
        if isinstance(value, str):
            used.update(call.findall(value))
            return call.sub(r"${mcsim.\1:", value)
        return value

    with _LOCK:
        config = OmegaConf.create(renamed(tree), flags={"allow_objects": True})
        try:
            for name in used:
                _register(f"mcsim.{name}", resolvers[name])
            return dict(OmegaConf.to_container(config, resolve=True))  # type: ignore[arg-type]
        finally:
            for name in used:
                OmegaConf.clear_resolver(f"mcsim.{name}")


def _register(name: str, resolver: Callable[..., Any]) -> None:
    """OmegaConf 2.4 deprecates the method that 2.3 recommends, and the other way round."""
    register: Any = OmegaConf.register_resolver
    if "annotation_validation" in inspect.signature(register).parameters:
        register(name, resolver, replace=True, annotation_validation="off")
    else:
        OmegaConf.register_new_resolver(name, resolver, replace=True)
