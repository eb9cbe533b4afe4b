"""The ways one date is written, and every reading that each allows."""

import re
import unicodedata
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple


class Stamp(NamedTuple):
    """The start of a period of ``months`` months, or a day or an instant if that is 0."""

    year: int  # below 100 while the century is unknown
    month: int = 1
    day: int = 1
    months: int = 0
    seconds: int = 0
    utc_offset: int = 0


# The readings of one text, keyed by the date_format that selects each.
Readings = dict[str, Stamp]
CERTAIN = ""

# English, German, French, Spanish, Italian, Portuguese and Dutch, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio janeiro januari",
    "february februar fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_MONTHS_IN = {
    **dict.fromkeys(("m", "month"), 1),
    **dict.fromkeys(("q", "qtr", "quarter", "quartal", "t", "trimestre", "k"), 3),
    **dict.fromkeys(("h", "s", "half", "halbjahr"), 6),
}
_FOOTNOTE = re.compile(r"\s*(\*+|[(\[]\w{1,4}[)\]]|\s[pre])$|^'")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|[a-z]*day)?\b[., ]+")
_ISO = re.compile(
    r"(\d{4})-(0[1-9]|1[0-2])-([0-3]\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?"
)
_TIME = re.compile(
    r"(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|([-+])(\d\d):?(\d\d)?)?$"
)


def fold(text: str) -> str:
    """Text without case or accents, for comparing names."""
    if text.isascii():
        return text.lower().strip()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def _words(text: str) -> list[str]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\bde\b", " ", text)
    return re.findall(r"[0-9]+|[^\W\d_]+|[^-\w\s/.,:']", text)


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.isdecimal() and 1000 <= int(word) <= 2200


def _season(words: list[str]) -> tuple[int, int] | None:
    """The first month and the length in months of a season such as Jan, Q1 or M01."""
    if len(words) == 1 and words[0] in _MONTHS:
        return _MONTHS[words[0]], 1
    if len(words) == 1 and words[0] in _ROMAN:
        return 3 * _ROMAN[words[0]] - 2, 3
    if len(words) == 2:
        number, unit = sorted(words)
        if number.isdecimal() and len(number) <= 2 and unit in _MONTHS_IN:
            months = _MONTHS_IN[unit]
            if (unit, number) == ("m", "13"):  # the annual average in BLS files
                return 1, 12
            if 1 <= int(number) <= 12 // months:
                return (int(number) - 1) * months + 1, months
    return None


def is_season(text: str) -> bool:
    """Whether the text names a month, a quarter or a half-year, with no year."""
    return len(text) < 20 and _season(_words(_FOOTNOTE.sub("", fold(text)))) is not None


def starts_like_date(text: str) -> bool:
    """Whether text that is no date may be a mistyped one, rather than a title or a total."""
    return text[:1].isdecimal() or is_season(re.split(r"[-\s/.]", text)[0])


@cache
def read_date(text: str, date_format: str | None = None) -> Readings:
    """Every reading of the text as a date; empty if it is none."""
    if len(text) > 60:
        return {}
    if date_format:
        stamp = _by_format(text, date_format)
        return {CERTAIN: stamp} if stamp else {}
    if (iso := _ISO.fullmatch(text)) and _is_year(iso[1]):  # Long files are nearly all ISO.
        year, month, day, hour, minute, second = (int(part or 0) for part in iso.groups())
        return {CERTAIN: Stamp(year, month, day, seconds=hour * 3600 + minute * 60 + second)}
    text = _WEEKDAY.sub("", _FOOTNOTE.sub("", fold(text)))
    time = _TIME.search(text)
    if time is None:
        return _numeric(text) or _period(text) or _day(_words(text))
    hour, minute, second = (int(part or 0) for part in time.group(1, 2, 3))
    if time[4]:
        hour = hour % 12 + 12 * (time[4] == "pm")
    if hour > 24 or minute > 59 or second > 59:
        return {}
    offset = (int(time[6] or 0) * 3600 + int(time[7] or 0) * 60) * (-1 if time[5] == "-" else 1)
    return {
        key: stamp._replace(seconds=hour * 3600 + minute * 60 + second, utc_offset=offset)
        for key, stamp in _day(_words(text[: time.start()])).items()
    }


def _numbered_seasons(year: int, number: int, mark: str) -> Readings:
    return {
        f"%Y{mark}{code}": Stamp(year, (number - 1) * months + 1, months=months)
        for code, months in (("%m", 1), ("%q", 3), ("%h", 6))
        if 1 <= number <= 12 // months
    }


