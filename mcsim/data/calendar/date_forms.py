"""The ways one date is written, and every reading that each allows."""

import re
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import pandas as pd

from mcsim.data.calendar.headings import fold

# How a date names its year. Each is stronger evidence of a fiscal year than the one before it.
CALENDAR = 0  # in a full date, such as 2010-04-01
BARE = 1  # 2010, alone or beside a season
HEADED = 2  # the same, under a heading such as "Fiscal year"
FY = 3  # FY2011
SPAN = 4  # 2010-11


class Stamp(NamedTuple):
    """The start of a period of ``months`` months, or a week, a day or an instant if that is 0."""

    year: int  # below 100 while the century is unknown
    month: int = 1
    day: int = 1
    months: int = 0
    seconds: int = 0  # since midnight
    utc_offset: int = 0  # in seconds
    week: int = 0  # its number in the year, if the date is a week
    year_label: int = CALENDAR
    numbered: bool = False  # Q1 or P1 counts from the year's start, wherever that is.


# The readings of one text, keyed by the date_format that selects each.
Readings = dict[str, Stamp]
CERTAIN = ""  # the key of a reading that holds under any date_format

_EARLIEST_YEAR, _LATEST_YEAR = 1000, 2200  # Other numbers of four digits are values.
_LONGEST_DATE, _LONGEST_SEASON = 60, 25  # characters; longer text is prose
_BUDGET_YEARS = 15  # how far in the future a fiscal year of two digits may lie
_FRACTION_TOLERANCE = 0.07  # of a month; two decimals, as in 1990.08, are off by up to 0.06
_EXCEL_DAY_ZERO = datetime(1899, 12, 30)

# ``languages`` puts other names into English. Those of pandas do not follow the system's locale.
MONTH_NAMES = [pd.Timestamp(2000, month, 1).month_name().lower() for month in range(1, 13)]
# Each name, and each abbreviation of three letters or more.
MONTHS = {
    name[:length]: month
    for month, name in enumerate(MONTH_NAMES, 1)
    for length in range(3, len(name) + 1)
}
ROMAN = ("i", "ii", "iii", "iv")
# The months in a season, by the word beside its number.
_MONTHS_IN = {
    **dict.fromkeys(("m", "month", "月", "월", "p"), 1),
    **dict.fromkeys(("q", "qtr", "quarter", "t", "k", "季度", "분기"), 3),
    **dict.fromkeys(("h", "s", "half", "halbjahr"), 6),
}
_WEEK_WORDS = ("w", "wk", "week", "ew", "kw", "se")
# The first day of each part of a month.
_PART_STARTS = {
    **dict.fromkeys(("h", "half", "q", "quincena", "fortnight"), (1, 16)),
    **dict.fromkeys(("d", "dek", "dekad", "decade", "decena"), (1, 11, 21)),
}
_SYNONYMS = {"上旬": " d1", "中旬": " d2", "下旬": " d3", "第": " ", "四半期": "q"}

# 2010-04-01, 2010-04-01 13:30 or 2010-04-01T13:30:00
ISO = re.compile(
    r"""
    (?P<year>\d{4}) - (?P<month>0[1-9]|1[0-2]) - (?P<day>[0-3]\d)
    (?: [ T] (?P<hour>[01]\d|2[0-3]) : (?P<minute>[0-5]\d) (?: : (?P<second>[0-5]\d) )? )?
    """,
    re.VERBOSE,
)
# 1990, 1990-01, 1990.25 or 19900131
_YEAR_AND_DIGITS = re.compile(r"(?P<year>\d{4})(?:(?P<mark>[-/:.,]?)(?P<digits>\d+))?")

