"""Readable names for a run's keys and statistics, from their spelling or from the user."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from mcsim.core.errors import ConfigError, suggest
from mcsim.formatting import latex
from mcsim.formatting.phrases import as_phrase, joined, marked_up, mathematics
from mcsim.formatting.tables import label

_GREEK = set(latex.GREEK.values())
_ACCENTS = ("hat", "bar", "tilde")
_FREQUENCY = re.compile(r"0|\d*pi(/\d+)?")
DIFFERENCE = " − "  # between the two values of a key that a comparison has
ALIKE = " / "  # between the statistics of several tests that share a row
_NUMBERS = re.compile(r"[-\d.e]+|inf|[\[{].*")  # one, or a list or a dict
_KEYS = {"nobs": "$T$", "period": "$S$", "units": "$N$"}
_WORDS = {
    "rmse": "RMSE",
    "sd": "SD",
    "friedman": "Friedman",
    "kruskal_wallis": "Kruskal–Wallis",
}


def _checked(labels: Any) -> Any:
    if not isinstance(labels, Mapping):
        return labels
    texts = {label(name): label(text) for name, text in labels.items()}
    for text in texts.values():
        marked_up(text)  # it raises if the mathematics cannot be set
    return texts


# The user's own names; or whether to use the readable ones, which by default depends on the format.
Labels = Annotated[bool | dict[str, str] | None, BeforeValidator(_checked)]


class Namer:
    """Gives the keys and values of a table the user's ``own`` names, or else readable ones.

    With no arguments, it leaves every name as it is.
    """

    def __init__(
        self,
        own: Mapping[str, str] | None = None,
        is_readable: bool = False,
        keys: Collection[str] = (),
    ) -> None:
        self._own = {name: marked_up(text) for name, text in (own or {}).items()}
        self.is_readable = is_readable
        readable = {key: self._own.get(key) or _key(key) for key in keys} if is_readable else {}
        # Two keys must not share a name, as dgp.lags and test.lags would.
        uses = Counter(readable.values())
        self._keys = {key: name for key, name in readable.items() if uses[name] == 1}

    def key(self, key: str) -> str:
        return self._own.get(key) or self._keys.get(key, key)

    def value(self, key: str, text: str) -> str:
        if text in self._own:
            return self._own[text]
        if self.is_readable and text == "inf":
            return mathematics(r"\infty")
        for sign in (DIFFERENCE, ALIKE):
            if sign in text:
                return joined([self.value(key, side) for side in text.split(sign)], sign)
        return _statistic(text) if self.is_readable and key in ("statistic", "measure") else text

    def setting(self, key: str, text: str) -> str:
        """Such as nobs=100."""
        return joined([self.key(key), self.value(key, text)], " = " if self.is_readable else "=")

    def heading(self, key: str, text: str) -> str:
        """A number needs its key beside it; a word speaks for itself."""
        return self.setting(key, text) if _NUMBERS.fullmatch(text) else self.value(key, text)


def check_labels(own: Mapping[str, str], known: Collection[str]) -> None:
    for name in own:
        if name not in known:
            raise ConfigError(
                f"labels names '{name}', which this run lacks. {suggest(name, known)}"
            )


def _key(key: str) -> str:
    option = key.removeprefix("dgp.").removeprefix("test.")
    if option in _KEYS:
        return marked_up(_KEYS[option])
    if _is_symbol(option):
        return mathematics(_symbol(option))
    return as_phrase(option.replace("_", " "))


def _statistic(name: str) -> str:
    """Words, a symbol and its subscripts: break_F_pi/2 is "break" and F with π/2 under it."""
    if name in _WORDS:
        return _WORDS[name]
    parts = name.split("_")
    if not all(re.fullmatch(r"[A-Za-z0-9/]+", part) for part in parts):
        return name
    symbols = [i for i, part in enumerate(parts) if _is_symbol(part) and part != "pi"]
    if not symbols:
        is_word_at_frequency = len(parts) == 2 and _FREQUENCY.fullmatch(parts[1])
        return _indexed(*parts) if is_word_at_frequency else name
    # The main symbol is the first of the last run of symbols, as t is in t_rho.
    main = max(i for i in symbols if i - 1 not in symbols)
    words, rest = parts[:main], parts[main + 1 :]
    source = _symbol(parts[main])
    if rest and rest[0] in _ACCENTS:
        accent = rest.pop(0)
        source = f"\\{accent}{{{source}}}"
    if rest:
        source += "_{" + ",".join(map(_subscript, rest)) + "}"
    return joined([*words, mathematics(source)], " ")


def _indexed(word: str, frequency: str) -> str:
    """A word at a frequency. A number or a wave at its end is raised, as in trace1 and tcos."""
    match = re.fullmatch(r"([A-Za-z]+?)(\d+|cos|sin)?", word)
    if not match:
        return f"{word}_{frequency}"
    stem, end = match.groups("")
    raised = ""
    if end.isdigit():
        raised = f"^{{({end})}}"
    elif end:
        raised = f"^{{\\{end}}}"
    return mathematics(f"{_symbol(stem)}_{{{_subscript(frequency)}}}{raised}")


def _is_symbol(word: str) -> bool:
    return word in _GREEK or bool(re.fullmatch(r"[a-z]|[A-Z]{1,2}", word))


def _symbol(word: str) -> str:
    if word in _GREEK:
        return f"\\{word} "
    return word if len(word) == 1 else rf"\mathrm{{{word}}}"


def _subscript(word: str) -> str:
    return word.replace("pi", r"\pi ") if _FREQUENCY.fullmatch(word) else _symbol(word)
