"""Finding and composing YAML files and config groups."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from mcsim.core import components
from mcsim.core.errors import ConfigError, suggest
from mcsim.core.paths import bundled, find_file, input_path, working_folder
from mcsim.design.hydra_errors import explained

_DESIGN_FOLDERS = ("designs", "papers")


def locate(config: str | Path, config_dir: Path | None) -> Path:
    """A YAML file: by its path, in ``config_dir``, or by the name of a bundled design."""
    given = Path(config)
    folders = [working_folder(), config_dir] if config_dir else [working_folder()]
    shipped = [bundled("configs") / folder for folder in _DESIGN_FOLDERS]
    not_yaml = None  # a file of this name, such as the output of "mcsim run power > power"
    for folder in folders + shipped:
        for name in (str(given), f"{given}.yaml", str(given / "config.yaml")):
            path = find_file(name, [folder])
            if path and path.suffix == ".yaml":
                return _followed(path)
            not_yaml = not_yaml or path
    if not_yaml:
        raise ConfigError(f"{not_yaml} is no design: Hydra reads files that end in .yaml.")
    input_path(given)  # raises if it is out of reach, which says more than "no file"
    names = [path.stem for folder in shipped for path in sorted(folder.glob("*.yaml"))]
    raise ConfigError(
        f"There is no file or bundled design '{config}'. {suggest(given.stem, names)}"
    )


def _followed(path: Path) -> Path:
    """With links followed, unless that loses the suffix, as where files are named by a hash."""
    target = path.resolve()
    return target if target.suffix == path.suffix else path.parent.resolve() / path.name


def compose(folder: Path, name: str) -> dict[str, Any]:
    """A config as plain data, unresolved. ``folder`` is searched before the bundled configs."""
    from mcsim.design.hydra_parts import composed

    with explained(folder / name):
        return composed(name, [folder.resolve(), bundled("configs")])


def group_option(group: str, name: object, folders: Sequence[Path]) -> dict[str, Any] | None:
    """The config ``group/name``, or None for a registered name that has no config.

    The user's own hides a bundled one of the same name.
    """
    for folder in folders:
        if path := find_file(f"{group}/{name}.yaml", [folder]):
            config = compose(folder, f"{group}/{name}")
            if group not in config:
                raise ConfigError(f"{path} describes no {group}. Remove its '# @package' line.")
            if not isinstance(config[group], dict):
                raise ConfigError(f"{path} should hold the keys of a {group}, such as its name.")
            return config[group]
    if name in [path.stem for path in _yaml_files(bundled("configs") / group)]:
        return _bundled_option(group, name)
    if name not in components.names(group):
        own = [path.stem for folder in folders for path in _yaml_files(folder / group)]
        raise components.unknown(group, name, own)
    return None


def _yaml_files(folder: Path) -> list[Path]:
    try:
        return sorted(folder.glob("*.yaml"))
    except OSError:
        return []


@cache
def _bundled_option(group: str, name: str) -> dict[str, Any]:
    """Most are plain YAML, which spares the import of Hydra."""
    import yaml

    config = yaml.safe_load((bundled("configs") / group / f"{name}.yaml").read_text("utf-8"))
    is_plain = "defaults" not in config
    return dict(config) if is_plain else compose(bundled("configs"), f"{group}/{name}")[group]