# The patterns from here on are for text in lower case.
# The end of "1/4/2010, 1:30 pm" or of "2010-04-01t13:30:00.5+02:00"
_TIME = re.compile(
    r"""
    (?: t | ,?[ ] )
    (?P<hour>\d\d?) : (?P<minute>\d\d) (?: : (?P<second>\d\d) (?:\.\d+)? )?
    [ ]? (?P<half_day>[ap]m)?
    [ ]? (?: z | utc | (?P<sign>[-+]) (?P<offset_hours>\d\d) :? (?P<offset_minutes>\d\d)? )?
    $
    """,
    re.VERBOSE,
)
# 2010-11, 2010/2011, or the years in "fy 10-11"
_TWO_YEARS = re.compile(
    r"""
    (?<!\d) (?P<first> \d{4} | (?<=fy[ ])\d\d )
    [ ]? [-/–] [ ]?
    (?P<second> \d{4} | \d\d )
    (?! \d | [-/. ]\d+$ )  # not the start of a day such as 2010-11-05
    """,
    re.VERBOSE,
)
# The word in fy2011, sfy'11, wy 2011 (a water year) or "fiscal year 2011"
_FISCAL_WORD = re.compile(
    r"""
    (?<![a-pr-z])  # after no letter but the q of 1qfy11
    ( s?fy | wy | (fiscal|financial) ([ ]year)? )
    (?![a-z]) [ '-]*
    """,
    re.VERBOSE,
)
_FOOTNOTE = re.compile(
    r"""
    \s* ( \*+                    # 2010 jan*
        | [(\[] \w{1,4} [)\]]    # 2010 jan (prel)
        | \s[pre]                # 2010 jan p, for provisional, revised or estimated
        ) $
    | ^'                         # a spreadsheet's mark of text
    """,
    re.VERBOSE,
)
# The start of "tues. 5 jan 2010" or "tuesday, 5 january 2010"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|[a-z]*day)?\b[., ]+")
_FILLER = re.compile(
    r"""
    (?<=\d) (st|nd|rd|th|er|ra|da|a) \b  # the ending of 1st, 1er or 2da
    | \b de \b                           # enero de 2010
    | [年년] | \b г \b                   # "year", in 2010年 or 2010 г.
    """,
    re.VERBOSE,
)
_WORD = re.compile(
    r"""
    [0-9]+                   # a number
    | [^\W\d_]+              # a run of letters
    | [^-–~\w\s/.,:'()] | \d # a sign that no date has, kept so that the text is not read as one
    """,
    re.VERBOSE,
)


def _words(text: str) -> list[str]:
    """The numbers and the words of a date: "1st qtr. 2010" gives 1, qtr and 2010."""
    if not text.isascii():
        text = re.sub("|".join(_SYNONYMS), lambda found: _SYNONYMS[found[0]], text)
    return _WORD.findall(_FILLER.sub(" ", text))


def _is_year(word: str) -> bool:
    return len(word) == 4 and word.isdecimal() and _EARLIEST_YEAR <= int(word) <= _LATEST_YEAR


def _is_short_year(word: str) -> bool:
    return len(word) == 2 and word.isdecimal()


def _number_and_unit(words: list[str]) -> tuple[int, str]:
    """3 and "q", from the words of Q3 or 3Q; otherwise 0 and no unit."""
    if len(words) == 2:
        number, unit = sorted(words)  # Digits sort before letters.
        if number.isdecimal() and len(number) <= 2:
            return int(number), unit
    return 0, ""


def _named_months(words: list[str]) -> tuple[int, int] | None:
    """The first month and the number of months in Jan, Apr-Jun, Q1 (Apr-Jun) or 4-6月."""
    if len(words) == 4:
        _, unit = _number_and_unit(words[:2])
        if _MONTHS_IN.get(unit) == 3:  # The months say more than the quarter's number does.
            words = words[2:]
    if words[2:] == ["月"]:
        named = [int(word) if word.isdecimal() else 0 for word in words[:2]]
    else:
        named = [MONTHS.get(word, 0) for word in words]
    if not named or not all(1 <= month <= 12 for month in named):
        return None
    months = (named[-1] - named[0]) % 12 + 1
    is_quarter_or_half = len(named) == 2 and months in (3, 6)
    return (named[0], months) if len(named) == 1 or is_quarter_or_half else None


def _season(year: int, words: list[str]) -> Stamp | None:
    """A season of the year, such as Jan, Q1, M01, Apr-Jun or W05."""
    stamp = Stamp(year, year_label=BARE)
    if named := _named_months(words):
        return stamp._replace(month=named[0], months=named[1])
    number, unit = _number_and_unit(words)
    if len(words) == 1 and words[0] in ROMAN:
        number, unit = ROMAN.index(words[0]) + 1, "q"
    if unit in _WEEK_WORDS and 1 <= number <= 53:
        return stamp._replace(week=number)
    if (unit, number) == ("m", 13):  # the annual average in BLS files
        return stamp._replace(months=12)
    months = _MONTHS_IN.get(unit, 0)
    if months and 1 <= number <= 12 // months:
        numbered = months > 1 or unit == "p"
        return stamp._replace(month=(number - 1) * months + 1, months=months, numbered=numbered)
    return None


@cache
def is_season(text: str) -> bool:
    """Whether the text names a part of the year, such as a month, with no year."""
    if len(text) > _LONGEST_SEASON or not any(map(str.isalpha, text)):
        return False
    words = _words(_FOOTNOTE.sub("", fold(text)))
    any_year = 2000
    if _season(any_year, words):
        return True
    return len(words) > 2 and bool(_part_of_month([str(any_year), *words]))


