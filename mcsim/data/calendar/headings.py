"""What a column's heading says about the dates under it."""

import re
import unicodedata
from functools import cache

# What may stand before "year", "month", "quarter" or "week", as in "Fiscal year" or "epi_week".
_QUALIFIER = r"((fiscal|financial|calendar|water|crop|school|iso|epi\w*|mmwr)[ _]?)?"
_DATE_WORD = r"(date|datum|fecha|time|timestamp|datetime|period|periode|periodo|zeit|yyyymm(dd)?)"
# "Release date" and "Last updated time" are about the file, and do not date its rows.
_NOT_ABOUT_THE_FILE = r"(?!releas|last|updat)"
# The headings of a date's parts. A capital is the letter before a part's number, as in Q3: P is a
# month counted from the start of a fiscal year, H a half of a month and D a third of one.
_PART_NAMES = {
    "Y": rf"{_QUALIFIER}(year|yr)|yyyy|fy|jahr|annee|ano|anno|jaar|年度?|년",
    "P": r"(fiscal|financial)[ _]?(month|period)",
    "M": rf"{_QUALIFIER}month|mon?|mm|monat|mois|mese?|maand|月|월",
    "Q": rf"{_QUALIFIER}(quarter|qtr)|quartal|trimestre|kwartaal",
    "W": rf"{_QUALIFIER}week|wk|woche|semaine|semana",
    "H": r"half([-_ ]?month)?|quincena|fortnight",
    "D": r"dekad|decade|decena|旬",
    "day": r"day|dd|tag|jour|dia|giorno|dag|日",
    "hour": r"hour|hr|stunde|heure|hora",
    "date": rf"{_NOT_ABOUT_THE_FILE}(.*[ _])?{_DATE_WORD}",
}
_FISCAL_PREFIXES = ("fiscal", "financial", "fy", "water", "crop", "school")


def fold(text: str) -> str:
    """Text without case or accents, for comparing names."""
    if text.isascii():
        return text.lower().strip()
    letters = unicodedata.normalize("NFKD", text.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return unicodedata.normalize("NFC", bare).strip()


@cache
def part_named(heading: str) -> str | None:
    """The part of a date that a heading names, as a key of ``_PART_NAMES``."""
    name = fold(heading)
    return next((part for part, names in _PART_NAMES.items() if re.fullmatch(names, name)), None)


def names_fiscal_year(heading: str) -> bool:
    """Whether a heading says that its years need not start in January."""
    return part_named(heading) == "Y" and fold(heading).startswith(_FISCAL_PREFIXES)


def names_time(heading: str) -> bool:
    """Whether a heading says that its column holds dates, years or seasons."""
    is_ambiguous = fold(heading) in ("mm", "mo")  # as often millimetres or Missouri as months
    return not is_ambiguous and part_named(heading) in ("date", "Y", "P", "M", "Q", "W")
