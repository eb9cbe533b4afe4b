"""The entry point: choosing a command, and turning mistakes into messages."""

import importlib
import os
import sys
from collections.abc import Sequence

from mcsim.cli.usage import COMMANDS, OVERVIEW
from mcsim.core.errors import ConfigError, McsimError, suggest
from mcsim.version import __version__

_HELP = {"-h", "--help"}
_MISTAKE, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # an old console may lack a Greek letter
            stream.reconfigure(errors="backslashreplace")
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except McsimError as error:
        print(f"mcsim: {error}", file=sys.stderr)
        return _MISTAKE
    except MemoryError:
        print("mcsim: Out of memory. Lower jobs, nobs or units.", file=sys.stderr)
        return _MISTAKE
    except KeyboardInterrupt:
        print("mcsim: Interrupted. The same command resumes from what is stored.", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:  # such as | head; Python would otherwise complain again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE


def _dispatch(words: list[str]) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    if not words or words[0] in _HELP:
        print(OVERVIEW)
        return 0
    command, *arguments = words
    if command == "--version":
        print(f"mcsim {__version__}")
        return 0
    if command not in COMMANDS:
        raise ConfigError(f"There is no command '{command}'. {suggest(command, COMMANDS)}")
    if _HELP & set(arguments):
        print(COMMANDS[command])
        return 0
    _refuse_flags(command, arguments)
    return importlib.import_module(f"mcsim.cli.{command}").main(arguments) or 0


def _refuse_flags(command: str, arguments: list[str]) -> None:
    for word, following in zip(arguments, [*arguments[1:], ""], strict=False):
        if word.startswith("-") and word.lstrip("-")[:1].isalpha():
            key, _, value = word.lstrip("-").partition("=")
            is_value = following and "=" not in following and not following.startswith("--")
            value = value or (following if is_value and key != "dry-run" else "true")
            if key in ("m", "multirun"):
                raise ConfigError(f"{word} is not needed: commas sweep a key, as in nobs=120,240.")
            raise ConfigError(
                f"Options are written key=value: try {key.replace('-', '_')}={value} in place of "
                f"{word}. 'mcsim {command} --help' lists the keys."
            )