def starts_like_date(text: str) -> bool:
    """Whether text that is no date may be a mistyped one, rather than a title or a total."""
    return text[:1].isdecimal() or is_season(re.split(r"[-\s/.]", text)[0])


@cache
def read_date(text: str, date_format: str | None = None) -> Readings:
    """Every reading of the text as a date; empty if it is none."""
    if len(text) > _LONGEST_DATE:
        return {}
    if date_format:
        stamp = _by_format(text, date_format)
        return {CERTAIN: stamp} if stamp else {}
    iso = ISO.fullmatch(text)
    if iso and _is_year(iso["year"]):  # a short cut: long files are nearly all ISO
        year, month, day, hour, minute, second = (int(part or 0) for part in iso.groups())
        return {CERTAIN: Stamp(year, month, day, seconds=hour * 3600 + minute * 60 + second)}
    text = _WEEKDAY.sub("", _FOOTNOTE.sub("", fold(text)))
    time = _TIME.search(text)
    if time is None:
        return _calendar_date(text) | _fiscal_date(text)
    clock = read_time(time[0].lstrip("t, "))
    if clock is None:
        return {}
    seconds, offset = clock
    days = _day(_words(text[: time.start()]))
    return {key: day._replace(seconds=seconds, utc_offset=offset) for key, day in days.items()}


def read_time(text: str) -> tuple[int, int] | None:
    """A time of day and its offset from UTC, both in seconds. Empty text is midnight."""
    time = _TIME.fullmatch(f" {text.lower() or '0:00'}")
    if time is None:
        return None
    hour, minute, second = (int(part or 0) for part in time.group("hour", "minute", "second"))
    if time["half_day"] == "am":
        hour %= 12
    elif time["half_day"] == "pm":
        hour = hour % 12 + 12
    if hour > 24 or minute > 59 or second > 59:
        return None
    offset = int(time["offset_hours"] or 0) * 3600 + int(time["offset_minutes"] or 0) * 60
    return hour * 3600 + minute * 60 + second, -offset if time["sign"] == "-" else offset


def _calendar_date(text: str) -> Readings:
    words = _words(text)
    return _numeric(text) or _period(words) or _part_of_month(words) or _day(words)


def _fiscal_date(text: str) -> Readings:
    """A date whose year is written as 2010-11, 2010/2011, FY2011, FY11 or 2010年度."""
    text, says_fiscal = _FISCAL_WORD.subn(" fy ", text)
    span = _TWO_YEARS.search(text)
    if span and _is_next_year(int(span["first"]), int(span["second"])):
        text, label = text.replace(span[0], span["first"]), SPAN
    elif "年度" in text:  # Japan's fiscal year, which is named by its start as 2010-11 is
        text, label = text.replace("年度", " "), SPAN
    elif says_fiscal and not span:
        label = FY
    else:
        return {}
    text = re.sub(r"fy (\d\d)(?!\d)", lambda year: str(_recent_year(int(year[1]))), text)
    readings = _calendar_date(text.replace("fy ", "").strip())
    # Without FY, 2010-11 may be November, and 2010-11 H1 its first half.
    may_be_month = not says_fiscal and span and len(span["second"]) == 2
    own_key = "fiscal" if may_be_month else CERTAIN
    return {
        own_key if key == CERTAIN else key: stamp._replace(year_label=label)
        for key, stamp in readings.items()
    }


def _is_next_year(first: int, second: int) -> bool:
    return second in (first + 1, (first + 1) % 100)


def _recent_year(two_digits: int) -> int:
    latest = datetime.now().year + _BUDGET_YEARS
    return latest - (latest - two_digits) % 100


