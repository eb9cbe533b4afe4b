"""Hydra's part: composing YAML files and config groups, and parsing overrides."""

import json
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from mcsim.core import components, limits
from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError, McsimError, suggest
from mcsim.core.paths import bundled

_DESIGN_FOLDERS = ("designs", "papers")


class Sweep(list[Any]):
    """Values to try one after another, as opposed to one value that is a list."""


def locate(config: str | Path, config_dir: Path | None) -> Path:
    """A YAML file: by its path, in ``config_dir``, or by the name of a bundled design."""
    given = Path(config).expanduser()
    folders = [Path(), *filter(None, [config_dir])]
    shipped = [bundled("configs") / folder for folder in _DESIGN_FOLDERS]
    for folder in folders + shipped:
        for path in (folder / given, folder / f"{given}.yaml", folder / given / "config.yaml"):
            if path.is_file():
                if path.suffix != ".yaml":
                    raise ConfigError(f"{path} is no design: Hydra reads files that end in .yaml.")
                return path.resolve()
    names = [path.stem for folder in shipped for path in sorted(folder.glob("*.yaml"))]
    raise ConfigError(
        f"There is no file or bundled design '{config}'. {suggest(given.stem, names)}"
    )


@contextmanager
def _explained(subject: object) -> Iterator[None]:
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    try:
        yield
    except McsimError:
        raise
    except (HydraException, OmegaConfBaseException, YAMLError, OSError, ValueError) as error:
        reason = str(error).split("Config search path")[0].split("full_key")[0].split("See http")[0]
        raise ConfigError(f"{subject}: {' '.join(reason.split())}") from error


def compose(folder: Path, name: str | None, overrides: Sequence[str] = ()) -> dict[str, Any]:
    """A config as plain data, unresolved. ``folder`` is searched before the bundled configs."""
    import hydra
    from hydra.core.global_hydra import GlobalHydra
    from omegaconf import OmegaConf

    shipped = json.dumps(f"file://{bundled('configs')}", ensure_ascii=False)
    # The caller may be a Hydra application itself, whose state must survive.
    callers, GlobalHydra.instance().hydra = GlobalHydra.instance().hydra, None
    try:
        with (
            _explained(folder / (name or "")),
            warnings.catch_warnings(action="ignore"),  # of a defaults list without _self_
            hydra.initialize_config_dir(str(folder.resolve()), version_base="1.3"),
        ):
            config = hydra.compose(name, [*overrides, f"hydra.searchpath=[{shipped}]"])
    finally:
        GlobalHydra.instance().hydra = callers
    return dict(OmegaConf.to_container(config))  # type: ignore[arg-type]


def group_option(group: str, name: object, folders: Sequence[Path]) -> dict[str, Any]:
    """The config ``group/name``; the user's own hides a bundled one of the same name."""
    for folder in folders:
        if (folder / group / f"{name}.yaml").is_file():
            return compose(folder, None, [f"+{group}={name}"])[group]
    if name not in components.names(group):
        own = [path.stem for folder in folders for path in (folder / group).glob("*.yaml")]
        choices = suggest(name, own + components.names(group))
        raise ConfigError(f"There is no {group} '{name}'. {choices}")
    return _bundled_option(group, name)


@cache
def _bundled_option(group: str, name: str) -> dict[str, Any]:
    return compose(bundled("configs"), None, [f"+{group}={name}"])[group]


def parse_override(text: str) -> tuple[str, Any]:
    """``key=value`` in Hydra's grammar; commas and ``range()`` give a Sweep."""
    from hydra.core.override_parser.overrides_parser import OverridesParser

    key, equals, written = text.partition("=")
    if not equals or not written or key.startswith("~"):
        raise ConfigError(f"'{text}' is not of the form key=value, as in reps=1000.")
    with _explained(f"Cannot read '{text}' (quote a value that has spaces or brackets)"):
        # Hydra would take a slash in the key, as in dgp.cycles.cos_pi/3, for a config group.
        override = OverridesParser.create().parse_override(f"key={written}")
        if not override.is_sweep_override():
            return key.lstrip("+"), _plain(override.value())
        values: list[Any] = list(islice(override.sweep_iterator(_plain), limits.MAX_CELLS + 1))
    if override.is_range_sweep():
        # Undo the drift of range(0.7, 1, 0.1), which gives 0.7999999999999999 and even reaches 1.
        stop = override.value().stop  # type: ignore[union-attr]
        values = [rounded for value in values if (rounded := round(value, 12) + 0) != stop]
    return key.lstrip("+"), Sweep(values)


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return getattr(value, "text", value)  # of a quoted string


def interpolate(tree: dict[str, Any]) -> dict[str, Any]:
    """Resolve ``${key}`` and ``${calc:'arithmetic'}``."""
    if "${" not in repr(tree):
        return tree
    from omegaconf import OmegaConf

    OmegaConf.register_new_resolver("calc", _calc, replace=True)
    with _explained("Cannot resolve the config"):
        config = OmegaConf.create(tree, flags={"allow_objects": True})
        return dict(OmegaConf.to_container(config, resolve=True))  # type: ignore[arg-type]


def _calc(formula: object) -> float:
    value = float(calculate(str(formula), {}))
    return int(value) if value.is_integer() else value
