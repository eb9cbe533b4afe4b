"""The ways one date is written, and every reading that each allows."""

import re
import unicodedata
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

# How a date names its year: as a calendar date does; as 2010 beside a season, under any heading
# or under one that says "fiscal"; as FY2011; or as 2010-11.
CALENDAR, BARE, HEADED, FY, SPAN = range(5)


class Stamp(NamedTuple):
    """The start of a period of ``months`` months, or a week, a day or an instant if that is 0."""

    year: int  # below 100 while the century is unknown
    month: int = 1
    day: int = 1
    months: int = 0
    seconds: int = 0
    utc_offset: int = 0
    week: int = 0
    year_label: int = CALENDAR
    numbered: bool = False  # Q1 or P1 counts from the year's start, wherever that is.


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
MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_MONTHS_IN = {
    **dict.fromkeys(("m", "month", "月", "월", "p"), 1),
    **dict.fromkeys(("q", "qtr", "quarter", "quartal", "t", "trimestre", "k", "季度", "분기"), 3),
    **dict.fromkeys(("h", "s", "half", "halbjahr"), 6),
}
_WEEK_WORDS = ("w", "wk", "week", "ew", "kw", "se")
# The first day of each part of a month.
_PART_STARTS = {
    **dict.fromkeys(("h", "half", "q", "quincena", "fortnight"), (1, 16)),
    **dict.fromkeys(("d", "dek", "dekad", "decade", "decena"), (1, 11, 21)),
}
_CHINESE_MONTHS = ("十二", "十一", "十", *"九八七六五四三二一")
_SYNONYMS = {
    **{f"{name}月": f"{12 - i}月" for i, name in enumerate(_CHINESE_MONTHS)},
    **{"上旬": " d1", "中旬": " d2", "下旬": " d3", "第": " ", "四半期": "q"},
}
_SPAN = re.compile(r"(?<!\d)(\d{4}|(?<=fy )\d\d) ?[-/–] ?(\d{4}|\d\d)(?!\d|[-/. ]\d+$)")
_FY = re.compile(r"(?<![a-pr-z])(s?fy|wy|(fiscal|financial)( year)?)(?![a-z])[ '-]*")
_FOOTNOTE = re.compile(r"\s*(\*+|[(\[]\w{1,4}[)\]]|\s[pre])$|^'")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|[a-z]*day)?\b[., ]+")
ISO = re.compile(
    r"(\d{4})-(0[1-9]|1[0-2])-([0-3]\d)(?:[ T]([01]\d|2[0-3]):([0-5]\d)(?::([0-5]\d))?)?"
)
_TIME = re.compile(
    r"(?:t|,? )(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)? ?(?:z|utc|([-+])(\d\d):?(\d\d)?)?$"
)
_QUALIFIER = r"((fiscal|financial|calendar|water|crop|school|iso|epi\w*|mmwr)[ _]?)?"
# The headings of a date's parts, by the letter that stands before a part's number.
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
    "date": r"(?!releas|last|updat)(.*[ _])?"
    r"(date|datum|fecha|time|timestamp|datetime|period|periode|periodo|zeit|yyyymm(dd)?)",
}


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
    return part_named(heading) == "Y" and bool(re.match("f[iy]|w|crop|school", fold(heading)))


def names_time(heading: str) -> bool:
    """Whether a heading says that its column holds dates, years or seasons."""
    is_unit = fold(heading) in ("mm", "mo")  # as often millimetres or Missouri
    return not is_unit and part_named(heading) in ("date", "Y", "P", "M", "Q", "W")


def _words(text: str) -> list[str]:
    if not text.isascii():
        text = re.sub("|".join(_SYNONYMS), lambda found: _SYNONYMS[found[0]], text)
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er|ra|da|a)\b|\bde\b|[年년]", " ", text)
    return re.findall(r"[0-9]+|[^\W\d_]+|[^-–~\w\s/.,:'()]", text)


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.isdecimal() and 1000 <= int(word) <= 2200


def _number_and_unit(words: list[str]) -> tuple[int, str]:
    """3 and q, from Q3 or 3Q; otherwise 0."""
    number, unit = sorted(words) if len(words) == 2 else ("", "")
    return (int(number), unit) if number.isdecimal() and len(number) <= 2 else (0, "")


def _named_months(words: list[str]) -> tuple[int, int] | None:
    """The first month and the number of months in Jan, Apr-Jun, Q1 (Apr-Jun) or 4-6月."""
    if len(words) == 4 and _MONTHS_IN.get(_number_and_unit(words[:2])[1]) == 3:
        words = words[2:]
    named = [MONTHS.get(word, 0) for word in words]
    if words[2:] == ["月"]:
        named = [int(word) if word.isdecimal() else 0 for word in words[:2]]
    if not named or not all(1 <= month <= 12 for month in named):
        return None
    months = (named[-1] - named[0]) % 12 + 1
    return (named[0], months) if (len(named), months) in ((1, 1), (2, 3), (2, 6)) else None


