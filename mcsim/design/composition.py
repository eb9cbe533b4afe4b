"""Finding and composing YAML files and config groups, parsing overrides, and interpolating."""

import re
import string
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from mcsim.core import components
from mcsim.core.arithmetic import calculate
from mcsim.core.errors import ConfigError, McsimError, suggest
from mcsim.core.options import is_omegaconf, plain, plain_entry
from mcsim.core.paths import bundled, find_file, input_path, working_folder
from mcsim.core.text import as_unicode
from mcsim.design import references
from mcsim.design.schema import CELL_KEYS, RunOptions

_DESIGN_FOLDERS = ("designs", "papers")
# The signs that Hydra's grammar knows. Others, such as é and ~, pass through it percent-encoded.
_GRAMMAR = "".join(sign for sign in string.punctuation if sign not in "%!#&;<>^`~") + " \t"
_NAMES_CELL_KEY = re.compile(rf"\$\{{\s*({'|'.join(CELL_KEYS)})\s*[.\[}}]")


class Sweep(list[Any]):
    """Values to try one after another, as opposed to one value that is a list."""


def locate(config: str | Path, config_dir: Path | None) -> Path:
    """A YAML file: by its path, in ``config_dir``, or by the name of a bundled design."""
    given = Path(config)
    folders = [working_folder(), *filter(None, [config_dir])]
    shipped = [bundled("configs") / folder for folder in _DESIGN_FOLDERS]
    other = None  # such as the output of "mcsim run power > power"
    for folder in folders + shipped:
        for name in (str(given), f"{given}.yaml", str(given / "config.yaml")):
            path = find_file(name, [folder])
            if path and path.suffix == ".yaml":
                return _followed(path)
            other = other or path
    if other:
        raise ConfigError(f"{other} is no design: Hydra reads files that end in .yaml.")
    input_path(given)  # says so, if it is only out of reach
    names = [path.stem for folder in shipped for path in sorted(folder.glob("*.yaml"))]
    raise ConfigError(
        f"There is no file or bundled design '{config}'. {suggest(given.stem, names)}"
    )


def _followed(path: Path) -> Path:
    """Without links, unless that loses the suffix, as in a store of files named by their hash."""
    target = path.resolve()
    return target if target.suffix == path.suffix else path.parent.resolve() / path.name


@contextmanager
def _explained(subject: object) -> Iterator[None]:
    from hydra.errors import HydraException
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    try:
        yield
    except McsimError:
        raise
    except RecursionError:
        raise ConfigError(f"{subject}: it is nested too deeply, or includes itself.") from None
    except AssertionError as error:  # Hydra asserts that a group's name is text
        raise ConfigError(f"{subject}: Hydra cannot read it. Check any defaults list.") from error
    except (HydraException, OmegaConfBaseException, YAMLError, OSError, ValueError) as error:
        reason = str(error).split("Config search path")[0].split("full_key")[0].split("See http")[0]
        raise ConfigError(f"{subject}: {' '.join(reason.split())}") from error


def compose(folder: Path, name: str) -> dict[str, Any]:
    """A config as plain data, unresolved. ``folder`` is searched before the bundled configs."""
    from mcsim.design.hydra_parts import composed

    with _explained(folder / name):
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
    return compose(bundled("configs"), f"{group}/{name}")[group]


def design_tree(design: Mapping[str, Any]) -> dict[str, Any]:
    """A design as plain data. If it is a whole DictConfig, it means what its YAML file would."""
    if not is_omegaconf(design) or design._get_parent() is not None:  # type: ignore[attr-defined]
        return plain(design)
    return {
        key: plain_entry(design, key, None if key in RunOptions.model_fields else _varies_by_cell)
        for key in design
    }


def _varies_by_cell(interpolation: str) -> bool:
    from omegaconf import OmegaConf

    is_callers = "calc:" in interpolation and OmegaConf.has_resolver("calc")
    return bool(_NAMES_CELL_KEY.search(interpolation)) and not is_callers


def parse_override(text: str) -> tuple[str, Any]:
    """``key=value`` in Hydra's grammar; commas and ``range()`` give a Sweep."""
    from mcsim.design.hydra_parts import parsed

    key, equals, written = as_unicode(text).partition("=")
    if not equals or not written or key.startswith("~"):
        raise ConfigError(f"'{text}' is not of the form key=value, as in reps=1000.")
    # quote() never encodes a tilde.
    encoded = quote(written, safe=_GRAMMAR).replace("~", "%7E")
    with _explained(f"Cannot read '{text}' (quote a value that has spaces or brackets)"):
        # Hydra would take a slash in the key, as in dgp.cycles.cos_pi/3, for a config group.
        override = parsed(f"key={encoded}")
        if not override.is_sweep_override():
            return key.lstrip("+"), _plain(override.value())
        return key.lstrip("+"), Sweep(override.sweep_iterator(_plain))


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {_plain(key): _plain(item) for key, item in value.items()}
    value = getattr(value, "text", value)  # of a quoted string
    return unquote(value) if isinstance(value, str) else value


def interpolate(tree: dict[str, Any]) -> dict[str, Any]:
    """Resolve ``${key}`` and ``${calc:'arithmetic'}``."""
    if "${" not in repr(tree):
        return tree
    with suppress(references.Unusual, McsimError):  # OmegaConf then resolves it, or says why not
        return references.resolved(tree, _calc)
    from mcsim.design.hydra_parts import resolved

    # The last two are Hydra's, which registers them only when it is initialised.
    resolvers: Any = {"calc": _calc, "now": _now, "python_version": _python_version}
    with _explained("Cannot resolve the config"):
        return resolved(tree, resolvers)


def _now(pattern: str) -> str:
    return datetime.now().strftime(pattern)


def _python_version(level: str = "minor") -> str:
    count = ["major", "minor", "micro"].index(level) + 1
    return ".".join(map(str, sys.version_info[:count]))


def _calc(formula: object) -> float:
    value = float(calculate(str(formula), {}))
    return int(value) if value.is_integer() else value
