"""Put the names of months and quarters into English, by the language of their whole column."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from itertools import product

from mcsim.data.calendar.date_forms import MONTH_NAMES, MONTHS, ROMAN, is_season, read_date
from mcsim.data.calendar.headings import fold, part_named

Name = tuple[str, ...]  # its words and numbers

# A number, a Chinese character, or a word with the vowel signs of Asian scripts.
_TOKEN = re.compile(r"\d+|[\u4e00-\u9fff]|(?:[^\W\d_\u4e00-\u9fff]|[\u0900-\u17ff])+")
_PHRASE = re.compile(r"[^\W\d_][^\d,;|\t]*")  # words, up to a number or a separator
_LONGEST_NAME, _LONGEST_TEXT = 5, 60  # in tokens, and in characters
_MOST_WORDINGS = 400  # of a column of dates, with its titles and footers
_KNOWN_SHARE = 0.75  # of a column's names, which one language must have
_ENGLISH = {(word,) for word in (*MONTHS, "avg")}  # The last is August in Slovene.
_OFFICIAL = ("official", "de_facto_official")
_RESPELT = {"janner": "januar", "maerz": "marz", "mrz": "marz"}  # German that Babel lacks


def may_be_date(text: str) -> bool:
    """Whether the text would be a date if some of its words named a month or a quarter."""
    guesses = product(_PHRASE.finditer(text[:_LONGEST_TEXT]), ("jan", "q"))
    return any(read_date(text.replace(at[0], f" {name} ").strip()) for at, name in guesses)


def in_english(texts: list[str], yearless: bool = False) -> list[str]:
    """The texts of a column or a row. With ``yearless``, they may be seasons such as Mai alone.

    A name stays as it is, and so unread, if the languages that fit best disagree about it.
    """
    worded = list(filter(_PHRASE.search, dict.fromkeys(texts)))
    wordings = {re.sub(r"\d", "", text): text for text in worded}.values()
    unread = (text for text in wordings if not _is_read(text) and not part_named(text))
    # Babel takes a while to load, so most columns must be dismissed without it.
    if len(wordings) > _MOST_WORDINGS or not any(yearless or may_be_date(t) for t in unread):
        return texts
    dated = {text: i for i, text in enumerate(worded) if _is_read(_translated(text, []))}
    names = {name for text in dated for name, _, _ in _names_in(fold(text))}
    if names <= _ENGLISH:
        return texts
    known = Counter(language for name in names for language in _meanings()[name])
    most, places = max(known.values()), list(dated.values())
    # A word in a footer, or some among codes of countries, may name months by chance.
    is_alone = most == 1 and 2 * len(dated) < len(set(texts))
    if is_alone or most < _KNOWN_SHARE * len(names) or 2 * len(places) <= places[-1] - places[0]:
        return texts
    best = [language for language in known if known[language] == most]
    best = [language for language in best if not language.endswith(".")] or best
    english = {text: _translated(text, best) for text in dated}
    return [english.get(text, text) for text in texts]


def _is_read(text: str) -> bool:
    return bool(read_date(text)) or is_season(text)


def _translated(text: str, languages: list[str]) -> str:
    """The text as these languages mean it; with none, as any one does."""
    english = folded = fold(text)
    for name, start, end in reversed(list(_names_in(folded))):
        meanings = _meanings()[name]
        found = {meanings[key] for key in languages or list(meanings)[:1] if key in meanings}
        if len(found) == 1:
            english = english[:start] + found.pop() + english[end:]
    return text if english == folded else " ".join(english.split())


def _names_in(text: str) -> Iterator[tuple[Name, int, int]]:
    """Each name in a folded text, the longest where several start together, and its place."""
    tokens = list(_TOKEN.finditer(text[:_LONGEST_TEXT]))
    while tokens:
        name = tuple(_RESPELT.get(token[0], token[0]) for token in tokens[:_LONGEST_NAME])
        while name and name not in _meanings():
            name = name[:-1]
        if name:
            yield name, tokens[0].start(), tokens[len(name) - 1].end()
        tokens = tokens[len(name) or 1 :]


@cache
def _meanings() -> dict[Name, dict[str, str]]:
    """What each name means, such as jan or q1, in each official language that has it.

    A language's code with a full stop has its names cut short as well, down to three letters.
    """
    from babel import Locale, core, localedata

    uses = (use for land in core.get_global("territory_languages").values() for use in land.items())
    official = {key for key, use in uses if use["official_status"] in _OFFICIAL}
    found: dict[Name, dict[str, str]] = defaultdict(dict)
    for language in sorted(filter(localedata.exists, official)):
        locale = Locale.parse(language)
        names: dict[Name, str] = {}
        for context, width in product(("format", "stand-alone"), ("wide", "abbreviated")):
            names |= _quarters(locale.quarters[context][width])
            for month, text in locale.months[context][width].items():
                names[tuple(_TOKEN.findall(fold(text)))] = MONTH_NAMES[month - 1][:3]
        words = {name[0]: season for name, season in names.items() if len(name) == 1}
        cuts = {((word[:n],), words[word]) for word in words for n in range(3, len(word))}
        senses = Counter(cut for cut, _ in cuts)  # The French jui is juin or juillet.
        short = {cut: season for cut, season in cuts if senses[cut] == 1}
        for key, known in ((language, names), (f"{language}.", short | names)):
            for name, season in known.items():
                found[name][key] = season
    # Numbers, and codes such as M01 or KW 1, keep their usual meaning.
    codes = {name for name in found if name[1:] and is_season(" ".join(name))}
    return {name: found[name] for name in found.keys() - codes if not "".join(name).isdecimal()}


def _quarters(written: Mapping[int, str]) -> dict[Name, str]:
    """The names of the four quarters, and the word that they share before or after a number."""
    names = {tuple(_TOKEN.findall(fold(text))): f" q{number} " for number, text in written.items()}
    word = max(sorted(set.intersection(*map(set, names))), key=len, default="")
    if len(word.encode()) < 3:  # Columns may be called C1 to C4, but hardly 1. kv. or I kw.
        return {name: names[name] for name in names if len(word) == 2 and name[0] != word}
    for number, roman in enumerate(ROMAN, 1):
        for numeral in (str(number), roman):
            names[numeral, word] = names[word, numeral] = f" q{number} "
    return names