def _numeric(text: str) -> Readings:
    """1990, 199001, 19900131, 1990:1, 1990.01 and 1990.25."""
    found = re.fullmatch(r"(\d{4})(?:([:.,]?)(\d+))?", text)
    if not found or not _is_year(found[1]):
        return {}
    year, mark, digits = int(found[1]), found[2], found[3]
    if digits is None:
        return {CERTAIN: Stamp(year, months=12)}
    if mark == ":":
        return _numbered_seasons(year, int(digits), mark)
    if not mark:
        if len(digits) == 2 and 1 <= int(digits) <= 12:
            return {CERTAIN: Stamp(year, int(digits), months=1)}
        return _day([found[1], digits[:2], digits[2:]]) if len(digits) == 4 else {}
    readings = _numbered_seasons(year, int(digits), mark) if len(digits) <= 2 else {}
    if digits == "1":  # A spreadsheet drops the last zero of October's 1990.10.
        readings["year.month"] = Stamp(year, 10, months=1)
    elif len(digits) == 2 and readings:
        readings["year.month"] = Stamp(year, int(digits), months=1)
    twelfths = 12 * float(f"0.{digits}")
    if abs(twelfths - round(twelfths)) < 0.07 and round(twelfths) < 12:
        readings["fraction"] = Stamp(year, round(twelfths) + 1, months=1)
    return readings


def _period(text: str) -> Readings:
    """A year with a month, a quarter, a half or a week, in either order."""
    words = _words(text)
    if len(words) == 3 and _is_year(words[0]) and words[1] == "w" and words[2].isdecimal():
        week = _by_format(f"{words[0]} {words[2]} 1", "%G %V %u")
        return {CERTAIN: week} if week else {}
    if words[1::2] in (["年", "月"], ["년", "월"]):
        words = words[::2]
    if len(words) not in (2, 3):
        return {}
    for year, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        season = _season(rest)
        if season and (_is_year(year) or (len(year) == 2 and year.isdecimal())):
            return {CERTAIN: Stamp(int(year), season[0], months=season[1])}
        if _is_year(year) and len(rest) == 1 and re.fullmatch(r"0?[1-9]|1[0-2]", rest[0]):
            return {CERTAIN: Stamp(int(year), int(rest[0]), months=1)}
    return {}


def _day(words: list[str]) -> Readings:
    if len(words) == 6 and words[1::2] in (["年", "月", "日"], ["년", "월", "일"]):
        words = words[::2]
    if len(words) != 3:
        return {}
    orders = {"ymd": (0, 1, 2)} if _is_year(words[0]) else {"dmy": (2, 1, 0), "mdy": (2, 0, 1)}
    if all(len(word) == 2 for word in words):
        orders["ymd"] = (0, 1, 2)
    readings = {}
    for order, positions in orders.items():
        year, month, day = (words[position] for position in positions)
        number = int(month) if month.isdecimal() and len(month) <= 2 else _MONTHS.get(month, 0)
        if (
            (_is_year(year) or (len(year) == 2 and year.isdecimal()))
            and 1 <= number <= 12
            and re.fullmatch(r"0?[1-9]|[12]\d|3[01]", day)
        ):
            readings[order] = Stamp(int(year), number, int(day))
    certain = _is_year(words[0]) or any(word in _MONTHS for word in words)
    return {CERTAIN: next(iter(readings.values()))} if readings and certain else readings


def _by_format(text: str, date_format: str) -> Stamp | None:
    if date_format == "excel":
        if not re.fullmatch(r"\d{1,5}(\.\d+)?", text):
            return None
        date = datetime(1899, 12, 30) + timedelta(minutes=round(float(text) * 1440))
    elif "%" not in date_format:
        readings = read_date(text)
        return readings.get(date_format, readings.get(CERTAIN))
    else:
        try:
            date = datetime.strptime(text, re.sub("%[qh]", "%m", date_format))
        except (ValueError, re.error):
            return None
    year = date.year % 100 if "%y" in date_format else date.year
    months = 3 if "%q" in date_format else 6 if "%h" in date_format else 0
    if months:
        fits = date.month <= 12 // months
        return Stamp(year, (date.month - 1) * months + 1, months=months) if fits else None
    offset = int((date.utcoffset() or timedelta()).total_seconds())
    seconds = date.hour * 3600 + date.minute * 60 + date.second
    return Stamp(year, date.month, date.day, seconds=seconds, utc_offset=offset)