def _season(year: int, words: list[str]) -> Stamp | None:
    """A season of the year, such as Jan, Q1, M01, Apr-Jun or W05."""
    stamp = Stamp(year, year_label=BARE)
    if named := _named_months(words):
        return stamp._replace(month=named[0], months=named[1])
    number, unit = _number_and_unit(words)
    if len(words) == 1 and words[0] in _ROMAN:
        number, unit = _ROMAN[words[0]], "q"
    if unit in _WEEK_WORDS and 1 <= number <= 53:
        return stamp._replace(week=number)
    if (unit, number) == ("m", 13):  # the annual average in BLS files
        return stamp._replace(months=12)
    if (months := _MONTHS_IN.get(unit, 0)) and 1 <= number <= 12 // months:
        numbered = months > 1 or unit == "p"
        return stamp._replace(month=(number - 1) * months + 1, months=months, numbered=numbered)
    return None


@cache
def is_season(text: str) -> bool:
    """Whether the text names a part of the year, such as a month, with no year."""
    if len(text) > 25 or not any(map(str.isalpha, text)):
        return False
    words = _words(_FOOTNOTE.sub("", fold(text)))
    return bool(_season(0, words) or (len(words) > 2 and _part_of_month(["2000", *words])))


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
    if (iso := ISO.fullmatch(text)) and _is_year(iso[1]):  # Long files are nearly all ISO.
        year, month, day, hour, minute, second = (int(part or 0) for part in iso.groups())
        return {CERTAIN: Stamp(year, month, day, seconds=hour * 3600 + minute * 60 + second)}
    text = _WEEKDAY.sub("", _FOOTNOTE.sub("", fold(text)))
    time = _TIME.search(text)
    if time is None:
        return _calendar_date(text) | _fiscal_date(text)
    if (clock := read_time(time[0].lstrip("t, "))) is None:
        return {}
    return {
        key: stamp._replace(seconds=clock[0], utc_offset=clock[1])
        for key, stamp in _day(_words(text[: time.start()])).items()
    }


def read_time(text: str) -> tuple[int, int] | None:
    """A time of day and its offset from UTC, both in seconds. No text is midnight."""
    time = _TIME.fullmatch(f" {text.lower() or '0:00'}")
    if time is None:
        return None
    hour, minute, second = (int(part or 0) for part in time.group(1, 2, 3))
    if time[4]:
        hour = hour % 12 + 12 * (time[4] == "pm")
    if hour > 24 or minute > 59 or second > 59:
        return None
    offset = (int(time[6] or 0) * 3600 + int(time[7] or 0) * 60) * (-1 if time[5] == "-" else 1)
    return hour * 3600 + minute * 60 + second, offset


def _calendar_date(text: str) -> Readings:
    words = _words(text)
    return _numeric(text) or _period(words) or _part_of_month(words) or _day(words)


def _fiscal_date(text: str) -> Readings:
    """A date whose year is written as 2010-11, 2010/2011, FY2011, FY11 or 2010年度."""
    text, marked = _FY.subn(" fy ", text)
    span = _SPAN.search(text)
    if span and int(span[2]) in (int(span[1]) + 1, (int(span[1]) + 1) % 100):
        text, label = text.replace(span[0], span[1]), SPAN
    elif "年度" in text:
        text, label = text.replace("年度", " "), SPAN
    elif marked and not span:
        label = FY
    else:
        return {}
    text = re.sub(r"fy (\d\d)(?!\d)", lambda year: f"{_recent_year(int(year[1]))}", text)
    readings = _calendar_date(text.replace("fy ", "").strip())
    # Without FY, 2010-11 may be November, and 2010-11 H1 its first half.
    certain = CERTAIN if marked or not (span and len(span[2]) == 2) else "fiscal"
    return {key or certain: stamp._replace(year_label=label) for key, stamp in readings.items()}


def _recent_year(two_digits: int) -> int:
    latest = datetime.now().year + 15  # Budgets look ahead.
    return latest - (latest - two_digits) % 100


def _numbered_seasons(year: int, number: int, mark: str) -> Readings:
    return {
        f"%Y{mark}{code}": stamp
        for code, unit in (("%m", "m"), ("%q", "q"), ("%h", "h"))
        if number <= 12 and (stamp := _season(year, [unit, str(number)]))
    }