def _numeric(text: str) -> Readings:
    """1990, 1990-01, 199001, 19900131, 1990:1, 1990.01 and 1990.25."""
    found = _YEAR_AND_DIGITS.fullmatch(text)
    if not found or not _is_year(found["year"]):
        return {}
    year, mark, digits = int(found["year"]), found["mark"], found["digits"]
    if digits is None:
        return {CERTAIN: Stamp(year, months=12, year_label=BARE)}
    if not mark and len(digits) == 4:
        return _day([found["year"], digits[:2], digits[2:]])
    number = int(digits) if len(digits) == 2 or (mark and len(digits) == 1) else 0
    month = Stamp(year, number, months=1) if 1 <= number <= 12 else None
    readings = {"month": month, "week": Stamp(year, week=number) if 1 <= number <= 53 else None}
    if mark in (":", ".", ","):  # a month, a quarter or a half, under its ``strptime`` pattern
        readings = {f"%Y{mark}%{unit}": month and _season(year, [unit, digits]) for unit in "mqh"}
    if mark in (".", ","):
        if digits == "1":  # A spreadsheet drops the last zero of October's 1990.10.
            readings["year.month"] = Stamp(year, 10, months=1)
        elif len(digits) == 2:
            readings["year.month"] = month
        twelfths = 12 * float(f"0.{digits}")
        if abs(twelfths - round(twelfths)) < _FRACTION_TOLERANCE and round(twelfths) < 12:
            readings["fraction"] = Stamp(year, round(twelfths) + 1, months=1)
    return {form: stamp for form, stamp in readings.items() if stamp}


def _period(words: list[str]) -> Readings:
    """A year with a month, a quarter, a half or a week, in either order."""
    if len(words) == 1 and _is_year(words[0]):  # 2010年
        return _numeric(words[0])
    if len(words) < 2:
        return {}
    for year, rest in ((words[0], words[1:]), (words[-1], words[:-1])):
        may_be_year = _is_year(year) or (_is_short_year(year) and len(words) <= 3)
        is_month = rest[0] in ("月", "월")  # as the 10 of 10月-01 is
        stamp = _season(int(year), rest) if may_be_year and not is_month else None
        if stamp:
            last_month = stamp.month + stamp.months - 1
            if last_month > 12 and year == words[-1]:  # Nov-Jan 2011 starts in 2010.
                stamp = stamp._replace(year=stamp.year - 1)
            return {CERTAIN: stamp}
        if _is_year(year) and len(rest) == 1 and re.fullmatch(r"0?[1-9]|1[0-2]", rest[0]):
            return {CERTAIN: Stamp(int(year), int(rest[0]), months=1)}
    return {}


def _part_of_month(words: list[str]) -> Readings:
    """A half or a third of a month: 2020-01 H2, 2Q Ene 2020, 2020-01-D3 or 2020 dekad 36."""
    for part, rest in ((words[-2:], words[:-2]), (words[:2], words[2:])):
        number, unit = _number_and_unit(part)
        starts = _PART_STARTS.get(unit)
        whole = _period(rest).get(CERTAIN)  # the month or the year that it is a part of
        if not starts or not whole or not 1 <= number <= len(starts) * whole.months:
            continue
        if unit == "q" and rest[-1].isdecimal() and rest[0].isdecimal():  # 2010-11 Q1 is fiscal.
            continue
        months_later, place = divmod(number - 1, len(starts))
        stamp = whole._replace(month=whole.month + months_later, day=starts[place], months=0)
        if whole.months in (1, 12):
            return {"month" if whole.year_label == CALENDAR else CERTAIN: stamp}
    return {}


def _day(words: list[str]) -> Readings:
    """A day, a month and a year, in each order that gives a date."""
    if len(words) == 5 and words[2::2] in (["月", "日"], ["월", "일"]):  # 2010年4月1日
        words = [words[0], words[1], words[3]]
    if len(words) != 3:
        return {}
    starts_with_year = _is_year(words[0])
    orders = ["ymd"] if starts_with_year else ["dmy", "mdy"]
    if all(len(word) == 2 for word in words):
        orders.append("ymd")
    readings = {}
    for order in orders:
        year, month, day = (words[order.index(part)] for part in "ymd")
        number = int(month) if month.isdecimal() and len(month) <= 2 else MONTHS.get(month, 0)
        if (
            (_is_year(year) or _is_short_year(year))
            and 1 <= number <= 12
            and re.fullmatch(r"0?[1-9]|[12]\d|3[01]", day)
        ):
            readings[order] = Stamp(int(year), number, int(day))
    is_certain = starts_with_year or any(word in MONTHS for word in words)
    if readings and is_certain:
        return {CERTAIN: next(iter(readings.values()))}
    return readings


def _by_format(text: str, date_format: str) -> Stamp | None:
    if date_format == "excel":
        if not re.fullmatch(r"\d{1,5}(\.\d+)?", text):
            return None
        date = _EXCEL_DAY_ZERO + timedelta(minutes=round(float(text) * (24 * 60)))
    elif "%" not in date_format:
        readings = read_date(text)
        return readings.get(date_format) or readings.get(CERTAIN) or readings.get("month")
    else:
        try:  # strptime knows no quarters or halves, so it reads their numbers as months.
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
