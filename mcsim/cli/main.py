"""The entry point: choosing a command, and turning mistakes into messages."""

import errno
import gc
import importlib
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import TextIO

from mcsim.cli.flags import without_flags
from mcsim.cli.usage import COMMANDS, OVERVIEW, command_help
from mcsim.core.errors import ConfigError, McsimError, suggest
from mcsim.version import __version__

_HELP = {"-h", "--help"}
# Exit statuses. The last two are those that a shell gives for SIGINT and SIGPIPE.
_MISTAKE, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141
_WRITING_ERRORS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    _prepare_streams()
    if sys.platform == "darwin":  # Apple's BLAS reads this once, when NumPy is imported
        os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv), is_program=argv is None)
        sys.stdout.flush()
        return status
    except McsimError as error:
        return _fail(str(error))
    except MemoryError:
        return _fail("Out of memory. Lower jobs, nobs or units.")
    except KeyboardInterrupt:
        return _fail("Interrupted. The same command resumes from what is stored.", _INTERRUPTED)
    except BrokenPipeError:  # such as | head
        return _CLOSED_PIPE
    except OSError as error:
        return _fail(_explain(error))
    finally:
        _settle(sys.stdout)
        _settle(sys.stderr)


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # closed by whoever started the command
            setattr(sys, name, io.StringIO())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A console keeps its encoding, though an old one may lack a Greek letter.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _fail(message: str, status: int = _MISTAKE) -> int:
    with suppress(OSError):
        print(f"mcsim: {message}", file=sys.stderr)
    return status


def _explain(error: OSError) -> str:
    from mcsim.core.paths import LOST_FOLDER, is_folder_lost

    if isinstance(error, FileNotFoundError) and is_folder_lost():
        return LOST_FOLDER
    if error.filename is None and error.errno in _WRITING_ERRORS:
        return f"Cannot write the output: {error.strerror}. Whatever was stored is intact."
    return f"Cannot use {error.filename}: {error.strerror}." if error.filename else str(error)


def _settle(stream: TextIO) -> None:
    """Drop what a stream cannot take; Python would otherwise complain again at exit."""
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _dispatch(words: list[str], is_program: bool) -> int:
    if words[:1] == ["help"]:
        words = [*words[1:], "--help"]
    if not words or words[0] in _HELP:
        print(OVERVIEW)
        return 0
    command, *arguments = words
    if command == "--version":
        print(f"mcsim {__version__}")
        return 0
    wants_help = not _HELP.isdisjoint(arguments)
    if command not in COMMANDS and wants_help:  # it may be a test or a DGP
        from mcsim.cli.listings import described

        if text := described(command):
            print(text)
            return 0
    if command not in COMMANDS:
        raise ConfigError(f"There is no command '{command}'. {suggest(command, COMMANDS)}")
    if wants_help:
        print(command_help(command))
        return 0
    arguments = without_flags(command, arguments)
    with _spared_the_collector() if is_program else nullcontext():
        module = importlib.import_module(f"mcsim.cli.{command}")
    return module.main(arguments) or 0


@contextmanager
def _spared_the_collector() -> Iterator[None]:
    """Modules last until the program ends. Searching them for garbage took a third of its time."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