def _numeric(text: str) -> Readings:
    """1990, 1990-01, 199001, 19900131, 1990:1, 1990.01 and 1990.25."""
    found = re.fullmatch(r"(\d{4})(?:([-/:.,]?)(\d+))?", text)
    if not found or not _is_year(found[1]):
        return {}
    year, mark, digits = int(found[1]), found[2], found[3]
    if digits is None:
        return {CERTAIN: Stamp(year, months=12, year_label=BARE)}
    if mark == ":":
        return _numbered_seasons(year, int(digits), mark)
    if not mark and len(digits) != 2:
        return _day([found[1], digits[:2], digits[2:]]) if len(digits) == 4 else {}
    if mark not in (".", ","):
        number = int(digits) if len(digits) <= 2 else 0
        month = {"month": Stamp(year, number, months=1)} if 1 <= number <= 12 else {}
        return month | ({"week": Stamp(year, week=number)} if 1 <= number <= 53 else {})
    readings = _numbered_seasons(year, int(digits), mark) if len(digits) <= 2 else {}
    if digits == "1":  # A spreadsheet drops the last zero of October's 1990.10.
        readings["year.month"] = Stamp(year, 10, months=1)
    elif len(digits) == 2 and readings:
        readings["year.month"] = Stamp(year, int(digits), months=1)
    twelfths = 12 * float(f"0.{digits}")
    if abs(twelfths - round(twelfths)) < 0.07 and round(twelfths) < 12:
        readings["fraction"] = Stamp(year, round(twelfths) + 1, months=1)
    return readings


def _period(words: list[str]) -> Readings:
    """A year with a month, a quarter, a half or a week, in either order."""
    if len(words) == 1 and _is_year(words[0]):  # 2010年
        return _numeric(words[0])
    if len(words) < 2:
        return {}
    for year, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        short = len(year) == 2 and year.isdecimal() and len(words) <= 3
        if (short or _is_year(year)) and (stamp := _season(int(year), rest)):
            ends_next_year = stamp.month + stamp.months > 13 and year == words[-1]  # Nov-Jan 2011
            return {CERTAIN: stamp._replace(year=stamp.year - ends_next_year)}
        if _is_year(year) and len(rest) == 1 and re.fullmatch(r"0?[1-9]|1[0-2]", rest[0]):
            return {CERTAIN: Stamp(int(year), int(rest[0]), months=1)}
    return {}


def _part_of_month(words: list[str]) -> Readings:
    """A half or a third of a month: 2020-01 H2, 2Q Ene 2020, 2020-01-D3 or 2020 dekad 36."""
    for part, rest in ((words[-2:], words[:-2]), (words[:2], words[2:])):
        number, unit = _number_and_unit(part)
        starts, whole = _PART_STARTS.get(unit), _period(rest).get(CERTAIN)
        if not starts or not whole or not 1 <= number <= len(starts) * whole.months:
            continue
        if unit == "q" and rest[-1].isdecimal() and rest[0].isdecimal():  # 2010-11 Q1 is fiscal.
            continue
        later, place = divmod(number - 1, len(starts))
        stamp = whole._replace(month=whole.month + later, day=starts[place], months=0)
        if whole.months in (1, 12):
            return {"month" if whole.year_label == CALENDAR else CERTAIN: stamp}
    return {}


def _day(words: list[str]) -> Readings:
    if len(words) == 5 and words[2::2] in (["月", "日"], ["월", "일"]):
        words = [words[0], words[1], words[3]]
    if len(words) != 3:
        return {}
    orders = {"ymd": (0, 1, 2)} if _is_year(words[0]) else {"dmy": (2, 1, 0), "mdy": (2, 0, 1)}
    if all(len(word) == 2 for word in words):
        orders["ymd"] = (0, 1, 2)
    readings = {}
    for order, positions in orders.items():
        year, month, day = (words[position] for position in positions)
        number = int(month) if month.isdecimal() and len(month) <= 2 else MONTHS.get(month, 0)
        if (
            (_is_year(year) or (len(year) == 2 and year.isdecimal()))
            and 1 <= number <= 12
            and re.fullmatch(r"0?[1-9]|[12]\d|3[01]", day)
        ):
            readings[order] = Stamp(int(year), number, int(day))
    certain = _is_year(words[0]) or any(word in MONTHS for word in words)
    return {CERTAIN: next(iter(readings.values()))} if readings and certain else readings


def _by_format(text: str, date_format: str) -> Stamp | None:
    if date_format == "excel":
        if not re.fullmatch(r"\d{1,5}(\.\d+)?", text):
            return None
        date = datetime(1899, 12, 30) + timedelta(minutes=round(float(text) * 1440))
    elif "%" not in date_format:
        readings = read_date(text)
        return readings.get(date_format) or readings.get(CERTAIN) or readings.get("month")
    else:
        try:
            date = datetime.strptime(text, re.sub("%[qh]", "%m", date_format))
        except (ValueError, re.error):
            day_format = re.split("[ T]%[HI]", date_format)[0]  # Its time may stand apart.
            return _by_format(text, day_format) if day_format != date_format else None
    year = date.year % 100 if "%y" in date_format else date.year
    if unit := re.search("%([qh])", date_format):
        return _season(year, [unit[1], str(date.month)])
    offset = int((date.utcoffset() or timedelta()).total_seconds())
    seconds = date.hour * 3600 + date.minute * 60 + date.second
    return Stamp(year, date.month, date.day, seconds=seconds, utc_offset=offset)
