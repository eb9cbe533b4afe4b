"""Words that start with a dash: Hydra's are taken, and any other is answered."""

import re
import shlex

from mcsim.cli.usage import command_help
from mcsim.core.errors import ConfigError

_TAKE_DESIGNS = ("run", "envelope")
# What each of Hydra's flags with a value becomes. The name of a design needs no key.
_WRITTEN = {
    **dict.fromkeys(["--config-name", "-cn"], ""),
    **dict.fromkeys(["--config-dir", "-cd", "--config-path", "-cp"], "config_dir="),
}
_SHOW_CONFIG = ("--cfg", "-c")
_MULTIRUN = ("--multirun", "-m")  # commas sweep without it
_ADDED = re.compile(r"^\+\+?(?=\w[^=]*=)")  # as in +key=value; any key can be given without


def without_flags(command: str, arguments: list[str]) -> list[str]:
    """The same command in mcsim's own words."""
    words, rest = [], list(arguments)
    while rest:
        word = rest.pop(0)
        flag, _, value = word.partition("=")
        if not re.match(r"--?[A-Za-z]", word):  # a negative number is no flag
            words.append(_ADDED.sub("", word))
        elif command in _TAKE_DESIGNS and flag in _WRITTEN:
            words.append(_WRITTEN[flag] + _needed(flag, value or _take_value(rest)))
        elif command == "run" and flag in _SHOW_CONFIG:
            if (value or _take_value(rest)) not in ("job", "all"):
                raise ConfigError(f"A design has no settings of Hydra's own. Write {flag} job.")
            words.append("dry_run=true")
        elif command not in _TAKE_DESIGNS or word not in _MULTIRUN:
            raise _refusal(command, flag, value or _take_value(rest))
    return words


def _take_value(rest: list[str]) -> str:
    is_value = rest and "=" not in rest[0] and not re.match(r"--?[A-Za-z]", rest[0])
    return rest.pop(0) if is_value else ""


def _needed(flag: str, value: str) -> str:
    if not value:
        raise ConfigError(f"{flag} needs a value after it.")
    return value


def _refusal(command: str, flag: str, value: str) -> ConfigError:
    """Answer ``--reps 1000`` with how it is written here, if the command has such a key."""
    key = flag.lstrip("-").replace("-", "_")
    listed = re.search(rf"(?<![\w.]){re.escape(key)}=(true|false)?", command_help(command))
    advice = f"'mcsim {command}' has no {flag}. Options are written key=value"
    if listed and listed[1]:  # it is a switch, so the next word may be a file
        value = value if value in ("true", "false") else "true"
    if listed and value:
        advice += f": try {shlex.quote(f'{key}={value}')}"
    return ConfigError(f"{advice}. 'mcsim {command} --help' lists the keys.")
