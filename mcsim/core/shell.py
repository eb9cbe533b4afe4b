"""Commands for the user to paste, which bash, zsh, PowerShell and cmd should all read alike."""

import re
import shlex
import sys
from collections.abc import Iterable

NAME = "PowerShell" if sys.platform == "win32" else "bash or zsh"  # of this machine's shell
_BARE = re.compile(r"[\w./:=+-]+", re.ASCII)
# What one of them would change even between double quotes. PowerShell also knows curly ones.
_ACTIVE = re.compile(r'["“”„$`%!]|\\\\|\\$')


def is_portable(word: str) -> bool:
    """Whether it can be quoted in one way for all of them."""
    return word.isprintable() and not _ACTIVE.search(word)


def quoted(word: str) -> str:
    """For all shells if that can be; otherwise for this machine's."""
    if _BARE.fullmatch(word):
        return word
    if is_portable(word):
        return f'"{word}"'
    if sys.platform == "win32":
        return "'" + re.sub("['‘’‚‛]", r"\g<0>\g<0>", word) + "'"
    return shlex.quote(word)


def command_line(words: Iterable[str]) -> str:
    return " ".join(map(quoted, words))


def saving(text: str, file: str) -> str:
    """The lines that make this machine's shell write ``text``, which ends a line, as UTF-8."""
    if sys.platform == "win32":
        return f"Set-Content {file} -Encoding utf8 -Value @'\n{text}'@"
    return f"cat > {file} <<'END'\n{text}END"
